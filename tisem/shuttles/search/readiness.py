"""Gets the compiled engine ready for a search, without spending the job's time limit on it."""

import sys
import time

from tisem.core.budget import SearchBudget
from tisem.runtime.errors import StoppedBeforeSearchError
from tisem.runtime.progress import waiting_for_engine
from tisem.shuttles.engine import loading
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING

_STOPPED = "Stopped while the shuttle engine was being compiled, so there is no answer."


def with_engine(
    operation: Operation, budget: SearchBudget, *, is_needed: bool = False
) -> SearchBudget:
    """Load the engine, and return the budget with its deadline put back by the wait.

    If the engine has not been compiled, a tiny operation runs as plain Python, unless `is_needed`.
    """
    started_s = time.monotonic()
    must_compile = not loading.load_if_compiled() and (is_needed or not _is_tiny(operation))
    if must_compile:
        compiling_from_s = time.monotonic()
        _wait_for_compile(budget)
        compiling_s = time.monotonic() - compiling_from_s
    else:
        compiling_s = 0
    loading_s = budget.importing_s + time.monotonic() - started_s - compiling_s
    budget = budget.postponed(compiling_s + min(loading_s, TUNING.free_loading_s))
    least_s = min(operation.task.scenario.options.time_limit_s, TUNING.least_search_s)
    return budget.postponed(max(0, time.monotonic() + least_s - budget.deadline.at_monotonic_s))


def _is_tiny(operation: Operation) -> bool:
    """Say whether plain Python would finish the operation sooner than a compile."""
    if not operation.is_usable.any():
        return True
    most_people = TUNING.most_trips_uncompiled * operation.usual_load
    return not operation.has_choices and bool(operation.people.sum() <= most_people)


def _wait_for_compile(budget: SearchBudget) -> None:
    def on_percent(percent: int) -> None:
        if budget.deadline.stop and budget.deadline.stop.is_set():
            raise StoppedBeforeSearchError(_STOPPED)
        if budget.on_progress:
            budget.on_progress(waiting_for_engine(percent))

    loading.load(lambda notice: print(notice, file=sys.stderr), on_percent)
    budget.report("starting the search")
