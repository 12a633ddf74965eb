"""Which link may follow which, as a sparse graph."""

from collections.abc import Collection
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from tisem.schemas.scenario.link_table import NONE, Floats, Ints, Links, Mask

_MOST_STARTS_REMEMBERED = 64


def spans(first: Ints, counts: Ints) -> Ints:
    """So many numbers in a row from each first, all together."""
    return np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)


class Topology:
    """Each junction has a vertex from which all its links leave, and most links end there.

    A link ends at a vertex of its own if turns from it are banned, if the node may not be passed
    through, or if an earlier link joins the same two nodes, as a sparse matrix holds one edge for
    each pair. From such a vertex leave the links that may follow. An *edge* is one of those.
    """

    def __init__(self, links: Links, banned: Ints, no_through: Collection[str]) -> None:
        (start, end), self._junctions = links.ends, len(links.junctions)
        self._links, joined = links, np.flatnonzero((start != NONE) & (end != NONE))
        is_shut = np.zeros(self._junctions + 1, bool)
        is_shut[[links.junction_of[node] for node in no_through if node in links.junction_of]] = (
            True
        )
        self._pairs, first = np.unique((start * self._junctions + end)[joined], return_index=True)
        self._first_of_pair, is_own = joined[first], np.ones(len(links), bool)
        is_own[self._first_of_pair] = is_shut[end[self._first_of_pair]]
        is_own[banned[0]] = True
        own = joined[is_own[joined]]
        self._link_into = np.append(np.full(self._junctions, NONE), own)  # by vertex, as is:
        self._junction_at = np.append(np.arange(self._junctions), end[own])
        self.size, head_of = len(self._link_into), end.copy()
        head_of[own] = np.arange(self._junctions, self.size)

        leaving = joined[np.argsort(start[joined], kind="stable")]
        counts = np.bincount(start[joined], minlength=self._junctions)
        onward = np.append(counts, counts[end[own]] * ~is_shut[end[own]])
        tails = np.repeat(np.arange(self.size), onward)
        taken = leaving[spans((counts.cumsum() - counts)[self._junction_at], onward)]
        turns, keys = (
            self._link_into[tails] * len(links) + taken,
            banned[0] * len(links) + banned[1],
        )
        is_open = np.append(keys, NONE - len(links))[np.searchsorted(keys, turns)] != turns
        self.tails, self.link_of_edge = tails[is_open], taken[is_open]
        self.heads = head_of[self.link_of_edge]
        self.is_linked = (counts + np.bincount(end[joined], minlength=self._junctions)) > 0
        self.arrivals = cache(self._arrivals)
        self._reached_from = lru_cache(_MOST_STARTS_REMEMBERED)(self._reached)

    def vertex(self, node: str | None) -> int | None:
        """From which its links leave. None unless a link joins it to another node."""
        junction = self._links.junction_of.get(node or "")
        return junction if junction is not None and self.is_linked[junction] else None

    def _arrivals(self, node: str | None) -> list[int]:
        """The vertices that are at a node."""
        if (vertex := self.vertex(node)) is None:
            return []
        return np.flatnonzero(self._junction_at == vertex).tolist()

    def links_along(self, vertices: Ints) -> Ints:
        rows = self._link_into[vertices[1:]]
        pairs = self._junction_at[vertices[:-1]] * self._junctions + vertices[1:]
        is_plain = rows == NONE
        rows[is_plain] = self._first_of_pair[np.searchsorted(self._pairs, pairs[is_plain])]
        return rows

    def matrix(self, by_edge: Floats, *, is_reversed: bool = False) -> Any:
        from scipy.sparse import csr_array  # SciPy is slow to import.

        order, heads, first = self._backward if is_reversed else self._forward
        return csr_array((by_edge[order], heads, first), (self.size, self.size))

    @cached_property
    def _forward(self) -> tuple[slice | Ints, Any, Any]:
        return slice(None), self.heads.astype(np.int32), self._first_edges(self.tails)

    @cached_property
    def _backward(self) -> tuple[slice | Ints, Any, Any]:
        order = np.argsort(self.heads, kind="stable")
        return order, self.tails[order].astype(np.int32), self._first_edges(self.heads)

    def _first_edges(self, vertices: Ints) -> Any:
        return np.append(0, np.bincount(vertices, minlength=self.size).cumsum()).astype(np.int32)

    def _reached(self, vertex: int, *, is_reversed: bool = False) -> Mask:
        from scipy.sparse.csgraph import breadth_first_order

        matrix = self.matrix(np.ones(len(self.tails)), is_reversed=is_reversed)
        is_reached = np.zeros(self.size, bool)
        is_reached[breadth_first_order(matrix, vertex, return_predecessors=False)] = True
        return is_reached

    @cached_property
    def _main_body(self) -> tuple[Mask, Mask]:
        """Of the largest part in which a bus can drive round: what it leads to, and from."""
        from scipy.sparse.csgraph import connected_components

        _, group = connected_components(self.matrix(np.ones(len(self.tails))), connection="strong")
        inner = self.tails[group[self.tails] == group[self.heads]]
        if not len(inner):
            return np.zeros(self.size, bool), np.zeros(self.size, bool)
        vertex = int(np.argmax(group == np.bincount(group[inner]).argmax()))
        return self._reached(vertex), self._reached(vertex, is_reversed=True)

    def leads(self, start: str | None, goal: str | None) -> bool:
        if (vertex := self.vertex(start)) is None:
            return False
        (is_reached, is_left), arrivals = self._main_body, self.arrivals(goal)
        if is_left[vertex] and is_reached[arrivals].any():
            return True
        return bool(self._reached_from(vertex)[arrivals].any())

    @cached_property
    def round_trip_links(self) -> Mask:
        """Those that a bus can reach from the main body of roads, and leave for it again.

        It may come on one link and go on a copy.
        """
        links, road = self._links, np.arange(len(self._links))
        for copy, original in links.copies.items():
            road[links.row_of[copy]] = links.row_of.get(original, links.row_of[copy])
        are = np.zeros((2, len(links)), bool)
        if self.size:
            is_reached, is_left = self._main_body
            are[0, road[self.link_of_edge[is_reached[self.tails]]]] = True
            are[1, road[self.link_of_edge[is_left[self.heads]]]] = True
        return (are[0] & are[1])[road]
