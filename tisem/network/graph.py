"""A scenario's links as a sparse graph that SciPy can search."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from schemas.scenario import Link, Node
from tisem.model.layout import Floats, Ints


class RoadGraph:
    """Link n is edge n. Costs are given by link, and must not be negative.

    A sparse matrix holds one edge per pair of vertices, so each further link between two nodes ends
    at a vertex of its own, from which a free edge leads on. A node that may not be passed through
    has one vertex for leaving and another for arriving.
    """

    def __init__(self, links: Sequence[Link], nodes: Sequence[Node]) -> None:
        self.links = [link for link in links if link.from_node and link.to_node]
        self._no_through = {node.id for node in nodes if not node.through}
        self._vertices: dict[object, int] = {}
        self._link_between: dict[tuple[int, int], int] = {}
        onward_edges = []
        for number, link in enumerate(self.links):
            tail, head = self.leaving(link.from_node), self.arriving(link.to_node)
            if (tail, head) in self._link_between:
                onward_edges.append((self._vertex(number), head))
                head = self._vertex(number)
            self._link_between[tail, head] = number
        self._tails, self._heads = np.array([*self._link_between, *onward_edges]).T
        self._order = np.lexsort((self._heads, self._tails))
        size = len(self._vertices)
        starts = np.searchsorted(self._tails[self._order], np.arange(size + 1))
        columns = self._heads[self._order]
        self._matrix = csr_array(
            (np.zeros(len(columns)), columns.astype(np.int32), starts.astype(np.int32)),
            (size, size),
        )
        self._slot = np.argsort(self._order)[: len(self.links)]

    def _vertex(self, key: object) -> int:
        return self._vertices.setdefault(key, len(self._vertices))

    def leaving(self, node: str | None) -> int:
        return self._vertex(node)

    def arriving(self, node: str | None) -> int:
        return self._vertex((node,) if node in self._no_through else node)

    def tree(self, costs: Floats, start: int, limit: float = np.inf) -> Ints:
        """Each vertex's predecessor on its cheapest route from `start`, up to a cost of `limit`."""
        self._matrix.data[self._slot] = costs
        return dijkstra(self._matrix, indices=start, return_predecessors=True, limit=limit)[1]

    def route(self, tree: Ints, goal: int) -> list[int]:
        """The links that lead to `goal` in a tree. Empty if it was not reached."""
        links = []
        while (previous := int(tree[goal])) >= 0:
            if (previous, goal) in self._link_between:
                links.append(self._link_between[previous, goal])
            goal = previous
        return links[::-1]
