"""What the search decides: each vehicle's trips in order, and who goes to which shelter."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table


class Trip:
    pattern: int  # NONE in a row that is spare
    next: int  # the vehicle's next trip, or the next spare row, or NONE
    # Trips are timed in the order of their turns, or of their vehicles' arrival if that is later.
    turn_ms: int
    hold_ms: int  # It boards no sooner.
    is_printed: bool  # A duty of such trips that is its driver's card keeps the card's times.


class Roster(NamedTuple):
    """Each duty is a linked list of rows of `trips`, and so are the spare rows."""

    trips: Table[Trip]
    first_trip: Ints  # by vehicle
    first_spare: Ints  # one number
    passengers: Ints  # by flow


@compiled
def copy_numbers(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@compiled
def copy_roster(source: Roster, target: Roster) -> None:
    for row in range(len(source.trips)):
        target.trips[row] = source.trips[row]
    copy_numbers(source.first_trip, target.first_trip)
    copy_numbers(source.first_spare, target.first_spare)
    copy_numbers(source.passengers, target.passengers)


@compiled
def has_spare_rows(roster: Roster, count: int) -> bool:
    row = roster.first_spare[0]
    for _ in range(count):
        if row == NONE:
            return False
        row = roster.trips[row].next
    return True


@compiled
def clear_duty(roster: Roster, vehicle: int) -> None:
    """Make the rows of all a vehicle's trips spare."""
    while roster.first_trip[vehicle] != NONE:
        row = roster.first_trip[vehicle]
        trip = roster.trips[row]
        roster.first_trip[vehicle] = trip.next
        trip.pattern = NONE
        trip.next = roster.first_spare[0]
        roster.first_spare[0] = row


@compiled
def put_first(roster: Roster, vehicle: int, trip: Trip) -> None:
    """Put a copy of a trip ahead of the vehicle's others. There must be a spare row."""
    row = roster.first_spare[0]
    roster.first_spare[0] = roster.trips[row].next
    roster.trips[row] = trip
    roster.trips[row].next = roster.first_trip[vehicle]
    roster.first_trip[vehicle] = row
