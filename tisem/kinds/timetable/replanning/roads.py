"""The roads as they were known, and as they are now."""

from collections.abc import Iterator
from dataclasses import replace

from tisem.kinds.common.closures import LiveRoads
from tisem.kinds.timetable.audit import why_undrivable
from tisem.kinds.timetable.audit.night import SLACK_H, Drive, Night
from tisem.kinds.timetable.audit.roads import Roads
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.kinds.common.live import LinkNews, live_links
from tisem.schemas.kinds.common.shuttles import RoadState, ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest


def night_so_far(request: TimetableRequest, previous: Timetable) -> Night:
    """Raises InvalidInputError unless the previous timetable can be driven in this scenario."""
    for states in _guesses(request, previous):
        night = Night(request.task.on_roads(*states), previous)
        if not (breach := why_undrivable(night)):
            return night
    detail = f"It does not fit this scenario: {breach}. Send the request that it answered."
    raise InvalidInputError([Fault("/previous", detail)])


def _guesses(request: TimetableRequest, previous: Timetable) -> Iterator[list[RoadState]]:
    """Format 2 does not say which of the request's roads it knew of."""
    if previous.roads is not None:
        states = [_for_all_parts(request.task, news.state) for news in previous.roads]
        yield sorted(states, key=lambda state: state.from_h) or [RoadState(0, {}, [])]
        return
    asked, _ = roads_now(request, RoadState(0, {}, []), 0)
    yield [asked]
    yield [RoadState(0, {m: replace(own, closed=False) for m, own in asked.links.items()}, [])]
    yield [RoadState(0, {}, [])]


def _for_all_parts(task: ShuttleTask, state: RoadState) -> RoadState:
    """Of any link that it names as a whole, though a place has cut it."""
    if state.links.keys() <= task.scenario.links.row_of.keys():
        return state
    said = {link_id: vars(own) for link_id, own in state.links.items()}
    return state._replace(links=live_links(task.scenario, {"links": said}))


def roads_now(
    request: TimetableRequest, last: RoadState, now_h: float
) -> tuple[RoadState, LiveRoads]:
    """What is said of a link replaces what was said before. To open it ends its timed closures."""
    task = request.task
    opened = {link_id for link_id, own in task.links.items() if own == LinkNews()}
    live = LiveRoads(
        task.scenario,
        {**last.links, **task.links},
        request.closures,
        request.start_time,
        timed_at=task.end,
    )
    changes = [
        replace(change, links=links)
        for change in last.changes
        if (links := tuple(m for m in change.links if not (change.closed and m in opened)))
        or not change.links
    ]
    changes = list(dict.fromkeys([*changes, *task.road_changes, *live.changes]))
    return RoadState(now_h, live.links, changes), live


def hindrance(drive: Drive, then: Roads, now: Roads, from_h: float) -> tuple[float, list[str]]:
    """For a drive that goes on from then: when it will end, and the closed links ahead of it."""
    times_h = list(then.times_h(drive.links, drive.leave_h))
    on = max(rank for rank, at_h in enumerate(times_h[:-1]) if not rank or at_h <= from_h)
    ahead, start_h = drive.links[on:], max(from_h, drive.leave_h)
    share_left = (times_h[on + 1] - start_h) / (times_h[on + 1] - times_h[on] or 1)
    closed = [m for m in ahead if now.links[m].capacity == 0 != then.links[m].capacity]
    closed += [
        m for m, exit_h in now.closed_on(drive.links, drive.leave_h, SLACK_H) if exit_h > from_h
    ]
    is_alike = all(
        then.links[m].trip_h == now.links[m].trip_h and then.changes(m) == now.changes(m)
        for m in ahead
    )
    return drive.end_h if is_alike else now.rest_ends_h(ahead, start_h, share_left), closed
