"""Road room: when a vehicle can set off on a leg.

In any window, the road space that enters a link stays within its room. Each entry holds its space
for one window.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.driving import open_leave_ms, passing_ms
from tisem.shuttles.engine.problem import Booking, Roads
from tisem.shuttles.units import NEVER

_ROUNDING = 1e-9


class Ledger:
    """One watched road's bookings, in the order of time."""

    first_booking: int
    end_booking: int
    # The last search found no room for so much between these moments. Bookings only add to that.
    full_from_ms: int
    full_until_ms: int
    full_for_pce: float
    delay_ms: int  # that it has caused


class Traffic(NamedTuple):
    ledgers: Table[Ledger]
    bookings: Table[Booking]


@compiled
def clear_traffic(roads: Roads, traffic: Traffic) -> None:
    """Of all but the past."""
    for road in range(len(traffic.ledgers)):
        ledger = traffic.ledgers[road]
        ledger.end_booking = ledger.first_booking
        for entry in range(roads.watched[road].first_entry, roads.watched[road].end_entry):
            traffic.bookings[ledger.end_booking] = roads.entries[entry]
            ledger.end_booking += 1
        ledger.full_from_ms = ledger.full_until_ms = ledger.delay_ms = 0


@compiled
def earliest_leave_ms(roads: Roads, traffic: Traffic, leg: int, pce: float, from_ms: int) -> int:
    """When a vehicle can set off, and then drive the whole leg with no stop."""
    leave_ms, checked_ms = from_ms, from_ms - 1
    while checked_ms != leave_ms and leave_ms < NEVER:
        checked_ms = leave_ms = open_leave_ms(roads, leg, leave_ms)
        for number in range(roads.legs[leg].first_crossing, roads.legs[leg].end_crossing):
            crossing = roads.crossings[number]
            at_ms = passing_ms(roads, leg, leave_ms, crossing.after_ms)
            wait_ms = earliest_entry_ms(roads, traffic, crossing.road, pce, at_ms) - at_ms
            traffic.ledgers[crossing.road].delay_ms += wait_ms
            leave_ms += wait_ms
    return leave_ms


@compiled
def book_leg(roads: Roads, traffic: Traffic, leg: int, pce: float, leave_ms: int) -> None:
    bookings = traffic.bookings
    for number in range(roads.legs[leg].first_crossing, roads.legs[leg].end_crossing):
        ledger = traffic.ledgers[roads.crossings[number].road]
        at_ms = passing_ms(roads, leg, leave_ms, roads.crossings[number].after_ms)
        place = ledger.end_booking
        while place > ledger.first_booking and bookings[place - 1].at_ms > at_ms:
            bookings[place], place = bookings[place - 1], place - 1
        bookings[place].at_ms, bookings[place].pce = at_ms, pce
        ledger.end_booking += 1


@compiled
def _first_after(bookings: Table[Booking], ledger: Ledger, at_ms: int) -> int:
    low, high = ledger.first_booking, ledger.end_booking
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if bookings[middle].at_ms <= at_ms else (low, middle)
    return low


@compiled
def earliest_entry_ms(roads: Roads, traffic: Traffic, road: int, pce: float, from_ms: int) -> int:
    bookings, ledger, window_ms = traffic.bookings, traffic.ledgers[road], roads.window_ms
    at_ms, most = from_ms, roads.watched[road].room - pce + _ROUNDING
    if ledger.full_from_ms <= at_ms < ledger.full_until_ms and pce >= ledger.full_for_pce:
        at_ms = ledger.full_until_ms
    oldest = coming = _first_after(bookings, ledger, at_ms - window_ms)
    held = 0.0
    while coming < ledger.end_booking and bookings[coming].at_ms < at_ms + window_ms:
        # It would share a window with that booking, and with those that have not lapsed by then.
        while bookings[oldest].at_ms + window_ms <= bookings[coming].at_ms:
            held, oldest = held - bookings[oldest].pce, oldest + 1
        held, coming = held + bookings[coming].pce, coming + 1
        while held > most and oldest < coming:
            at_ms = bookings[oldest].at_ms + window_ms
            held, oldest = held - bookings[oldest].pce, oldest + 1
    if at_ms > from_ms:
        ledger.full_from_ms, ledger.full_until_ms, ledger.full_for_pce = from_ms, at_ms, pce
    return at_ms
