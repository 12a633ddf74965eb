"""Small random changes to one or two duties. Each writes a draft, and returns its sides."""

from enum import IntEnum
from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.cards import is_card
from tisem.shuttles.engine.chance import below, uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drafts import Draft, forget_turns, hurry, read_duty, splice
from tisem.shuttles.engine.problem import Pattern, Problem
from tisem.shuttles.engine.roster import Roster, has_spare_row, spare_list


class Move(IntEnum):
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


class Sighting:
    vehicle: int
    position: int


class Guide(NamedTuple):
    """Vehicles that pass the same stand can trade work there at no cost in empty running."""

    menu: Ints  # of moves, each as often as it is to be tried
    usable: Ints  # patterns
    first_sighting: Ints  # by stand, and one more
    sightings: Table[Sighting]
    meeting_chance: float  # that the second trip ends where the first, or the one before it, does
    turn_shift_ms: float
    plans: (
        bool  # whether trips keep their planned times, and so trade places with those near in time
    )
    horizon_ms: int


@compiled
def look_around(problem: Problem, roster: Roster, guide: Guide) -> None:
    """Note where trips end. It only guides the choice of moves, so it may go stale."""
    ends = guide.first_sighting
    for stand in range(len(ends)):
        ends[stand] = 0
    for trip in range(len(roster.trips)):
        if roster.trips[trip].pattern != NONE:
            ends[problem.patterns[roster.trips[trip].pattern].stand] += 1
    for stand in range(1, len(ends)):
        ends[stand] += ends[stand - 1]
    for vehicle in range(len(problem.vehicles)):
        trip, position = roster.first_trip[vehicle], 0
        while trip != NONE:
            stand = problem.patterns[roster.trips[trip].pattern].stand
            ends[stand] -= 1
            sighting = guide.sightings[ends[stand]]
            sighting.vehicle, sighting.position = vehicle, position
            trip, position = roster.trips[trip].next, position + 1


@compiled
def propose(
    problem: Problem, roster: Roster, guide: Guide, draft: Draft, rng: Ints, vehicle: int
) -> int:
    """A change to a vehicle's duty, and often to another's."""
    giver, steps, move = draft.sides[0], draft.steps, guide.menu[below(rng, len(guide.menu))]
    if move == Move.ADD or move == Move.RESTORE_CARD:
        vehicle = below(rng, len(problem.vehicles))
    read_duty(roster, steps, giver, vehicle)
    if move == Move.RESTORE_CARD:
        return _restore_cards(problem, roster, draft, rng)
    if not giver.length and move != Move.ADD:
        return 0
    at = below(rng, giver.length + (move == Move.ADD))
    if move == Move.CHANGE_TIME:
        return _change_time(draft, rng, at, guide.turn_shift_ms)
    if move == Move.CHANGE_TURN:
        return _change_turn(draft, rng, at, guide.turn_shift_ms)
    if move >= Move.REROUTE:
        sides = _change_one(problem, roster, guide, draft, rng, move, at)
    else:
        to = _choose_taker(problem, roster, guide, draft, rng, at)
        if move == Move.SWAP_GOALS:
            sides = _swap_goals(problem, draft, at, to, uniform(rng) < 0.5)
        elif draft.sides[1].vehicle == vehicle:
            sides = _reorder(draft, at, min(to, giver.length - 1), move == Move.SWAP)
        else:
            sides = _exchange(draft, rng, move, at, to)
    if guide.plans:
        for number in range(sides if move != Move.ADD else 0):
            chance = uniform(rng)
            hurry(steps, draft.sides[number], 0 if chance < 0.5 else int(0.5 / (1 - chance)))
    elif problem.has_waits and (move != Move.SWAP_TAILS or uniform(rng) < 0.5):
        for number in range(sides):
            forget_turns(steps, draft.sides[number])
    return sides


