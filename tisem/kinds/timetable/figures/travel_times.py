"""How long links take to drive, at each moment's speed."""

import math
from collections import defaultdict
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import RoadChange

LinkIds = tuple[str, ...]


class _Period(NamedTuple):
    """A time in which a link's speed does not change. It starts when the one before ends."""

    until_h: float
    speed_factor: float


class TravelTimes:
    """The roads as they were known at one time."""

    def __init__(self, task: ShuttleTask) -> None:
        self.links = with_live_links(task.scenario, task.links).links.by_id
        self._has_slowdowns = any(change.speed_factor < 1 for change in task.all_road_changes)
        self._changes_everywhere = [change for change in task.all_road_changes if not change.links]
        self._changes_by_link = defaultdict[str, list[RoadChange]](list)
        for change in task.all_road_changes:
            for link_id in change.links:
                self._changes_by_link[link_id].append(change)
        # Thousands of drives share a few routes.
        self._link_h = cache(lambda link_id: task.cost_end(self.links[link_id].trip_h))
        self._offsets_h = cache(lambda links: [*accumulate(map(self._link_h, links), initial=0.0)])
        self._periods = cache(self._list_periods)

    def changes(self, link_id: str) -> list[RoadChange]:
        """Return the slowdowns and closures that apply to a link."""
        return self._changes_everywhere + self._changes_by_link.get(link_id, [])

    def usual_h(self, links: LinkIds) -> float:
        """Return how long a route takes when no road is slowed."""
        return self._offsets_h(links)[-1]

    def times_h(self, links: LinkIds, leave_h: float) -> list[float]:
        """Return when each link is entered, and then when the last is left."""
        return list(accumulate(links, self._exit_h, initial=leave_h))

    def end_h(self, links: LinkIds, leave_h: float) -> float:
        """Return when a drive that sets off at `leave_h` ends."""
        if self._has_slowdowns:
            return self.times_h(links, leave_h)[-1]
        return leave_h + self._offsets_h(links)[-1]

    def end_from_midway_h(self, links: LinkIds, now_h: float, share_left: float) -> float:
        """Return when a drive ends that has `share_left` of its first link still to go."""
        return self.end_h(links[1:], self._exit_h(now_h, links[0], share_left))

    def entries_h(self, links: LinkIds, leaves_h: list[float]) -> Floats:
        """Return, by link and then by drive, when drives along one route enter each link."""
        if self._has_slowdowns:
            return np.transpose([self.times_h(links, leave_h)[:-1] for leave_h in leaves_h])
        return np.add.outer(self._offsets_h(links)[:-1], leaves_h)

    def _list_periods(self, link_id: str) -> list[_Period]:
        changes = self.changes(link_id)
        edges_h = {edge_h for change in changes for edge_h in (change.from_h, change.until_h)}
        periods = []
        for from_h, until_h in pairwise(sorted({-math.inf, *edges_h, math.inf})):
            factors = (
                each.speed_factor for each in changes if each.from_h <= from_h < each.until_h
            )
            periods.append(_Period(until_h, min(factors, default=1)))
        return periods

    def _exit_h(self, now_h: float, link_id: str, share_left: float = 1) -> float:
        usual_left_h = share_left * self._link_h(link_id)
        for until_h, speed_factor in self._periods(link_id):
            if until_h <= now_h:
                continue
            exit_h = now_h + usual_left_h / speed_factor
            if exit_h <= until_h:
                break
            usual_left_h -= (until_h - now_h) * speed_factor
            now_h = until_h
        return exit_h
