"""From a roster to times. Each call is made as early as its hold and the calls before it allow.

The order is the roster's to choose, by its turns. So a bay may be kept for a vehicle that is yet to
come, but nothing waits without cause.
"""

from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.engine.calls import make_call
from tisem.shuttles.engine.cards import deal_cards, printed_visit
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drivers import (
    after_standing_ms,
    break_needed_ms,
    pull_out_ms,
    rested_ms,
)
from tisem.shuttles.engine.driving import leg_end_ms, on_any_road
from tisem.shuttles.engine.heaps import drop_first, make_heap, sift
from tisem.shuttles.engine.night import Driver, Night
from tisem.shuttles.engine.planning import trip_driving_ms
from tisem.shuttles.engine.problem import OFF_THE_MAP, Bus, Objective, Pattern, Problem
from tisem.shuttles.engine.queues import judge, line_up, make_room
from tisem.shuttles.engine.roads import book_leg, clear_traffic, earliest_leave_ms
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.units import NEVER


@compiled
def simulate(problem: Problem, roster: Roster, night: Night) -> int:
    """Fills in the night. Returns the objective, which is NEVER if a duty cannot be driven."""
    deal_cards(problem, roster, night)
    while True:
        objective_ms, totals = _drive_the_night(problem, roster, night), night.totals[0]
        if not totals.missed_cards:  # Whoever missed a time had a slot that is not theirs.
            break
    for vehicle in range(len(problem.vehicles)):
        driver = night.drivers[vehicle]
        totals.changed_cards += driver.has_other_loads or not driver.keeps_card
    return objective_ms


@compiled
def _drive_the_night(problem: Problem, roster: Roster, night: Night) -> int:
    if not _begin(problem, roster, night):
        return NEVER
    turns, driving, last_ms = night.turns, 0, 0
    for vehicle in range(len(problem.vehicles)):
        if roster.first_trip[vehicle] != NONE:
            turns[driving].at_ms = _pull_out(problem, roster, night, vehicle)
            turns[driving].subject, driving = vehicle, driving + 1
        elif problem.vehicles[vehicle].out_ms != NONE:
            _stand_down(problem, night, vehicle)
    make_heap(turns, driving)
    while driving:
        vehicle = turns[0].subject
        turn_ms = _make_calls(problem, roster, night, vehicle)
        if night.drivers[vehicle].at_ms >= NEVER:
            return NEVER
        if night.drivers[vehicle].trip == NONE:
            last_ms = max(last_ms, night.drivers[vehicle].finish_ms)
            driving = drop_first(turns, driving)
        else:
            sift(turns, 0, driving, 0, turn_ms, vehicle)
    for crowd in range(len(problem.crowds) if problem.has_promises else 0):
        judge(problem, night.lineup, crowd)
        night.totals[0].broken_ms += night.lineup.services[crowd].broken_ms
        night.totals[0].strain_ms += night.lineup.services[crowd].strain_ms
    return _mean_wait_ms(problem, night) if problem.objective == Objective.MEAN_WAIT else last_ms


@compiled
def _mean_wait_ms(problem: Problem, night: Night) -> int:
    waiting_ms, people = night.totals[0].waiting_ms, 0
    for crowd in range(len(problem.crowds)):
        waiting_ms -= problem.crowds[crowd].people * problem.crowds[crowd].mean_kerb_ms
        people += problem.crowds[crowd].people
    return max(0, int(waiting_ms / max(people, 1) + 0.5))


@compiled
def _clear(problem: Problem, roster: Roster, night: Night) -> None:
    clear_traffic(problem.roads, night.traffic)
    totals = night.totals[0]
    totals.waiting_ms = totals.overwork_ms = totals.broken_ms = totals.strain_ms = 0
    totals.missed_cards = totals.changed_cards = 0
    for bay in range(len(night.bays)):
        night.bays[bay].at_ms = 0
    for stop in range(len(night.stops)):
        night.stops[stop].delay_ms, night.stops[stop].slot = 0, problem.stops[stop].first_slot
    for crowd in range(len(night.queues)):
        night.queues[crowd].gone = night.queues[crowd].delay_ms = 0
        night.lineup.services[crowd].end_row = 0
    for flow in range(len(night.demands)):
        demand = night.demands[flow]
        demand.people, demand.trips, demand.seats = roster.passengers[flow], 0, 0


