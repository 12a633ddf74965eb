"""One call among other vehicles: waiting for a bay, for people, and for room on the road."""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cards import check_visit, free_bay_ms, printed_visit
from tisem.shuttles.engine.simulation.state import Demand, Simulation
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.engine.tables.heaps import put_off_first
from tisem.shuttles.engine.tables.problem import Pattern, Problem
from tisem.shuttles.engine.timing.arrivals import kerb_ms, people_by
from tisem.shuttles.engine.timing.drives import drive_times
from tisem.shuttles.engine.timing.road_room import book_leg
from tisem.shuttles.engine.timing.step import dwell_ms, earliest_end_ms, leave_call


@compiled
def make_call(problem: Problem, simulation: Simulation, vehicle: int, pattern: Pattern) -> None:
    """Time the call that a vehicle has come to, and take the bay, people and road that it needs."""
    driver = simulation.drivers[vehicle]
    progress = simulation.progress[vehicle]
    call = problem.calls[driver.call]
    rank = driver.call - pattern.first_call
    visit = simulation.visits[driver.trip * problem.most_calls + rank]
    boards = call.end_loading > call.first_loading
    # A vehicle that keeps its card has its bays reserved.
    stop = NONE if driver.keeps_card else call.stop
    start_ms = progress.at_ms
    end_ms = 0
    if driver.keeps_card and (boards or call.stop != NONE):
        printed = printed_visit(problem, driver, rank)
        start_ms = max(start_ms, printed.start_ms)
        end_ms = printed.end_ms
    if stop != NONE:
        start_ms = max(start_ms, simulation.bays[problem.stops[stop].first_bay].at_ms)
        simulation.stops[stop].delay_ms += start_ms - progress.at_ms
    end_ms = max(end_ms, earliest_end_ms(problem, progress.bus, driver.call, start_ms))
    for loading in range(call.first_loading, call.end_loading):
        end_ms = _wait_for_people_ms(problem, simulation, progress.bus, loading, end_ms)

    # Waiting for the road may run into a reserved slot, and waiting for that into a full road.
    pce = problem.buses[progress.bus].pce
    own_dwell_ms = dwell_ms(problem, progress.bus, driver.call)
    while True:
        end_ms, next_call_ms = drive_times(
            problem.roads, simulation.traffic, call.leg, call.drive_ms, pce, end_ms
        )
        if stop == NONE or simulation.stops[stop].slot == problem.stops[stop].end_slot:
            break
        from_ms = end_ms - own_dwell_ms if boards else start_ms
        start_ms = max(start_ms, free_bay_ms(problem, simulation, stop, from_ms, end_ms))
        if start_ms + own_dwell_ms <= end_ms:
            break
        end_ms = start_ms + own_dwell_ms

    book_leg(problem.roads, simulation.traffic, call.leg, pce, end_ms)
    if stop != NONE:
        bays = problem.stops[stop]
        put_off_first(simulation.bays, bays.first_bay, bays.end_bay, end_ms)
    loading_to_load = driver.trip * problem.most_loadings - pattern.first_loading
    for loading in range(call.first_loading, call.end_loading):
        load = _take_on(problem, simulation, progress.bus, loading, end_ms)
        simulation.loads[loading + loading_to_load] = load
        simulation.trips[driver.trip].passengers += load
    visit.start_ms = start_ms
    visit.end_ms = end_ms
    leave_call(problem, progress, pattern, driver.call, visit, next_call_ms)
    if driver.keeps_card:
        check_visit(simulation, driver, visit, printed_visit(problem, driver, rank))


@compiled
def _least_and_most(demand: Demand, seats: int) -> tuple[int, int]:
    """Return the limits of a load.

    It must take those for whom later trips have no seat, and leave one person for each such trip.
    """
    most = max(0, min(seats, demand.people - demand.trips))
    return min(most, max(1, demand.people - demand.seats)), most


@compiled
def _wait_for_people_ms(
    problem: Problem, simulation: Simulation, bus: int, row: int, from_ms: int
) -> int:
    """Count a loading as begun, and return when the people that it must take are there."""
    loading = problem.loadings[row]
    demand = simulation.demands[loading.flow]
    queue = simulation.queues[loading.crowd]
    demand.trips -= 1
    demand.seats -= problem.seats[bus, row]
    least, _ = _least_and_most(demand, problem.seats[bus, row])
    there_ms = kerb_ms(problem.points, problem.crowds[loading.crowd], queue.gone + least)
    queue.delay_ms += max(0, there_ms - from_ms)
    return max(from_ms, there_ms)


@compiled
def _take_on(problem: Problem, simulation: Simulation, bus: int, row: int, at_ms: int) -> int:
    """Board all who are there and may go, and return how many they are."""
    loading = problem.loadings[row]
    demand = simulation.demands[loading.flow]
    queue = simulation.queues[loading.crowd]
    waiting = people_by(problem.points, problem.crowds[loading.crowd], at_ms) - queue.gone
    least, most = _least_and_most(demand, problem.seats[bus, row])
    load = max(least, min(most, waiting))
    demand.people -= load
    queue.gone += load
    simulation.totals[0].waiting_ms += float(at_ms) * load
    return load
