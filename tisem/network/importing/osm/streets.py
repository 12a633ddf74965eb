"""Ways, cut at junctions and joined again between them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from tisem.network.importing.osm.rules import Carriageway


@dataclass(frozen=True)
class Street:
    """A stretch of road that is the same all along."""

    nodes: list[int]
    ways: list[int]  # in the order of the nodes
    name: str
    forward: Carriageway | None
    backward: Carriageway | None

    def reversed(self) -> "Street":
        return Street(self.nodes[::-1], self.ways[::-1], self.name, self.backward, self.forward)

    def part(self, first: int, last: int) -> "Street":
        return Street(
            self.nodes[first : last + 1], self.ways, self.name, self.forward, self.backward
        )

    def is_like(self, other: "Street") -> bool:
        return (self.name, self.forward, self.backward) == (
            other.name,
            other.forward,
            other.backward,
        )


def between_junctions(ways: list[Street], kept_nodes: Collection[int]) -> list[Street]:
    """None of them runs through a junction or one of `kept_nodes`, and none is a loop."""
    uses = Counter(node for way in ways for node in way.nodes)
    pieces = [
        way.part(first, last)
        for way in ways
        for inner in [
            (n for n, node in enumerate(way.nodes) if uses[node] > 1 or node in kept_nodes)
        ]
        for first, last in pairwise(sorted({0, *inner, len(way.nodes) - 1}))
    ]
    return list(_without_loops(_joined(pieces, kept_nodes)))


def _joined(pieces: list[Street], kept_nodes: Collection[int]) -> Iterator[Street]:
    ending_at = defaultdict(list)
    for number, piece in enumerate(pieces):
        ending_at[piece.nodes[0]].append(number)
        ending_at[piece.nodes[-1]].append(number)
    is_taken = [False] * len(pieces)

    def extended(street: Street) -> Street:
        nodes, ways = list(street.nodes), list(street.ways)
        while len(meeting := ending_at[nodes[-1]]) == 2 and nodes[-1] not in kept_nodes:
            number = meeting[is_taken[meeting[0]]]
            piece = (
                pieces[number]
                if pieces[number].nodes[0] == nodes[-1]
                else pieces[number].reversed()
            )
            if is_taken[number] or not piece.is_like(street):
                break
            is_taken[number] = True
            nodes += piece.nodes[1:]
            ways += piece.ways
        return Street(nodes, ways, street.name, street.forward, street.backward)

    for number, piece in enumerate(pieces):
        if not is_taken[number]:
            is_taken[number] = True
            yield extended(extended(piece).reversed()).reversed()


def _without_loops(streets: Iterable[Street]) -> Iterator[Street]:
    """A loop is where a bus turns round, so it is kept, in two halves."""
    for street in streets:
        last = len(street.nodes) - 1
        if street.nodes[0] != street.nodes[last]:
            yield street
        elif last > 1:
            yield from (street.part(0, last // 2), street.part(last // 2, last))