@compiled
def _begin(problem: Problem, roster: Roster, night: Night) -> bool:
    """Counts the seats that are to come. Returns whether every duty can be driven."""
    _clear(problem, roster, night)
    for vehicle in range(len(problem.vehicles)):
        trip, start = roster.first_trip[vehicle], problem.vehicles[vehicle]
        bus, stand, size_class = start.bus, start.stand, problem.buses[start.bus].size_class
        driver = night.drivers[vehicle]
        driver.trip, driver.driven_ms, driver.printed = trip, start.driven_ms, start.first_printed
        driver.at_ms = driver.out_ms = driver.finish_ms = driver.driving_ms = 0
        driver.home_leave_ms, driver.has_other_loads = NEVER, False
        while trip != NONE:
            number = roster.trips[trip].pattern
            pattern = problem.patterns[number]
            empty_ms = problem.roads.empty_ms[size_class, stand, pattern.venue]
            if empty_ms + problem.trip_ms[bus, number] >= NEVER:
                return False
            for loading in range(pattern.first_loading, pattern.end_loading):
                demand = night.demands[problem.loadings[loading].flow]
                demand.trips += 1
                demand.seats += problem.seats[bus, loading]
                night.lineup.services[problem.loadings[loading].crowd].end_row += 1
            trip, stand = roster.trips[trip].next, pattern.stand
    if problem.has_promises:
        make_room(night.lineup)
    return True


@compiled
def _drive(night: Night, bus: Bus, driver: Driver, leave_ms: int, end_ms: int) -> None:
    driver.driven_ms += end_ms - leave_ms
    driver.driving_ms += end_ms - leave_ms
    driver.at_ms = end_ms
    night.totals[0].overwork_ms += max(0, driver.driven_ms - bus.most_driving_ms)


@compiled
def _run_empty(
    problem: Problem, night: Night, bus: Bus, driver: Driver, stand: int, goal: int
) -> tuple[int, int]:
    """By the road that gets there first. Returns its leg, and when it leaves."""
    roads, free_ms = problem.roads, driver.at_ms
    taken = leg = roads.empty_leg[bus.size_class, stand, goal]
    from_ms, duration_ms = free_ms, roads.empty_ms[bus.size_class, stand, goal]
    if leg != OFF_THE_MAP:
        if bus.most_driving_ms < NEVER:
            from_ms = rested_ms(roads, bus, stand, goal, free_ms, driver.driven_ms)
        from_ms = max(from_ms, problem.earlier.now_ms)
        if driver.keeps_card and goal < problem.venues:
            from_ms = max(from_ms, problem.earlier.printed[driver.printed].leave_ms)
    leave_ms, end_ms = (NEVER, NEVER) if leg >= 0 else on_any_road(roads, leg, duration_ms, from_ms)
    while leg >= 0:
        at_ms = earliest_leave_ms(roads, night.traffic, leg, bus.pce, from_ms)
        if leg_end_ms(roads, leg, at_ms) < end_ms:
            taken, leave_ms, end_ms = leg, at_ms, leg_end_ms(roads, leg, at_ms)
        is_held_up = end_ms > from_ms + duration_ms
        leg = leg + 1 if roads.legs[leg].has_alternative and is_held_up else NONE
    if taken >= 0:
        book_leg(roads, night.traffic, taken, bus.pce, leave_ms)
    driver.driven_ms = after_standing_ms(bus, driver.driven_ms, leave_ms - free_ms)
    _drive(night, bus, driver, leave_ms, end_ms)
    return taken, leave_ms


@compiled
def _pull_out(problem: Problem, roster: Roster, night: Night, vehicle: int) -> int:
    driver, trip = night.drivers[vehicle], roster.trips[roster.first_trip[vehicle]]
    pattern = problem.patterns[trip.pattern]
    driver.at_ms = pull_out_ms(problem, vehicle, pattern, max(trip.hold_ms, pattern.ready_ms))
    if driver.keeps_card:
        driver.at_ms = problem.vehicles[vehicle].ready_ms
    return _approach(problem, roster, night, vehicle, problem.vehicles[vehicle].stand)


@compiled
def _approach(problem: Problem, roster: Roster, night: Night, vehicle: int, stand: int) -> int:
    """Brings a vehicle to its next trip, fit to drive it. Returns that trip's turn."""
    driver, bus = night.drivers[vehicle], problem.buses[problem.vehicles[vehicle].bus]
    trip, timing = roster.trips[driver.trip], night.timings[driver.trip]
    pattern = problem.patterns[trip.pattern]
    timing.leg, timing.leave_ms = _run_empty(problem, night, bus, driver, stand, pattern.venue)
    timing.vehicle, timing.stand, timing.reach_ms = vehicle, stand, driver.at_ms
    timing.passengers, driver.call = 0, pattern.first_call
    hold_ms = printed_visit(problem, driver, 0).start_ms if driver.keeps_card else trip.hold_ms
    driver.at_ms = max(driver.at_ms, hold_ms, pattern.ready_ms)
    if bus.most_driving_ms < NEVER:
        ahead_ms = trip_driving_ms(problem, problem.vehicles[vehicle].bus, pattern, driver.at_ms)
        ahead_ms += pattern.return_ms * (trip.next != NONE)
        rest_ms = break_needed_ms(bus, driver.driven_ms, ahead_ms)
        driver.at_ms = max(driver.at_ms, timing.reach_ms + rest_ms)
    return driver.at_ms if driver.keeps_card else max(driver.at_ms, trip.turn_ms)


