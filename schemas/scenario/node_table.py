"""Nodes as rows of positions. Few have anything more, and those are kept whole."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import isnan
from typing import Any, overload

import numpy as np

from tisem.schemas.documents.fields import Fields
from tisem.schemas.scenario.link_table import NONE, Floats
from tisem.schemas.scenario.parts import Node

_POSITION = ("lon", "lat", "x", "y")
_PLAIN = {"id", *_POSITION}


@dataclass(frozen=True, eq=False, repr=False)
class Nodes(Sequence[Node]):
    ids: list[str] = field(default_factory=list)
    rows: Floats = field(default_factory=lambda: np.zeros((0, len(_POSITION))))  # NaN for none
    _marked: Mapping[str, Node] = field(default_factory=dict)

    def with_nodes(self, nodes: Iterable[Fields]) -> "Nodes":
        """Each replaces the one of its id. One that has no position keeps the old one."""
        if not (nodes := list(nodes)):
            return self
        row_of, marked = dict(self.row_of), dict(self._marked)
        at = np.array([row_of.setdefault(node["id"], len(row_of)) for node in nodes])
        given = np.array([list(map(node.get, _POSITION)) for node in nodes], float)
        rows = np.pad(self.rows, ((0, len(row_of) - len(self)), (0, 0)), constant_values=np.nan)
        is_placed = ~np.isnan(given).all(axis=1)
        rows[at[is_placed]] = given[is_placed]
        for node, row in zip(nodes, at.tolist(), strict=True):
            if node.keys() <= _PLAIN:
                marked.pop(node["id"], None)
            else:
                marked[node["id"]] = Node(**{**node, **_position(rows[row])})
        return Nodes(list(row_of), rows, marked)

    def with_figures(self, by_node: Mapping[str, Fields]) -> "Nodes":
        """Other than positions."""
        changed = {node: replace(self.by_id[node], **own) for node, own in by_node.items()}
        new = replace(self, _marked={**self._marked, **changed})
        vars(new)["row_of"] = self.row_of
        return new

    def __len__(self) -> int:
        return len(self.ids)

    @overload
    def __getitem__(self, row: int) -> Node: ...
    @overload
    def __getitem__(self, row: slice) -> list[Node]: ...
    def __getitem__(self, row: int | slice) -> Node | list[Node]:
        if isinstance(row, slice):
            return list(map(self.__getitem__, range(len(self))[row]))
        return self._marked.get(self.ids[row]) or Node(self.ids[row], **_position(self.rows[row]))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Nodes) and self.rows is other.rows:
            return self._marked == other._marked
        return isinstance(other, Sequence) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    @cached_property
    def row_of(self) -> dict[str, int]:
        return dict(zip(self.ids, range(len(self)), strict=True))

    @cached_property
    def by_id(self) -> Mapping[str | None, Node]:
        return _ById(self)

    @cached_property
    def marked(self) -> list[Node]:
        """In order, those that may have more than a position: a name, bays and the like."""
        return sorted(self._marked.values(), key=lambda node: self.row_of[node.id])

    def points(self, node_ids: Iterable[str], *, on_earth: bool = True) -> Any:
        """Each as lon + lat·j, or else x + y·j. It is NaN if there is none."""
        first = 0 if on_earth else 2
        points = np.append(self.rows[:, first] + 1j * self.rows[:, first + 1], np.nan)
        return points[[self.row_of.get(node, NONE) for node in node_ids]]


def _position(row: Floats) -> dict[str, Any]:
    return {name: n for name, n in zip(_POSITION, row.tolist(), strict=True) if not isnan(n)}


class _ById(Mapping[str | None, Node]):
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes

    def __getitem__(self, node_id: str | None) -> Node:
        return self._nodes[self._nodes.row_of[node_id or ""]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._nodes.ids)

    def __len__(self) -> int:
        return len(self._nodes)
