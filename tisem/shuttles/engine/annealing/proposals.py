"""A change to one duty or two, written out beside the roster so that it can be judged first."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE, Table
from tisem.shuttles.engine.tables.roster import Roster, Trip, clear_duty, put_first


class Edit:
    """A vehicle's duty, in which `removed` trips from position `at` give way to `added` others."""

    vehicle: int
    old: int  # the row of the proposal's trips where the duty begins as it stands
    new: int  # and as it would be
    length: int  # as it stands
    at: int
    removed: int
    added: int
    finish_ms: int  # as it would be


class Proposal(NamedTuple):
    edits: Table[Edit]  # of the giver and the taker
    trips: Table[Trip]


@compiled
def read_duty(roster: Roster, trips: Table[Trip], edit: Edit, vehicle: int) -> None:
    """Copy a vehicle's duty from the roster into the edit's old rows."""
    length = 0
    row = roster.first_trip[vehicle]
    while row != NONE:
        trips[edit.old + length] = roster.trips[row]
        length += 1
        row = roster.trips[row].next
    edit.vehicle = vehicle
    edit.length = length


@compiled
def new_length(edit: Edit) -> int:
    return edit.length - edit.removed + edit.added


@compiled
def splice(trips: Table[Trip], edit: Edit, at: int, removed: int, source: int, added: int) -> None:
    """Write the new duty. The trips that are added are copies of those from the row `source` on."""
    edit.at = at
    edit.removed = removed
    edit.added = added
    for position in range(new_length(edit)):
        if position < at:
            origin = edit.old + position
        elif position < at + added:
            origin = source + position - at
        else:
            origin = edit.old + position - added + removed
        trips[edit.new + position] = trips[origin]


@compiled
def forget_turns(trips: Table[Trip], edit: Edit) -> None:
    """Give the first changed trip the old one's turn. Later trips take theirs as they come."""
    for position in range(edit.at, new_length(edit)):
        replaces_one = position == edit.at and position < edit.length
        trip = trips[edit.new + position]
        trip.turn_ms = trips[edit.old + position].turn_ms if replaces_one else 0
        trip.hold_ms = 0


@compiled
def release_holds(trips: Table[Trip], edit: Edit, count: int) -> None:
    """Let so many trips, from the first that changes, board as soon as they can."""
    for position in range(edit.at, min(edit.at + count, new_length(edit))):
        trips[edit.new + position].hold_ms = 0


@compiled
def apply(roster: Roster, proposal: Proposal, edit_count: int) -> None:
    """Put the new duties into the roster."""
    for number in range(edit_count):
        clear_duty(roster, proposal.edits[number].vehicle)
    for number in range(edit_count):
        edit = proposal.edits[number]
        for position in range(new_length(edit) - 1, -1, -1):
            put_first(roster, edit.vehicle, proposal.trips[edit.new + position])
