"""From a roster to times. Each call is made as early as its hold and the calls before it allow.

The order is the roster's to choose, by its turns. So a bay may be kept for a vehicle that is yet to
come, but nothing waits without cause.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.calls import make_call
from tisem.shuttles.engine.simulation.cards import find_kept_cards, printed_visit
from tisem.shuttles.engine.simulation.service import (
    add_departure,
    assess_service,
    clear_board,
    describe_departure,
)
from tisem.shuttles.engine.simulation.state import Simulation
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.engine.tables.heaps import drop_first, make_heap, put_off_first
from tisem.shuttles.engine.tables.problem import Objective, Pattern, Problem
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.road_room import clear_traffic
from tisem.shuttles.engine.timing.step import approach, end_duty, start_duty
from tisem.shuttles.units import NEVER


@compiled
def simulate(problem: Problem, roster: Roster, simulation: Simulation) -> int:
    """Time every trip, and return the objective, which is NEVER if a duty cannot be driven."""
    totals = simulation.totals[0]
    find_kept_cards(problem, roster, simulation)
    while True:
        _clear(problem, roster, simulation)
        _count_seats(problem, roster, simulation)
        can_be_driven = _drive_all_duties(problem, roster, simulation)
        # A vehicle that missed a printed time held slots that are not its own, so start again.
        if not totals.missed_cards:
            break
    return _sum_up(problem, roster, simulation) if can_be_driven else NEVER


@compiled
def _clear(problem: Problem, roster: Roster, simulation: Simulation) -> None:
    clear_traffic(problem.roads, simulation.traffic)
    totals = simulation.totals[0]
    totals.waiting_ms = totals.overwork_ms = totals.broken_ms = totals.strain_ms = 0
    totals.missed_cards = totals.changed_cards = 0
    for bay in range(len(simulation.bays)):
        simulation.bays[bay].at_ms = 0
    for stop in range(len(simulation.stops)):
        simulation.stops[stop].delay_ms = 0
        simulation.stops[stop].slot = problem.stops[stop].first_slot
    for crowd in range(len(simulation.queues)):
        simulation.queues[crowd].gone = simulation.queues[crowd].delay_ms = 0
        simulation.board.services[crowd].end_row = 0
    for flow in range(len(simulation.demands)):
        demand = simulation.demands[flow]
        demand.people = roster.passengers[flow]
        demand.trips = demand.seats = 0


@compiled
def _count_seats(problem: Problem, roster: Roster, simulation: Simulation) -> None:
    """Count the trips and seats that each flow has to come, which decide each load."""
    for vehicle in range(len(problem.vehicles)):
        bus = problem.vehicles[vehicle].bus
        trip = roster.first_trip[vehicle]
        while trip != NONE:
            pattern = problem.patterns[roster.trips[trip].pattern]
            for row in range(pattern.first_loading, pattern.end_loading):
                loading = problem.loadings[row]
                demand = simulation.demands[loading.flow]
                demand.trips += 1
                demand.seats += problem.seats[bus, row]
                simulation.board.services[loading.crowd].end_row += 1
            trip = roster.trips[trip].next
    if problem.has_promises:
        clear_board(simulation.board)


@compiled
def _drive_all_duties(problem: Problem, roster: Roster, simulation: Simulation) -> bool:
    """Let vehicles make their calls in turn, and say whether every duty could be driven."""
    turns = simulation.turns
    at_work = 0
    for vehicle in range(len(problem.vehicles)):
        start_duty(problem, simulation.progress[vehicle], vehicle)
        driver = simulation.drivers[vehicle]
        driver.trip = roster.first_trip[vehicle]
        driver.printed = problem.vehicles[vehicle].first_printed
        driver.home_leave_ms = NEVER
        driver.has_other_loads = False
        if driver.trip != NONE:
            turns[at_work].at_ms = _approach_next_trip(problem, roster, simulation, vehicle)
            turns[at_work].vehicle = vehicle
            at_work += 1
        elif problem.vehicles[vehicle].out_ms != NONE:
            # It is out already, and goes home if it can, however long that takes.
            _go_home(problem, simulation, vehicle)
    make_heap(turns, at_work)
    while at_work:
        vehicle = turns[0].vehicle
        turn_ms = _take_turn(problem, roster, simulation, vehicle)
        if simulation.progress[vehicle].at_ms >= NEVER:
            return False
        if simulation.drivers[vehicle].trip == NONE:
            at_work = drop_first(turns, at_work)
        else:
            put_off_first(turns, 0, at_work, turn_ms)
    return True


@compiled
def _approach_next_trip(
    problem: Problem, roster: Roster, simulation: Simulation, vehicle: int
) -> int:
    """Bring a vehicle to the trip that its driver is at, and return that trip's turn."""
    driver = simulation.drivers[vehicle]
    progress = simulation.progress[vehicle]
    trip = roster.trips[driver.trip]
    times = simulation.trips[driver.trip]
    times.vehicle = vehicle
    times.stand = progress.stand
    times.passengers = 0
    driver.call = problem.patterns[trip.pattern].first_call
    leave_ms = NONE
    hold_ms = trip.hold_ms
    if driver.keeps_card:
        leave_ms = problem.earlier.printed[driver.printed].leave_ms
        hold_ms = printed_visit(problem, driver, 0).start_ms
    goes_on = trip.next != NONE
    approach(problem, simulation.traffic, progress, trip.pattern, leave_ms, hold_ms, goes_on)
    return progress.at_ms if driver.keeps_card else max(progress.at_ms, trip.turn_ms)


