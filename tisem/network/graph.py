"""The cheapest routes over a scenario's links, by SciPy's Dijkstra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from tisem.core.arrays import Floats, Ints
from tisem.schemas.scenario.records import Scenario


@dataclass(frozen=True)
class Tree:
    """By vertex, the cheapest routes from one node. If it is inward, they lead to that node."""

    costs: Floats
    towards_root: Ints
    is_inward: bool = False


class RoadGraph:
    """Costs are given by link, in the order of `links`, and must not be negative."""

    def __init__(self, scenario: Scenario) -> None:
        self.links, self.topology = scenario.links, scenario.topology()
        self.size = self.topology.size

    def tree(self, costs: Floats, start: str | None, limit: float = np.inf) -> Tree:
        """Up to a cost of `limit`."""
        return self.search(costs[self.topology.link_of_edge], self.departures(start), limit)

    def inward_tree(self, costs: Floats, goal: str | None) -> Tree:
        by_edge = costs[self.topology.link_of_edge]
        return self.search(by_edge, self.topology.arrivals(goal), np.inf, is_inward=True)

    def search(
        self, by_edge: Floats, roots: list[int], limit: float, *, is_inward: bool = False
    ) -> Tree:
        if not roots:
            return Tree(np.full(self.size, np.inf), np.full(self.size, -1), is_inward)
        matrix = self.topology.matrix(by_edge, is_reversed=is_inward)
        found = dijkstra(
            matrix, indices=roots, return_predecessors=True, limit=limit, min_only=True
        )
        return Tree(found[0], found[1], is_inward)

    def departures(self, node: str | None) -> list[int]:
        return [] if (vertex := self.topology.vertex(node)) is None else [vertex]

    def _far_ends(self, tree: Tree, node: str | None) -> list[int]:
        return self.departures(node) if tree.is_inward else self.topology.arrivals(node)

    def cost(self, tree: Tree, node: str | None) -> float:
        return min(map(tree.costs.item, self._far_ends(tree, node)), default=np.inf)

    def route(self, tree: Tree, node: str | None) -> list[int]:
        """The links between the root and a node. Empty if it was not reached, or is the root."""
        if not (ends := self._far_ends(tree, node)):
            return []
        vertices, step = [min(ends, key=tree.costs.item)], tree.towards_root.item
        while (following := step(vertices[-1])) >= 0:
            vertices.append(following)
        along = np.array(vertices if tree.is_inward else vertices[::-1])
        return self.topology.links_along(along).tolist()


class GuidedSearch:
    """A* to one goal. No cost may be below the one with which the guide, its tree, was made."""

    def __init__(self, graph: RoadGraph, guide: Tree, goal: str | None) -> None:
        self._graph, self._guide, self._goal, self.topology = graph, guide, goal, graph.topology

    @cached_property
    def _gains(self) -> Floats:
        """By edge: how much nearer the goal it leads."""
        left = self._guide.costs
        return np.nan_to_num(left, posinf=0)[self.topology.tails] - left[self.topology.heads]

    def route(self, costs: Floats, start: str | None, limit: float) -> list[int]:
        graph, detours = self._graph, np.maximum(0, costs[self.topology.link_of_edge] - self._gains)
        spare = max(0, limit - graph.cost(self._guide, start))
        return graph.route(graph.search(detours, graph.departures(start), spare), self._goal)
