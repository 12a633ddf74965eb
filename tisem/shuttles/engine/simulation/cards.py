"""Drivers' cards, where a timetable is planned again.

A vehicle that keeps its card has its bays reserved, and the others fit in around it.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.state import Driver, Simulation
from tisem.shuttles.engine.tables.arrays import NONE, Table
from tisem.shuttles.engine.tables.heaps import put_off_first
from tisem.shuttles.engine.tables.problem import Problem, Slot, Vehicle, Visit
from tisem.shuttles.engine.tables.roster import Roster, Trip

# Stored format 2 has its times to 4 ms.
SAME_TIME_MS = 8


@compiled
def _is_on_card(problem: Problem, vehicle: Vehicle, position: int, trip: Trip) -> bool:
    row = vehicle.first_printed + position
    if not trip.is_printed or row >= vehicle.end_printed:
        return False
    return problem.earlier.printed[row].pattern == trip.pattern


@compiled
def is_card(problem: Problem, number: int, trips: Table[Trip], first: int, count: int) -> bool:
    """Say whether so many trips, in rows that follow one another, are a vehicle's whole card."""
    vehicle = problem.vehicles[number]
    for position in range(count):
        if not _is_on_card(problem, vehicle, position, trips[first + position]):
            return False
    return vehicle.has_card and count == vehicle.end_printed - vehicle.first_printed


@compiled
def find_kept_cards(problem: Problem, roster: Roster, simulation: Simulation) -> None:
    """Mark the drivers whose duty in the roster is their whole card."""
    for number in range(len(problem.vehicles)):
        vehicle = problem.vehicles[number]
        trip = roster.first_trip[number]
        position = 0
        while trip != NONE and _is_on_card(problem, vehicle, position, roster.trips[trip]):
            trip = roster.trips[trip].next
            position += 1
        is_whole = trip == NONE and position == vehicle.end_printed - vehicle.first_printed
        simulation.drivers[number].keeps_card = vehicle.has_card and is_whole


@compiled
def printed_visit(problem: Problem, driver: Driver, rank: int) -> Visit:
    """Return the printed times of the nth call of a driver's present trip, counting from 0."""
    return problem.earlier.visits[driver.printed * problem.most_calls + rank]


@compiled
def check_visit(simulation: Simulation, driver: Driver, visit: Visit, printed: Visit) -> None:
    """Take a driver's card away if a call was not made at its printed times."""
    off_ms = max(abs(visit.start_ms - printed.start_ms), abs(visit.end_ms - printed.end_ms))
    if off_ms > SAME_TIME_MS:
        driver.keeps_card = False
        simulation.totals[0].missed_cards += 1


@compiled
def _is_reserved(simulation: Simulation, slot: Slot) -> bool:
    return slot.vehicle == NONE or simulation.drivers[slot.vehicle].keeps_card


@compiled
def _fills_stop(problem: Problem, simulation: Simulation, number: int, last: int) -> bool:
    """Say whether every bay of a stop is in use once the slot in the row `last` has begun."""
    stop = problem.stops[number]
    slots = problem.earlier.slots
    at_ms = slots[last].start_ms
    in_use = 0
    for bay in range(stop.first_bay, stop.end_bay):
        in_use += simulation.bays[bay].at_ms > at_ms
    for row in range(simulation.stops[number].slot, last + 1):
        in_use += slots[row].end_ms > at_ms and _is_reserved(simulation, slots[row])
    return in_use >= stop.end_bay - stop.first_bay


@compiled
def free_bay_ms(
    problem: Problem, simulation: Simulation, number: int, from_ms: int, until_ms: int
) -> int:
    """Return when a stop has a bay, after the last slot that would leave none for such a stay."""
    stop = problem.stops[number]
    use = simulation.stops[number]
    slots = problem.earlier.slots
    end_slot = use.slot
    for row in range(use.slot, stop.end_slot):
        if slots[row].start_ms >= until_ms:
            break
        if slots[row].start_ms <= from_ms or _fills_stop(problem, simulation, number, row):
            end_slot = row + 1
    for row in range(use.slot, end_slot):
        if _is_reserved(simulation, slots[row]):
            free_ms = max(slots[row].end_ms, simulation.bays[stop.first_bay].at_ms)
            put_off_first(simulation.bays, stop.first_bay, stop.end_bay, free_ms)
    use.slot = end_slot
    return simulation.bays[stop.first_bay].at_ms
