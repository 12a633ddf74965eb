"""The calls with no server: `tisem.solve` and its like."""

import time
from typing import Any

from tisem.client.calls import Calls
from tisem.schemas.kinds.job import OnProgress
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.table import KINDS


class InPlace(Calls):
    def _run(self, kind: str, document: Document, on_progress: OnProgress | None) -> Any:
        started_monotonic_s = time.monotonic()
        from tisem.kinds.running import run  # A program that only uses Client never loads a solver.

        return run(KINDS[kind], KINDS[kind].load(document), started_monotonic_s, on_progress)


_here = InPlace()
solve = _here.solve
evaluate = _here.evaluate
dispatch = _here.dispatch
timetable = _here.timetable
size = _here.size
sweep = _here.sweep
