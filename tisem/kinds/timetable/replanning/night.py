"""From news to the whole night's audited timetable."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from tisem.core.budget import SearchBudget
from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.early import answer_early
from tisem.kinds.timetable.figures.breaks import spells
from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.obstacles import evident_obstacle, possible_obstacles
from tisem.kinds.timetable.promises import how_broken, looser_promises
from tisem.kinds.timetable.records import outline
from tisem.kinds.timetable.replanning.joining import joined
from tisem.kinds.timetable.replanning.previous import replay_of_previous
from tisem.kinds.timetable.replanning.situation import Situation
from tisem.kinds.timetable.warnings import shortcomings
from tisem.schemas.clock import duration
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.common.shuttles import deadline_figure
from tisem.schemas.kinds.timetable import News, Timetable, TimetableRequest
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.problem.crowds import mean_kerb_h
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.replanning.solve import Replanner, WholeEvent
from tisem.shuttles.search.readiness import with_engine
from tisem.shuttles.units import hours, to_ms

# Of the warnings that the first timetable had, these hold all night.
_LASTING = {
    "no_boarding_time",
    "no_alighting_time",
    "return_assumed",
    "return_unmapped",
    "no_useful_bound",
    "beyond_reserve",
}
_NONE_FOUND = (
    "No way was found to carry the rest, though one may exist. {} Add vehicles with more_fleet."
)


def replan(request: TimetableRequest, news: News, budget: SearchBudget) -> Timetable:
    budget.report("taking in the news")
    replay = replay_of_previous(request, news.previous)
    now = Situation(request, news, replay, budget.deadline.share(0.2))

    def completed(replanner: Replanner | None) -> Timetable:
        return replace(_audited(request, now, replanner, budget.gap), seconds=budget.elapsed_s)

    if not now.has_news:
        return completed(None)
    rest = now.rest()
    operation = Operation(rest, Ways(rest, budget.deadline.share(0.2)))
    status: Status = "infeasible"
    if not (reason := evident_obstacle(operation, budget)):
        replanner = Replanner(
            operation, with_engine(operation, budget), _whole_event(now, operation)
        )
        if on_answer := budget.on_answer:
            replanner.watch = partial(answer_early, tell=lambda: on_answer(completed(replanner)))
        if replanner.run().schedule:
            return completed(replanner)
        status = "no_plan_found"
        reason = _NONE_FOUND.format(possible_obstacles(operation))
    return replace(
        outline(operation.ways, now.task, status),
        now_h=now.now_h,
        start_time=now.start_time,
        time_zone=now.time_zone,
        stranded=now.stranded,
        reason=reason,
        warnings=[*now.warnings, *now.task.scenario.warnings],
        seconds=budget.elapsed_s,
    )


def _whole_event(now: Situation, operation: Operation) -> WholeEvent:
    task, rest, calls = now.task, operation.task, now.kept_calls
    before_ms = to_ms(getattr(now.previous, f"{task.objective}_h"))
    if task.objective != "mean_wait":
        is_arrival = task.objective == "last_arrival"
        ends_h = (
            c.start_h if is_arrival else c.end_h for c in calls if (c.off if is_arrival else c.on)
        )
        return WholeEvent(before_ms, to_ms(max(ends_h, default=0)))
    waited_h, people = sum(c.end_h * sum(c.on.values()) for c in calls), sum(task.people.values())
    for name, crowd in now.replay.crowds.items():
        waited_h -= task.people[name] * mean_kerb_h(task.curve(crowd))
        waited_h += rest.people[name] * mean_kerb_h(rest.curve(crowd))
    return WholeEvent(
        before_ms, 0, to_ms(waited_h / (people or 1)), sum(rest.people.values()) / (people or 1)
    )


def _audited(
    request: TimetableRequest, now: Situation, replanner: Replanner | None, allowed_gap: float
) -> Timetable:
    best = replanner.best if replanner else None
    previous = now.previous
    timetable, replay = joined(now, best.schedule if best else None)
    found_h, bound_h = getattr(timetable, f"{timetable.objective}_h"), previous.bound_h
    if best:
        bound_h = hours(_whole_event(now, best.operation).objective_ms(best.proved_ms))
    if timetable.broken:
        reason = (
            f"{_verdict(replanner)} This one {how_broken(timetable.broken, now.task.scenario)}."
        )
        timetable = replace(
            timetable, reason=reason, remedies=[looser_promises([now.task], [timetable])]
        )
    elif bound_h is not None and bound_h <= found_h + SAME_MOMENT_H / 2:
        gap = (
            round(max(0, found_h - bound_h) / found_h, 9)
            if found_h - bound_h > SAME_MOMENT_H / 2
            else 0
        )
        status: Status = "optimal" if gap <= allowed_gap else "feasible"
        timetable = replace(timetable, status=status, bound_h=min(bound_h, found_h), gap=gap)
    if not best:
        timetable = replace(
            timetable, bottleneck=previous.bottleneck, promises_cost_h=previous.promises_cost_h
        )
    closed = dict.fromkeys(
        [*previous.closed_links, *now.live.closed_before(timetable.last_arrival_h or 0)]
    )
    is_open = {link_id for link_id, own in request.task.links.items() if not own.closed}
    timetable = replace(
        timetable,
        closed_links=[m for m in closed if m not in is_open or now.roads.links[m].closed],
        warnings=[
            *now.warnings,
            *_unavoidable(replay, now.now_h),
            *_deadline(request, timetable),
            *now.task.scenario.warnings,
            *(each for each in previous.warnings if each.code in _LASTING),
            *shortcomings(now.task, timetable),
        ],
    )
    certify(now.task, timetable, previous)
    return timetable


def _verdict(replanner: Replanner | None) -> str:
    if replanner and not (replanner.has_relaxed_promises or replanner.best.score.fault_ms):
        return "A promise was broken before now, and the rest of the night breaks none."
    return "No timetable was found that keeps every promise, though one may exist."


def _unavoidable(replay: Replay, now_h: float) -> Iterator[Notice]:
    """Yield what the news does to vehicles that can only finish, and go home."""
    slack_h = replay.drive_slack_h
    for duty in (each for each in replay.duties if each.vehicle.out_h is None):
        name = duty.vehicle.id
        if not duty.ends_at_depot:
            yield Notice("no_way_home", f"No open road leads {name} back to its depot.")
        if any(each.trip.board_h >= now_h for each in duty.trips) or not (work := spells(duty)):
            continue
        over_h = work[-1].until_h - work[0].from_h - (duty.bus.shift_h or math.inf)
        if over_h > slack_h:
            message = (
                f"{name} makes no more trips, and still overruns its shift by {duration(over_h)}."
            )
            yield Notice("shift_overrun", message)
        if any(each.driving_h > (duty.bus.max_driving_h or math.inf) + slack_h for each in work):
            yield Notice("shift_overrun", f"{name} must stop for a break on its way home.")


def _deadline(request: TimetableRequest, timetable: Timetable) -> Iterator[Notice]:
    found_h = getattr(timetable, f"{deadline_figure(timetable.objective)}_h")
    if request.hired and (over_h := found_h - (request.hired.within_h or math.inf)) > SAME_MOMENT_H:
        message = (
            f"It now ends {duration(over_h)} after the deadline. Add vehicles with more_fleet."
        )
        yield Notice("deadline_missed", message)
