"""What the engine is told of an operation.

A row owns the rows of another table from its `first_…` to before its `end_…`. A limit that does not
apply is NEVER.
"""

from enum import IntEnum
from typing import NamedTuple

from tisem.shuttles.engine.tables.arrays import IntCube, IntMatrix, Ints, Table

# These stand in place of the number of a leg.
ANY_ROAD = -1  # The drive meets only the road changes that hold for every link.
NO_ROAD = -2  # There is no drive, or the map does not show it.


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
    takes_breaks: bool  # Without this, no time is spent on asking whether a break is due.
    sets_off_late: bool  # Its hours matter, so it sets off for its first trip as late as it can.
    least_hire_ms: int
    cost_per_ms: float  # of its shift
    cost_per_driving_ms: float


class Vehicle:
    """One vehicle, as it is before its first trip."""

    bus: int
    stand: int
    ready_ms: int  # If its shift has begun, this is since when it has been free.
    out_ms: int  # when its shift began, or NONE
    driven_ms: int  # since its last break
    first_printed: int
    end_printed: int
    has_card: bool  # whether it could still do as is printed


class Pattern:
    """The calls of a trip, and who may ride between them."""

    first_call: int
    end_call: int
    first_loading: int
    end_loading: int
    venue: int  # of its first call
    stand: int  # after its last call
    line: int
    drive_ms: int
    return_ms: int  # if it must drive straight back, off the map


class Call:
    """One call of a pattern, with the drive to the next."""

    stop: int  # NONE where there is always a bay
    first_loading: int  # of those who board here
    end_loading: int
    ready_ms: int  # when the first person of each of those crowds is there
    leg: int  # NO_ROAD after the last call
    drive_ms: int


class Loading:
    """One flow's part of a pattern."""

    crowd: int
    flow: int
    boarding_call: int
    alighting_call: int


class Stop:
    """The bays of one sort at one place."""

    first_bay: int
    end_bay: int
    first_slot: int
    end_slot: int


class Crowd:
    """People who share a queue, and the promises made to them."""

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
    """A point says how many people of a crowd have reached the kerb by a given time.

    Straight lines join the points. People who have already gone are taken off, so the first
    point may be below 0.
    """

    at_ms: int
    people: float


class Flow:
    """One crowd going to one shelter."""

    crowd: int
    shelter: int


class Leg:
    """A drive with no stop, on known links."""

    duration_ms: int
    first_stretch: int
    end_stretch: int
    first_crossing: int
    end_crossing: int
    has_alternative: bool  # For an empty run, the next leg joins the same ends by other roads.


class Stretch:
    """Links in a row that are slowed or closed at the same times."""

    duration_ms: int
    first_period: int


class Period:
    """A time in which some links do not change.

    Their periods follow one another from 0 to NEVER. Those of links with no change of their own
    are at the head of the table.
    """

    from_ms: int
    until_ms: int
    speed_factor: float
    is_closed: bool


class Crossing:
    """A leg enters a road whose room is being watched, after so much of its duration."""

    road: int
    after_ms: int


class Road:
    """A link whose room is being watched."""

    room: float
    first_entry: int
    end_entry: int


class Booking:
    """A vehicle enters a road at this time, and takes so much of its room."""

    at_ms: int
    pce: float


class Ledger:
    """One watched road's bookings, in the order of time."""

    first_booking: int
    end_booking: int
    # The last search found no room for so much between these moments. Bookings only add to that.
    full_from_ms: int
    full_until_ms: int
    full_for_pce: float
    delay_ms: int  # that the road has caused


class Traffic(NamedTuple):
    """The road room that has been taken so far. With no ledgers, every road has room."""

    ledgers: Table[Ledger]
    bookings: Table[Booking]


class Roads(NamedTuple):
    legs: Table[Leg]
    stretches: Table[Stretch]
    periods: Table[Period]
    crossings: Table[Crossing]
    watched: Table[Road]
    entries: Table[Booking]  # of the past, each road's in the order of time
    # These are by size class, stand and goal. The goals are the venues, and then the depots. An
    # empty run has a leg only if it is known to meet a watched road, or a change of its own.
    empty_ms: IntCube
    empty_leg: IntCube
    no_traffic: Traffic  # for timing a vehicle as if it were alone
    window_ms: int
    has_changes: bool


class Visit:
    """The times of one call."""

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
    """What remains of the timetable before, where one is planned again. It is empty otherwise."""

    now_ms: int
    slots: Table[Slot]
    printed: Table[Printed]
    visits: Table[Visit]  # `most_calls` for each printed trip


class Problem(NamedTuple):
    """No search changes it, except that the multi-stop search writes patterns into its own copy."""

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
    trip_ms: IntMatrix  # [bus, pattern], with no wait. NEVER if the type cannot make the trip
    venues: int
    most_calls: int  # of a pattern
    most_loadings: int
    objective: int
    has_waits: bool  # whether a duty can take longer than the sum of its parts
    has_promises: bool
