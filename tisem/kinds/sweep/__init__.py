"""A sweep in one process. A server makes each point a job of its own instead."""

import time

from tisem.core.budget import SearchBudget
from tisem.kinds.running import run
from tisem.schemas.kinds.job import Progress
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.sweep import Sweep, SweepRequest, gathered


def compute(request: SweepRequest, budget: SearchBudget) -> Sweep:
    """One point after another, each with its own time limit."""
    grid, points = request.grid, list[Document]()
    documents, kind = grid.points(), grid.kind
    assert kind.figures is not None
    stop = budget.deadline.stop
    for document in documents:
        if stop and stop.is_set():
            points.append({"status": "cancelled", "job": None})
            continue
        if budget.on_progress:
            budget.on_progress(Progress("solving points", done=len(points), total=len(documents)))
        started_monotonic_s = time.monotonic()
        result = run(kind, kind.load(document), started_monotonic_s, stop=stop)
        points.append({**kind.figures(result), "job": None})
    return gathered(request.scenario.name, {"kind": kind.name, "vary": grid.vary}, points)
