"""From a request to its audited timetable, or to the reason why there is none."""

from contextlib import suppress
from dataclasses import replace

from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.kinds.common.closures import LiveRoads
from tisem.kinds.timetable.bottleneck import find_bottleneck
from tisem.kinds.timetable.early import answer_early
from tisem.kinds.timetable.extras import missed_deadline, with_fewest_extras
from tisem.kinds.timetable.obstacles import (
    evident_obstacle,
    obstacle_remedies,
    possible_obstacles,
    stranding_obstacle,
)
from tisem.kinds.timetable.promises import cost_of_promises_h, late_remedies, why_late
from tisem.kinds.timetable.records import audited_timetable, outline
from tisem.kinds.timetable.replanning import replan
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.search.readiness import with_engine
from tisem.shuttles.search.solve import ShuttleSearch

_NONE_FOUND = (
    "No timetable was found, though one may exist. {} Add vehicles, or raise options.time_limit_s."
)
# The search leaves this share of the time, and these seconds, but no more than the larger share.
_LEAST_LEFT_OVER = 0.04
_LEFT_OVER_S = 1
_MOST_LEFT_OVER = 0.12
_LEFT_OVER_FOR_PROMISES = 0.06  # on top, to find what they cost or what would keep them


def compute(request: TimetableRequest, budget: SearchBudget) -> Timetable:
    if request.news:
        return replan(request, request.news, budget)
    budget.report("finding routes")
    task, extras, warnings = request.task, None, list[Notice]()
    roads = LiveRoads(
        task.scenario, task.links, request.closures, request.start_time, timed_at=task.end
    )
    task = replace(task, links=roads.links, road_changes=[*task.road_changes, *roads.changes])
    if roads.banned_turns:
        banned = task.scenario.banned_turns.with_more(roads.banned_turns)
        task = replace(task, scenario=replace(task.scenario, banned_turns=banned))
    ways = Ways(task, budget.deadline.share(0.2))
    operation = Operation(task, ways)

    def completed(timetable: Timetable) -> Timetable:
        later = missed_deadline(request, timetable)
        return replace(
            timetable,
            closed_links=roads.closed_before(timetable.last_arrival_h or 0),
            level=request.level,
            extras_called=extras,
            start_time=request.start_time.isoformat() if request.start_time else None,
            time_zone=request.time_zone,
            warnings=[*warnings, *roads.warnings, *later, *timetable.warnings],
            seconds=budget.elapsed_s,
        )

    if reason := evident_obstacle(operation, budget):
        remedies = list(obstacle_remedies(operation, budget, has_own_fleet=request.has_own_fleet))
        return completed(
            replace(outline(ways, task, "infeasible"), reason=reason, remedies=remedies)
        )
    budget = with_engine(operation, budget)
    if request.hired:
        search, extras, warnings = with_fewest_extras(task, ways, request.hired, budget)
    else:
        search = ShuttleSearch(operation, _budget_to_search(operation, budget))
    if on_answer := budget.on_answer:
        answer_early(
            search.best, lambda: on_answer(completed(audited_timetable(search.best, budget.gap)))
        )
    return completed(_searched(search, request, budget))


def _budget_to_search(operation: Operation, budget: SearchBudget) -> SearchBudget:
    """Leave some time to polish, audit and explain the timetable."""
    seconds = max(budget.deadline.remaining_s, 1e-9)
    left_over = min(_MOST_LEFT_OVER, _LEAST_LEFT_OVER + _LEFT_OVER_S / seconds)
    if operation.crowds.has_promises:
        left_over += _LEFT_OVER_FOR_PROMISES
    return budget.share(1 - left_over)


def _searched(search: ShuttleSearch, request: TimetableRequest, budget: SearchBudget) -> Timetable:
    search.start()
    reason, operation = None, search.operation
    if search.best.schedule is None:
        with suppress(OutOfTimeError):
            reason = stranding_obstacle(operation, budget.share(0.3))
    if reason or (best := search.run()).schedule is None:
        status: Status = "infeasible" if reason else "no_plan_found"
        found = obstacle_remedies(operation, budget, has_own_fleet=request.has_own_fleet)
        empty = outline(operation.ways, operation.task, status)
        return replace(
            empty,
            reason=reason or _NONE_FOUND.format(possible_obstacles(operation)),
            remedies=list(found),
        )
    search.polish(budget.share(0.3))
    timetable = audited_timetable(best, budget.gap)
    if timetable.broken:
        remedies = late_remedies(best, timetable, budget.share(0.9), request)
        return replace(timetable, reason=why_late(best, timetable.broken), remedies=list(remedies))
    return replace(
        timetable,
        promises_cost_h=cost_of_promises_h(best, budget.share(0.55)),
        bottleneck=find_bottleneck(best, budget.share(0.8)),
    )
