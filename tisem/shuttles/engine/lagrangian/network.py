"""An operation as a network in time. A path is a duty, and *rows* limit what paths share."""

from typing import NamedTuple

from tisem.shuttles.engine.tables.arrays import Index, Ints, Table

SINK = 0  # the node at which every path ends


class Arc:
    tail: Index
    head: Index
    first_entry: Index
    end_entry: Index
    is_trip: bool


class Entry:
    """What one vehicle on an arc adds to a row."""

    row: int
    amount: float


class Limit:
    """A row: Σ amount·vehicles + share·demand ≤ supply."""

    demand: float
    supply: float


class Source:
    """Where a group's vehicles start, and the nodes of their type."""

    node: int
    vehicles: int
    first_node: int
    end_node: int


class Network(NamedTuple):
    """Every arc leads to a later node or to the sink, and arcs are in the order of their tails."""

    arcs: Table[Arc]
    entries: Table[Entry]
    limits: Table[Limit]
    sources: Table[Source]
    first_arc: Ints  # by node, and one more
