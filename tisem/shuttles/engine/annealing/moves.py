"""Small random changes to one or two duties.

Each move writes a proposal, and returns how many duties it edits: 0 if it would change nothing.
"""

from enum import IntEnum
from typing import NamedTuple

from tisem.shuttles.engine.annealing.proposals import (
    Proposal,
    forget_turns,
    read_duty,
    release_holds,
    splice,
)
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cards import is_card
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table
from tisem.shuttles.engine.tables.problem import Pattern, Problem
from tisem.shuttles.engine.tables.randomness import below, uniform
from tisem.shuttles.engine.tables.roster import Roster, has_spare_rows

_LONGEST_STRETCH = 3  # trips that change hands together
_NEXT_POSITION_CHANCE = 0.4  # that a trip goes on the other side of the one that was chosen
_SHIFT_OTHERS_CHANCE = 0.4  # that a trip's neighbours move in time with it
_RELEASE_CHANCE = 0.15  # that trips give up their times, in place of moving them


class Move(IntEnum):
    """A move is one kind of change that annealing tries on a roster.

    The moves listed before REROUTE choose a second trip, usually of another vehicle.
    """

    RELOCATE = 0
    SWAP = 1
    SWAP_TAILS = 2
    SWAP_STRETCHES = 3
    SWAP_GOALS = 4
    REROUTE = 5
    CHANGE_CROWD = 6
    ADD = 7
    DROP = 8
    CHANGE_TURN = 9
    CHANGE_TIME = 10
    RESTORE_CARD = 11
    REROUTE_DUTY = 12


class TripEnd:
    vehicle: int
    position: int  # of the trip in its duty


class Neighbourhood(NamedTuple):
    """Which moves are tried. Vehicles that pass the same stand can trade work there at no cost."""

    menu: Ints  # of moves, each as often as it is to be tried
    usable: Ints  # patterns
    first_trip_end: Ints  # by stand, and one more
    trip_ends: Table[TripEnd]
    meeting_chance: float  # that the second trip ends where the first, or the one before it, does
    most_time_change_ms: float
    fixes_times: bool  # Trips then keep their times, and so trade places with those near in time.
    horizon_ms: int


@compiled
def index_trip_ends(problem: Problem, roster: Roster, neighbourhood: Neighbourhood) -> None:
    """List the trips that end at each stand. The list only guides moves, so it may go stale."""
    first = neighbourhood.first_trip_end
    for stand in range(len(first)):
        first[stand] = 0
    for row in range(len(roster.trips)):
        if roster.trips[row].pattern != NONE:
            first[problem.patterns[roster.trips[row].pattern].stand] += 1
    for stand in range(1, len(first)):
        first[stand] += first[stand - 1]
    for vehicle in range(len(problem.vehicles)):
        row = roster.first_trip[vehicle]
        position = 0
        while row != NONE:
            stand = problem.patterns[roster.trips[row].pattern].stand
            first[stand] -= 1
            trip_end = neighbourhood.trip_ends[first[stand]]
            trip_end.vehicle = vehicle
            trip_end.position = position
            row = roster.trips[row].next
            position += 1


