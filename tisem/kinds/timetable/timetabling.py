"""From a request to its audited timetable, or to the reason why there is none."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from tisem.kinds.common.closures import LiveRoads
from tisem.kinds.timetable.bottleneck import find_bottleneck
from tisem.kinds.timetable.extras import with_fewest_extras
from tisem.kinds.timetable.obstacles import evident_obstacle, stranding_obstacle
from tisem.kinds.timetable.records import audited_timetable, outline
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest
from tisem.schemas.scenario.records import Notice
from tisem.search.budget import SearchBudget
from tisem.shuttles.operation import Operation
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.ways import Ways
from tisem.solvers.deadline import OutOfTimeError

_POLISHING_MOVES_PER_TRIP = 200
_NONE_FOUND = (
    "No timetable was found, though one may exist: vehicles kept being stranded with no open way "
    "back. Open a road back, add vehicles, or raise options.time_limit_s."
)


def compute(request: TimetableRequest, budget: SearchBudget) -> Timetable:
    budget.report("finding routes")
    roads = LiveRoads(request.scenario, request.task.links, request.closures, request.start_time)
    task, extras, warnings = replace(request.task, links=roads.links), None, list[Notice]()
    ways = Ways(task, budget.deadline.share(0.2))
    operation = Operation(task, ways)
    if reason := evident_obstacle(operation):
        timetable = replace(outline(ways, task, "infeasible"), reason=reason)
    elif request.hired:
        search, extras, warnings = with_fewest_extras(task, ways, request.hired, budget)
        timetable = _searched(search, budget)
    else:
        timetable = _searched(ShuttleSearch(operation, budget.share(0.85)), budget)
    driven = {use.id for use in timetable.links}
    warnings += [*roads.warnings, *roads.later_warnings(driven, timetable.last_arrival_h or 0)]
    return replace(
        timetable,
        closed_links=roads.closed_links,
        level=request.level,
        extras_called=extras,
        start_time=request.start_time.isoformat() if request.start_time else None,
        warnings=[*warnings, *timetable.warnings],
        seconds=budget.elapsed_s,
    )


def _searched(search: ShuttleSearch, budget: SearchBudget) -> Timetable:
    best, operation, reason = search.run(), search.operation, None
    if best.schedule is None:
        with suppress(OutOfTimeError):
            reason = stranding_obstacle(operation, budget)
        status: Status = "infeasible" if reason else "no_plan_found"
        return replace(
            outline(operation.ways, operation.task, status), reason=reason or _NONE_FOUND
        )
    search.improver.lessen_waiting(budget.share(0.3))
    timetable = audited_timetable(best, budget.gap)
    return replace(timetable, bottleneck=find_bottleneck(best, budget.share(0.8)))


def polished_timetable(search: ShuttleSearch) -> Timetable:
    """For a schedule that is good enough already, a little more work on its time and its waits."""
    search.take(search.mix_trips, 0.3)
    search.take(
        partial(search.improver.cool, int(_POLISHING_MOVES_PER_TRIP * search.improver.variety)), 0.4
    )
    search.improver.lessen_waiting(search.budget)
    return audited_timetable(search.best, search.budget.gap)
