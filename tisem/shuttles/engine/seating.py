"""How many people go down each flow, given the seats that trips offer and the shelters' room."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.roster import Roster


class Supply:
    """What trips offer a flow."""

    seats: int
    trips: int
    passengers_before: int


class Shortfall:
    """A crowd's people with no seat, and the seats of its trips with nobody on them."""

    unmet: int
    unmet_before: int
    is_marked: bool


class Seating(NamedTuple):
    supplies: Table[Supply]
    shortfalls: Table[Shortfall]
    room_left: Ints  # by shelter
    marked: Ints  # how many crowds are marked, and then which


@compiled
def seat_everyone(problem: Problem, roster: Roster, seating: Seating) -> int:
    """Starts from the roster's own passengers, and mends them. Returns what is unmet."""
    for shelter in range(len(seating.room_left)):
        seating.room_left[shelter] = problem.shelter_room[shelter]
    for flow in range(len(problem.flows)):
        seating.supplies[flow].seats = seating.supplies[flow].trips = 0
        seating.room_left[problem.flows[flow].shelter] -= roster.passengers[flow]
    for vehicle in range(len(problem.vehicles)):
        trip = roster.first_trip[vehicle]
        while trip != NONE:
            offer(problem, seating, problem.vehicles[vehicle].bus, roster.trips[trip].pattern, 1)
            trip = roster.trips[trip].next
    clear_marks(seating)
    unmet = 0
    for crowd in range(len(problem.crowds)):
        _unseat(problem, roster.passengers, seating, crowd)
        seating.shortfalls[crowd].unmet = _seat(problem, roster.passengers, seating, crowd)
        unmet += seating.shortfalls[crowd].unmet
    return unmet


@compiled
def offer(problem: Problem, seating: Seating, bus: int, number: int, trips: int) -> None:
    """One trip more on a pattern, or one fewer. Its crowds are marked for `reseat`."""
    pattern = problem.patterns[number]
    for loading in range(pattern.first_loading, pattern.end_loading):
        supply = seating.supplies[problem.loadings[loading].flow]
        supply.seats += trips * problem.seats[bus, loading]
        supply.trips += trips
        _mark(seating, problem.loadings[loading].crowd)


@compiled
def _mark(seating: Seating, crowd: int) -> None:
    if not seating.shortfalls[crowd].is_marked:
        seating.shortfalls[crowd].is_marked = True
        seating.marked[0] += 1
        seating.marked[seating.marked[0]] = crowd


@compiled
def reseat(problem: Problem, passengers: Ints, seating: Seating, unmet: int) -> int:
    """The marked crowds, and any that room in a shelter might help. Returns the new `unmet`."""
    if unmet and len(seating.room_left) > 1:
        for crowd in range(len(problem.crowds)):
            if seating.shortfalls[crowd].unmet:
                _mark(seating, crowd)
    for index in range(1, seating.marked[0] + 1):
        _unseat(problem, passengers, seating, seating.marked[index])
    for index in range(1, seating.marked[0] + 1):
        shortfall = seating.shortfalls[seating.marked[index]]
        shortfall.unmet_before = shortfall.unmet
        shortfall.unmet = _seat(problem, passengers, seating, seating.marked[index])
        unmet += shortfall.unmet - shortfall.unmet_before
    return unmet


@compiled
def undo_reseat(problem: Problem, passengers: Ints, seating: Seating) -> None:
    for index in range(1, seating.marked[0] + 1):
        crowd, shortfall = problem.crowds[seating.marked[index]], seating.shortfalls
        shortfall[seating.marked[index]].unmet = shortfall[seating.marked[index]].unmet_before
        for flow in range(crowd.first_flow, crowd.end_flow):
            before = seating.supplies[flow].passengers_before
            seating.room_left[problem.flows[flow].shelter] += passengers[flow] - before
            passengers[flow] = before


@compiled
def clear_marks(seating: Seating) -> None:
    for index in range(1, seating.marked[0] + 1):
        seating.shortfalls[seating.marked[index]].is_marked = False
    seating.marked[0] = 0


@compiled
def _unseat(problem: Problem, passengers: Ints, seating: Seating, crowd: int) -> None:
    for flow in range(problem.crowds[crowd].first_flow, problem.crowds[crowd].end_flow):
        seating.room_left[problem.flows[flow].shelter] += passengers[flow]
        seating.supplies[flow].passengers_before, passengers[flow] = passengers[flow], 0


@compiled
def _seat(problem: Problem, passengers: Ints, seating: Seating, number: int) -> int:
    """One person for each trip, and then the rest, to the emptiest shelters first."""
    crowd, supplies, room_left = problem.crowds[number], seating.supplies, seating.room_left
    left, empty_seats = crowd.people, 0
    for flow in range(crowd.first_flow, crowd.end_flow):
        supply, shelter = supplies[flow], problem.flows[flow].shelter
        if supply.trips:
            passengers[flow] = min(supply.trips, left, room_left[shelter])
            left, room_left[shelter] = (
                left - passengers[flow],
                room_left[shelter] - passengers[flow],
            )
            if passengers[flow] < supply.trips:
                empty_seats += (supply.trips - passengers[flow]) * supply.seats // supply.trips
    while left:
        pick, room = NONE, 0
        for flow in range(crowd.first_flow, crowd.end_flow):
            shelter = problem.flows[flow].shelter
            if passengers[flow] < supplies[flow].seats and room_left[shelter] > room:
                pick, room = flow, room_left[shelter]
        if pick == NONE:
            break
        taken = min(supplies[pick].seats - passengers[pick], left, room)
        passengers[pick], left = passengers[pick] + taken, left - taken
        room_left[problem.flows[pick].shelter] -= taken
    return left + empty_seats