@compiled
def _make_calls(problem: Problem, roster: Roster, night: Night, vehicle: int) -> int:
    """The call whose turn it is, and any after it that need no turn. Returns the next turn."""
    driver, number = night.drivers[vehicle], problem.vehicles[vehicle].bus
    trip, timing, bus = roster.trips[driver.trip], night.timings[driver.trip], problem.buses[number]
    pattern = problem.patterns[trip.pattern]
    while True:
        call, visit = problem.calls[driver.call], make_call(problem, night, number, pattern, driver)
        if driver.call == pattern.first_call:
            timing.board_ms, timing.depart_ms = visit.start_ms, visit.end_ms
            _note_boarding(problem, roster, night, vehicle)
        if call.end_loading > call.first_loading:
            driver.finish_ms = visit.end_ms
        if call.leg == NONE:
            break
        _drive(night, bus, driver, visit.end_ms, leg_end_ms(problem.roads, call.leg, visit.end_ms))
        driver.call += 1
        call = problem.calls[driver.call]
        if call.stop != NONE or call.end_loading > call.first_loading or driver.at_ms >= NEVER:
            return driver.at_ms
    timing.arrive_ms, timing.free_ms, driver.at_ms = visit.start_ms, visit.end_ms, visit.end_ms
    if problem.objective == Objective.LAST_ARRIVAL:
        driver.finish_ms = timing.arrive_ms
    if problem.has_promises:
        _note_departures(problem, night, number, pattern, driver.trip)
    if driver.keeps_card:
        printed, driver.printed = problem.earlier.printed[driver.printed], driver.printed + 1
        driver.has_other_loads |= timing.passengers != printed.passengers
    if trip.next == NONE:
        _pull_in(problem, night, bus, driver, pattern.stand)
        return NEVER
    driver.trip = trip.next
    return _approach(problem, roster, night, vehicle, pattern.stand)


@compiled
def _note_boarding(problem: Problem, roster: Roster, night: Night, vehicle: int) -> None:
    """A wait may have been a break. One before the first trip is spent at home, if it can be."""
    driver, bus = night.drivers[vehicle], problem.buses[problem.vehicles[vehicle].bus]
    timing, is_first = night.timings[driver.trip], driver.trip == roster.first_trip[vehicle]
    if is_first and problem.vehicles[vehicle].out_ms != NONE:
        driver.out_ms = problem.vehicles[vehicle].out_ms
    elif is_first and bus.is_timed:
        if timing.leg < 0 and not (problem.roads.has_changes or driver.keeps_card):
            pattern = problem.patterns[roster.trips[driver.trip].pattern]
            later_ms = pull_out_ms(problem, vehicle, pattern, timing.board_ms) - timing.leave_ms
            timing.leave_ms += later_ms
            timing.reach_ms += later_ms
        driver.out_ms = timing.board_ms if timing.leg == OFF_THE_MAP else timing.leave_ms
    driver.driven_ms = after_standing_ms(bus, driver.driven_ms, timing.board_ms - timing.reach_ms)


@compiled
def _note_departures(problem: Problem, night: Night, bus: int, pattern: Pattern, trip: int) -> None:
    visits, departure = trip * problem.most_calls - pattern.first_call, night.scratch[0]
    for call in range(pattern.first_call, pattern.end_call):
        for number in range(problem.calls[call].first_loading, problem.calls[call].end_loading):
            loading = problem.loadings[number]
            departure.crowd, departure.trip = loading.crowd, trip
            departure.at_ms = night.visits[visits + call].end_ms
            departure.arrive_ms = night.visits[visits + loading.last_call].start_ms
            departure.seats = problem.seats[bus, number]
            departure.most = night.loads[
                trip * problem.most_loadings + number - pattern.first_loading
            ]
            line_up(problem, night.lineup, departure)


@compiled
def _pull_in(problem: Problem, night: Night, bus: Bus, driver: Driver, stand: int) -> None:
    if bus.depot != NONE:
        leg, leave_ms = _run_empty(problem, night, bus, driver, stand, bus.depot)
        driver.home_stand, driver.home_leg = stand, leg
        driver.home_leave_ms = leave_ms if driver.at_ms < NEVER else NEVER
    driver.trip = NONE
    night.totals[0].overwork_ms += max(0, driver.at_ms - driver.out_ms - bus.shift_ms)


@compiled
def _stand_down(problem: Problem, night: Night, vehicle: int) -> None:
    """One that is out, and has no more trips, goes home if it can, however long that takes."""
    start, driver, totals = problem.vehicles[vehicle], night.drivers[vehicle], night.totals[0]
    overwork_ms, driver.at_ms = totals.overwork_ms, start.ready_ms
    _pull_in(problem, night, problem.buses[start.bus], driver, start.stand)
    totals.overwork_ms, driver.at_ms, driver.driving_ms = overwork_ms, 0, 0
