"""Duties at once, as a marshal would make them: each free vehicle takes the most pressing trip."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.heaps import Due, drop_first, make_heap, sift
from tisem.shuttles.engine.kerb import kerb_ms
from tisem.shuttles.engine.marks import compiled, inlined
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.units import NEVER


class Choice:
    """A pattern that has people left to carry."""

    pattern: int
    detour_ms: int  # beyond its flow's fastest
    pace_ms: float  # what its narrowest link needs, in the long run, for a unit of road space
    road_free_ms: float


class Marshalled:
    vehicle: int
    pattern: int
    board_ms: int


class Whereabouts:
    stand: int
    free_ms: int


class Marshal(NamedTuple):
    choices: Table[Choice]
    wanted: Ints  # by flow
    left: Ints  # by flow
    whereabouts: Table[Whereabouts]  # by vehicle
    free: Table[Due]  # the vehicles that take part
    bays: Table[Due]
    made: Table[Marshalled]
    # How much empty running is accepted to serve a crowd that is all still there.
    pull_ms: float
    # Of the choices, for each trip. With more, each vehicle looks at the next so many.
    most_looked_at: int


@compiled
def marshal_trips(problem: Problem, marshal: Marshal) -> int:
    """Returns how many it made. It may strand its vehicles while people are left."""
    free, count, choices, made = marshal.free, len(marshal.free), len(marshal.choices), 0
    make_heap(free, count)
    while count and choices:
        vehicle = free[0].subject
        pick = _most_pressing(problem, marshal, vehicle, choices, made * marshal.most_looked_at)
        if pick == NONE:
            count = drop_first(free, count)
            continue
        sift(free, 0, count, 0, _send(problem, marshal, vehicle, pick, made), vehicle)
        if not marshal.left[problem.patterns[marshal.made[made].pattern].flow]:
            choices = _drop_served(problem, marshal, choices)
        made += 1
    return made


@inlined
def _board_ms(problem: Problem, marshal: Marshal, vehicle: int, number: int) -> int:
    pattern, at = problem.patterns[number], marshal.whereabouts[vehicle]
    bus, crowd = problem.buses[problem.vehicles[vehicle].bus], problem.crowds[pattern.crowd]
    board_ms = at.free_ms + problem.roads.empty_ms[bus.gauge, at.stand, pattern.venue]
    stop = problem.calls[pattern.first_call].stop
    if stop != NONE:
        board_ms = max(board_ms, marshal.bays[problem.stops[stop].first_bay].at_ms)
    served = 1 - marshal.left[pattern.flow] / marshal.wanted[pattern.flow]
    return max(board_ms, kerb_ms(problem.points, crowd, int(served * crowd.people) + 1))


@inlined
def _most_pressing(
    problem: Problem, marshal: Marshal, vehicle: int, choices: int, skipped: int
) -> int:
    bus, pick, least_ms = problem.vehicles[vehicle].bus, NONE, float(NEVER)
    for looked_at in range(choices):
        if looked_at >= marshal.most_looked_at and pick != NONE:
            break
        number = (skipped + looked_at) % choices if choices > marshal.most_looked_at else looked_at
        choice = marshal.choices[number]
        pattern = problem.patterns[choice.pattern]
        board_ms = _board_ms(problem, marshal, vehicle, choice.pattern)
        if board_ms + problem.trip_ms[bus, choice.pattern] >= NEVER:
            continue
        score_ms = max(float(board_ms), choice.road_free_ms) + choice.detour_ms
        score_ms -= marshal.pull_ms * marshal.left[pattern.flow] / marshal.wanted[pattern.flow]
        if problem.roads.empty_ms[problem.buses[bus].gauge, pattern.stand, pattern.venue] >= NEVER:
            score_ms += NEVER / 1000  # A trip with no way back is left to the last.
        if score_ms < least_ms:
            pick, least_ms = number, score_ms
    return pick


@inlined
def _send(problem: Problem, marshal: Marshal, vehicle: int, pick: int, made: int) -> int:
    """Returns when the vehicle could be back."""
    choice, trip, at = marshal.choices[pick], marshal.made[made], marshal.whereabouts[vehicle]
    pattern, number = problem.patterns[choice.pattern], problem.vehicles[vehicle].bus
    bus, stop = problem.buses[number], problem.calls[pattern.first_call].stop
    trip.vehicle, trip.pattern = vehicle, choice.pattern
    trip.board_ms = _board_ms(problem, marshal, vehicle, choice.pattern)
    if stop != NONE:
        first, end = problem.stops[stop].first_bay, problem.stops[stop].end_bay
        sift(marshal.bays, first, end - first, 0, trip.board_ms + bus.boarding_ms, 0)
    marshal.left[pattern.flow] = max(0, marshal.left[pattern.flow] - bus.seats)
    choice.road_free_ms += bus.pce * choice.pace_ms
    at.stand, at.free_ms = pattern.stand, trip.board_ms + problem.trip_ms[number, choice.pattern]
    back_ms = NEVER
    for venue in range(problem.roads.empty_ms.shape[2]):
        back_ms = min(back_ms, problem.roads.empty_ms[bus.gauge, at.stand, venue])
    return at.free_ms + back_ms


@inlined
def _drop_served(problem: Problem, marshal: Marshal, choices: int) -> int:
    kept = 0
    for number in range(choices):
        if marshal.left[problem.patterns[marshal.choices[number].pattern].flow]:
            marshal.choices[kept], kept = marshal.choices[number], kept + 1
    return kept
