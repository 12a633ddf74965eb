"""Answer a request of any kind, in this process."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from threading import Event
from typing import Any

from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline
from tisem.schemas.kinds.job import OnProgress
from tisem.schemas.kinds.kind import Kind, Request
from tisem.schemas.scenario.records import Options
from tisem.solvers.cbc import Cbc
from tisem.solvers.highs import Highs


def computation(kind: Kind) -> Callable[[Request, SearchBudget], Any]:
    """Imported on first use, so that no kind pays for another's libraries."""
    return import_module(f"tisem.kinds.{kind.name}").compute


def budget_for(
    options: Options, started_monotonic_s: float, stop: Event | None = None
) -> SearchBudget:
    """Return a budget with the solver, the time limit and the gap that a request asks for."""
    solver = Cbc() if options.solver == "cbc" else Highs()
    deadline = Deadline(started_monotonic_s + options.time_limit_s, stop)
    return SearchBudget(solver, deadline, options.gap, started_monotonic_s)


def run(
    kind: Kind,
    request: Request,
    started_monotonic_s: float,
    on_progress: OnProgress | None = None,
    stop: Event | None = None,
    on_answer: Callable[[Any], object] | None = None,
) -> Any:
    """The time limit counts from `started_monotonic_s`, so that it covers reading the request.

    Setting `stop` ends the search as the time limit would. `on_answer` may get early results.
    """
    before_s = time.monotonic()
    compute = computation(kind)
    importing_s = time.monotonic() - before_s
    budget = budget_for(request.scenario.options, started_monotonic_s, stop)
    budget = replace(budget, on_progress=on_progress, on_answer=on_answer, importing_s=importing_s)
    return compute(request, budget)
