"""Find routes for the destinations that leave them to us.

The first route is the fastest at best-case speeds. Alternatives come from the penalty method: the
links of each route found grow dearer, and the search runs again. A route is kept only if it really
differs from those before it.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import count

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.core.deadline import Deadline
from tisem.network.graph import GuidedSearch, RoadGraph, Tree
from tisem.schemas import limits
from tisem.schemas.scenario.records import Destination, Options, Path, Scenario

# An alternative shares less than this part of its time with any one earlier route, and takes at
# most this many times as long as the fastest.
MOST_OVERLAP = 0.7
MOST_STRETCH = 2.5
_PENALTY = 1.5
_SEARCHES_PER_ROUTE = 3
_MANY_LINKS = 5_000
_MOST_VERTICES_KEPT = 6_000_000  # in one finder's trees, at 12 bytes each


def routes_per_goal(destination: Destination, options: Options) -> int:
    return max(1, options.paths_per_destination // len(destination.to_nodes))


def hubs_of(scenario: Scenario) -> set[str | None]:
    """Of the venues and the goals, the fewer. On a small network every search is quick."""
    crowds = scenario.destinations if len(scenario.links) > _MANY_LINKS else ()
    venues: set[str | None] = {each.from_node for each in crowds}
    return min(venues, {goal for each in crowds for goal in each.to_nodes}, key=len)


class RouteFinder:
    """Routes between nodes, as lists of numbers into `graph.links`."""

    def __init__(
        self, graph: RoadGraph, hours: Floats, is_full: Mask, hubs: Set[str | None] = frozenset()
    ) -> None:
        """One search backwards from a *hub* finds the routes to it from everywhere."""
        self.graph, self._hours, self._full, self._hubs = graph, hours, is_full, hubs
        self._open_hours = np.where(is_full, np.inf, hours)
        self._trees: dict[str | None, Tree] = {}  # the latest
        self._most_trees = max(8, _MOST_VERTICES_KEPT // (graph.size or 1))
        self._inward_tree = lru_cache(self._most_trees)(
            partial(graph.inward_tree, self._open_hours)
        )
        self._known_h: dict[tuple[str | None, str | None], float] = {}

    def fastest(self, start: str | None, goal: str | None) -> list[int]:
        """Over links that have room. Empty if there is no such way."""
        if goal in self._hubs:
            return self.graph.route(self._inward_tree(goal), start)
        if start not in self._trees and (start, goal) in self._known_h:
            limit_h = self._known_h[start, goal] * 1.001
            return self.graph.route(self.graph.tree(self._open_hours, start, limit_h), goal)
        return self.graph.route(self._tree(start), goal)

    def hours_to(self, start: str, goals: Sequence[str | None]) -> list[float]:
        """Along each fastest route, without listing its links. Infinite where there is none."""
        known_h, cost = self._known_h, self.graph.cost
        for goal in (goal for goal in goals if goal != start and (start, goal) not in known_h):
            if goal in self._hubs:
                known_h[start, goal] = cost(self._inward_tree(goal), start)
            else:
                known_h[start, goal] = cost(self._tree(start), goal)
        return [known_h.get((start, goal), 0) for goal in goals]

    def _tree(self, start: str | None) -> Tree:
        if start not in self._trees:
            if len(self._trees) == self._most_trees:
                del self._trees[next(iter(self._trees))]
            self._trees[start] = self.graph.tree(self._open_hours, start)
        return self._trees[start]

    def alternatives(
        self, start: str | None, goal: str | None, wanted: int, deadline: Deadline
    ) -> list[list[int]]:
        """The fastest, and up to `wanted` in all if the deadline allows."""
        routes = [route] if (route := self.fastest(start, goal)) else []
        if not routes or wanted == 1 or deadline.passed:
            return routes
        costs, graph = self._open_hours.copy(), self.graph
        guided = GuidedSearch(graph, self._inward_tree(goal), goal) if self._hubs else None
        for _ in range(_SEARCHES_PER_ROUTE * wanted):
            if len(routes) == wanted or deadline.passed:
                break
            costs[route] *= _PENALTY
            limit = costs[route].sum() * 1.001
            if guided:
                route = guided.route(costs, start, limit)
            else:
                route = graph.route(graph.tree(costs, start, limit), goal)
            if route and self._is_worthwhile(set(route), routes):
                routes.append(route)
        return routes

    def _is_worthwhile(self, route: set[int], kept: list[list[int]]) -> bool:
        hours = self._hours[list(route)].sum()
        shared_h = max(self._hours[list(route.intersection(other))].sum() for other in kept)
        in_reach = hours <= MOST_STRETCH * self._hours[kept[0]].sum()
        return bool(in_reach and shared_h < MOST_OVERLAP * hours)

    def least_blocked(self, start: str | None, goal: str | None) -> list[int]:
        """Over the fewest full links, so that a message or a remedy can name them."""
        costs = self._hours + self._full * self._longer_than_any_route_h
        return self.graph.route(self.graph.tree(costs, start), goal)

    def avoiding(self, weights: Floats) -> "RouteFinder":
        """A finder that keeps off the weighted links wherever it can."""
        hours = self._hours + weights * self._longer_than_any_route_h
        return RouteFinder(self.graph, hours, self._full, self._hubs)

    def slowed(self, times: Floats) -> "RouteFinder":
        """One on which each link takes so many times as long. Infinity is for a last resort."""
        is_shut = np.isinf(times)
        hours = self._hours * np.where(is_shut, 1, times)
        return RouteFinder(self.graph, hours, self._full, self._hubs).avoiding(
            is_shut.astype(float)
        )

    @cached_property
    def _longer_than_any_route_h(self) -> float:
        return float(self._hours.sum()) + 1


class Router:
    """Gives a scenario's destinations their paths, at best-case speeds."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.graph = scenario, RoadGraph(scenario)
        smallest_pce = min(bus.pce for bus in scenario.vehicle_types)
        hours, is_full = scenario.links.trip_h[:, 0], scenario.links.room[:, 0] < smallest_pce
        self._finder = RouteFinder(self.graph, hours, is_full, hubs_of(scenario))

    def with_routes(self, deadline: Deadline, *, again: bool = False) -> Scenario:
        """Give routes to destinations that have none, or `again` add any that are new."""
        destinations = []
        for each in self.scenario.destinations:
            if each.finds_paths and (again or not each.paths):
                wanted = routes_per_goal(each, self.scenario.options)
                for goal in each.to_nodes:
                    routes = self._finder.alternatives(each.from_node, goal, wanted, deadline)
                    for route in routes or [self._finder.least_blocked(each.from_node, goal)]:
                        each = self._extended(each, route)
            destinations.append(each)
        return replace(self.scenario, destinations=tuple(destinations))

    def with_detours(self, scenario: Scenario, crowding: Mapping[str, float]) -> Scenario | None:
        """Add each destination's routes over the least crowded links. None if none is new."""
        finder = self._finder.avoiding(self.graph.links.on_roads(crowding))
        destinations = []
        for each in scenario.destinations:
            for goal in each.to_nodes if each.finds_paths else ():
                each = self._extended(each, finder.fastest(each.from_node, goal))
            destinations.append(each)
        if tuple(destinations) == scenario.destinations:
            return None
        return replace(scenario, destinations=tuple(destinations))

    def _extended(self, each: Destination, route: list[int]) -> Destination:
        links = tuple(self.graph.links.ids[number] for number in route)
        known = any(path.links == links for path in each.paths)
        if known or not links or len(each.paths) >= limits.PATHS_PER_DESTINATION:
            return each
        taken = {path.id for path in each.paths}
        name = next(name for n in count(1) if (name := f"route-{n}") not in taken)
        return replace(each, paths=(*each.paths, Path(name, links)))
