"""From a roster to times that keep every rule. Each call is made as early as those before it allow.

The order is the roster's to choose, by its turns. So a bay may be kept for a vehicle that is yet to
come, but nothing waits without cause.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.heaps import Due, drop_first, make_heap, sift
from tisem.shuttles.engine.kerb import kerb_ms, people_by
from tisem.shuttles.engine.marks import compiled, inlined
from tisem.shuttles.engine.problem import Bus, Call, Problem
from tisem.shuttles.engine.roads import (
    Traffic,
    book_leg,
    clear_traffic,
    earliest_leave_ms,
    leg_end_ms,
)
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.units import NEVER


class Timing:
    """Of the trip in the same row of the roster."""

    vehicle: int
    stand: int  # where its empty run comes from
    leg: int  # which that takes: NONE for the fastest
    leave_ms: int
    board_ms: int
    depart_ms: int
    arrive_ms: int
    passengers: int


class Driver:
    trip: int
    call: int
    at_ms: int  # when the vehicle gets to that call
    finish_ms: int  # as the objective counts it


class Demand:
    """What is left of a flow, and of the trips that serve it."""

    people: int
    trips: int
    seats: int


class Queue:
    gone: int
    delay_ms: int  # of vehicles that had to wait for people


class StopDelay:
    delay_ms: int


class Night(NamedTuple):
    timings: Table[Timing]
    drivers: Table[Driver]
    demands: Table[Demand]
    queues: Table[Queue]  # by crowd
    stops: Table[StopDelay]
    bays: Table[Due]  # a heap for each stop
    turns: Table[Due]
    traffic: Traffic


@compiled
def simulate(problem: Problem, roster: Roster, night: Night) -> int:
    """Fills in the night. Returns the objective, which is NEVER if a duty cannot be driven."""
    if not _begin(problem, roster, night):
        return NEVER
    turns, driving, objective_ms = night.turns, 0, 0
    for vehicle in range(len(problem.vehicles)):
        driver, start = night.drivers[vehicle], problem.vehicles[vehicle]
        driver.trip, driver.finish_ms = roster.first_trip[vehicle], 0
        if driver.trip != NONE:
            turn_ms = _run_empty(problem, roster, night, vehicle, start.stand, start.ready_ms)
            turns[driving].at_ms, turns[driving].subject = turn_ms, vehicle
            driving += 1
    make_heap(turns, driving)
    while driving:
        vehicle = turns[0].subject
        turn_ms = _make_calls(problem, roster, night, vehicle)
        if night.drivers[vehicle].trip == NONE:
            objective_ms = max(objective_ms, night.drivers[vehicle].finish_ms)
            driving = drop_first(turns, driving)
        else:
            sift(turns, 0, driving, 0, turn_ms, vehicle)
    return objective_ms


@inlined
def _begin(problem: Problem, roster: Roster, night: Night) -> bool:
    """Returns whether every duty can be driven."""
    clear_traffic(night.traffic)
    for bay in range(len(night.bays)):
        night.bays[bay].at_ms = 0
    for stop in range(len(night.stops)):
        night.stops[stop].delay_ms = 0
    for crowd in range(len(night.queues)):
        night.queues[crowd].gone = night.queues[crowd].delay_ms = 0
    for flow in range(len(night.demands)):
        demand = night.demands[flow]
        demand.people, demand.trips, demand.seats = roster.passengers[flow], 0, 0
    for vehicle in range(len(problem.vehicles)):
        trip, bus = roster.first_trip[vehicle], problem.vehicles[vehicle].bus
        stand, gauge = problem.vehicles[vehicle].stand, problem.buses[bus].gauge
        while trip != NONE:
            number = roster.trips[trip].pattern
            pattern = problem.patterns[number]
            empty_ms = problem.roads.empty_ms[gauge, stand, pattern.venue]
            if empty_ms + problem.trip_ms[bus, number] >= NEVER:
                return False
            night.demands[pattern.flow].trips += 1
            night.demands[pattern.flow].seats += problem.buses[bus].seats
            trip, stand = roster.trips[trip].next, pattern.stand
    return True


@inlined
def _run_empty(
    problem: Problem, roster: Roster, night: Night, vehicle: int, stand: int, free_ms: int
) -> int:
    """By the road that reaches the next trip's venue first. Returns that trip's turn."""
    driver, roads = night.drivers[vehicle], problem.roads
    trip, timing = roster.trips[driver.trip], night.timings[driver.trip]
    bus, pattern = problem.buses[problem.vehicles[vehicle].bus], problem.patterns[trip.pattern]
    leg = roads.empty_leg[bus.gauge, stand, pattern.venue]
    timing.vehicle, timing.stand, timing.leg, timing.leave_ms = vehicle, stand, NONE, free_ms
    driver.call = pattern.first_call
    driver.at_ms = free_ms + roads.empty_ms[bus.gauge, stand, pattern.venue]
    while leg != NONE:
        leave_ms = earliest_leave_ms(roads, night.traffic, leg, bus.pce, free_ms)
        end_ms = leg_end_ms(roads, leg, leave_ms)
        if timing.leg == NONE or end_ms < driver.at_ms:
            timing.leg, timing.leave_ms, driver.at_ms = leg, leave_ms, end_ms
        leg = leg + 1 if roads.legs[leg].has_alternative and leave_ms > free_ms else NONE
    if timing.leg != NONE:
        book_leg(roads, night.traffic, timing.leg, bus.pce, timing.leave_ms)
    return max(driver.at_ms, trip.turn_ms)


@inlined
def _make_calls(problem: Problem, roster: Roster, night: Night, vehicle: int) -> int:
    """The call whose turn it is, and any after it that need no turn. Returns the next turn."""
    driver, bus = night.drivers[vehicle], problem.buses[problem.vehicles[vehicle].bus]
    trip, timing = roster.trips[driver.trip], night.timings[driver.trip]
    pattern = problem.patterns[trip.pattern]
    while True:
        call = problem.calls[driver.call]
        if call.boards:
            end_ms = _board(problem, night, bus, call, pattern.flow, driver)
        else:
            end_ms = _alight(problem, night, bus, call, driver)
        if call.leg == NONE:
            break
        driver.call, driver.at_ms = driver.call + 1, leg_end_ms(problem.roads, call.leg, end_ms)
        if problem.calls[driver.call].stop != NONE:
            return driver.at_ms
    counted_ms = timing.arrive_ms if problem.counts_arrival else timing.depart_ms
    driver.trip, driver.finish_ms = trip.next, counted_ms
    if driver.trip == NONE:
        return NEVER
    return _run_empty(problem, roster, night, vehicle, pattern.stand, end_ms)


@inlined
def _bay_free_ms(problem: Problem, night: Night, call: Call, from_ms: int) -> int:
    if call.stop == NONE:
        return from_ms
    start_ms = max(from_ms, night.bays[problem.stops[call.stop].first_bay].at_ms)
    night.stops[call.stop].delay_ms += start_ms - from_ms
    return start_ms


@inlined
def _hold_bay(problem: Problem, night: Night, call: Call, until_ms: int) -> None:
    if call.stop != NONE:
        stop = problem.stops[call.stop]
        sift(night.bays, stop.first_bay, stop.end_bay - stop.first_bay, 0, until_ms, 0)


@inlined
def _board(problem: Problem, night: Night, bus: Bus, call: Call, flow: int, driver: Driver) -> int:
    """A vehicle takes a bay only when it will be able to leave as soon as it is full.

    It waits for as many as later trips have no seat for, and takes all others who are there.
    """
    timing, demand, number = night.timings[driver.trip], night.demands[flow], problem.flows[flow]
    crowd, queue = problem.crowds[number.crowd], night.queues[number.crowd]
    demand.trips, demand.seats = demand.trips - 1, demand.seats - bus.seats
    most = max(0, min(bus.seats, demand.people - demand.trips))
    least = min(most, max(1, demand.people - demand.seats))
    full_ms = _bay_free_ms(problem, night, call, driver.at_ms) + bus.boarding_ms
    depart_ms = max(full_ms, kerb_ms(problem.points, crowd, queue.gone + least))
    queue.delay_ms += depart_ms - full_ms
    leg = problem.roads.legs[call.leg]
    if leg.end_crossing > leg.first_crossing:
        depart_ms = earliest_leave_ms(problem.roads, night.traffic, call.leg, bus.pce, depart_ms)
        book_leg(problem.roads, night.traffic, call.leg, bus.pce, depart_ms)
    _hold_bay(problem, night, call, depart_ms)
    load = max(least, min(most, people_by(problem.points, crowd, depart_ms) - queue.gone))
    demand.people, queue.gone = demand.people - load, queue.gone + load
    timing.board_ms, timing.depart_ms = depart_ms - bus.boarding_ms, depart_ms
    timing.passengers = load
    return depart_ms


@inlined
def _alight(problem: Problem, night: Night, bus: Bus, call: Call, driver: Driver) -> int:
    arrive_ms = night.timings[driver.trip].arrive_ms = _bay_free_ms(
        problem, night, call, driver.at_ms
    )
    _hold_bay(problem, night, call, arrive_ms + bus.alighting_ms)
    return arrive_ms + bus.alighting_ms
