"""The four kinds of job as function calls, with no server.

Each takes the document that its route takes, and raises InvalidInputError if it has faults.
"""

import time
from collections.abc import Mapping
from typing import Any

from schemas.analyses import Dispatch, Evaluation, Sweep
from schemas.job import Kind
from schemas.plan import Plan
from schemas.request_loading import load_request
from tisem.analysis.running import run
from tisem.search.effort import OnProgress


def solve(scenario: Mapping[str, Any], on_progress: OnProgress | None = None) -> Plan:
    """The audited plan for a scenario, or the reason why there is none."""
    return _run("plan", scenario, on_progress)


def evaluate(request: Mapping[str, Any], on_progress: OnProgress | None = None) -> Evaluation:
    """The times, broken limits and risks of `allocations` in `scenario`."""
    return _run("evaluation", request, on_progress)


def dispatch(request: Mapping[str, Any], on_progress: OnProgress | None = None) -> Dispatch:
    """Whole-number orders for the counted `people`."""
    return _run("dispatch", request, on_progress)


def sweep(request: Mapping[str, Any], on_progress: OnProgress | None = None) -> Sweep:
    """A plan's outcome for every combination in `vary`."""
    return _run("sweep", request, on_progress)


def _run(kind: Kind, document: Mapping[str, Any], on_progress: OnProgress | None) -> Any:
    started_monotonic_s = time.monotonic()
    return run(load_request(kind, document), started_monotonic_s, on_progress)