@compiled
def _take_turn(problem: Problem, roster: Roster, simulation: Simulation, vehicle: int) -> int:
    """Make a vehicle's next call, and any after it that need no turn. Return its next turn."""
    driver = simulation.drivers[vehicle]
    progress = simulation.progress[vehicle]
    trip = roster.trips[driver.trip]
    pattern = problem.patterns[trip.pattern]
    while progress.at_ms < NEVER:
        make_call(problem, simulation, vehicle, pattern)
        driver.call += 1
        if driver.call == pattern.end_call:
            break
        call = problem.calls[driver.call]
        if call.stop != NONE or call.end_loading > call.first_loading:
            return progress.at_ms
    if progress.at_ms >= NEVER:
        return NEVER
    _note_trip(problem, simulation, vehicle, pattern)
    driver.trip = trip.next
    if driver.trip == NONE:
        _go_home(problem, simulation, vehicle)
        return NEVER
    return _approach_next_trip(problem, roster, simulation, vehicle)


@compiled
def _note_trip(problem: Problem, simulation: Simulation, vehicle: int, pattern: Pattern) -> None:
    """Write down the trip that a vehicle has just ended."""
    driver = simulation.drivers[vehicle]
    progress = simulation.progress[vehicle]
    call_to_visit = driver.trip * problem.most_calls - pattern.first_call
    first = simulation.visits[pattern.first_call + call_to_visit]
    last = simulation.visits[pattern.end_call - 1 + call_to_visit]
    times = simulation.trips[driver.trip]
    times.leg = progress.leg
    times.leave_ms = progress.leave_ms
    times.reach_ms = progress.reach_ms
    times.board_ms = first.start_ms
    times.depart_ms = first.end_ms
    times.arrive_ms = last.start_ms
    times.free_ms = last.end_ms
    if driver.keeps_card:
        printed = problem.earlier.printed[driver.printed]
        driver.has_other_loads |= times.passengers != printed.passengers
        driver.printed += 1
    if not problem.has_promises:
        return
    departure = simulation.scratch[0]
    loading_to_load = driver.trip * problem.most_loadings - pattern.first_loading
    for row in range(pattern.first_loading, pattern.end_loading):
        describe_departure(problem, progress.bus, row, simulation.visits, call_to_visit, departure)
        departure.trip = driver.trip
        departure.most = simulation.loads[row + loading_to_load]
        add_departure(problem, simulation.board, departure)


@compiled
def _go_home(problem: Problem, simulation: Simulation, vehicle: int) -> None:
    progress = simulation.progress[vehicle]
    end_duty(problem, simulation.traffic, progress)
    if problem.buses[progress.bus].depot != NONE and progress.at_ms < NEVER:
        simulation.drivers[vehicle].home_leave_ms = progress.leave_ms


@compiled
def _sum_up(problem: Problem, roster: Roster, simulation: Simulation) -> int:
    """Fill in the totals, and return the objective."""
    totals = simulation.totals[0]
    last_ms = 0
    for vehicle in range(len(problem.vehicles)):
        driver = simulation.drivers[vehicle]
        totals.changed_cards += driver.has_other_loads or not driver.keeps_card
        if roster.first_trip[vehicle] != NONE:
            totals.overwork_ms += simulation.progress[vehicle].overwork_ms
            last_ms = max(last_ms, simulation.progress[vehicle].finish_ms)
    if problem.has_promises:
        for crowd in range(len(problem.crowds)):
            assess_service(problem, simulation.board, crowd)
            totals.broken_ms += simulation.board.services[crowd].broken_ms
            totals.strain_ms += simulation.board.services[crowd].strain_ms
    if problem.objective != Objective.MEAN_WAIT:
        return last_ms
    waiting_ms = totals.waiting_ms
    people = 0
    for crowd in range(len(problem.crowds)):
        waiting_ms -= problem.crowds[crowd].people * problem.crowds[crowd].mean_kerb_ms
        people += problem.crowds[crowd].people
    return max(0, int(waiting_ms / max(people, 1) + 0.5))
