"""The greedy construction: each vehicle, as it comes free, takes the most pressing trip."""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table
from tisem.shuttles.engine.tables.heaps import Due, drop_first, make_heap, put_off_first
from tisem.shuttles.engine.tables.problem import Problem, Visit
from tisem.shuttles.engine.timing.arrivals import kerb_ms
from tisem.shuttles.engine.timing.step import Progress, end_duty, start_duty, time_trip
from tisem.shuttles.units import NEVER

_NO_WAY_BACK_MS = NEVER / 1000  # as a cost, which leaves such a trip to the last


class Choice:
    """A pattern, for one crowd, that has people left to carry."""

    pattern: int
    crowd: int
    flow: int
    detour_ms: int  # beyond its flow's fastest pattern
    ms_per_pce: float  # what its narrowest link needs, in the long run, for a unit of road space
    road_free_ms: float


class GreedyTrip:
    vehicle: int
    pattern: int
    board_ms: int


class Greedy(NamedTuple):
    choices: Table[Choice]
    wanted: Ints  # people, by flow
    left: Ints  # people, by flow
    last_departure_ms: Ints  # by crowd
    progress: Table[Progress]  # by vehicle
    trial: Table[Progress]  # one row, to try a trip on
    visits: Table[Visit]  # of the trip that was timed last
    free: Table[Due]  # a heap of the vehicles that take part
    bays: Table[Due]  # a heap for each stop
    made: Table[GreedyTrip]
    pull_ms: float  # the empty running that is accepted to serve a crowd that is all still there
    urgency_ms: float  # and to serve one whose promise is about to be broken
    most_looked_at: int  # With more choices, each trip is chosen among the next so many.
    keeps_hours: bool  # of drivers


@compiled
def construct(problem: Problem, greedy: Greedy, given: int) -> int:
    """Add trips after the `given` first rows of `made`, and return how many there then are.

    People are left if no vehicle can reach them.
    """
    for vehicle in range(len(problem.vehicles)):
        start_duty(problem, greedy.progress[vehicle], vehicle)
    for row in range(given):
        trip = greedy.made[row]
        _time(problem, greedy, greedy.progress[trip.vehicle], trip.pattern, trip.board_ms)
    free = greedy.free
    free_count = len(free)
    for place in range(free_count):
        free[place].at_ms = _back_ms(problem, greedy.progress[free[place].vehicle])
    make_heap(free, free_count)
    choice_count = len(greedy.choices)
    made = given
    while free_count and choice_count:
        progress = greedy.progress[free[0].vehicle]
        chosen = _most_pressing(problem, greedy, progress, choice_count, made)
        if chosen == NONE:
            free_count = drop_first(free, free_count)
            continue
        _send(problem, greedy, progress, greedy.choices[chosen], greedy.made[made])
        made += 1
        put_off_first(free, 0, free_count, _back_ms(problem, progress))
        if not greedy.left[greedy.choices[chosen].flow]:
            choice_count = _drop_served(greedy, choice_count)
    return made


@compiled
def _time(problem: Problem, greedy: Greedy, progress: Progress, pattern: int, hold_ms: int) -> None:
    """Time a trip. It is not yet known whether another follows, so the driver rests as if so."""
    time_trip(problem, progress, pattern, hold_ms, True, greedy.visits, 0)


@compiled
def _back_ms(problem: Problem, progress: Progress) -> int:
    """Return about when a vehicle could be at the nearest venue."""
    size_class = problem.buses[progress.bus].size_class
    nearest_ms = NEVER
    for venue in range(problem.venues):
        nearest_ms = min(nearest_ms, problem.roads.empty_ms[size_class, progress.stand, venue])
    return progress.at_ms + nearest_ms


@compiled
def _share_left(greedy: Greedy, choice: Choice) -> float:
    return greedy.left[choice.flow] / greedy.wanted[choice.flow]


@compiled
def _next_at_kerb_ms(problem: Problem, greedy: Greedy, choice: Choice) -> int:
    crowd = problem.crowds[choice.crowd]
    gone = int((1 - _share_left(greedy, choice)) * crowd.people)
    return kerb_ms(problem.points, crowd, gone + 1)


@compiled
def _ready_ms(problem: Problem, greedy: Greedy, choice: Choice) -> int:
    """Return when there is a bay, and somebody to board."""
    stop = problem.calls[problem.patterns[choice.pattern].first_call].stop
    bay_ms = 0 if stop == NONE else greedy.bays[problem.stops[stop].first_bay].at_ms
    return max(bay_ms, _next_at_kerb_ms(problem, greedy, choice))


