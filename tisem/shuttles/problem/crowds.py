"""When each crowd comes, and what it is promised."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Ints
from tisem.schemas.kinds.common.past import Curve, Past
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.shuttles.engine.tables.arrays import columns, offsets, table
from tisem.shuttles.engine.tables.problem import Crowd, Point
from tisem.shuttles.engine.timing import arrivals
from tisem.shuttles.units import MS_PER_H, to_ms


class Longest(NamedTuple):
    """The worst that a crowd meets: one person's wait, and a spell with a queue but no bus."""

    wait_ms: int
    headway_ms: int


class Crowds:
    """The crowds as numbers. `rows` has the engine's `Crowd`, without its flows and patterns."""

    def __init__(self, task: ShuttleTask) -> None:
        given = task.scenario.destinations
        people = [task.people[each.id] for each in given]
        curves = list(map(task.curve, given))
        past = task.past or Past(0)
        self.number_of = {each.id: n for n, each in enumerate(given)}
        first_point = offsets(list(map(len, curves)))
        self.points = table(
            Point,
            first_point[-1],
            at_ms=[to_ms(hours) for curve in curves for hours, _ in curve],
            people=[
                n * share for n, curve in zip(people, curves, strict=True) for _, share in curve
            ],
        )
        self.rows = columns(
            table(
                Crowd,
                len(given),
                people=people,
                first_point=first_point[:-1],
                end_point=first_point[1:],
                mean_kerb_ms=[MS_PER_H * mean_kerb_h(curve) for curve in curves],
                before_ms=[to_ms(past.last_departure_h.get(each.id, 0)) for each in given],
                leave_by_ms=[to_ms(each.leave_by_h) for each in given],
                arrive_by_ms=[to_ms(each.arrive_by_h) for each in given],
                most_wait_ms=[to_ms(each.max_wait_h) for each in given],
                most_headway_ms=[to_ms(each.max_headway_h) for each in given],
            )
        )
        self.ready_ms = np.maximum(self.points["at_ms"][first_point[:-1]], to_ms(past.now_h))
        self.all_there_ms = np.array([self.kerb_ms(n, count) for n, count in enumerate(people)])
        self.is_arriving = self.all_there_ms > self.ready_ms
        self.has_promises = any(each.promises and task.people[each.id] for each in given)

    def kerb_ms(self, crowd: int, person: int) -> int:
        return int(arrivals.kerb_ms(self.points, self.rows[crowd], person))

    def people_by(self, crowd: int, at_ms: int) -> int:
        return int(arrivals.people_by(self.points, self.rows[crowd], at_ms))

    def longest(self, crowd: int, depart_ms: Ints, loads: Ints) -> Longest:
        """Return a crowd's longest wait and headway, from its departures in order of time."""
        first_came_ms = self._first_came_ms(crowd, loads)
        previous_depart_ms = np.append(self.rows.before_ms[crowd], depart_ms[:-1])
        at_the_head_ms = np.maximum(first_came_ms, previous_depart_ms)
        return Longest(
            wait_ms=(depart_ms - first_came_ms).max(),
            headway_ms=(depart_ms - at_the_head_ms).max(),
        )

    def _first_came_ms(self, crowd: int, loads: Ints) -> Ints:
        """Return when the first person of each load reached the kerb."""
        all_there_ms = self.all_there_ms[crowd]
        if self.kerb_ms(crowd, 1) == all_there_ms:
            return np.full(len(loads), all_there_ms)
        firsts = loads.cumsum() - loads + 1
        return np.array([self.kerb_ms(crowd, person) for person in firsts.tolist()])


def mean_kerb_h(curve: Curve) -> float:
    """Return the mean hour at which those who have not yet left reach the kerb."""
    total_h = 0.0
    for (from_h, before), (until_h, after) in pairwise(curve):
        if before < 0 < after:
            from_h += (until_h - from_h) * before / (before - after)
        total_h += (from_h + until_h) / 2 * (max(after, 0) - max(before, 0))
    return total_h
