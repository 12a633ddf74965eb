"""A change to one duty or two, written out beside the roster so that it can be judged first."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.roster import Roster, Trip, clear_duty, put_first


class Side:
    """A vehicle's duty, in which `removed` trips from position `at` give way to `added` others."""

    vehicle: int
    old: int  # where in `steps` the duty is as it stands
    new: int  # and as it would be
    length: int  # as it stands
    at: int
    removed: int
    added: int
    finish_ms: int  # as it would be


class Draft(NamedTuple):
    sides: Table[Side]  # the giver and the taker
    steps: Table[Trip]


@compiled
def read_duty(roster: Roster, steps: Table[Trip], side: Side, vehicle: int) -> None:
    side.vehicle, side.length, trip = vehicle, 0, roster.first_trip[vehicle]
    while trip != NONE:
        steps[side.old + side.length] = roster.trips[trip]
        side.length, trip = side.length + 1, roster.trips[trip].next


@compiled
def new_length(side: Side) -> int:
    return side.length - side.removed + side.added


@compiled
def splice(steps: Table[Trip], side: Side, at: int, removed: int, source: int, added: int) -> None:
    """The trips that are added are copies of the steps from `source` on."""
    side.at, side.removed, side.added = at, removed, added
    for position in range(new_length(side)):
        if position < at:
            origin = side.old + position
        elif position < at + added:
            origin = source + position - at
        else:
            origin = side.old + position - added + removed
        steps[side.new + position] = steps[origin]


@compiled
def forget_turns(steps: Table[Trip], side: Side) -> None:
    """The first trip that changes takes the old one's turn. Later ones take theirs as they come."""
    for position in range(side.at, new_length(side)):
        is_first = position == side.at and position < side.length
        step = steps[side.new + position]
        step.turn_ms, step.hold_ms = steps[side.old + position].turn_ms if is_first else 0, 0


@compiled
def hurry(steps: Table[Trip], side: Side, count: int) -> None:
    """So many trips from the first that changes give up their planned times."""
    for position in range(side.at, min(side.at + count, new_length(side))):
        steps[side.new + position].hold_ms = 0


@compiled
def adopt(roster: Roster, draft: Draft, sides: int) -> None:
    for number in range(sides):
        clear_duty(roster, draft.sides[number].vehicle)
    for number in range(sides):
        side = draft.sides[number]
        for position in range(new_length(side) - 1, -1, -1):
            put_first(roster, side.vehicle, draft.steps[side.new + position])
