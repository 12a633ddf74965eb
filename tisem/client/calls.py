"""A typed call for each kind of job. They are the same in this process and through a server."""

from abc import ABC, abstractmethod
from typing import Any

from tisem.schemas.kinds.dispatch import Dispatch
from tisem.schemas.kinds.evaluation import Evaluation
from tisem.schemas.kinds.job import OnProgress
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.plan import Plan
from tisem.schemas.kinds.sizing import Sizing
from tisem.schemas.kinds.sweep import Sweep
from tisem.schemas.kinds.timetable import Timetable


class Calls(ABC):
    """Each takes the document that its route takes, and raises InvalidInputError at faults."""

    def solve(self, scenario: Document, on_progress: OnProgress | None = None) -> Plan:
        """The audited plan for a scenario, or the reason why there is none."""
        return self._run("plan", scenario, on_progress)

    def evaluate(self, request: Document, on_progress: OnProgress | None = None) -> Evaluation:
        """The times, broken limits and risks of `allocations` in `scenario`."""
        return self._run("evaluation", request, on_progress)

    def dispatch(self, request: Document, on_progress: OnProgress | None = None) -> Dispatch:
        """Whole-number orders for the counted `people`."""
        return self._run("dispatch", request, on_progress)

    def timetable(self, request: Document, on_progress: OnProgress | None = None) -> Timetable:
        """When the venue is empty, and every trip of every vehicle."""
        return self._run("timetable", request, on_progress)

    def size(self, request: Document, on_progress: OnProgress | None = None) -> Sizing:
        """The vehicles to hire now and to keep on call, to be done `within_h`."""
        return self._run("sizing", request, on_progress)

    def sweep(self, request: Document, on_progress: OnProgress | None = None) -> Sweep:
        """The outcome of every combination in `vary`."""
        return self._run("sweep", request, on_progress)

    @abstractmethod
    def _run(self, kind: str, document: Document, on_progress: OnProgress | None) -> Any: ...
