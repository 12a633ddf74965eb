"""Answer a request of any kind, in this process."""

import time

from schemas.analyses import Sweep
from schemas.job import Progress
from schemas.plan import Plan
from schemas.request_loading import load_request
from schemas.requests import DispatchRequest, EvaluationRequest, PlanRequest, Request, SweepRequest
from schemas.results import Result, sweep_point
from tisem.analysis.dispatch import dispatch
from tisem.analysis.planning import make_plan
from tisem.search.effort import Effort, OnProgress


def run(
    request: Request, started_monotonic_s: float, on_progress: OnProgress | None = None
) -> Result:
    """The time limit counts from `started_monotonic_s`, so that it covers reading the request."""
    effort = Effort.of(request.scenario.options, started_monotonic_s, on_progress)
    match request:
        case PlanRequest():
            return make_plan(request, effort)
        case DispatchRequest():
            return dispatch(request, effort)
        case EvaluationRequest():
            from tisem.analysis.evaluation import evaluate  # It imports SciPy, which is slow.

            return evaluate(request, effort)
        case SweepRequest():
            return _sweep(request, on_progress)


def _sweep(request: SweepRequest, on_progress: OnProgress | None) -> Sweep:
    """One point after another, each with its own time limit. A server spreads them over workers."""
    documents, points = list(request.points()), []
    for done, (values, document) in enumerate(documents):
        if on_progress:
            on_progress(Progress("solving points", done=done, total=len(documents)))
        started_monotonic_s = time.monotonic()
        plan = run(load_request("plan", document), started_monotonic_s)
        assert isinstance(plan, Plan)
        points.append(sweep_point(plan, values))
    return Sweep(request.scenario.name, [axis["path"] for axis in request.vary], points)
