"""Driving links at each moment's speed."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise

from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import RoadChange

Links = tuple[str, ...]


class Roads:
    def __init__(self, task: ShuttleTask) -> None:
        self.links = with_live_links(task.scenario, task.links).links.by_id
        self._usual_h = cache(lambda link_id: task.cost_end(self.links[link_id].trip_h))
        self.usual_times_h = cache(
            lambda links: [*accumulate(map(self._usual_h, links), initial=0)]
        )
        self.change = bool(task.all_road_changes)
        self.has_closures = any(change.closed for change in task.all_road_changes)
        self._changes = defaultdict[str | None, list[RoadChange]](list)
        for change in task.all_road_changes:
            for link_id in change.links or [None]:
                self._changes[link_id].append(change)

    def changes(self, link_id: str) -> list[RoadChange]:
        return self._changes[None] + self._changes.get(link_id, [])

    def times_h(self, links: Links, leave_h: float) -> Iterator[float]:
        """When each link is entered, and then when the last is left."""
        return accumulate(links, self._exit_h, initial=leave_h)

    def closed_on(
        self, links: Links, leave_h: float, slack_h: float
    ) -> Iterator[tuple[str, float]]:
        """The links that are closed for a time while it is on them, and when it leaves each."""
        for link_id, (enter_h, exit_h) in zip(
            links, pairwise(self.times_h(links, leave_h)), strict=True
        ):
            for change in self.changes(link_id):
                is_then = enter_h + slack_h < change.until_h and change.from_h < exit_h - slack_h
                if change.closed and is_then:
                    yield link_id, exit_h

    def end_h(self, links: Links, leave_h: float) -> float:
        return (
            max(self.times_h(links, leave_h))
            if self.change
            else leave_h + self.usual_times_h(links)[-1]
        )

    def _exit_h(self, now_h: float, link_id: str) -> float:
        left_h, changes = self._usual_h(link_id), self.changes(link_id)
        while True:
            factor = min(
                (c.speed_factor for c in changes if c.from_h <= now_h < c.until_h), default=1
            )
            edges_h = (
                h for change in changes for h in (change.from_h, change.until_h) if h > now_h
            )
            if now_h + left_h / factor <= (next_h := min(edges_h, default=math.inf)):
                return now_h + left_h / factor
            now_h, left_h = next_h, left_h - (next_h - now_h) * factor
