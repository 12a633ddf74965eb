"""One call of a trip: getting a bay, setting down, taking people on, and getting away."""

from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.engine.cards import check_visit, free_bay_ms, printed_visit
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.heaps import sift
from tisem.shuttles.engine.kerb import kerb_ms, people_by
from tisem.shuttles.engine.night import Driver, Night
from tisem.shuttles.engine.problem import Pattern, Problem, Visit
from tisem.shuttles.engine.roads import book_leg, earliest_leave_ms


@compiled
def make_call(problem: Problem, night: Night, bus: int, pattern: Pattern, driver: Driver) -> Visit:
    """To board, a vehicle takes a bay only when it will be able to leave as soon as it is full."""
    call, dwell_ms = problem.calls[driver.call], problem.dwell_ms[bus, driver.call]
    rank, boards = driver.call - pattern.first_call, call.end_loading > call.first_loading
    visit, start_ms = night.visits[driver.trip * problem.most_calls + rank], driver.at_ms
    stop, end_ms = NONE if driver.keeps_card else call.stop, 0
    if driver.keeps_card and (boards or call.stop != NONE):
        printed = printed_visit(problem, driver, rank)
        start_ms, end_ms = max(start_ms, printed.start_ms), printed.end_ms
    if stop != NONE:
        start_ms = max(start_ms, night.bays[problem.stops[stop].first_bay].at_ms)
        night.stops[stop].delay_ms += start_ms - driver.at_ms
    end_ms = max(end_ms, start_ms + dwell_ms)
    for loading in range(call.first_loading, call.end_loading):
        end_ms = _wait_for_people_ms(problem, night, bus, loading, end_ms, dwell_ms)
    minds_road = call.leg != NONE and (problem.roads.has_changes or len(problem.roads.watched) > 0)
    pce = problem.buses[bus].pce
    while True:
        if minds_road:
            end_ms = earliest_leave_ms(problem.roads, night.traffic, call.leg, pce, end_ms)
        if stop == NONE or night.stops[stop].slot == problem.stops[stop].end_slot:
            break
        from_ms = end_ms - dwell_ms if boards else start_ms
        start_ms = max(start_ms, free_bay_ms(problem, night, stop, from_ms, end_ms))
        if start_ms + dwell_ms <= end_ms:
            break
        end_ms = start_ms + dwell_ms
    if minds_road:
        book_leg(problem.roads, night.traffic, call.leg, pce, end_ms)
    for loading in range(call.first_loading, call.end_loading):
        load = _take_on(problem, night, bus, loading, end_ms)
        night.loads[driver.trip * problem.most_loadings + loading - pattern.first_loading] = load
        night.timings[driver.trip].passengers += load
    _hold_bay(problem, night, stop, end_ms)
    visit.start_ms, visit.end_ms = end_ms - dwell_ms if boards else start_ms, end_ms
    if driver.keeps_card:
        check_visit(night, driver, visit, printed_visit(problem, driver, rank))
    return visit


@compiled
def _hold_bay(problem: Problem, night: Night, number: int, until_ms: int) -> None:
    if number != NONE:
        stop = problem.stops[number]
        sift(night.bays, stop.first_bay, stop.end_bay - stop.first_bay, 0, until_ms, 0)


@compiled
def _least_and_most(problem: Problem, night: Night, bus: int, loading: int) -> tuple[int, int]:
    """As many as later trips have no seat for, and all but one for each of those trips."""
    demand = night.demands[problem.loadings[loading].flow]
    most = max(0, min(problem.seats[bus, loading], demand.people - demand.trips))
    return min(most, max(1, demand.people - demand.seats)), most


@compiled
def _wait_for_people_ms(
    problem: Problem, night: Night, bus: int, loading: int, from_ms: int, dwell_ms: int
) -> int:
    number, demand = problem.loadings[loading].crowd, night.demands[problem.loadings[loading].flow]
    crowd, queue = problem.crowds[number], night.queues[number]
    demand.trips, demand.seats = demand.trips - 1, demand.seats - problem.seats[bus, loading]
    from_ms = max(from_ms, problem.points[crowd.first_point].at_ms + dwell_ms)
    least, _ = _least_and_most(problem, night, bus, loading)
    there_ms = max(from_ms, kerb_ms(problem.points, crowd, queue.gone + least))
    queue.delay_ms += there_ms - from_ms
    return there_ms


@compiled
def _take_on(problem: Problem, night: Night, bus: int, loading: int, at_ms: int) -> int:
    number, demand = problem.loadings[loading].crowd, night.demands[problem.loadings[loading].flow]
    queue, came = night.queues[number], people_by(problem.points, problem.crowds[number], at_ms)
    least, most = _least_and_most(problem, night, bus, loading)
    load = max(least, min(most, came - queue.gone))
    demand.people, queue.gone = demand.people - load, queue.gone + load
    night.totals[0].waiting_ms += float(at_ms) * load
    return load
