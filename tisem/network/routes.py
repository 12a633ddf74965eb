"""Find routes for the destinations that leave them to us.

The first route is the fastest at best-case speeds. Alternatives come from the penalty method: the
links of each route found grow dearer, and the search runs again. A route is kept only if it really
differs from those before it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np

from tisem.model.layout import Floats, Mask
from tisem.network.graph import RoadGraph, Tree
from tisem.schemas import limits
from tisem.schemas.scenario.records import Destination, Options, Path, Scenario
from tisem.solvers.deadline import Deadline

# An alternative shares less than this part of its time with any one earlier route, and takes at
# most this many times as long as the fastest.
MOST_OVERLAP = 0.7
MOST_STRETCH = 2.5
_PENALTY = 1.5
_SEARCHES_PER_ROUTE = 3


def routes_per_goal(destination: Destination, options: Options) -> int:
    return max(1, options.paths_per_destination // len(destination.to_nodes))


class RouteFinder:
    """Routes between nodes, as lists of numbers into `graph.links`."""

    def __init__(self, graph: RoadGraph, hours: Floats, is_full: Mask) -> None:
        self.graph, self._hours, self._full = graph, hours, is_full
        self._open_hours = np.where(is_full, np.inf, hours)
        self._trees: dict[str | None, Tree] = {}

    def fastest(self, start: str | None, goal: str | None) -> list[int]:
        """Over links that have room. Empty if there is no such way."""
        return self.graph.route(self._tree(start), goal)

    def hours_to(self, start: str, goals: Sequence[str | None]) -> list[float]:
        """Along each fastest route, without listing its links. Infinite where there is none."""
        tree = self._tree(start)
        return [0 if goal == start else self.graph.cost(tree, goal) for goal in goals]

    def reaches(self, start: str, goal: str) -> bool:
        return self.hours_to(start, [goal])[0] < np.inf

    def _tree(self, start: str | None) -> Tree:
        if start not in self._trees:
            self._trees[start] = self.graph.tree(self._open_hours, start)
        return self._trees[start]

    def alternatives(
        self, start: str | None, goal: str | None, wanted: int, deadline: Deadline
    ) -> list[list[int]]:
        """The fastest, and up to `wanted` in all if the deadline allows."""
        routes = [route] if (route := self.fastest(start, goal)) else []
        costs = self._open_hours.copy() if routes and wanted > 1 else self._open_hours
        for _ in range(_SEARCHES_PER_ROUTE * wanted if routes else 0):
            if len(routes) == wanted or deadline.passed:
                break
            costs[route] *= _PENALTY
            route = self.graph.route(
                self.graph.tree(costs, start, costs[route].sum() * 1.001), goal
            )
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
        return RouteFinder(self.graph, hours, self._full)

    def slowed(self, times: Floats) -> "RouteFinder":
        """One on which each link takes so many times as long. Infinity is for a last resort."""
        is_shut = np.isinf(times)
        finder = RouteFinder(self.graph, self._hours * np.where(is_shut, 1, times), self._full)
        return finder.avoiding(is_shut.astype(float))

    @cached_property
    def _longer_than_any_route_h(self) -> float:
        return float(self._hours.sum()) + 1


class Router:
    """Gives a scenario's destinations their paths, at best-case speeds."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.graph = scenario, RoadGraph(scenario)
        smallest_pce = min(bus.pce for bus in scenario.vehicle_types)
        self._finder = RouteFinder(
            self.graph,
            np.array([link.trip_h.low for link in self.graph.links]),
            np.array([link.room.low < smallest_pce for link in self.graph.links]),
        )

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
        finder = self._finder.avoiding(np.array([crowding.get(m.id, 0) for m in self.graph.links]))
        destinations = []
        for each in scenario.destinations:
            for goal in each.to_nodes if each.finds_paths else ():
                each = self._extended(each, finder.fastest(each.from_node, goal))
            destinations.append(each)
        if tuple(destinations) == scenario.destinations:
            return None
        return replace(scenario, destinations=tuple(destinations))

    def _extended(self, each: Destination, route: list[int]) -> Destination:
        links = tuple(self.graph.links[number].id for number in route)
        known = any(path.links == links for path in each.paths)
        if known or not links or len(each.paths) >= limits.PATHS_PER_DESTINATION:
            return each
        taken = {path.id for path in each.paths}
        name = next(name for n in count(1) if (name := f"route-{n}") not in taken)
        return replace(each, paths=(*each.paths, Path(name, links)))
