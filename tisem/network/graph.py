"""A scenario's links as a sparse graph that SciPy can search, with only the allowed turns."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tisem.model.layout import Floats, Ints
from tisem.schemas.scenario.records import Scenario


@dataclass(frozen=True)
class Tree:
    """The cheapest routes from one node, by vertex."""

    costs: Floats
    predecessors: Ints


class RoadGraph:
    """Costs are given by link, in the order of `links`, and must not be negative.

    Each node has a vertex from which all its links leave, and most links end there. A link ends at
    a vertex of its own if turns from it are banned, if the node may not be passed through, or if
    an earlier link joins the same two nodes, as a sparse matrix holds one edge for each pair. From
    such a vertex leave copies of the links that may follow. So a ban costs one vertex, where a
    graph of all turns would be three times the size.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.links = [link for link in scenario.links if link.from_node and link.to_node]
        leaving = defaultdict(list)
        for number, link in enumerate(self.links):
            leaving[link.from_node].append(number)
            leaving.setdefault(link.to_node, [])
        self._vertex_of = {node: vertex for vertex, node in enumerate(leaving)}
        self._arrivals = {node: [vertex] for node, vertex in self._vertex_of.items()}
        onward = list(leaving.values())  # by vertex: the links that may be taken from there

        no_through = {node.id for node in scenario.nodes if not node.through}
        restricted, joined, heads = {before for before, _ in scenario.banned_turns}, set(), []
        for link in self.links:
            ends, head = (link.from_node, link.to_node), self._vertex_of[link.to_node]
            if link.to_node in no_through or link.id in restricted or ends in joined:
                head = len(onward)
                self._arrivals[link.to_node].append(head)
                following = () if link.to_node in no_through else leaving[link.to_node]
                onward.append(
                    [
                        n
                        for n in following
                        if (link.id, self.links[n].id) not in scenario.banned_turns
                    ]
                )
            joined.add(ends)
            heads.append(head)

        self._onward, self._heads = onward, heads
        self._link_of_edge = np.array([number for links in onward for number in links], int)
        self._matrix = csr_array(
            (
                np.zeros(len(self._link_of_edge)),
                np.array(heads, np.int32)[self._link_of_edge],
                np.cumsum([0, *map(len, onward)], dtype=np.int32),
            ),
            (len(onward), len(onward)),
        )

    def tree(self, costs: Floats, start: str | None, limit: float = np.inf) -> Tree:
        """The cheapest routes from a node, up to a cost of `limit`."""
        if start not in self._vertex_of:
            return Tree(np.full(len(self._onward), np.inf), np.full(len(self._onward), -1))
        self._matrix.data[:] = costs[self._link_of_edge]
        origin = self._vertex_of[start]
        return Tree(*dijkstra(self._matrix, indices=origin, return_predecessors=True, limit=limit))

    def cost(self, tree: Tree, goal: str | None) -> float:
        return min(map(tree.costs.item, self._arrivals.get(goal, ())), default=np.inf)

    def route(self, tree: Tree, goal: str | None) -> list[int]:
        """The links that lead to a node. Empty if it was not reached, or is the start."""
        if goal not in self._arrivals:
            return []
        vertex, links = min(self._arrivals[goal], key=tree.costs.__getitem__), []
        while (previous := int(tree.predecessors[vertex])) >= 0:
            links.append(next(n for n in self._onward[previous] if self._heads[n] == vertex))
            vertex = previous
        return links[::-1]