@compiled
def _due_ms(problem: Problem, greedy: Greedy, choice: Choice) -> float:
    """Return when the next load should leave, to keep the crowd's promises at an even pace."""
    crowd = problem.crowds[choice.crowd]
    came_ms = _next_at_kerb_ms(problem, greedy, choice)
    at_the_head_ms = max(came_ms, greedy.last_departure_ms[choice.crowd])
    due_ms = float(min(came_ms + crowd.most_wait_ms, at_the_head_ms + crowd.most_headway_ms))
    last_ms = min(crowd.leave_by_ms, crowd.arrive_by_ms - problem.patterns[choice.pattern].drive_ms)
    if last_ms > NEVER // 2:
        return due_ms
    return min(due_ms, last_ms - _share_left(greedy, choice) * (last_ms - came_ms))


@compiled
def _try_trip_ms(problem: Problem, greedy: Greedy, progress: Progress, choice: Choice) -> int:
    """Return when a trip would board, plus any time that it loses on the road, or NEVER."""
    greedy.trial[0] = progress
    trial = greedy.trial[0]
    _time(problem, greedy, trial, choice.pattern, _ready_ms(problem, greedy, choice))
    board_ms = trial.at_ms - problem.trip_ms[trial.bus, choice.pattern]
    end_duty(problem, problem.roads.no_traffic, trial)
    if trial.at_ms >= NEVER or (trial.overwork_ms and greedy.keeps_hours):
        return NEVER
    return board_ms


@compiled
def _most_pressing(
    problem: Problem, greedy: Greedy, progress: Progress, choice_count: int, made: int
) -> int:
    """Return the row of the choice that this vehicle should take, or NONE if it can take none."""
    size_class = problem.buses[progress.bus].size_class
    first = made * greedy.most_looked_at if choice_count > greedy.most_looked_at else 0
    chosen = NONE
    least_ms = float(NEVER)
    for looked_at in range(choice_count):
        if looked_at >= greedy.most_looked_at and chosen != NONE:
            break
        row = (first + looked_at) % choice_count
        choice = greedy.choices[row]
        board_ms = _try_trip_ms(problem, greedy, progress, choice)
        if board_ms >= NEVER:
            continue
        cost_ms = max(float(board_ms), choice.road_free_ms) + choice.detour_ms
        cost_ms -= greedy.pull_ms * _share_left(greedy, choice)
        if greedy.urgency_ms:
            spare_ms = max(0.0, _due_ms(problem, greedy, choice) - board_ms)
            cost_ms -= max(0.0, greedy.urgency_ms - spare_ms)
        pattern = problem.patterns[choice.pattern]
        if problem.roads.empty_ms[size_class, pattern.stand, pattern.venue] >= NEVER:
            cost_ms += _NO_WAY_BACK_MS
        if cost_ms < least_ms:
            chosen = row
            least_ms = cost_ms
    return chosen


@compiled
def _send(
    problem: Problem, greedy: Greedy, progress: Progress, choice: Choice, trip: GreedyTrip
) -> None:
    """Give a vehicle a trip, and take the bay, the people and the road space that it needs."""
    _time(problem, greedy, progress, choice.pattern, _ready_ms(problem, greedy, choice))
    boarding = greedy.visits[0]
    trip.vehicle = progress.vehicle
    trip.pattern = choice.pattern
    trip.board_ms = boarding.start_ms
    pattern = problem.patterns[choice.pattern]
    stop = problem.calls[pattern.first_call].stop
    if stop != NONE:
        bays = problem.stops[stop]
        put_off_first(greedy.bays, bays.first_bay, bays.end_bay, boarding.end_ms)
    seats = problem.seats[progress.bus, pattern.first_loading]
    greedy.left[choice.flow] = max(0, greedy.left[choice.flow] - seats)
    last_ms = greedy.last_departure_ms
    last_ms[choice.crowd] = max(last_ms[choice.crowd], boarding.end_ms)
    choice.road_free_ms += problem.buses[progress.bus].pce * choice.ms_per_pce


@compiled
def _drop_served(greedy: Greedy, choice_count: int) -> int:
    """Remove the choices whose flow has nobody left, and return how many remain."""
    kept = 0
    for row in range(choice_count):
        if greedy.left[greedy.choices[row].flow]:
            greedy.choices[kept] = greedy.choices[row]
            kept += 1
    return kept
