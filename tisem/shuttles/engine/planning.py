"""The times of one duty as if its vehicle were alone: no bay is taken, and no road is full."""

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drivers import after_standing_ms, break_needed_ms, pull_out_ms, rested_ms
from tisem.shuttles.engine.driving import leg_end_ms, open_leave_ms, run_alone
from tisem.shuttles.engine.problem import OFF_THE_MAP, Bus, Objective, Pattern, Problem
from tisem.shuttles.engine.queues import Departure
from tisem.shuttles.units import NEVER


class Progress:
    """Of a vehicle through its duty."""

    vehicle: int
    stand: int
    at_ms: int
    trips: int
    out_ms: int
    board_ms: int
    finish_ms: int  # as the objective counts it
    driven_ms: int  # since its last break
    driving_ms: int  # in all
    overwork_ms: int
    departures: int  # the rows of that table that have been written


@compiled
def set_out(problem: Problem, now: Progress, vehicle: int) -> None:
    start = problem.vehicles[vehicle]
    now.vehicle, now.stand, now.driven_ms = vehicle, start.stand, start.driven_ms
    now.at_ms = now.out_ms = start.ready_ms
    now.trips = now.finish_ms = now.driving_ms = now.overwork_ms = 0


@compiled
def trip_driving_ms(problem: Problem, bus: int, pattern: Pattern, board_ms: int) -> int:
    if not problem.roads.has_changes:
        return pattern.drive_ms
    at_ms, driving_ms = board_ms, 0
    for call in range(pattern.first_call, pattern.end_call - 1):
        leg = problem.calls[call].leg
        leave_ms = open_leave_ms(problem.roads, leg, at_ms + problem.dwell_ms[bus, call])
        at_ms = leg_end_ms(problem.roads, leg, leave_ms)
        driving_ms += at_ms - leave_ms
    return driving_ms


@compiled
def _drive(bus: Bus, now: Progress, leave_ms: int, end_ms: int) -> None:
    now.driven_ms += end_ms - leave_ms
    now.driving_ms += end_ms - leave_ms
    now.at_ms = min(end_ms, NEVER)
    now.overwork_ms += max(0, now.driven_ms - bus.most_driving_ms)


@compiled
def _run_empty(problem: Problem, bus: Bus, now: Progress, goal: int) -> None:
    roads, from_ms = problem.roads, now.at_ms
    if roads.empty_leg[bus.size_class, now.stand, goal] != OFF_THE_MAP:
        if bus.most_driving_ms < NEVER:
            from_ms = rested_ms(roads, bus, now.stand, goal, from_ms, now.driven_ms)
        from_ms = max(from_ms, problem.earlier.now_ms)
    leave_ms, end_ms = run_alone(roads, bus.size_class, now.stand, goal, from_ms)
    now.driven_ms = after_standing_ms(bus, now.driven_ms, leave_ms - now.at_ms)
    _drive(bus, now, leave_ms, end_ms)


@compiled
def plan_trip(
    problem: Problem, now: Progress, number: int, hold_ms: int, departures: Table[Departure]
) -> None:
    """Takes a vehicle through one more trip, and notes its departures. NEVER if it cannot."""
    kind, pattern = problem.vehicles[now.vehicle].bus, problem.patterns[number]
    bus, hold_ms = problem.buses[kind], max(hold_ms, pattern.ready_ms)
    if not now.trips:
        now.at_ms = pull_out_ms(problem, now.vehicle, pattern, hold_ms)
        out_ms = problem.vehicles[now.vehicle].out_ms
        now.out_ms = now.at_ms if out_ms == NONE else out_ms
    _run_empty(problem, bus, now, pattern.venue)
    now.board_ms = max(now.at_ms, hold_ms)
    if bus.most_driving_ms < NEVER:
        ahead_ms = trip_driving_ms(problem, kind, pattern, now.board_ms) + pattern.return_ms
        now.board_ms = max(now.board_ms, now.at_ms + break_needed_ms(bus, now.driven_ms, ahead_ms))
        now.driven_ms = after_standing_ms(bus, now.driven_ms, now.board_ms - now.at_ms)
    now.at_ms, now.stand, now.trips = now.board_ms, pattern.stand, now.trips + 1
    _plan_calls(problem, now, pattern, departures)
    if problem.trip_ms[kind, number] >= NEVER:
        now.at_ms = NEVER


@compiled
def _plan_calls(
    problem: Problem, now: Progress, pattern: Pattern, departures: Table[Departure]
) -> None:
    bus, rows = problem.vehicles[now.vehicle].bus, now.departures - pattern.first_loading
    for number in range(pattern.first_call, pattern.end_call):
        call, dwell_ms = problem.calls[number], problem.dwell_ms[bus, number]
        for loading in range(pattern.first_loading, call.first_loading):
            if problem.loadings[loading].last_call == number:
                departures[rows + loading].arrive_ms = now.at_ms
        if call.leg == NONE:
            if problem.objective == Objective.LAST_ARRIVAL:
                now.finish_ms = now.at_ms
            now.at_ms += dwell_ms
            break
        for loading in range(call.first_loading, call.end_loading):
            crowd = problem.crowds[problem.loadings[loading].crowd]
            now.at_ms = max(now.at_ms, problem.points[crowd.first_point].at_ms)
        leave_ms = now.at_ms + dwell_ms
        if problem.roads.has_changes:
            leave_ms = open_leave_ms(problem.roads, call.leg, leave_ms)
        for loading in range(call.first_loading, call.end_loading):
            departure, now.finish_ms = departures[rows + loading], leave_ms
            departure.crowd, departure.at_ms = problem.loadings[loading].crowd, leave_ms
            departure.most = problem.seats[bus, loading]
        _drive(problem.buses[bus], now, leave_ms, leg_end_ms(problem.roads, call.leg, leave_ms))
    now.departures += pattern.end_loading - pattern.first_loading


@compiled
def plan_home(problem: Problem, now: Progress) -> None:
    bus = problem.buses[problem.vehicles[now.vehicle].bus]
    if now.trips and bus.depot != NONE:
        _run_empty(problem, bus, now, bus.depot)
    now.overwork_ms += max(0, now.at_ms - now.out_ms - bus.shift_ms)