@compiled
def _choose_taker(
    problem: Problem, roster: Roster, guide: Guide, draft: Draft, rng: Ints, at: int
) -> int:
    """Reads its duty, and returns a position in that, which may be just past the end."""
    chance, taker = uniform(rng), draft.sides[1]
    if guide.plans:
        read_duty(roster, draft.steps, taker, below(rng, len(problem.vehicles)))
        to, at_ms = 0, draft.steps[draft.sides[0].old + at].hold_ms
        while to < taker.length and draft.steps[taker.old + to].hold_ms < at_ms:
            to += 1
        return max(0, to - (chance < 0.4))
    after = int(chance < guide.meeting_chance / 2 and at > 0)
    stand = problem.patterns[draft.steps[draft.sides[0].old + at - after].pattern].stand
    first, end = guide.first_sighting[stand], guide.first_sighting[stand + 1]
    if chance < guide.meeting_chance and end > first:
        sighting = guide.sightings[first + below(rng, end - first)]
        read_duty(roster, draft.steps, taker, sighting.vehicle)
        return min(sighting.position + after, taker.length)
    read_duty(roster, draft.steps, taker, below(rng, len(problem.vehicles)))
    return below(rng, taker.length + 1)


@compiled
def _exchange(draft: Draft, rng: Ints, move: int, at: int, to: int) -> int:
    """Each of two vehicles gives the other some trips in a row, or none."""
    giver, taker, steps = draft.sides[0], draft.sides[1], draft.steps
    given = taken = 1
    if move == Move.RELOCATE:
        to, taken = min(to + (uniform(rng) < 0.4), taker.length), 0
    elif move == Move.SWAP_TAILS:
        if uniform(rng) < 0.5:
            at, to = at + 1, min(to + 1, taker.length)
        given, taken = giver.length, taker.length
    elif move == Move.SWAP_STRETCHES:
        given, taken = 1 + below(rng, 3), below(rng, 4)
    given, taken = min(given, giver.length - at), min(taken, taker.length - to)
    differ = given != taken
    for step in range(min(given, taken)):
        mine, theirs = steps[giver.old + at + step], steps[taker.old + to + step]
        differ |= mine.pattern != theirs.pattern or mine.hold_ms != theirs.hold_ms
    if not differ:
        return 0
    splice(steps, giver, at, given, taker.old + to, taken)
    splice(steps, taker, to, taken, giver.old + at, given)
    return 2


@compiled
def _reorder(draft: Draft, at: int, to: int, swaps: bool) -> int:
    """Within one duty, a trip goes to another position. If they swap, the others stay put."""
    side, steps, first = draft.sides[0], draft.steps, min(at, to)
    if steps[side.old + at].pattern == steps[side.old + to].pattern:
        return 0
    count, towards = abs(to - at) + 1, 1 if to > at else -1
    splice(steps, side, first, count, side.old + first, count)
    if swaps:
        steps[side.new + at] = steps[side.old + to]
    else:
        for position in range(at, to, towards):
            steps[side.new + position] = steps[side.old + position + towards]
    steps[side.new + to] = steps[side.old + at]
    return 1


@compiled
def _crowd_of(problem: Problem, pattern: Pattern) -> int:
    return problem.loadings[pattern.first_loading].crowd


@compiled
def _pattern_to(problem: Problem, crowd: int, stand: int) -> int:
    for pattern in range(problem.crowds[crowd].first_pattern, problem.crowds[crowd].end_pattern):
        if problem.patterns[pattern].stand == stand:
            return pattern
    return NONE


@compiled
def _swap_goals(problem: Problem, draft: Draft, at: int, to: int, keeps_crowd: bool) -> int:
    """Each of two crowds goes to the other's goal, in its own vehicle or in the other."""
    giver, taker, steps = draft.sides[0], draft.sides[1], draft.steps
    one = problem.patterns[steps[giver.old + at].pattern]
    if to == taker.length or problem.patterns[steps[taker.old + to].pattern].stand == one.stand:
        to -= 1
    if to < 0:
        return 0
    other = problem.patterns[steps[taker.old + to].pattern]
    mine = _pattern_to(problem, _crowd_of(problem, one), other.stand)
    theirs = _pattern_to(problem, _crowd_of(problem, other), one.stand)
    is_one_crowd = _crowd_of(problem, one) == _crowd_of(problem, other)
    if min(mine, theirs) == NONE or one.stand == other.stand or is_one_crowd:
        return 0
    if not keeps_crowd:
        mine, theirs = theirs, mine
    if giver.vehicle == taker.vehicle:
        first, count = min(at, to), abs(to - at) + 1
        splice(steps, giver, first, count, giver.old + first, count)
        steps[giver.new + at].pattern, steps[giver.new + to].pattern = mine, theirs
        return 1
    splice(steps, giver, at, 1, giver.old + at, 1)
    splice(steps, taker, to, 1, taker.old + to, 1)
    steps[giver.new + at].pattern, steps[taker.new + to].pattern = mine, theirs
    return 2


