"""Answer a request of any kind, in this process."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from threading import Event
from typing import Any

from tisem.schemas.kinds.job import OnProgress
from tisem.schemas.kinds.kind import Kind, Request
from tisem.search.budget import SearchBudget


def computation(kind: Kind) -> Callable[[Request, SearchBudget], Any]:
    """Imported on first use, so that no kind pays for another's libraries."""
    return import_module(f"tisem.kinds.{kind.name}").compute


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
    before_s, compute = time.monotonic(), computation(kind)
    options, importing_s = request.scenario.options, time.monotonic() - before_s
    budget = SearchBudget.of(options, started_monotonic_s, on_progress, stop, on_answer)
    return compute(request, replace(budget, importing_s=importing_s))
