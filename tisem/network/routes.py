"""Find routes for the destinations that leave them to us.

The first route is the fastest at best-case speeds. Alternatives come from the penalty method: the
links of each route found grow dearer, and the search runs again. A route is kept only if it really
differs from those before it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import count, islice

import numpy as np

from tisem.model.layout import Floats
from tisem.network.graph import RoadGraph, Tree
from tisem.schemas import limits
from tisem.schemas.scenario.records import Destination, Path, Scenario
from tisem.solvers.deadline import Deadline

# An alternative shares less than this part of its time with any one earlier route, and takes at
# most this many times as long as the fastest.
MOST_OVERLAP = 0.7
MOST_STRETCH = 2.5
_PENALTY = 1.5
_SEARCHES_PER_ROUTE = 3


class Router:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.graph = scenario, RoadGraph(scenario)
        links = self.graph.links
        self._hours = np.array([link.trip_h.low for link in links])
        smallest_pce = min(bus.pce for bus in scenario.vehicle_types)
        self._full = np.array([link.room.low < smallest_pce for link in links])
        self._open_hours = np.where(self._full, np.inf, self._hours)
        self._trees: dict[str | None, Tree] = {}

    @cached_property
    def _longer_than_any_route_h(self) -> float:
        return float(self._hours.sum()) + 1

    def with_routes(self, deadline: Deadline, *, again: bool = False) -> Scenario:
        """Give routes to destinations that have none, or `again` add any that are new.

        Once the deadline has passed, each gets only its fastest.
        """
        wanted = self.scenario.options.paths_per_destination
        destinations = []
        for each in self.scenario.destinations:
            if each.finds_paths and (again or not each.paths):
                for route in islice(self._routes(each, deadline), wanted):
                    each = self._extended(each, route)
            destinations.append(each)
        return replace(self.scenario, destinations=tuple(destinations))

    def with_detours(self, scenario: Scenario, crowding: Mapping[str, float]) -> Scenario | None:
        """Add each destination's route over the least crowded links. None if none is new."""
        weights = np.array([crowding.get(link.id, 0) for link in self.graph.links])
        costs = self._open_hours + weights * self._longer_than_any_route_h
        trees: dict[str | None, Tree] = {}
        destinations = tuple(
            self._extended(each, self._cheapest(each, costs, trees)) if each.finds_paths else each
            for each in scenario.destinations
        )
        if destinations == scenario.destinations:
            return None
        return replace(scenario, destinations=destinations)

    def _cheapest(
        self, each: Destination, costs: Floats, trees: dict[str | None, Tree]
    ) -> list[int]:
        if each.from_node not in trees:
            trees[each.from_node] = self.graph.tree(costs, each.from_node)
        return self.graph.route(trees[each.from_node], each.to_node)

    def _routes(self, each: Destination, deadline: Deadline) -> Iterator[list[int]]:
        fastest = self._cheapest(each, self._open_hours, self._trees)
        if not fastest:
            # Every way is blocked. A route over the fewest full links lets a remedy name them.
            yield self._cheapest(each, self._hours + self._full * self._longer_than_any_route_h, {})
            return
        yield fastest
        start, goal = each.from_node, each.to_node
        costs, route, kept = self._open_hours.copy(), fastest, [set(fastest)]
        for _ in range(_SEARCHES_PER_ROUTE * self.scenario.options.paths_per_destination):
            if deadline.passed:
                return
            costs[route] *= _PENALTY
            route = self.graph.route(
                self.graph.tree(costs, start, costs[route].sum() * 1.001), goal
            )
            if route and self._is_worthwhile(set(route), kept, fastest):
                kept.append(set(route))
                yield route

    def _is_worthwhile(self, route: set[int], kept: list[set[int]], fastest: list[int]) -> bool:
        hours = self._hours[list(route)].sum()
        shared_h = max(self._hours[list(route & other)].sum() for other in kept)
        in_reach = hours <= MOST_STRETCH * self._hours[fastest].sum()
        return bool(in_reach and shared_h < MOST_OVERLAP * hours)

    def _extended(self, each: Destination, route: list[int]) -> Destination:
        links = tuple(self.graph.links[number].id for number in route)
        known = any(path.links == links for path in each.paths)
        if known or not links or len(each.paths) >= limits.PATHS_PER_DESTINATION:
            return each
        taken = {path.id for path in each.paths}
        name = next(name for n in count(1) if (name := f"route-{n}") not in taken)
        return replace(each, paths=(*each.paths, Path(name, links)))
