"""What the search decides: each vehicle's trips in order, and who goes to which shelter."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.compiler.marks import compiled


class Trip:
    pattern: int  # NONE in a row that is spare
    next: int  # the vehicle's next trip, or the next spare row, or NONE
    # Trips are timed in the order of their turns, or of their vehicles' arrival if that is later.
    turn_ms: int
    hold_ms: int  # it boards no sooner
    is_printed: bool  # A duty of such trips that is its driver's card keeps the card's times.


class Roster(NamedTuple):
    trips: Table[Trip]
    first_trip: Ints  # by vehicle, and then the first spare row
    passengers: Ints  # by flow


@compiled
def copy_roster(source: Roster, target: Roster) -> None:
    for trip in range(len(source.trips)):
        target.trips[trip] = source.trips[trip]
    for vehicle in range(len(source.first_trip)):
        target.first_trip[vehicle] = source.first_trip[vehicle]
    for flow in range(len(source.passengers)):
        target.passengers[flow] = source.passengers[flow]


@compiled
def spare_list(roster: Roster) -> int:
    return len(roster.first_trip) - 1


@compiled
def has_spare_row(roster: Roster) -> bool:
    return roster.first_trip[spare_list(roster)] != NONE


@compiled
def clear_duty(roster: Roster, vehicle: int) -> None:
    while roster.first_trip[vehicle] != NONE:
        number = roster.first_trip[vehicle]
        trip = roster.trips[number]
        roster.first_trip[vehicle] = trip.next
        trip.pattern, trip.next, roster.first_trip[spare_list(roster)] = (
            NONE,
            roster.first_trip[spare_list(roster)],
            number,
        )


@compiled
def put_first(roster: Roster, vehicle: int, step: Trip) -> None:
    """A copy of `step` goes ahead of the vehicle's other trips. There must be a spare row."""
    number = roster.first_trip[spare_list(roster)]
    roster.first_trip[spare_list(roster)] = roster.trips[number].next
    roster.trips[number] = step
    roster.trips[number].next, roster.first_trip[vehicle] = roster.first_trip[vehicle], number
