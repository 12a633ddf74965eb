"""When a vehicle can set off on a leg without overfilling a road.

In any window of time, the road space that enters a link stays within its room. Each entry holds its
space for one window.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Table
from tisem.shuttles.engine.tables.problem import Booking, Ledger, Roads, Traffic
from tisem.shuttles.engine.timing.road_changes import open_leave_ms, passing_ms
from tisem.shuttles.units import NEVER

_ROUNDING = 1e-9


@compiled
def clear_traffic(roads: Roads, traffic: Traffic) -> None:
    """Clear the road bookings, except those of trips that have begun."""
    for road in range(len(traffic.ledgers)):
        ledger = traffic.ledgers[road]
        ledger.end_booking = ledger.first_booking
        for entry in range(roads.watched[road].first_entry, roads.watched[road].end_entry):
            traffic.bookings[ledger.end_booking] = roads.entries[entry]
            ledger.end_booking += 1
        ledger.full_from_ms = ledger.full_until_ms = ledger.delay_ms = 0


@compiled
def earliest_leave_ms(roads: Roads, traffic: Traffic, leg: int, pce: float, from_ms: int) -> int:
    """Return when a vehicle can set off, and then drive the whole leg with no stop."""
    if not len(traffic.ledgers):
        return open_leave_ms(roads, leg, from_ms)
    leave_ms = from_ms
    checked_ms = from_ms - 1
    while checked_ms != leave_ms and leave_ms < NEVER:
        checked_ms = leave_ms = open_leave_ms(roads, leg, leave_ms)
        for row in range(roads.legs[leg].first_crossing, roads.legs[leg].end_crossing):
            crossing = roads.crossings[row]
            at_ms = passing_ms(roads, leg, leave_ms, crossing.after_ms)
            wait_ms = _earliest_entry_ms(roads, traffic, crossing.road, pce, at_ms) - at_ms
            traffic.ledgers[crossing.road].delay_ms += wait_ms
            leave_ms += wait_ms
    return leave_ms


@compiled
def book_leg(roads: Roads, traffic: Traffic, leg: int, pce: float, leave_ms: int) -> None:
    """Take room on each watched road that a drive enters."""
    if leg < 0 or not len(traffic.ledgers):
        return
    bookings = traffic.bookings
    for row in range(roads.legs[leg].first_crossing, roads.legs[leg].end_crossing):
        crossing = roads.crossings[row]
        ledger = traffic.ledgers[crossing.road]
        at_ms = passing_ms(roads, leg, leave_ms, crossing.after_ms)
        place = ledger.end_booking
        while place > ledger.first_booking and bookings[place - 1].at_ms > at_ms:
            bookings[place] = bookings[place - 1]
            place -= 1
        bookings[place].at_ms = at_ms
        bookings[place].pce = pce
        ledger.end_booking += 1


@compiled
def _first_booking_after(bookings: Table[Booking], ledger: Ledger, at_ms: int) -> int:
    low = ledger.first_booking
    high = ledger.end_booking
    while low < high:
        middle = (low + high) // 2
        if bookings[middle].at_ms <= at_ms:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _earliest_entry_ms(roads: Roads, traffic: Traffic, road: int, pce: float, from_ms: int) -> int:
    """Return the first moment at which one more vehicle overfills no window of a road."""
    bookings = traffic.bookings
    ledger = traffic.ledgers[road]
    most_held = roads.watched[road].room - pce + _ROUNDING
    at_ms = from_ms
    if ledger.full_from_ms <= at_ms < ledger.full_until_ms and pce >= ledger.full_for_pce:
        at_ms = ledger.full_until_ms
    oldest = coming = _first_booking_after(bookings, ledger, at_ms - roads.window_ms)
    held = 0.0
    while coming < ledger.end_booking and bookings[coming].at_ms < at_ms + roads.window_ms:
        # It would share a window with that booking, and with those that have not lapsed by then.
        while bookings[oldest].at_ms + roads.window_ms <= bookings[coming].at_ms:
            held -= bookings[oldest].pce
            oldest += 1
        held += bookings[coming].pce
        coming += 1
        while held > most_held and oldest < coming:
            at_ms = bookings[oldest].at_ms + roads.window_ms
            held -= bookings[oldest].pce
            oldest += 1
    if at_ms > from_ms:
        ledger.full_from_ms = from_ms
        ledger.full_until_ms = at_ms
        ledger.full_for_pce = pce
    return at_ms
