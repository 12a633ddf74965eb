"""Having the compiled engine ready, without spending a job's time limit on it."""

import sys
import time

from tisem.search.budget import SearchBudget
from tisem.shuttles.engine import loading
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING

# Reading what was compiled earlier counts against the limit only beyond this.
_FREE_LOADING_S = 1


def with_engine(operation: Operation, budget: SearchBudget) -> SearchBudget:
    """A small operation with nothing to choose is done sooner in plain Python."""
    if not operation.usable or (
        not operation.has_choices
        and operation.people.sum() <= TUNING.most_trips_uncompiled * operation.usual_load
    ):
        return budget

    def tell() -> None:
        budget.report("compiling the engine")
        print("Compiling the shuttle engine, once. It takes about a minute.", file=sys.stderr)

    started_s = time.monotonic()
    has_compiled = loading.load(tell)
    taken_s = time.monotonic() - started_s
    return budget.postponed(taken_s if has_compiled else min(taken_s, _FREE_LOADING_S))
