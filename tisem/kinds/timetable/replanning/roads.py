"""The roads as they were known, and as they are now."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tisem.kinds.common.closures import LiveRoads
from tisem.kinds.timetable.figures.duties import SAME_MOMENT_H, Drive
from tisem.kinds.timetable.figures.travel_times import TravelTimes
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.shuttles import RoadState
from tisem.schemas.kinds.timetable import TimetableRequest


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


def hindrance(drive: Drive, now: TravelTimes, from_h: float) -> tuple[float, list[str]]:
    """Return when a drive under way at `from_h` will now end, and the closed links ahead of it."""
    then = drive.roads
    times_h = then.times_h(drive.links, drive.leave_h)
    on = max(rank for rank, at_h in enumerate(times_h[:-1]) if not rank or at_h <= from_h)
    ahead, start_h = drive.links[on:], max(from_h, drive.leave_h)
    share_left = (times_h[on + 1] - start_h) / (times_h[on + 1] - times_h[on] or 1)
    closed = [m for m in ahead if now.links[m].capacity == 0 != then.links[m].capacity]
    closed += _closed_while_driven(drive, now, from_h)
    is_alike = all(
        then.links[m].trip_h == now.links[m].trip_h and then.changes(m) == now.changes(m)
        for m in ahead
    )
    return drive.end_h if is_alike else now.end_from_midway_h(ahead, start_h, share_left), closed


def _closed_while_driven(drive: Drive, roads: TravelTimes, from_h: float) -> Iterator[str]:
    """Yield the links that are closed for a time while a drive is on them, from `from_h` on."""
    spans_h = pairwise(roads.times_h(drive.links, drive.leave_h))
    for link_id, (enter_h, exit_h) in zip(drive.links, spans_h, strict=True):
        for closure in (change for change in roads.changes(link_id) if change.closed):
            has_begun = closure.from_h < exit_h - SAME_MOMENT_H
            has_ended = closure.until_h <= enter_h + SAME_MOMENT_H
            if exit_h > from_h and has_begun and not has_ended:
                yield link_id
