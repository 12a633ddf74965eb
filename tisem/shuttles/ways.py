"""Where vehicles can drive: each crowd's routes, and the empty runs between places and venues."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from tisem.network.graph import RoadGraph
from tisem.network.routes import RouteFinder, routes_per_goal
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import Destination, Path
from tisem.solvers.deadline import Deadline

MS_PER_H = 3_600_000
# The time of what cannot be done. Finite, so that sums of it can still be compared.
NEVER = 10**15
# Stands for "some day" where a model needs a deadline.
A_YEAR_MS = 365 * 24 * MS_PER_H


def hours(ms: float) -> float:
    return round(ms / MS_PER_H, 6)


def to_ms(hours: float) -> int:
    return round(hours * MS_PER_H)


@dataclass(frozen=True)
class Way:
    """Links in order. A run with none is no drive, or a return that the map does not show."""

    links: tuple[str, ...]
    duration_ms: int
    entries_ms: tuple[int, ...] = ()  # when each link is entered, from setting off


@dataclass(frozen=True)
class Place:
    """Where a vehicle is when it is free. With no node and no return, it can be at any venue."""

    node: str | None
    returns: tuple[int, int] | None = None  # the venue that it gets back to off the map, and ms
    is_given: bool = False  # by `return_h`, after which it goes nowhere else


@dataclass(frozen=True)
class LoadedRoute:
    crowd: int
    path_id: str
    venue: int
    goal: str | None
    way: Way
    place: int


class Ways:
    """Tasks that differ only in their crowds, vehicles' numbers or limits can share one."""

    def __init__(self, task: ShuttleTask, deadline: Deadline) -> None:
        self._task, self._deadline = task, deadline
        scenario = self._scenario = with_live_links(task.scenario, task.links)
        self.links = {link.id: link for link in scenario.links}
        self._hours = {link.id: task.cost_end(link.trip_h) for link in scenario.links}
        self._room = {link.id: task.supply_end(link.room) for link in scenario.links}
        self._graph = RoadGraph(scenario)
        self._finders = self._finders_by_pce()
        self._ample_room = _most_road_space(task)

        self.venues: list[str | None] = []
        self.places: list[Place] = []
        self._place_numbers: dict[Place, int] = {}
        self.routes = [
            self._route(crowd, each, path)
            for crowd, each in enumerate(scenario.destinations)
            for path in each.paths or self._found_paths(each)
        ]
        self._depots = {group.node: self._place(Place(group.node)) for group in task.fleet}
        self._avoiding: dict[tuple[float, str], RouteFinder] = {}
        self._runs: dict[tuple[RouteFinder, int, int], list[Way]] = {}

    def depot(self, node: str | None) -> int:
        return self._depots[node]

    def _finders_by_pce(self) -> dict[float, RouteFinder]:
        """Types that find the same links too narrow share a finder."""
        hours = np.array([self._hours[link.id] for link in self._graph.links])
        room = np.array([self._room[link.id] for link in self._graph.links])
        by_closed_count: dict[int, RouteFinder] = {}
        return {
            pce: by_closed_count.setdefault(int(full.sum()), RouteFinder(self._graph, hours, full))
            for pce in sorted({bus.pce for bus in self._scenario.vehicle_types})
            for full in [room < pce]
        }

    def _link_ids(self, route: list[int]) -> tuple[str, ...]:
        return tuple(self._graph.links[number].id for number in route)

    def _worth_trying(
        self, finder: RouteFinder, start: str | None, goal: str | None, wanted: int
    ) -> list[tuple[str, ...]]:
        """The fastest way, and others only if it could fill up."""
        fastest = self._link_ids(finder.fastest(start, goal))
        if all(self._room[link_id] >= self._ample_room for link_id in fastest):
            return [fastest] if fastest else []
        return list(map(self._link_ids, finder.alternatives(start, goal, wanted, self._deadline)))

    def _found_paths(self, each: Destination) -> list[Path]:
        wanted, found = routes_per_goal(each, self._scenario.options), dict[tuple[str, ...], None]()
        finders = list(dict.fromkeys(self._finders.values()))
        for goal in each.to_nodes:
            ways = [w for f in finders for w in self._worth_trying(f, each.from_node, goal, wanted)]
            blocked = (
                [] if ways else [self._link_ids(finders[0].least_blocked(each.from_node, goal))]
            )
            found |= dict.fromkeys(ways or blocked)
        return [Path(f"route-{number}", links) for number, links in enumerate(found, 1)]

    def _way(self, links: tuple[str, ...]) -> Way:
        *entries_ms, duration_ms = map(
            to_ms, accumulate(map(self._hours.__getitem__, links), initial=0)
        )
        return Way(links, duration_ms, tuple(entries_ms))

    def _place(self, place: Place) -> int:
        if place not in self._place_numbers:
            self._place_numbers[place] = len(self.places)
            self.places.append(place)
        return self._place_numbers[place]

    def _route(self, crowd: int, each: Destination, path: Path) -> LoadedRoute:
        start = each.from_node or self.links[path.links[0]].from_node
        goal = self.links[path.links[-1]].to_node
        if start not in self.venues:
            self.venues.append(start)
        venue, way, place = self.venues.index(start), self._way(path.links), Place(goal)
        if path.return_h is not None:
            place = Place(goal, (venue, to_ms(self._task.cost_end(path.return_h))), is_given=True)
        elif not self._has_way_back(goal, start):
            place = Place(goal, (venue, way.duration_ms))
        if goal is None and len(each.to_nodes) == 1:
            goal = each.to_nodes[0]
        return LoadedRoute(crowd, path.id, venue, goal, way, self._place(place))

    def _has_way_back(self, goal: str | None, venue: str | None) -> bool:
        if goal is None or venue is None:
            return False
        finder = next(iter(self._finders.values()))
        return goal == venue or bool(finder.fastest(goal, venue) or self._map.fastest(goal, venue))

    @cached_property
    def _map(self) -> RouteFinder:
        """Every road, open or not. A way back that is closed or banned must not be assumed away."""
        graph = RoadGraph(replace(self._scenario, banned_turns=frozenset()))
        return RouteFinder(graph, np.ones(len(graph.links)), np.zeros(len(graph.links), bool))

    def empty_ms(self, pce: float, place: int) -> list[int]:
        """By venue: the fastest run from a place."""
        return [
            runs[0].duration_ms if (runs := self.empty_runs(pce, place, venue, 1)) else NEVER
            for venue in range(len(self.venues))
        ]

    def empty_runs(self, pce: float, place: int, venue: int, wanted: int) -> list[Way]:
        """The fastest first."""
        at, goal, finder = self.places[place], self.venues[venue], self._finders[pce]
        if at.returns and at.returns[0] == venue:
            return [Way((), at.returns[1])]
        if at.is_given or (at.returns and at.node is None):
            return []
        if at.node in (None, goal):
            return [Way((), 0)]
        key = (finder, place * len(self.venues) + venue, wanted)
        if key not in self._runs:
            self._runs[key] = list(
                map(self._way, self._worth_trying(finder, at.node, goal, wanted))
            )
        return self._runs[key]

    def forced_entry_ms(self, pce: float, place: int, venue: int, link_id: str) -> int | None:
        """How soon an empty run enters a link that it cannot avoid. None if it can."""
        (fastest,) = self.empty_runs(pce, place, venue, 1)
        if link_id not in fastest.links:
            return None
        if (pce, link_id) not in self._avoiding:
            weights = np.array([link.id == link_id for link in self._graph.links], float)
            self._avoiding[pce, link_id] = self._finders[pce].avoiding(weights)
        detour = self._avoiding[pce, link_id].fastest(self.places[place].node, self.venues[venue])
        is_forced = link_id in self._link_ids(detour)
        return fastest.entries_ms[fastest.links.index(link_id)] if is_forced else None


def _most_road_space(task: ShuttleTask) -> float:
    """What all trips would take, in full vehicles of the type that needs most, there and back."""
    return 2 * max(
        bus.pce * sum(math.ceil(people / max(1, int(seats))) for people in task.people.values())
        for bus in task.scenario.vehicle_types
        for seats in [task.supply_end(bus.passengers)]
    )
