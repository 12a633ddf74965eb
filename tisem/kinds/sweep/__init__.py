"""A sweep in one process. A server makes each point a job of its own instead."""

import time

from tisem.kinds.running import run
from tisem.schemas.kinds.job import Progress
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.sweep import BATCH, Sweep, SweepRequest, gathered
from tisem.schemas.kinds.table import KINDS
from tisem.search.budget import SearchBudget


def compute(request: SweepRequest, budget: SearchBudget) -> Sweep:
    """One point after another, each with its own time limit."""
    documents, points = request.points(), list[Document]()
    for (name, _), document in zip(BATCH.points(request), documents, strict=True):
        if budget.on_progress:
            budget.on_progress(Progress("solving points", done=len(points), total=len(documents)))
        kind, started_monotonic_s = KINDS[name], time.monotonic()
        assert kind.figures is not None
        result = run(kind, kind.load(document), started_monotonic_s)
        points.append({**kind.figures(result), "job": None})
    return gathered(request.scenario.name, request.vary, points)
