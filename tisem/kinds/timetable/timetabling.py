"""From a request to its audited timetable, or to the reason why there is none."""

from contextlib import suppress
from dataclasses import replace

from tisem.kinds.timetable.bottleneck import find_bottleneck
from tisem.kinds.timetable.obstacles import evident_obstacle, stranding_obstacle
from tisem.kinds.timetable.records import audited_timetable, outline
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest
from tisem.search.budget import SearchBudget
from tisem.shuttles.operation import Operation
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.ways import Ways
from tisem.solvers.deadline import OutOfTimeError

_NONE_FOUND = (
    "No timetable was found, though one may exist: vehicles kept being stranded with no open way "
    "back. Open a road back, add vehicles, or raise options.time_limit_s."
)


def compute(request: TimetableRequest, budget: SearchBudget) -> Timetable:
    budget.report("finding routes")
    operation = Operation(request.task, Ways(request.task, budget.deadline.share(0.2)))
    return replace(
        _answer(operation, budget),
        level=request.level,
        start_time=request.start_time.isoformat() if request.start_time else None,
        seconds=budget.elapsed_s,
    )


def _answer(operation: Operation, budget: SearchBudget) -> Timetable:
    if reason := evident_obstacle(operation):
        return replace(outline(operation.ways, operation.task, "infeasible"), reason=reason)
    search = ShuttleSearch(operation, budget.share(0.85))
    best = search.run()
    if best.schedule is None:
        with suppress(OutOfTimeError):
            reason = stranding_obstacle(operation, budget)
        status: Status = "infeasible" if reason else "no_plan_found"
        return replace(
            outline(operation.ways, operation.task, status), reason=reason or _NONE_FOUND
        )
    search.lessen_waiting(budget.share(0.3))
    timetable = audited_timetable(best, budget.gap)
    return replace(timetable, bottleneck=find_bottleneck(best, budget.share(0.8)))
