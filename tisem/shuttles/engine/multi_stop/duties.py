"""Writes a route out as a duty, so that it is timed by the same step and simulation as any other.

The search has a `Problem` and a `Roster` of its own, with as many rows as the routes have. A call
keeps its row there. A trip, and its pattern, take the row of their first call.
"""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.multi_stop.routes import (
    Area,
    Routes,
    count_riders,
    drop_needless_calls,
    ends_a_trip,
)
from tisem.shuttles.engine.tables.arrays import NONE, Table
from tisem.shuttles.engine.tables.problem import NO_ROAD, Objective, Problem, Visit
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.drives import empty_run_times
from tisem.shuttles.engine.timing.step import (
    Progress,
    earliest_end_ms,
    end_duty,
    spare_hours_ms,
    start_duty,
    time_trip,
)
from tisem.shuttles.units import NEVER


class Duties(NamedTuple):
    problem: Problem
    roster: Roster
    progress: Table[Progress]  # one row
    visits: Table[Visit]  # by call, with nobody in the way


@compiled
def update_duty(area: Area, routes: Routes, duties: Duties, vehicle: int) -> None:
    """Bring all that follows from a route's rides up to date: its calls, its duty and its times."""
    drop_needless_calls(routes, vehicle)
    count_riders(area, routes, vehicle)
    _write_loadings(area, routes, duties.problem, vehicle)
    _write_trips(area, routes, duties, vehicle)
    _time_duty(area, routes, duties, vehicle)
    if weighs_delays(duties.problem):
        _measure_slack(area, routes, duties, vehicle)


@compiled
def weighs_delays(problem: Problem) -> bool:
    """Say whether it matters when a call is made, and not only how long each route is."""
    return problem.has_waits or problem.objective == Objective.MEAN_WAIT


@compiled
def _write_loadings(area: Area, routes: Routes, problem: Problem, vehicle: int) -> None:
    """Write a loading for each ride, in the order of boarding."""
    route = routes.vehicles[vehicle]
    base = vehicle * routes.size
    for row in range(base, base + route.calls):
        problem.calls[row].end_loading = problem.calls[row].ready_ms = 0
    for number in range(base, base + route.rides):
        problem.calls[routes.rides[number].on].end_loading += 1
    first = base
    for row in range(base, base + route.calls):
        call = problem.calls[row]
        count = call.end_loading
        call.first_loading = call.end_loading = first
        first += count
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        call = problem.calls[ride.on]
        loading = problem.loadings[call.end_loading]
        loading.crowd = ride.crowd
        loading.flow = area.drop_offs[ride.drop_off].flow
        loading.boarding_call = ride.on
        loading.alighting_call = ride.off
        problem.seats[route.bus, call.end_loading] = ride.people
        call.ready_ms = max(call.ready_ms, area.pickups[ride.crowd].ready_ms)
        call.end_loading += 1


@compiled
def _write_trips(area: Area, routes: Routes, duties: Duties, vehicle: int) -> None:
    """Write each call with the drive after it, and each trip with its pattern."""
    problem = duties.problem
    route = routes.vehicles[vehicle]
    size_class = problem.buses[route.bus].size_class
    base = vehicle * routes.size
    end = base + route.calls
    duties.roster.first_trip[vehicle] = base if route.calls else NONE
    for row in range(base, end):
        own = routes.calls[row]
        node = area.nodes[own.node]
        call = problem.calls[row]
        boards = call.end_loading > call.first_loading
        call.stop = node.boarding_stop if boards else node.alighting_stop
        problem.dwell_ms[route.bus, row] = own.alighting_ms + own.boarding_ms
        pattern = problem.patterns[own.first]
        if row == own.first:
            pattern.first_call = row
            pattern.first_loading = call.first_loading
            pattern.venue = node.goal
            pattern.drive_ms = 0
        if ends_a_trip(own):
            call.leg = own.leg = NO_ROAD
            call.drive_ms = 0
            pattern.end_call = row + 1
            pattern.end_loading = call.end_loading
            pattern.stand = node.stand
            duties.roster.trips[own.first].next = row + 1 if row + 1 < end else NONE
        else:
            goal = area.nodes[routes.calls[row + 1].node].goal
            call.leg = own.leg = problem.roads.empty_leg[size_class, node.stand, goal]
            call.drive_ms = problem.roads.empty_ms[size_class, node.stand, goal]
            pattern.drive_ms += call.drive_ms