@compiled
def propose(
    problem: Problem,
    roster: Roster,
    neighbourhood: Neighbourhood,
    proposal: Proposal,
    rng: Ints,
    vehicle: int,
) -> int:
    """Draw a change to a vehicle's duty, and often to another's."""
    giver = proposal.edits[0]
    move = neighbourhood.menu[below(rng, len(neighbourhood.menu))]
    if move == Move.ADD or move == Move.RESTORE_CARD:
        vehicle = below(rng, len(problem.vehicles))
    read_duty(roster, proposal.trips, giver, vehicle)
    if move == Move.RESTORE_CARD:
        return _restore_cards(problem, roster, proposal, rng)
    if not giver.length and move != Move.ADD:
        return 0
    at = below(rng, giver.length + (move == Move.ADD))
    if move == Move.CHANGE_TIME:
        return _change_time(proposal, rng, at, neighbourhood.most_time_change_ms)
    if move == Move.CHANGE_TURN:
        return _change_turn(proposal, rng, at, neighbourhood.most_time_change_ms)
    if move == Move.ADD:
        edit_count = _add(roster, neighbourhood, proposal, rng, at)
    elif move == Move.REROUTE_DUTY:
        edit_count = _reroute_duty(problem, proposal, rng)
    elif move >= Move.REROUTE:
        edit_count = _change_or_drop(problem, neighbourhood, proposal, rng, move, at)
    else:
        to = _choose_taker(problem, roster, neighbourhood, proposal, rng, at)
        if move == Move.SWAP_GOALS:
            edit_count = _swap_goals(problem, proposal, at, to, uniform(rng) < 0.5)
        elif proposal.edits[1].vehicle == vehicle:
            edit_count = _reorder(proposal, at, min(to, giver.length - 1), move == Move.SWAP)
        else:
            edit_count = _exchange(proposal, rng, move, at, to)
    if neighbourhood.fixes_times:
        for number in range(0 if move == Move.ADD else edit_count):
            # Half of the time no hold goes. Otherwise one does, and seldom many.
            release_holds(proposal.trips, proposal.edits[number], int(0.5 / (1 - uniform(rng))))
    elif problem.has_waits and (move != Move.SWAP_TAILS or uniform(rng) < 0.5):
        for number in range(edit_count):
            forget_turns(proposal.trips, proposal.edits[number])
    return edit_count


@compiled
def _choose_taker(
    problem: Problem,
    roster: Roster,
    neighbourhood: Neighbourhood,
    proposal: Proposal,
    rng: Ints,
    at: int,
) -> int:
    """Read a second duty, and return a position in it, which may be just past its end."""
    trips = proposal.trips
    giver = proposal.edits[0]
    taker = proposal.edits[1]
    chance = uniform(rng)
    if chance < neighbourhood.meeting_chance and not neighbourhood.fixes_times:
        steps_back = int(chance < neighbourhood.meeting_chance / 2 and at > 0)
        stand = problem.patterns[trips[giver.old + at - steps_back].pattern].stand
        first = neighbourhood.first_trip_end[stand]
        count = neighbourhood.first_trip_end[stand + 1] - first
        if count:
            trip_end = neighbourhood.trip_ends[first + below(rng, count)]
            read_duty(roster, trips, taker, trip_end.vehicle)
            return min(trip_end.position + steps_back, taker.length)
    read_duty(roster, trips, taker, below(rng, len(problem.vehicles)))
    if not neighbourhood.fixes_times:
        return below(rng, taker.length + 1)
    to = 0
    while to < taker.length and trips[taker.old + to].hold_ms < trips[giver.old + at].hold_ms:
        to += 1
    return max(0, to - (chance < _NEXT_POSITION_CHANCE))


@compiled
def _exchange(proposal: Proposal, rng: Ints, move: int, at: int, to: int) -> int:
    """Let each of two vehicles give the other some trips in a row, or none."""
    trips = proposal.trips
    giver = proposal.edits[0]
    taker = proposal.edits[1]
    given = taken = 1
    if move == Move.RELOCATE:
        to = min(to + (uniform(rng) < _NEXT_POSITION_CHANCE), taker.length)
        taken = 0
    elif move == Move.SWAP_TAILS:
        if uniform(rng) < 0.5:
            at += 1
            to = min(to + 1, taker.length)
        given = giver.length
        taken = taker.length
    elif move == Move.SWAP_STRETCHES:
        given = 1 + below(rng, _LONGEST_STRETCH)
        taken = below(rng, _LONGEST_STRETCH + 1)
    given = min(given, giver.length - at)
    taken = min(taken, taker.length - to)
    they_differ = given != taken
    for step in range(min(given, taken)):
        mine = trips[giver.old + at + step]
        theirs = trips[taker.old + to + step]
        they_differ |= mine.pattern != theirs.pattern or mine.hold_ms != theirs.hold_ms
    if not they_differ:
        return 0
    splice(trips, giver, at, given, taker.old + to, taken)
    splice(trips, taker, to, taken, giver.old + at, given)
    return 2


