"""Holding vehicles back on purpose, by as little as keeps a headway, a wait or a shift.

A hold can delay the vehicle's later trips, which may then call for more. So it takes a few rounds
of simulating and holding to find the earliest night with its departures in the same order.
"""

from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.kerb import kerb_ms, people_by
from tisem.shuttles.engine.night import Night
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.units import NEVER


@compiled
def hold_back(problem: Problem, roster: Roster, night: Night) -> bool:
    """Sets every hold from a simulated night. Returns whether a trip has to be later."""
    for trip in range(len(roster.trips)):
        roster.trips[trip].hold_ms = 0
    for number in range(len(problem.crowds) if problem.has_promises else 0):
        if min(problem.crowds[number].most_headway_ms, problem.crowds[number].most_wait_ms) < NEVER:
            _keep_the_queue_moving(problem, roster, night, number)
    for vehicle in range(len(problem.vehicles)):
        trip, driver = roster.first_trip[vehicle], night.drivers[vehicle]
        shift_ms = problem.buses[problem.vehicles[vehicle].bus].shift_ms
        if trip != NONE and shift_ms < NEVER:
            hold_ms = night.timings[trip].board_ms + driver.at_ms - driver.out_ms - shift_ms
            roster.trips[trip].hold_ms = max(roster.trips[trip].hold_ms, hold_ms)
    for trip in range(len(roster.trips)):
        is_held = roster.trips[trip].hold_ms > night.timings[trip].board_ms
        if is_held and roster.trips[trip].pattern != NONE:
            return True
    return False


@compiled
def _keep_the_queue_moving(problem: Problem, roster: Roster, night: Night, number: int) -> None:
    """From the last departure back, each leaves late enough for the one after it."""
    crowd, service = problem.crowds[number], night.lineup.services[number]
    rows, points = night.lineup.departures, problem.points
    if service.end_departure == service.first_departure:
        return
    last = rows[service.end_departure - 1]
    next_ms, gone_before, due = last.at_ms, crowd.people - last.most, 0
    for row in range(service.end_departure - 2, service.first_departure - 1, -1):
        departure, leave_ms = rows[row], 0
        gone_before -= departure.most
        # Those who must have gone with this one or earlier, so as not to wait too long.
        due = max(
            due - rows[row + 1].seats, people_by(points, crowd, next_ms - crowd.most_wait_ms - 1)
        )
        if due:
            leave_ms = kerb_ms(points, crowd, due)
        # It leaves within a headway of the next, or takes all who came before that.
        came = people_by(points, crowd, next_ms - crowd.most_headway_ms - 1)
        if came > gone_before + departure.seats:
            leave_ms = max(leave_ms, next_ms - crowd.most_headway_ms)
        elif came:
            leave_ms = max(leave_ms, kerb_ms(points, crowd, came))
        trip, lead_ms = departure.trip, departure.at_ms - night.timings[departure.trip].board_ms
        roster.trips[trip].hold_ms = max(roster.trips[trip].hold_ms, leave_ms - lead_ms)
        next_ms = max(departure.at_ms, leave_ms)
