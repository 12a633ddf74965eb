"""The one timing step: a vehicle's progress and a trip give its next progress.

Every rule about the times of one vehicle is here: dwell, breaks, the shift, and when it sets off.
A duty is timed by `start_duty`, then for each trip `approach` and each call in turn, and last
`end_duty`. A call is `earliest_end_ms`, `drive_times` and `leave_call`.

The simulation takes these parts one by one, and puts its waits for bays and for people between
them. Everything else calls `time_trip`, which takes them with nobody in the way.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE, Table
from tisem.shuttles.engine.tables.problem import (
    NO_ROAD,
    Bus,
    Objective,
    Pattern,
    Problem,
    Traffic,
    Visit,
)
from tisem.shuttles.engine.timing.drives import drive_times, empty_run_times, just_in_time_ms
from tisem.shuttles.engine.timing.road_room import book_leg
from tisem.shuttles.units import NEVER


class Progress:
    """How far a vehicle has got through its duty."""

    vehicle: int
    bus: int
    stand: int  # where it last came free
    trips: int  # that it has begun to board
    at_ms: int  # when it can do the next thing. NEVER if the duty cannot be driven
    out_ms: int  # when its shift begins
    finish_ms: int  # as the objective counts it
    driven_ms: int  # since its last break
    driving_ms: int  # in all
    overwork_ms: int  # beyond the driver's hours
    # These are of its latest empty run.
    leg: int
    leave_ms: int
    reach_ms: int
    may_leave_later: bool  # to spend a wait for its first trip at home


@compiled
def start_duty(problem: Problem, progress: Progress, vehicle: int) -> None:
    start = problem.vehicles[vehicle]
    progress.vehicle = vehicle
    progress.bus = start.bus
    progress.stand = start.stand
    progress.driven_ms = start.driven_ms
    progress.at_ms = progress.out_ms = start.ready_ms
    progress.trips = progress.finish_ms = progress.driving_ms = progress.overwork_ms = 0


@compiled
def time_trip(
    problem: Problem,
    progress: Progress,
    number: int,
    hold_ms: int,
    goes_on: bool,
    visits: Table[Visit],
    first_visit: int,
) -> None:
    """Take a vehicle through a trip on that pattern as if no bay were taken and no road full.

    The times of its calls are written to `visits`, from the row `first_visit` on.
    """
    roads = problem.roads
    pattern = problem.patterns[number]
    approach(problem, roads.no_traffic, progress, number, NONE, hold_ms, goes_on)
    for row in range(pattern.first_call, pattern.end_call):
        call = problem.calls[row]
        visit = visits[first_visit + row - pattern.first_call]
        visit.start_ms = progress.at_ms
        end_ms = earliest_end_ms(problem, progress.bus, row, visit.start_ms)
        times = drive_times(roads, roads.no_traffic, call.leg, call.drive_ms, 0.0, end_ms)
        visit.end_ms, next_call_ms = times
        leave_call(problem, progress, pattern, row, visit, next_call_ms)


@compiled
def approach(
    problem: Problem,
    traffic: Traffic,
    progress: Progress,
    number: int,
    printed_leave_ms: int,
    hold_ms: int,
    goes_on: bool,
) -> None:
    """Bring a vehicle to the venue of a pattern, with its driver rested enough for the trip.

    It sets off no sooner than `printed_leave_ms`, which is NONE if it may choose. It boards no
    sooner than `hold_ms`. `goes_on` says whether another trip follows this one.
    """
    bus = problem.buses[progress.bus]
    pattern = problem.patterns[number]
    hold_ms = max(hold_ms, problem.calls[pattern.first_call].ready_ms)
    # A return off the map follows the trip at once, so a break must come before both.
    return_ms = pattern.return_ms if goes_on else 0
    is_first = not progress.trips and problem.vehicles[progress.vehicle].out_ms == NONE
    sets_off_late = is_first and bus.sets_off_late and printed_leave_ms == NONE
    if sets_off_late:
        ahead_ms = pattern.drive_ms + return_ms
        progress.at_ms = _pull_out_ms(problem, progress, pattern.venue, hold_ms, ahead_ms)
    _run_empty(problem, traffic, progress, pattern.venue, printed_leave_ms)
    progress.may_leave_later = sets_off_late and progress.leg < 0 and not problem.roads.has_changes
    progress.at_ms = max(progress.at_ms, hold_ms)
    if bus.takes_breaks:
        ahead_ms = _trip_driving_ms(problem, progress, pattern) + return_ms
        rested_ms = progress.reach_ms + break_needed_ms(bus, progress.driven_ms, ahead_ms)
        progress.at_ms = max(progress.at_ms, rested_ms)
    if problem.trip_ms[progress.bus, number] >= NEVER:
        progress.at_ms = NEVER


@compiled
def dwell_ms(problem: Problem, bus: int, call: int) -> int:
    """Return how long a call takes, to set people down and to take them on."""
    return problem.dwell_ms[bus, call]


@compiled
def earliest_end_ms(problem: Problem, bus: int, call: int, start_ms: int) -> int:
    """Return when a call can end, if the vehicle has a bay from that time."""
    return max(start_ms, problem.calls[call].ready_ms) + dwell_ms(problem, bus, call)


@compiled
def leave_call(
    problem: Problem,
    progress: Progress,
    pattern: Pattern,
    row: int,
    visit: Visit,
    next_call_ms: int,
) -> None:
    """End a call at the time in `visit`, and drive on to the next.

    Where people board, the vehicle takes its bay only when it will be able to leave as soon as it
    is full, so the visit's start is put off to suit.
    """
    call = problem.calls[row]
    if call.end_loading > call.first_loading:
        visit.start_ms = visit.end_ms - dwell_ms(problem, progress.bus, row)
        progress.finish_ms = visit.end_ms
    if row == pattern.first_call:
        _begin_trip(problem, progress, visit.start_ms)
    _drive(problem.buses[progress.bus], progress, visit.end_ms, next_call_ms)
    if row == pattern.end_call - 1:
        progress.stand = pattern.stand
        if problem.objective == Objective.LAST_ARRIVAL:
            progress.finish_ms = visit.start_ms


@compiled
def end_duty(problem: Problem, traffic: Traffic, progress: Progress) -> None:
    """Take a vehicle back to its depot, if it has one, and count any time beyond its shift."""
    depot = problem.buses[progress.bus].depot
    if depot != NONE:
        _run_empty(problem, traffic, progress, depot, NONE)
    progress.overwork_ms += max(0, -spare_hours_ms(problem, progress))


@compiled
def spare_hours_ms(problem: Problem, progress: Progress) -> int:
    """Return how much longer a duty may last. It is negative if the duty is too long already."""
    return problem.buses[progress.bus].shift_ms - (progress.at_ms - progress.out_ms)


@compiled
def break_needed_ms(bus: Bus, driven_ms: int, ahead_ms: int) -> int:
    """Return the break that a driver needs before so much more driving, or 0.

    A break is thus taken as late as it can be, unless a wait is long enough to be one.
    """
    return bus.break_ms if driven_ms and driven_ms + ahead_ms > bus.most_driving_ms else 0


@compiled
def stand_for(bus: Bus, progress: Progress, standing_ms: int) -> None:
    """Let a vehicle stand empty. If that is for long enough, its driver has had a break."""
    if standing_ms >= bus.break_ms:
        progress.driven_ms = 0


@compiled
def _drive(bus: Bus, progress: Progress, leave_ms: int, end_ms: int) -> None:
    if end_ms > leave_ms:
        progress.driven_ms += end_ms - leave_ms
        progress.driving_ms += end_ms - leave_ms
        progress.overwork_ms += max(0, progress.driven_ms - bus.most_driving_ms)
    progress.at_ms = min(end_ms, NEVER)


@compiled
def _run_empty(
    problem: Problem, traffic: Traffic, progress: Progress, goal: int, printed_leave_ms: int
) -> None:
    """Drive to a venue or a depot by the road that gets there first, after a break if need be."""
    roads = problem.roads
    bus = problem.buses[progress.bus]
    stand = progress.stand
    from_ms = progress.at_ms
    # A return off the map needs no word to the driver, and so begins at once.
    if roads.empty_leg[bus.size_class, stand, goal] != NO_ROAD:
        if bus.takes_breaks:
            _, leave_ms, end_ms = empty_run_times(
                roads, roads.no_traffic, bus, stand, goal, from_ms
            )
            from_ms += break_needed_ms(bus, progress.driven_ms, end_ms - leave_ms)
        from_ms = max(from_ms, problem.earlier.now_ms, printed_leave_ms)
    leg, leave_ms, end_ms = empty_run_times(roads, traffic, bus, stand, goal, from_ms)
    book_leg(roads, traffic, leg, bus.pce, leave_ms)
    stand_for(bus, progress, leave_ms - progress.at_ms)
    _drive(bus, progress, leave_ms, end_ms)
    progress.leg = leg
    progress.leave_ms = leave_ms
    progress.reach_ms = progress.at_ms


@compiled
def _pull_out_ms(
    problem: Problem, progress: Progress, venue: int, board_ms: int, ahead_ms: int
) -> int:
    """Return the latest that a vehicle can set off, to board its first trip at that time."""
    bus = problem.buses[progress.bus]
    empty_ms = problem.roads.empty_ms[bus.size_class, progress.stand, venue]
    reach_ms = board_ms - break_needed_ms(bus, empty_ms, ahead_ms)
    return max(progress.at_ms, just_in_time_ms(problem.roads, bus, progress.stand, venue, reach_ms))


@compiled
def _trip_driving_ms(problem: Problem, progress: Progress, pattern: Pattern) -> int:
    """Return the time at the wheel of a trip that boards now, on the roads as they will be."""
    roads = problem.roads
    if not roads.has_changes:
        return pattern.drive_ms
    at_ms = progress.at_ms
    driving_ms = 0
    for row in range(pattern.first_call, pattern.end_call - 1):
        call = problem.calls[row]
        end_ms = earliest_end_ms(problem, progress.bus, row, min(at_ms, NEVER))
        leave_ms, at_ms = drive_times(roads, roads.no_traffic, call.leg, call.drive_ms, 0.0, end_ms)
        driving_ms += at_ms - leave_ms
    return driving_ms


@compiled
def _begin_trip(problem: Problem, progress: Progress, board_ms: int) -> None:
    """Count the wait before a trip: as a break if it is long, or before the first as time off."""
    if progress.may_leave_later:
        wait_ms = board_ms - progress.at_ms
        progress.leave_ms += wait_ms
        progress.reach_ms += wait_ms
    if not progress.trips:
        progress.out_ms = problem.vehicles[progress.vehicle].out_ms
        if progress.out_ms == NONE:
            progress.out_ms = board_ms if progress.leg == NO_ROAD else progress.leave_ms
    stand_for(problem.buses[progress.bus], progress, board_ms - progress.reach_ms)
    progress.trips += 1
