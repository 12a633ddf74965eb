"""What the simulation finds out about a roster."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import Ints, Table
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.problem import Visit
from tisem.shuttles.engine.queues import Departure, Lineup
from tisem.shuttles.engine.roads import Traffic


class Timing:
    """Of the trip in the same row of the roster."""

    vehicle: int
    stand: int  # where its empty run comes from
    leg: int  # which that takes: negative for the fastest
    leave_ms: int
    reach_ms: int
    board_ms: int
    depart_ms: int
    arrive_ms: int
    free_ms: int
    passengers: int


class Driver:
    trip: int
    call: int
    at_ms: int  # when the vehicle gets to that call, and in the end when its shift is over
    out_ms: int  # when its shift begins
    driven_ms: int  # since its last break
    driving_ms: int  # in all
    finish_ms: int  # as the objective counts it
    home_stand: int  # these three are of its run home
    home_leg: int
    home_leave_ms: int  # NEVER if it makes none
    printed: int  # the row of its trip on its card
    keeps_card: bool  # and so its times, and its slots
    has_other_loads: bool


class Demand:
    """What is left of a flow, and of the trips that serve it."""

    people: int
    trips: int
    seats: int


class Queue:
    gone: int
    delay_ms: int  # of vehicles that had to wait for people


class StopUse:
    delay_ms: int
    slot: int  # the next that is yet to get its bay


class Totals:
    waiting_ms: float  # the sum of people's departure times
    overwork_ms: int  # beyond drivers' hours, which no answer may be
    broken_ms: int  # promises
    strain_ms: int
    missed_cards: int
    changed_cards: int


class Night(NamedTuple):
    timings: Table[Timing]
    visits: Table[Visit]  # `most_calls` for each trip
    loads: Ints  # `most_loadings` for each trip
    drivers: Table[Driver]
    demands: Table[Demand]
    queues: Table[Queue]  # by crowd
    stops: Table[StopUse]
    bays: Table[Due]  # a heap for each stop
    turns: Table[Due]
    traffic: Traffic
    lineup: Lineup  # only where there are promises
    scratch: Table[Departure]
    totals: Table[Totals]
