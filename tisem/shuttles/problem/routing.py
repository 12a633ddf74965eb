"""Ways between two nodes, for vehicles of each size."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.core.deadline import Deadline
from tisem.network.graph import RoadGraph
from tisem.network.routes import RouteFinder, hubs_of
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.shuttles.problem.changes import Changes, Numbers
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H, NEVER, to_ms

Links = tuple[str, ...]


class Routing:
    """Finds ways for each *size class*: the vehicle types that find the same links too narrow.

    Size classes are numbered from the smallest vehicles up.
    """

    def __init__(self, task: ShuttleTask, deadline: Deadline) -> None:
        self._deadline = deadline
        self.changes = Changes(task.all_road_changes)
        scenario = self._scenario = with_live_links(task.scenario, task.links)
        self._table = scenario.links
        self.links = scenario.links.by_id
        is_slow = task.end == "upper"
        hours = self._hours = self._table.trip_h[:, int(is_slow)]
        room = self._room = self._table.room[:, int(not is_slow)]
        graph = RoadGraph(scenario)
        self._ample_room = _most_road_space(task)
        sizes = [bus.pce for bus in scenario.vehicle_types]
        _, examples, size_classes = np.unique(
            [(room < pce).sum() for pce in sizes], return_index=True, return_inverse=True
        )
        self._finders = [
            RouteFinder(graph, hours, room < sizes[n], hubs_of(scenario)) for n in examples
        ]
        self.size_class_of: list[int] = size_classes.tolist()
        self.size_classes = range(len(self._finders))
        self._avoiding: dict[tuple[int, str | Numbers], RouteFinder] = {}

    def way(self, links: Links) -> Way:
        hours = self._hours[self._rows(links)].tolist()
        *entries_ms, duration_ms = map(to_ms, accumulate(hours, initial=0))
        roads = tuple(map(self._table.road_id, links))
        return Way(links, duration_ms, tuple(entries_ms), roads, np.array(self._rows(roads), int))

    def _rows(self, links: Iterable[str]) -> list[int]:
        return list(map(self._table.row_of.__getitem__, links))

    def times_ms(self, size_class: int, start: str, goals: Sequence[str | None]) -> Ints:
        """Return the time to each goal by the fastest way, or NEVER where there is none."""
        hours = np.array(self._finders[size_class].hours_to(start, goals))
        return np.minimum(np.rint(hours * MS_PER_H), NEVER).astype(int)

    def fastest(self, size_class: int, start: str | None, goal: str | None) -> Links:
        """Return the fastest way on unchanged roads, which has no links if there is none."""
        return self._link_ids(self._finders[size_class].fastest(start, goal))

    def worth_trying(
        self, size_class: int, start: str | None, goal: str | None, wanted: int
    ) -> list[Links]:
        """Return the fastest way, and others if it could fill up or is ever slowed or closed."""
        finder = self._finders[size_class]
        fastest = self.fastest(size_class, start, goal)
        found = [fastest] if fastest else []
        if wanted > 1 and (self._room[self._rows(fastest)] < self._ample_room).any():
            found = list(
                map(self._link_ids, finder.alternatives(start, goal, wanted, self._deadline))
            )
        return list(dict.fromkeys([*found, *self._detours(size_class, start, goal, fastest)]))

    def least_blocked(self, start: str | None, goal: str | None) -> Links:
        return self._link_ids(self._finders[0].least_blocked(start, goal))

    def has_way(self, start: str | None, goal: str | None) -> bool:
        """Say whether any road leads to the goal, even one that is closed or banned.

        A way back that is blocked must not be taken for a return off the map.
        """
        return start is not None and (start == goal or self._scenario.has_way(start, goal))

    def can_avoid(self, size_class: int, start: str | None, goal: str | None, link_id: str) -> bool:
        if (size_class, link_id) not in self._avoiding:
            weights = self._table.on_roads({link_id: 1})
            self._avoiding[size_class, link_id] = self._finders[size_class].avoiding(weights)
        fastest = self._link_ids(self._avoiding[size_class, link_id].fastest(start, goal))
        return link_id not in map(self._table.road_id, fastest)

    def _link_ids(self, route: list[int]) -> Links:
        return tuple(map(self._table.ids.__getitem__, route))

    def _detours(
        self, size_class: int, start: str | None, goal: str | None, fastest: Links
    ) -> Iterator[Links]:
        """Yield the fastest way under each change that the usual way meets, and under all."""
        met = self.changes.met_by(fastest)[: TUNING.changes_gone_round]
        everything = tuple(range(len(self.changes.all)))
        for numbers in [*((number,) for number in met), everything] if met else ():
            if (size_class, numbers) not in self._avoiding:
                self._avoiding[size_class, numbers] = self._finders[size_class].slowed(
                    self._slowdown(numbers)
                )
            yield self._link_ids(self._avoiding[size_class, numbers].fastest(start, goal))

    def _slowdown(self, numbers: Numbers) -> Floats:
        """Return how many times as long each link takes, which is infinite if it is closed."""
        times = np.ones(len(self._table))
        for change in map(self.changes.all.__getitem__, numbers):
            rows = self._rows(change.links)
            own = math.inf if change.closed else 1 / change.speed_factor
            times[rows] = np.maximum(times[rows], own)
        return times


def _most_road_space(task: ShuttleTask) -> float:
    """Return the most road space that full vehicles could take to carry everyone and come back."""
    return 2 * max(
        bus.pce
        * sum(
            math.ceil(task.people[crowd.id] / max(1, task.places(bus, crowd)))
            for crowd in task.scenario.destinations
        )
        for bus in task.scenario.vehicle_types
    )
