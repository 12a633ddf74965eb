"""How many people go down each flow, given the seats that trips offer and the shelters' room."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table
from tisem.shuttles.engine.tables.problem import Problem
from tisem.shuttles.engine.tables.roster import Roster, copy_numbers


class Supply:
    """What trips offer a flow."""

    seats: int
    trips: int
    passengers_before: int


class Shortfall:
    """A crowd's *unmet* count: its people with no seat, and the seats of its empty trips."""

    unmet: int
    unmet_before: int
    is_marked: bool  # for `reseat`


class Seating(NamedTuple):
    supplies: Table[Supply]  # by flow
    shortfalls: Table[Shortfall]  # by crowd
    room_left: Ints  # by shelter
    marked: Ints  # how many crowds are marked, and then which


@compiled
def seat_everyone(problem: Problem, roster: Roster, seating: Seating) -> int:
    """Mend the roster's own passengers as far as can be, and return what is still unmet."""
    copy_numbers(problem.shelter_room, seating.room_left)
    for flow in range(len(problem.flows)):
        seating.supplies[flow].seats = seating.supplies[flow].trips = 0
        seating.room_left[problem.flows[flow].shelter] -= roster.passengers[flow]
    for vehicle in range(len(problem.vehicles)):
        bus = problem.vehicles[vehicle].bus
        trip = roster.first_trip[vehicle]
        while trip != NONE:
            add_seats(problem, seating, bus, roster.trips[trip].pattern, 1)
            trip = roster.trips[trip].next
    clear_marks(seating)
    unmet = 0
    for crowd in range(len(problem.crowds)):
        _unseat(problem, roster.passengers, seating, crowd)
        seating.shortfalls[crowd].unmet = _seat(problem, roster.passengers, seating, crowd)
        unmet += seating.shortfalls[crowd].unmet
    return unmet


@compiled
def add_seats(problem: Problem, seating: Seating, bus: int, number: int, trips: int) -> None:
    """Count one trip more on a pattern, or with -1 one fewer, and mark its crowds."""
    pattern = problem.patterns[number]
    for row in range(pattern.first_loading, pattern.end_loading):
        supply = seating.supplies[problem.loadings[row].flow]
        supply.seats += trips * problem.seats[bus, row]
        supply.trips += trips
        _mark(seating, problem.loadings[row].crowd)


@compiled
def _mark(seating: Seating, crowd: int) -> None:
    if not seating.shortfalls[crowd].is_marked:
        seating.shortfalls[crowd].is_marked = True
        seating.marked[0] += 1
        seating.marked[seating.marked[0]] = crowd


@compiled
def reseat(problem: Problem, passengers: Ints, seating: Seating, unmet: int) -> int:
    """Seat the marked crowds again, and any that shelter room might help. Return what is unmet."""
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
        crowd = problem.crowds[seating.marked[index]]
        shortfall = seating.shortfalls[seating.marked[index]]
        shortfall.unmet = shortfall.unmet_before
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
        seating.supplies[flow].passengers_before = passengers[flow]
        passengers[flow] = 0


@compiled
def _seat(problem: Problem, passengers: Ints, seating: Seating, number: int) -> int:
    """Seat one person on each trip, then the rest, emptiest shelter first. Return what is unmet."""
    crowd = problem.crowds[number]
    room_left = seating.room_left
    left = crowd.people
    empty_seats = 0
    for flow in range(crowd.first_flow, crowd.end_flow):
        supply = seating.supplies[flow]
        if supply.trips:
            shelter = problem.flows[flow].shelter
            passengers[flow] = min(supply.trips, left, room_left[shelter])
            left -= passengers[flow]
            room_left[shelter] -= passengers[flow]
            if passengers[flow] < supply.trips:
                empty_seats += (supply.trips - passengers[flow]) * supply.seats // supply.trips
    while left:
        chosen = NONE
        most_room = 0
        for flow in range(crowd.first_flow, crowd.end_flow):
            room = room_left[problem.flows[flow].shelter]
            if passengers[flow] < seating.supplies[flow].seats and room > most_room:
                chosen = flow
                most_room = room
        if chosen == NONE:
            break
        taken = min(seating.supplies[chosen].seats - passengers[chosen], left, most_room)
        passengers[chosen] += taken
        left -= taken
        room_left[problem.flows[chosen].shelter] -= taken
    return left + empty_seats
