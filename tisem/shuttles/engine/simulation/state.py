"""What the simulation finds out about a roster, and the tables that it works in."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.service import Departure, DepartureBoard
from tisem.shuttles.engine.tables.arrays import Ints, Table
from tisem.shuttles.engine.tables.heaps import Due
from tisem.shuttles.engine.tables.problem import Traffic, Visit
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.units import NEVER

OVERWORKED = NEVER // 4  # A roster with so much fault, or more, cannot be run.


class TripTimes:
    """What happens on the trip in the same row of the roster."""

    vehicle: int
    stand: int  # where its empty run comes from
    leg: int  # which that run takes: negative for the fastest
    leave_ms: int
    reach_ms: int
    board_ms: int
    depart_ms: int
    arrive_ms: int
    free_ms: int
    passengers: int


class Driver:
    """Where a vehicle is in the roster and on its card, and how it goes home."""

    trip: int
    call: int
    printed: int  # the row of that trip on its card
    keeps_card: bool  # and so its times, and its slots
    has_other_loads: bool  # than its card says
    home_leave_ms: int  # NEVER if it makes no run home


class Demand:
    """What is left of a flow, and of the trips that serve it."""

    people: int
    trips: int
    seats: int


class Queue:
    gone: int
    delay_ms: int  # of vehicles that had to wait for people


class StopUse:
    delay_ms: int  # of vehicles that had to wait for a bay
    slot: int  # the next that is yet to get its bay


class Totals:
    waiting_ms: float  # the sum of people's departure times
    overwork_ms: int  # beyond drivers' hours, which no answer may be
    broken_ms: int  # These two are the sums of those in `Service`.
    strain_ms: int
    missed_cards: int
    changed_cards: int


class Simulation(NamedTuple):
    trips: Table[TripTimes]
    visits: Table[Visit]  # `most_calls` for each trip
    loads: Ints  # `most_loadings` for each trip
    progress: Table[Progress]  # by vehicle
    drivers: Table[Driver]  # by vehicle
    demands: Table[Demand]  # by flow
    queues: Table[Queue]  # by crowd
    stops: Table[StopUse]
    bays: Table[Due]  # a heap for each stop
    turns: Table[Due]  # a heap of the vehicles that are still at work
    traffic: Traffic
    board: DepartureBoard  # filled only where there are promises
    scratch: Table[Departure]  # one row
    totals: Table[Totals]  # one row


@compiled
def fault_ms(simulation: Simulation) -> int:
    """Return what matters before any objective: drivers' hours first, and then promises."""
    totals = simulation.totals[0]
    return min(OVERWORKED + totals.overwork_ms if totals.overwork_ms else totals.broken_ms, NEVER)
