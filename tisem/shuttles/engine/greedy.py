"""Duties at once, as a marshal would make them: each free vehicle takes the most pressing trip."""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.heaps import Due, drop_first, make_heap, sift
from tisem.shuttles.engine.kerb import kerb_ms
from tisem.shuttles.engine.planning import Progress, plan_home, plan_trip, set_out
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.queues import Departure
from tisem.shuttles.units import NEVER


class Choice:
    """A pattern, for one crowd, that has people left to carry."""

    pattern: int
    crowd: int
    flow: int
    detour_ms: int  # beyond its flow's fastest
    pace_ms: float  # what its narrowest link needs, in the long run, for a unit of road space
    road_free_ms: float


class Marshalled:
    vehicle: int
    pattern: int
    board_ms: int


class Marshal(NamedTuple):
    choices: Table[Choice]
    wanted: Ints  # by flow
    left: Ints  # by flow
    last_ms: Ints  # by crowd: its latest departure
    progress: Table[Progress]  # by vehicle, and one more to try things on
    departures: Table[Departure]
    free: Table[Due]  # the vehicles that take part
    bays: Table[Due]
    made: Table[Marshalled]
    # How much empty running is accepted to serve a crowd that is all still there.
    pull_ms: float
    urgency_ms: float  # and to serve one whose promise is about to be broken
    # Of the choices, for each trip. With more, each vehicle looks at the next so many.
    most_looked_at: int
    keeps_hours: bool  # of drivers


@compiled
def marshal_trips(problem: Problem, marshal: Marshal, given: int) -> int:
    """After the `given` first rows of `made`. Returns their new number. People may be left."""
    free, count, choices, made = marshal.free, len(marshal.free), len(marshal.choices), given
    for vehicle in range(len(problem.vehicles)):
        set_out(problem, marshal.progress[vehicle], vehicle)
    for row in range(given):
        trip = marshal.made[row]
        marshal.progress[trip.vehicle].departures = 0
        plan_trip(
            problem, marshal.progress[trip.vehicle], trip.pattern, trip.board_ms, marshal.departures
        )
    for place in range(count):
        free[place].at_ms = _back_ms(problem, marshal.progress[free[place].subject])
    make_heap(free, count)
    while count and choices:
        vehicle = free[0].subject
        pick = _most_pressing(problem, marshal, vehicle, choices, made * marshal.most_looked_at)
        if pick == NONE:
            count = drop_first(free, count)
            continue
        _send(problem, marshal, vehicle, pick, made)
        sift(free, 0, count, 0, _back_ms(problem, marshal.progress[vehicle]), vehicle)
        if not marshal.left[marshal.choices[pick].flow]:
            choices = _drop_served(marshal, choices)
        made += 1
    return made


@compiled
def _back_ms(problem: Problem, now: Progress) -> int:
    """When a vehicle could be at a venue."""
    size_class, back_ms = problem.buses[problem.vehicles[now.vehicle].bus].size_class, NEVER
    for venue in range(problem.venues):
        back_ms = min(back_ms, problem.roads.empty_ms[size_class, now.stand, venue])
    return now.at_ms + back_ms


@compiled
def _next_at_kerb_ms(problem: Problem, marshal: Marshal, choice: Choice) -> int:
    crowd = problem.crowds[choice.crowd]
    served = 1 - marshal.left[choice.flow] / marshal.wanted[choice.flow]
    return kerb_ms(problem.points, crowd, int(served * crowd.people) + 1)


@compiled
def _ready_ms(problem: Problem, marshal: Marshal, choice: Choice) -> int:
    """When there is a bay, and somebody to board."""
    stop = problem.calls[problem.patterns[choice.pattern].first_call].stop
    bay_ms = 0 if stop == NONE else marshal.bays[problem.stops[stop].first_bay].at_ms
    return max(bay_ms, _next_at_kerb_ms(problem, marshal, choice))