@compiled
def _time_duty(area: Area, routes: Routes, duties: Duties, vehicle: int) -> None:
    problem = duties.problem
    progress = duties.progress[0]
    route = routes.vehicles[vehicle]
    start_duty(problem, progress, vehicle)
    trip = duties.roster.first_trip[vehicle]
    while trip != NONE:
        following = duties.roster.trips[trip].next
        if problem.roads.has_changes:
            _choose_roads(area, routes, problem, progress, trip)
        time_trip(problem, progress, trip, 0, following != NONE, duties.visits, trip)
        trip = following
    route.finish_ms = progress.finish_ms if route.calls else progress.at_ms
    end_duty(problem, problem.roads.no_traffic, progress)
    route.slack_ms = 0 if progress.overwork_ms else spare_hours_ms(problem, progress)


@compiled
def _choose_roads(
    area: Area, routes: Routes, problem: Problem, progress: Progress, trip: int
) -> None:
    """Send each leg of a vehicle's next trip round a road change, if that gets there sooner.

    It looks ahead with no break and no wait for a bay. The trip is then timed on the roads chosen.
    """
    roads = problem.roads
    bus = problem.buses[progress.bus]
    pattern = problem.patterns[trip]
    _, _, at_ms = empty_run_times(
        roads, roads.no_traffic, bus, progress.stand, pattern.venue, progress.at_ms
    )
    for row in range(pattern.first_call, pattern.end_call - 1):
        call = problem.calls[row]
        stand = area.nodes[routes.calls[row].node].stand
        goal = area.nodes[routes.calls[row + 1].node].goal
        from_ms = earliest_end_ms(problem, progress.bus, row, min(at_ms, NEVER))
        leg, _, at_ms = empty_run_times(roads, roads.no_traffic, bus, stand, goal, from_ms)
        if leg != call.leg:
            pattern.drive_ms += roads.legs[leg].duration_ms - call.drive_ms
            call.drive_ms = roads.legs[leg].duration_ms
            call.leg = routes.calls[row].leg = leg


@compiled
def _measure_slack(area: Area, routes: Routes, duties: Duties, vehicle: int) -> None:
    """Work out what a delay before each of a vehicle's calls would do to the rest of its duty."""
    problem = duties.problem
    visits = duties.visits
    route = routes.vehicles[vehicle]
    base = vehicle * routes.size
    for row in range(base, base + route.calls):
        routes.calls[row].slack_ms = NEVER
        routes.calls[row].boarders = 0
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        on = routes.calls[ride.on]
        off = routes.calls[ride.off]
        to_leave_ms = area.pickups[ride.crowd].leave_by_ms - visits[ride.on].end_ms
        to_arrive_ms = problem.crowds[ride.crowd].arrive_by_ms - visits[ride.off].start_ms
        on.slack_ms = min(on.slack_ms, to_leave_ms)
        off.slack_ms = min(off.slack_ms, to_arrive_ms)
        on.boarders += ride.people
    slack_ms = route.slack_ms
    waits_ms = boarders = 0
    for row in range(base + route.calls - 1, base - 1, -1):
        call = routes.calls[row]
        reach_ms = earliest_reach_ms(area, routes, duties, vehicle, row, call.node)
        wait_ms = max(0, min(visits[row].start_ms, problem.calls[row].ready_ms) - reach_ms)
        call.slack_ms = slack_ms = wait_ms + max(0, min(slack_ms, call.slack_ms))
        call.waits_ms = waits_ms = waits_ms + wait_ms
        call.boarders = boarders = boarders + call.boarders


@compiled
def node_before(routes: Routes, vehicle: int, row: int) -> int:
    """Return where a vehicle is before the call in that row."""
    if row == vehicle * routes.size:
        return routes.vehicles[vehicle].start
    return routes.calls[row - 1].node


@compiled
def earliest_reach_ms(
    area: Area, routes: Routes, duties: Duties, vehicle: int, row: int, node: int
) -> int:
    """Estimate when a vehicle could be at a node, in place of making the call in that row."""
    is_first = row == vehicle * routes.size
    free_ms = (
        duties.problem.vehicles[vehicle].ready_ms if is_first else duties.visits[row - 1].end_ms
    )
    bus = routes.vehicles[vehicle].bus
    return free_ms + area.travel_ms[bus, node_before(routes, vehicle, row), node]
