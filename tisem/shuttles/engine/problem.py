"""What the engine is told of an operation. Nothing here changes during a search.

A row owns the rows of another table from its `first_…` to before its `end_…`.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import IntCube, IntMatrix, Ints, Table


class Bus:
    """A vehicle type."""

    seats: int
    pce: float
    boarding_ms: int
    alighting_ms: int
    gauge: int


class Vehicle:
    bus: int
    stand: int
    ready_ms: int


class Pattern:
    first_call: int
    end_call: int
    crowd: int
    flow: int
    venue: int  # of its first call
    stand: int  # after its last


class Call:
    stop: int  # NONE where there is always a bay
    boards: bool
    leg: int  # to the next call, or NONE


class Stop:
    first_bay: int
    end_bay: int


class Crowd:
    people: int
    first_point: int
    end_point: int
    first_flow: int
    end_flow: int
    first_pattern: int
    end_pattern: int


class Point:
    """By then, so many of a crowd have reached the kerb. Straight lines join the points."""

    at_ms: int
    people: float


class Flow:
    crowd: int
    shelter: int


class Leg:
    """A drive with no stop."""

    duration_ms: int
    first_crossing: int
    end_crossing: int
    has_alternative: bool  # for an empty run: the next leg goes the same way, by other roads


class Crossing:
    """A leg enters a road whose room is being watched."""

    road: int
    after_ms: int


class Road:
    room: float


class Roads(NamedTuple):
    legs: Table[Leg]
    crossings: Table[Crossing]
    watched: Table[Road]
    # [gauge, stand, venue]. An empty run has a leg only if it is known to cross a watched road.
    empty_ms: IntCube
    empty_leg: IntCube
    window_ms: int


class Problem(NamedTuple):
    buses: Table[Bus]
    vehicles: Table[Vehicle]
    patterns: Table[Pattern]
    calls: Table[Call]
    stops: Table[Stop]
    crowds: Table[Crowd]
    points: Table[Point]
    flows: Table[Flow]
    shelter_room: Ints
    roads: Roads
    # [bus, pattern], with no wait: until the vehicle is free, and what the objective counts.
    trip_ms: IntMatrix
    counted_ms: IntMatrix
    counts_arrival: bool
    has_waits: bool  # whether one vehicle can hold up another