@compiled
def _change_one(
    problem: Problem, roster: Roster, guide: Guide, draft: Draft, rng: Ints, move: int, at: int
) -> int:
    """Add a trip, drop one, or give it another pattern."""
    side, steps = draft.sides[0], draft.steps
    pattern = guide.usable[below(rng, len(guide.usable))]
    if move == Move.REROUTE:
        crowd = problem.crowds[_crowd_of(problem, problem.patterns[steps[side.old + at].pattern])]
        pattern = crowd.first_pattern + below(rng, crowd.end_pattern - crowd.first_pattern)
    if move == Move.DROP:
        splice(steps, side, at, 1, side.old, 0)
        return 1
    if not has_spare_row(roster) if move == Move.ADD else pattern == steps[side.old + at].pattern:
        return 0
    splice(steps, side, at, int(move != Move.ADD), side.old + at, 1)
    steps[side.new + at].pattern = pattern
    if move == Move.ADD:
        from_ms = steps[side.old + at - 1].hold_ms if at else 0
        until_ms = steps[side.old + at].hold_ms if at < side.length else guide.horizon_ms
        hold_ms = from_ms + int(uniform(rng) * (until_ms - from_ms))
        steps[side.new + at].hold_ms = hold_ms * guide.plans
    return 1


@compiled
def _change_time(draft: Draft, rng: Ints, at: int, shift_ms: float) -> int:
    """A trip is planned earlier or later, alone or with some before and after it."""
    side, steps = draft.sides[0], draft.steps
    first, end = at, at + 1
    if uniform(rng) < 0.4:
        first, end = below(rng, at + 1), end + below(rng, side.length - at)
    splice(steps, side, first, 0, side.old, 0)
    by_ms = int(shift_ms * (2 * uniform(rng) - 1) * uniform(rng) ** 2)
    for position in range(first, end):
        steps[side.new + position].hold_ms += by_ms
        steps[side.new + position].is_printed = False
    if uniform(rng) < 0.15:
        hurry(steps, side, end - first)
    return 1


@compiled
def _change_turn(draft: Draft, rng: Ints, at: int, shift_ms: float) -> int:
    """A trip goes ahead of others in the queue, or lets them go first."""
    side, steps = draft.sides[0], draft.steps
    splice(steps, side, at, 1, side.old + at, 1)
    forget_turns(steps, side)
    steps[side.new + at].turn_ms += int(shift_ms * (2 * uniform(rng) - 1))
    steps[side.new + at].is_printed = False
    return 1


@compiled
def _restore_cards(problem: Problem, roster: Roster, draft: Draft, rng: Ints) -> int:
    """The giver gets its printed card back, and perhaps another vehicle too."""
    other, spare, sides = (
        below(rng, len(problem.vehicles)),
        roster.first_trip[spare_list(roster)],
        0,
    )
    read_duty(roster, draft.steps, draft.sides[1], other)
    for number in range(1 + (other != draft.sides[0].vehicle)):
        side, vehicle = draft.sides[number], problem.vehicles[draft.sides[number].vehicle]
        count, steps = vehicle.end_printed - vehicle.first_printed, draft.steps
        if not vehicle.has_card or is_card(problem, side.vehicle, steps, side.old, side.length):
            break
        for _ in range(count - side.length):
            if spare == NONE:
                return sides
            spare = roster.trips[spare].next
        side.at, side.removed, side.added, sides = 0, side.length, count, sides + 1
        for position in range(count):
            step, row = steps[side.new + position], vehicle.first_printed + position
            step.pattern, step.is_printed = problem.earlier.printed[row].pattern, True
            step.hold_ms = step.turn_ms = problem.earlier.visits[row * problem.most_calls].start_ms
    return sides