@compiled
def _reorder(proposal: Proposal, at: int, to: int, swaps: bool) -> int:
    """Move a trip to another position in its own duty. If it swaps, the others stay put."""
    trips = proposal.trips
    edit = proposal.edits[0]
    if trips[edit.old + at].pattern == trips[edit.old + to].pattern:
        return 0
    first = min(at, to)
    count = abs(to - at) + 1
    splice(trips, edit, first, count, edit.old + first, count)
    if swaps:
        trips[edit.new + at] = trips[edit.old + to]
    else:
        towards = 1 if to > at else -1
        for position in range(at, to, towards):
            trips[edit.new + position] = trips[edit.old + position + towards]
    trips[edit.new + to] = trips[edit.old + at]
    return 1


@compiled
def _crowd_of(problem: Problem, pattern: Pattern) -> int:
    return problem.loadings[pattern.first_loading].crowd


@compiled
def _draw_own_pattern(problem: Problem, pattern: Pattern, rng: Ints) -> int:
    """Draw any plain pattern of the same crowd."""
    crowd = problem.crowds[_crowd_of(problem, pattern)]
    return crowd.first_pattern + below(rng, crowd.end_pattern - crowd.first_pattern)


@compiled
def _pattern_to(problem: Problem, crowd: int, stand: int) -> int:
    for pattern in range(problem.crowds[crowd].first_pattern, problem.crowds[crowd].end_pattern):
        if problem.patterns[pattern].stand == stand:
            return pattern
    return NONE


@compiled
def _swap_goals(problem: Problem, proposal: Proposal, at: int, to: int, keeps_crowd: bool) -> int:
    """Send each of two crowds to the other's goal, in its own vehicle or in the other."""
    trips = proposal.trips
    giver = proposal.edits[0]
    taker = proposal.edits[1]
    one = problem.patterns[trips[giver.old + at].pattern]
    if to == taker.length or problem.patterns[trips[taker.old + to].pattern].stand == one.stand:
        to -= 1
    if to < 0:
        return 0
    other = problem.patterns[trips[taker.old + to].pattern]
    if one.stand == other.stand or _crowd_of(problem, one) == _crowd_of(problem, other):
        return 0
    mine = _pattern_to(problem, _crowd_of(problem, one), other.stand)
    theirs = _pattern_to(problem, _crowd_of(problem, other), one.stand)
    if mine == NONE or theirs == NONE:
        return 0
    if not keeps_crowd:
        mine, theirs = theirs, mine
    if giver.vehicle == taker.vehicle:
        first = min(at, to)
        count = abs(to - at) + 1
        splice(trips, giver, first, count, giver.old + first, count)
        trips[giver.new + at].pattern = mine
        trips[giver.new + to].pattern = theirs
        return 1
    splice(trips, giver, at, 1, giver.old + at, 1)
    splice(trips, taker, to, 1, taker.old + to, 1)
    trips[giver.new + at].pattern = mine
    trips[taker.new + to].pattern = theirs
    return 2


@compiled
def _add(
    roster: Roster, neighbourhood: Neighbourhood, proposal: Proposal, rng: Ints, at: int
) -> int:
    """Add a trip on any pattern. With fixed times, it gets one between those of its neighbours."""
    if not has_spare_rows(roster, 1):
        return 0
    trips = proposal.trips
    edit = proposal.edits[0]
    splice(trips, edit, at, 0, edit.old + at, 1)
    from_ms = trips[edit.old + at - 1].hold_ms if at else 0
    until_ms = trips[edit.old + at].hold_ms if at < edit.length else neighbourhood.horizon_ms
    trip = trips[edit.new + at]
    trip.pattern = neighbourhood.usable[below(rng, len(neighbourhood.usable))]
    trip.hold_ms = 0
    if neighbourhood.fixes_times:
        trip.hold_ms = from_ms + int(uniform(rng) * (until_ms - from_ms))
    return 1


