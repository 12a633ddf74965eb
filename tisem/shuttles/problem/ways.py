"""Where vehicles can drive: each crowd's stop patterns, and the empty runs to the venues."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Ints
from tisem.network.graph import RoadGraph
from tisem.network.routes import RouteFinder, routes_per_goal
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import Destination, Path
from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.units import MS_PER_H, NEVER, to_ms
from tisem.solvers.deadline import Deadline


@dataclass(frozen=True)
class Way:
    """Links in order. A run with none is no drive, or a return that the map does not show."""

    links: tuple[str, ...]
    duration_ms: int
    entries_ms: tuple[int, ...] = ()  # when each link is entered, from setting off

    def entry_ms(self, link_id: str) -> int:
        """When it first enters a link, or NONE."""
        return self.entries_ms[self.links.index(link_id)] if link_id in self.links else NONE


@dataclass(frozen=True)
class Stand:
    """Where a vehicle is when it is free. With no node and no return, it can be at any venue."""

    node: str | None
    returns: tuple[int, int] | None = None  # the venue that it gets back to off the map, and ms
    is_given: bool = False  # by `return_h`, after which it goes nowhere else


@dataclass(frozen=True)
class Pattern:
    """Two calls: a crowd boards at its venue, and alights at its goal."""

    crowd: int
    path_id: str
    venue: int
    goal: str | None
    way: Way
    stand: int


class Run(NamedTuple):
    """An empty run, as an index into `Ways.empty_ms`."""

    gauge: int
    stand: int
    venue: int


class Ways:
    """Tasks that differ only in their crowds, vehicles' numbers or limits can share one.

    Vehicle types that find the same links too narrow are of one *gauge*, and share their runs.
    """

    def __init__(self, task: ShuttleTask, deadline: Deadline) -> None:
        self._task, self._deadline = task, deadline
        scenario = self._scenario = with_live_links(task.scenario, task.links)
        self.links = {link.id: link for link in scenario.links}
        self._hours = {link.id: task.cost_end(link.trip_h) for link in scenario.links}
        self._room = {link.id: task.supply_end(link.room) for link in scenario.links}
        self._graph = RoadGraph(scenario)
        self._finders, self.gauge_of = self._gauges()
        self._ample_room = _most_road_space(task)

        self._venues: dict[str | None, int] = {}
        self._stands: dict[Stand, int] = {}
        self.patterns = [
            self._pattern(crowd, each, path)
            for crowd, each in enumerate(scenario.destinations)
            for path in each.paths or self._found_paths(each)
        ]
        self.stand_at = {group.node: self._stand(Stand(group.node)) for group in task.fleet}
        self.venues, self.stands = list(self._venues), list(self._stands)
        self._avoiding: dict[tuple[int, str], RouteFinder] = {}
        self._runs: dict[tuple[Run, int], list[Way]] = {}

    def _gauges(self) -> tuple[list[RouteFinder], list[int]]:
        """A finder for each gauge, the narrowest vehicles' first, and each type's gauge."""
        hours = np.array([self._hours[link.id] for link in self._graph.links])
        room = np.array([self._room[link.id] for link in self._graph.links])
        sizes = [bus.pce for bus in self._scenario.vehicle_types]
        _, examples, gauges = np.unique(
            [(room < pce).sum() for pce in sizes], return_index=True, return_inverse=True
        )
        return [RouteFinder(self._graph, hours, room < sizes[n]) for n in examples], gauges.tolist()

    def _link_ids(self, route: list[int]) -> tuple[str, ...]:
        return tuple(self._graph.links[number].id for number in route)

    def _worth_trying(
        self, finder: RouteFinder, start: str | None, goal: str | None, wanted: int
    ) -> list[tuple[str, ...]]:
        """The fastest way, and others only if it could fill up."""
        fastest = self._link_ids(finder.fastest(start, goal))
        if wanted == 1 or all(self._room[link_id] >= self._ample_room for link_id in fastest):
            return [fastest] if fastest else []
        return list(map(self._link_ids, finder.alternatives(start, goal, wanted, self._deadline)))

    def _found_paths(self, each: Destination) -> list[Path]:
        wanted, found = routes_per_goal(each, self._scenario.options), dict[tuple[str, ...], None]()
        start, finders = each.from_node, self._finders
        for goal in each.to_nodes:
            ways = [way for f in finders for way in self._worth_trying(f, start, goal, wanted)]
            found |= dict.fromkeys(ways or [self._link_ids(finders[0].least_blocked(start, goal))])
        return [Path(f"route-{number}", links) for number, links in enumerate(found, 1)]

    def _way(self, links: tuple[str, ...]) -> Way:
        *entries_ms, duration_ms = map(
            to_ms, accumulate(map(self._hours.__getitem__, links), initial=0)
        )
        return Way(links, duration_ms, tuple(entries_ms))

    def _stand(self, stand: Stand) -> int:
        return self._stands.setdefault(stand, len(self._stands))

    def _pattern(self, crowd: int, each: Destination, path: Path) -> Pattern:
        start = each.from_node or self.links[path.links[0]].from_node
        goal = self.links[path.links[-1]].to_node
        venue = self._venues.setdefault(start, len(self._venues))
        way, stand = self._way(path.links), Stand(goal)
        if path.return_h is not None:
            stand = Stand(goal, (venue, to_ms(self._task.cost_end(path.return_h))), is_given=True)
        elif not self._has_way_back(goal, start):
            stand = Stand(goal, (venue, way.duration_ms))
        if goal is None and len(each.to_nodes) == 1:
            goal = each.to_nodes[0]
        return Pattern(crowd, path.id, venue, goal, way, self._stand(stand))

    def _has_way_back(self, goal: str | None, venue: str | None) -> bool:
        if goal is None or venue is None:
            return False
        return self._finders[0].reaches(goal, venue) or self._map.reaches(goal, venue)

    @cached_property
    def _map(self) -> RouteFinder:
        """Every road, open or not. A way back that is closed or banned must not be assumed away."""
        graph = RoadGraph(replace(self._scenario, banned_turns=frozenset()))
        return RouteFinder(graph, np.ones(len(graph.links)), np.zeros(len(graph.links), bool))

    @cached_property
    def empty_ms(self) -> Ints:
        """[gauge, stand, venue]: the fastest empty run, or NEVER."""
        empty_ms = np.full((len(self._finders), len(self.stands), len(self.venues)), NEVER)
        for number, stand in enumerate(self.stands):
            if stand.node is None and not stand.returns:
                empty_ms[:, number] = 0
            elif stand.node is not None and not stand.is_given:
                hours = np.array([f.hours_to(stand.node, self.venues) for f in self._finders])
                empty_ms[:, number] = np.minimum(np.rint(hours * MS_PER_H), NEVER)
            if stand.returns:
                empty_ms[:, number, stand.returns[0]] = stand.returns[1]
        return empty_ms

    def empty_runs(self, run: Run, wanted: int = 1) -> list[Way]:
        """The fastest first. There must be one."""
        if (run, wanted) not in self._runs:
            at, goal = self.stands[run.stand], self.venues[run.venue]
            if at.node in (None, goal) or (at.returns and at.returns[0] == run.venue):
                self._runs[run, wanted] = [Way((), int(self.empty_ms[run]))]
            else:
                found = self._worth_trying(self._finders[run.gauge], at.node, goal, wanted)
                self._runs[run, wanted] = list(map(self._way, found))
        return self._runs[run, wanted]

    def forced_entry_ms(self, run: Run, link_id: str) -> int | None:
        """How soon an empty run enters a link that it cannot avoid. None if it can."""
        (fastest,) = self.empty_runs(run)
        if link_id not in fastest.links:
            return None
        if (key := (run.gauge, link_id)) not in self._avoiding:
            weights = np.array([link.id == link_id for link in self._graph.links], float)
            self._avoiding[key] = self._finders[run.gauge].avoiding(weights)
        detour = self._avoiding[key].fastest(self.stands[run.stand].node, self.venues[run.venue])
        return fastest.entry_ms(link_id) if link_id in self._link_ids(detour) else None


def _most_road_space(task: ShuttleTask) -> float:
    """What all trips would take, in full vehicles of the type that needs most, there and back."""
    return 2 * max(
        bus.pce * sum(math.ceil(people / max(1, int(seats))) for people in task.people.values())
        for bus in task.scenario.vehicle_types
        for seats in [task.supply_end(bus.passengers)]
    )
