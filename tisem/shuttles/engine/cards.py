"""Drivers' cards, where a night is planned again.

A vehicle that keeps its card has its bays reserved, and the others fit in around it.
"""

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.heaps import sift
from tisem.shuttles.engine.night import Driver, Night
from tisem.shuttles.engine.problem import Problem, Slot, Vehicle, Visit
from tisem.shuttles.engine.roster import Roster, Trip

# Format 2 has its times to 4 ms.
SAME_TIME_MS = 8


@compiled
def _is_on_card(problem: Problem, vehicle: Vehicle, position: int, trip: Trip) -> bool:
    row = vehicle.first_printed + position
    if not trip.is_printed or row >= vehicle.end_printed:
        return False
    return problem.earlier.printed[row].pattern == trip.pattern


@compiled
def is_card(problem: Problem, number: int, steps: Table[Trip], first: int, count: int) -> bool:
    vehicle = problem.vehicles[number]
    for position in range(count):
        if not _is_on_card(problem, vehicle, position, steps[first + position]):
            return False
    return vehicle.has_card and count == vehicle.end_printed - vehicle.first_printed


@compiled
def deal_cards(problem: Problem, roster: Roster, night: Night) -> None:
    for number in range(len(problem.vehicles)):
        vehicle, trip, position = problem.vehicles[number], roster.first_trip[number], 0
        while trip != NONE and _is_on_card(problem, vehicle, position, roster.trips[trip]):
            trip, position = roster.trips[trip].next, position + 1
        is_whole = trip == NONE and position == vehicle.end_printed - vehicle.first_printed
        night.drivers[number].keeps_card = vehicle.has_card and is_whole


@compiled
def printed_visit(problem: Problem, driver: Driver, call: int) -> Visit:
    return problem.earlier.visits[driver.printed * problem.most_calls + call]


@compiled
def check_visit(night: Night, driver: Driver, visit: Visit, printed: Visit) -> None:
    off_ms = max(abs(visit.start_ms - printed.start_ms), abs(visit.end_ms - printed.end_ms))
    if off_ms > SAME_TIME_MS:
        driver.keeps_card = False
        night.totals[0].missed_cards += 1


@compiled
def _is_reserved(night: Night, slot: Slot) -> bool:
    return slot.vehicle == NONE or night.drivers[slot.vehicle].keeps_card


@compiled
def _fills_stop(problem: Problem, night: Night, number: int, last: int) -> bool:
    """Whether every bay is in use once that slot has begun."""
    stop, slots, in_use = problem.stops[number], problem.earlier.slots, 0
    for bay in range(stop.first_bay, stop.end_bay):
        in_use += night.bays[bay].at_ms > slots[last].start_ms
    for row in range(night.stops[number].slot, last + 1):
        in_use += slots[row].end_ms > slots[last].start_ms and _is_reserved(night, slots[row])
    return in_use >= stop.end_bay - stop.first_bay


@compiled
def free_bay_ms(problem: Problem, night: Night, number: int, from_ms: int, until_ms: int) -> int:
    """When a stop has a bay, after the last slot that would leave none for such a stay."""
    stop, use, slots = problem.stops[number], night.stops[number], problem.earlier.slots
    bays, end_slot = stop.end_bay - stop.first_bay, use.slot
    for row in range(use.slot, stop.end_slot):
        if slots[row].start_ms >= until_ms:
            break
        if slots[row].start_ms <= from_ms or _fills_stop(problem, night, number, row):
            end_slot = row + 1
    for row in range(use.slot, end_slot):
        if _is_reserved(night, slots[row]):
            free_ms = max(slots[row].end_ms, night.bays[stop.first_bay].at_ms)
            sift(night.bays, stop.first_bay, bays, 0, free_ms, 0)
    use.slot = end_slot
    return night.bays[stop.first_bay].at_ms
