"""What the engine is told of an operation. Nothing here changes during a search.

A row owns the rows of another table from its `first_…` to before its `end_…`. A limit that does not
apply is NEVER.
"""

from enum import IntEnum
from typing import NamedTuple

from tisem.shuttles.engine.arrays import IntCube, IntMatrix, Ints, Table

OFF_THE_MAP = -2  # in place of the leg of an empty run that takes no road


class Objective(IntEnum):
    LAST_DEPARTURE = 0
    LAST_ARRIVAL = 1
    MEAN_WAIT = 2


class Bus:
    """A vehicle type."""

    pce: float
    size_class: int
    depot: int  # among the goals of empty runs, or NONE
    shift_ms: int
    most_driving_ms: int
    break_ms: int
    is_timed: bool  # whether its hours matter, so that it sets off as late as it can
    least_hire_ms: int
    cost_per_ms: float  # of its shift
    cost_per_driving_ms: float


class Vehicle:
    bus: int
    stand: int
    ready_ms: int  # if its shift has begun, since when it has been free
    out_ms: int  # when its shift began, or NONE
    driven_ms: int  # since its last break
    first_printed: int
    end_printed: int
    has_card: bool  # whether it could still do as is printed


class Pattern:
    first_call: int
    end_call: int
    first_loading: int
    end_loading: int
    venue: int  # of its first call
    stand: int  # after its last
    line: int
    ready_ms: int  # of those who board first
    drive_ms: int
    return_ms: int  # if it must drive straight back, off the map


class Call:
    stop: int  # NONE where there is always a bay
    first_loading: int  # of those that board here
    end_loading: int
    leg: int  # to the next call, or NONE


class Loading:
    """One flow's part of a pattern."""

    crowd: int
    flow: int
    last_call: int


class Stop:
    first_bay: int
    end_bay: int
    first_slot: int
    end_slot: int


class Crowd:
    people: int
    first_point: int
    end_point: int
    first_flow: int
    end_flow: int
    first_pattern: int  # of those that carry it alone
    end_pattern: int
    mean_kerb_ms: float
    before_ms: int  # its last departure in the past
    leave_by_ms: int
    arrive_by_ms: int
    most_wait_ms: int
    most_headway_ms: int


class Point:
    """By then, so many of a crowd have reached the kerb. Straight lines join the points.

    Those who have gone are taken off, so the first may be below 0.
    """

    at_ms: int
    people: float


class Flow:
    crowd: int
    shelter: int


class Leg:
    """A drive with no stop."""

    duration_ms: int
    first_stretch: int
    end_stretch: int
    first_crossing: int
    end_crossing: int
    has_alternative: bool  # for an empty run: the next leg goes the same way, by other roads


class Stretch:
    """Links in a row that change alike during the night."""

    duration_ms: int
    first_period: int


class Period:
    """Some links' periods follow one another, from 0 to NEVER. Those of all others come first."""

    from_ms: int
    until_ms: int
    speed_factor: float
    is_closed: bool


class Crossing:
    """A leg enters a road whose room is being watched, after so much of its duration."""

    road: int
    after_ms: int


class Road:
    room: float
    first_entry: int
    end_entry: int


class Booking:
    at_ms: int
    pce: float


class Roads(NamedTuple):
    legs: Table[Leg]
    stretches: Table[Stretch]
    periods: Table[Period]
    crossings: Table[Crossing]
    watched: Table[Road]
    entries: Table[Booking]  # of the past, each road's in the order of time
    # [size_class, stand, goal]: the venues, then the depots. An empty run has a leg only if it is
    # known to meet a road that is watched, or that changes in a way of its own.
    empty_ms: IntCube
    empty_leg: IntCube
    window_ms: int
    has_changes: bool


class Visit:
    start_ms: int
    end_ms: int


class Slot:
    """A bay that is spoken for. A stop's slots are in the order of their starts."""

    start_ms: int
    end_ms: int
    vehicle: int  # for as long as that keeps its card. NONE for a trip that has begun


class Printed:
    """A trip on a driver's card."""

    pattern: int
    leave_ms: int  # on the empty run before it
    passengers: int


class Earlier(NamedTuple):
    """What a night that is planned again has from the plan before. It is empty otherwise."""

    now_ms: int
    slots: Table[Slot]
    printed: Table[Printed]
    visits: Table[Visit]  # `most_calls` for each printed trip


class Problem(NamedTuple):
    buses: Table[Bus]
    vehicles: Table[Vehicle]
    patterns: Table[Pattern]
    calls: Table[Call]
    loadings: Table[Loading]
    stops: Table[Stop]
    crowds: Table[Crowd]
    points: Table[Point]
    flows: Table[Flow]
    shelter_room: Ints
    roads: Roads
    earlier: Earlier
    seats: IntMatrix  # [bus, loading]
    dwell_ms: IntMatrix  # [bus, call]
    # [bus, pattern], with no wait: until the vehicle is free, and what the objective counts.
    trip_ms: IntMatrix
    counted_ms: IntMatrix
    venues: int
    most_calls: int  # of a pattern
    most_loadings: int
    objective: int
    has_waits: bool  # whether a duty can take longer than the sum of its parts
    has_promises: bool