@compiled
def _due_ms(problem: Problem, marshal: Marshal, choice: Choice) -> float:
    """When its next load should leave, if the crowd's promises are to be kept at an even pace."""
    crowd, came_ms = problem.crowds[choice.crowd], _next_at_kerb_ms(problem, marshal, choice)
    last_ms = min(crowd.leave_by_ms, crowd.arrive_by_ms - problem.patterns[choice.pattern].drive_ms)
    due_ms = min(
        came_ms + crowd.most_wait_ms,
        max(came_ms, marshal.last_ms[choice.crowd]) + crowd.most_headway_ms,
    )
    if last_ms > NEVER // 2:
        return float(due_ms)
    left = marshal.left[choice.flow] / marshal.wanted[choice.flow]
    return min(float(due_ms), last_ms - left * (last_ms - came_ms))


@compiled
def _tried_ms(problem: Problem, marshal: Marshal, vehicle: int, choice: Choice) -> int:
    """When the trip would board, less any time that it saves on the road. NEVER if it cannot."""
    marshal.progress[len(problem.vehicles)] = marshal.progress[vehicle]
    now = marshal.progress[len(problem.vehicles)]
    now.departures = 0
    plan_trip(problem, now, choice.pattern, _ready_ms(problem, marshal, choice), marshal.departures)
    lost_ms = now.at_ms - problem.trip_ms[problem.vehicles[vehicle].bus, choice.pattern]
    plan_home(problem, now)
    return NEVER if now.at_ms >= NEVER or (now.overwork_ms and marshal.keeps_hours) else lost_ms


@compiled
def _most_pressing(
    problem: Problem, marshal: Marshal, vehicle: int, choices: int, skipped: int
) -> int:
    size_class, pick, least_ms = (
        problem.buses[problem.vehicles[vehicle].bus].size_class,
        NONE,
        float(NEVER),
    )
    for looked_at in range(choices):
        if looked_at >= marshal.most_looked_at and pick != NONE:
            break
        number = (skipped + looked_at) % choices if choices > marshal.most_looked_at else looked_at
        choice = marshal.choices[number]
        pattern = problem.patterns[choice.pattern]
        board_ms = _tried_ms(problem, marshal, vehicle, choice)
        if board_ms >= NEVER:
            continue
        score_ms = max(float(board_ms), choice.road_free_ms) + choice.detour_ms
        score_ms -= marshal.pull_ms * marshal.left[choice.flow] / marshal.wanted[choice.flow]
        if marshal.urgency_ms:
            spare_ms = max(0.0, _due_ms(problem, marshal, choice) - board_ms)
            score_ms -= max(0.0, marshal.urgency_ms - spare_ms)
        if problem.roads.empty_ms[size_class, pattern.stand, pattern.venue] >= NEVER:
            score_ms += NEVER / 1000  # A trip with no way back is left to the last.
        if score_ms < least_ms:
            pick, least_ms = number, score_ms
    return pick


@compiled
def _send(problem: Problem, marshal: Marshal, vehicle: int, pick: int, made: int) -> None:
    choice, trip, now = marshal.choices[pick], marshal.made[made], marshal.progress[vehicle]
    pattern, bus = problem.patterns[choice.pattern], problem.vehicles[vehicle].bus
    now.departures = 0
    plan_trip(problem, now, choice.pattern, _ready_ms(problem, marshal, choice), marshal.departures)
    trip.vehicle, trip.pattern, trip.board_ms = vehicle, choice.pattern, now.board_ms
    departure, stop = marshal.departures[0], problem.calls[pattern.first_call].stop
    if stop != NONE:
        first, end = problem.stops[stop].first_bay, problem.stops[stop].end_bay
        until_ms = now.board_ms + problem.dwell_ms[bus, pattern.first_call]
        sift(marshal.bays, first, end - first, 0, until_ms, 0)
    marshal.left[choice.flow] = max(0, marshal.left[choice.flow] - departure.most)
    marshal.last_ms[choice.crowd] = max(marshal.last_ms[choice.crowd], departure.at_ms)
    choice.road_free_ms += problem.buses[bus].pce * choice.pace_ms


@compiled
def _drop_served(marshal: Marshal, choices: int) -> int:
    kept = 0
    for number in range(choices):
        if marshal.left[marshal.choices[number].flow]:
            marshal.choices[kept], kept = marshal.choices[number], kept + 1
    return kept
