"""Having the compiled engine ready, without spending a job's time limit on it."""

import sys
import time

from tisem.search.budget import SearchBudget
from tisem.shuttles.engine import loading
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING


def with_engine(
    operation: Operation, budget: SearchBudget, *, is_needed: bool = False
) -> SearchBudget:
    """A small operation with nothing to choose is done sooner in plain Python."""
    is_small = not operation.is_usable.any() or (
        not operation.has_choices
        and operation.people.sum() <= TUNING.most_trips_uncompiled * operation.usual_load
    )

    def tell(notice: str) -> None:
        budget.report("compiling the engine")
        print(notice, file=sys.stderr)

    started_s = time.monotonic()
    has_compiled = (is_needed or not is_small) and loading.load(tell)
    taken_s = time.monotonic() - started_s
    budget = budget.postponed(
        taken_s if has_compiled else min(budget.importing_s + taken_s, TUNING.free_loading_s)
    )
    least_s = min(operation.task.scenario.options.time_limit_s, TUNING.least_search_s)
    return budget.postponed(max(0, time.monotonic() + least_s - budget.deadline.at_monotonic_s))
