"""The turns that are banned, from one link into another."""

from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cache, cached_property
from itertools import compress, pairwise

import numpy as np

from tisem.schemas.scenario.link_table import NONE, Ints, Links, Mask
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.topology import Topology

Turn = tuple[str, str]


class Turns(Set[Turn]):
    """They hold for any table that differs from theirs only in its figures."""

    def __init__(self, links: Links, rows: Ints | None = None) -> None:
        """`rows` has two: of the links before, and of those after."""
        before, after = np.zeros((2, 0), int) if rows is None else rows
        keys = np.sort(before * len(links) + after)
        self._links, self._keys = links, keys[np.diff(keys, prepend=NONE) != 0]
        self._topology = cache(lambda no_through: Topology(links, self.rows, no_through))

    @property
    def rows(self) -> Ints:
        return np.array(np.divmod(self._keys, len(self._links) or 1))

    def with_more(self, turns: Iterable[Sequence[str]]) -> "Turns":
        """Less any that names no link, which is for the checks to tell."""
        rows = [self._links.row_of.get(link_id, NONE) for turn in turns for link_id in turn]
        more = np.array(rows, int).reshape(-1, 2)
        known = more[(more != NONE).all(axis=1)].T
        return Turns(self._links, np.hstack([self.rows, known])) if rows else self

    def carried_over(self, links: Links, in_place_of: Ints) -> "Turns":
        """To what `Links.with_links` gives. A turn leaves a last part, and enters a first."""
        old = np.arange(len(self._links))
        first, last = np.searchsorted(in_place_of, old), np.searchsorted(in_place_of, old + 1) - 1
        before, after = self.rows
        return Turns(links, np.array([last[before], first[after]]))

    def made_on(self, link_ids: Sequence[str]) -> list[Turn]:
        rows = np.array(list(map(self._links.row_of.__getitem__, link_ids)), int)
        return list(compress(pairwise(link_ids), self._are_banned(rows[:-1], rows[1:])))

    def _are_banned(self, before: Ints, after: Ints) -> Mask:
        keys = before * len(self._links) + after
        return np.searchsorted(self._keys, keys) < np.searchsorted(self._keys, keys, "right")

    def topology(self, nodes: Nodes, *, any_turn: bool = False) -> Topology:
        no_through = frozenset(node.id for node in nodes.marked if not node.through)
        return (self._none if any_turn else self)._topology(no_through)

    @cached_property
    def _none(self) -> "Turns":
        return Turns(self._links) if self else self

    def __contains__(self, turn: object) -> bool:
        is_known = isinstance(turn, tuple) and all(m in self._links.row_of for m in turn)
        return is_known and isinstance(turn, tuple) and bool(self.made_on(turn))

    def __iter__(self) -> Iterator[Turn]:
        ids = self._links.ids
        return ((ids[before], ids[after]) for before, after in self.rows.T.tolist())

    def __len__(self) -> int:
        return len(self._keys)

    @classmethod
    def _from_iterable(cls, turns: Iterable[Turn]) -> frozenset[Turn]:  # type: ignore[override]
        return frozenset(turns)