@compiled
def _change_or_drop(
    problem: Problem,
    neighbourhood: Neighbourhood,
    proposal: Proposal,
    rng: Ints,
    move: int,
    at: int,
) -> int:
    """Drop a trip, or give it another pattern: one of the same crowd, or any."""
    trips = proposal.trips
    edit = proposal.edits[0]
    if move == Move.DROP:
        splice(trips, edit, at, 1, edit.old, 0)
        return 1
    old_pattern = trips[edit.old + at].pattern
    if move == Move.REROUTE:
        pattern = _draw_own_pattern(problem, problem.patterns[old_pattern], rng)
    else:
        pattern = neighbourhood.usable[below(rng, len(neighbourhood.usable))]
    if pattern == old_pattern:
        return 0
    splice(trips, edit, at, 1, edit.old + at, 1)
    trips[edit.new + at].pattern = pattern
    return 1


@compiled
def _reroute_duty(problem: Problem, proposal: Proposal, rng: Ints) -> int:
    """Send all a duty's trips to one other goal, as a vehicle that keeps to a line must."""
    trips = proposal.trips
    edit = proposal.edits[0]
    first = problem.patterns[trips[edit.old].pattern]
    stand = problem.patterns[_draw_own_pattern(problem, first, rng)].stand
    if stand == first.stand:
        return 0
    splice(trips, edit, 0, edit.length, edit.old, edit.length)
    for row in range(edit.new, edit.new + edit.length):
        crowd = _crowd_of(problem, problem.patterns[trips[row].pattern])
        trips[row].pattern = _pattern_to(problem, crowd, stand)
        if trips[row].pattern == NONE:
            return 0
    return 1


@compiled
def _change_time(proposal: Proposal, rng: Ints, at: int, most_ms: float) -> int:
    """Make a trip earlier or later, alone or with some before and after it."""
    trips = proposal.trips
    edit = proposal.edits[0]
    first = at
    end = at + 1
    if uniform(rng) < _SHIFT_OTHERS_CHANCE:
        first = below(rng, at + 1)
        end += below(rng, edit.length - at)
    splice(trips, edit, first, 0, edit.old, 0)
    scale = uniform(rng)  # It is squared, so that most changes are small.
    by_ms = int(most_ms * (2 * uniform(rng) - 1) * scale * scale)
    for position in range(first, end):
        trips[edit.new + position].hold_ms += by_ms
        trips[edit.new + position].is_printed = False
    if uniform(rng) < _RELEASE_CHANCE:
        release_holds(trips, edit, end - first)
    return 1


@compiled
def _change_turn(proposal: Proposal, rng: Ints, at: int, most_ms: float) -> int:
    """Let a trip go ahead of others in the queue for a bay, or let them go first."""
    edit = proposal.edits[0]
    splice(proposal.trips, edit, at, 1, edit.old + at, 1)
    forget_turns(proposal.trips, edit)
    trip = proposal.trips[edit.new + at]
    trip.turn_ms += int(most_ms * (2 * uniform(rng) - 1))
    trip.is_printed = False
    return 1


@compiled
def _restore_cards(problem: Problem, roster: Roster, proposal: Proposal, rng: Ints) -> int:
    """Give the giver its printed card back, and perhaps another vehicle too."""
    trips = proposal.trips
    other = below(rng, len(problem.vehicles))
    read_duty(roster, trips, proposal.edits[1], other)
    rows_needed = 0
    edit_count = 1 if other == proposal.edits[0].vehicle else 2
    for number in range(edit_count):
        edit = proposal.edits[number]
        vehicle = problem.vehicles[edit.vehicle]
        count = vehicle.end_printed - vehicle.first_printed
        rows_needed += max(0, count - edit.length)
        is_kept = is_card(problem, edit.vehicle, trips, edit.old, edit.length)
        if is_kept or not vehicle.has_card or not has_spare_rows(roster, rows_needed):
            return number
        edit.at = 0
        edit.removed = edit.length
        edit.added = count
        for position in range(count):
            row = vehicle.first_printed + position
            trip = trips[edit.new + position]
            trip.pattern = problem.earlier.printed[row].pattern
            trip.is_printed = True
            trip.hold_ms = trip.turn_ms = problem.earlier.visits[row * problem.most_calls].start_ms
    return edit_count
