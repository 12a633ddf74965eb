"""Ways between two nodes, for vehicles of each size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.network.graph import RoadGraph
from tisem.network.routes import RouteFinder
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.shuttles.problem.changes import Changes, Numbers
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H, NEVER, to_ms
from tisem.solvers.deadline import Deadline

Links = tuple[str, ...]


class Routing:
    """Vehicle types that find the same links too narrow are of one *gauge*, the narrowest first."""

    def __init__(self, task: ShuttleTask, deadline: Deadline) -> None:
        self._deadline, self.changes = deadline, Changes(task.all_road_changes)
        scenario = self._scenario = with_live_links(task.scenario, task.links)
        self.links = {link.id: link for link in scenario.links}
        self._hours = {link.id: task.cost_end(link.trip_h) for link in scenario.links}
        self._room = {link.id: task.supply_end(link.room) for link in scenario.links}
        self._graph, self._ample_room = RoadGraph(scenario), _most_road_space(task)
        hours = np.array([self._hours[link.id] for link in self._graph.links])
        room = np.array([self._room[link.id] for link in self._graph.links])
        sizes = [bus.pce for bus in scenario.vehicle_types]
        _, examples, gauges = np.unique(
            [(room < pce).sum() for pce in sizes], return_index=True, return_inverse=True
        )
        self._finders = [RouteFinder(self._graph, hours, room < sizes[n]) for n in examples]
        self.gauge_of: list[int] = gauges.tolist()
        self.gauges = range(len(self._finders))
        self._avoiding: dict[tuple[int, str | Numbers], RouteFinder] = {}

    def way(self, links: Links) -> Way:
        *entries_ms, duration_ms = map(
            to_ms, accumulate(map(self._hours.__getitem__, links), initial=0)
        )
        return Way(links, duration_ms, tuple(entries_ms))

    def times_ms(self, gauge: int, start: str, goals: Sequence[str | None]) -> Ints:
        """By the fastest ways. NEVER where there is none."""
        hours = np.array(self._finders[gauge].hours_to(start, goals))
        return np.minimum(np.rint(hours * MS_PER_H), NEVER).astype(int)

    def worth_trying(
        self, gauge: int, start: str | None, goal: str | None, wanted: int
    ) -> list[Links]:
        """The fastest way. Others only if it could fill up, or is slowed or closed for a time."""
        finder = self._finders[gauge]
        found = [fastest] if (fastest := self._link_ids(finder.fastest(start, goal))) else []
        if wanted > 1 and any(self._room[link_id] < self._ample_room for link_id in fastest):
            found = list(
                map(self._link_ids, finder.alternatives(start, goal, wanted, self._deadline))
            )
        return list(dict.fromkeys([*found, *self._detours(gauge, start, goal, fastest)]))

    def least_blocked(self, start: str | None, goal: str | None) -> Links:
        return self._link_ids(self._finders[0].least_blocked(start, goal))

    def has_way(self, start: str | None, goal: str | None) -> bool:
        """On any road, open or not. A way back that is closed or banned is not assumed away."""
        if start is None or goal is None:
            return False
        return self._finders[0].reaches(start, goal) or self._map.reaches(start, goal)

    def can_avoid(self, gauge: int, start: str | None, goal: str | None, link_id: str) -> bool:
        if (gauge, link_id) not in self._avoiding:
            weights = np.array([link.id == link_id for link in self._graph.links], float)
            self._avoiding[gauge, link_id] = self._finders[gauge].avoiding(weights)
        return link_id not in self._link_ids(self._avoiding[gauge, link_id].fastest(start, goal))

    def _link_ids(self, route: list[int]) -> Links:
        return tuple(self._graph.links[number].id for number in route)

    def _detours(
        self, gauge: int, start: str | None, goal: str | None, fastest: Links
    ) -> Iterator[Links]:
        """The fastest way while each change that it meets is in force, and while all there are."""
        met = self.changes.met_by(fastest)[: TUNING.changes_gone_round]
        everything = tuple(range(len(self.changes.all)))
        for numbers in [*((number,) for number in met), everything] if met else ():
            if (gauge, numbers) not in self._avoiding:
                self._avoiding[gauge, numbers] = self._finders[gauge].slowed(
                    self._slowdown(numbers)
                )
            yield self._link_ids(self._avoiding[gauge, numbers].fastest(start, goal))

    def _slowdown(self, numbers: Numbers) -> Floats:
        """By link: how many times as long it takes, and infinity if it is closed."""
        times = dict[str, float]()
        for change in map(self.changes.all.__getitem__, numbers):
            for link_id in change.links:
                own = math.inf if change.closed else 1 / change.speed_factor
                times[link_id] = max(own, times.get(link_id, 1))
        return np.array([times.get(link.id, 1) for link in self._graph.links], float)

    @cached_property
    def _map(self) -> RouteFinder:
        graph = RoadGraph(replace(self._scenario, banned_turns=frozenset()))
        return RouteFinder(graph, np.ones(len(graph.links)), np.zeros(len(graph.links), bool))


def _most_road_space(task: ShuttleTask) -> float:
    """What all trips would take, in full vehicles of the type that needs most, there and back."""
    return 2 * max(
        bus.pce
        * sum(
            math.ceil(task.people[crowd.id] / max(1, task.places(bus, crowd)))
            for crowd in task.scenario.destinations
        )
        for bus in task.scenario.vehicle_types
    )
