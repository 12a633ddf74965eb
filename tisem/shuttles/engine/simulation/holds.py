"""Holding vehicles back on purpose, by as little as keeps a headway, a wait or a shift.

A hold can delay the vehicle's later trips, which may then call for more holds. So it takes a few
passes of simulating and holding to find the earliest times with the departures in the same order.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.state import Simulation
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.engine.tables.problem import Problem
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.arrivals import kerb_ms, people_by
from tisem.shuttles.engine.timing.step import spare_hours_ms
from tisem.shuttles.units import NEVER


@compiled
def clear_holds(roster: Roster) -> None:
    for row in range(len(roster.trips)):
        roster.trips[row].hold_ms = 0


@compiled
def hold_back(problem: Problem, roster: Roster, simulation: Simulation) -> bool:
    """Set every hold from a simulation of the roster, and say whether a trip has to be later."""
    clear_holds(roster)
    for number in range(len(problem.crowds)):
        crowd = problem.crowds[number]
        if problem.has_promises and min(crowd.most_headway_ms, crowd.most_wait_ms) < NEVER:
            _keep_the_queue_moving(problem, roster, simulation, number)
    for vehicle in range(len(problem.vehicles)):
        first = roster.first_trip[vehicle]
        if first != NONE:
            spare_ms = spare_hours_ms(problem, simulation.progress[vehicle])
            hold_ms = simulation.trips[first].board_ms - spare_ms
            roster.trips[first].hold_ms = max(roster.trips[first].hold_ms, hold_ms)
    for row in range(len(roster.trips)):
        trip = roster.trips[row]
        if trip.pattern != NONE and trip.hold_ms > simulation.trips[row].board_ms:
            return True
    return False


@compiled
def _keep_the_queue_moving(
    problem: Problem, roster: Roster, simulation: Simulation, number: int
) -> None:
    """Hold each of a crowd's departures until it is late enough for the one that follows."""
    crowd = problem.crowds[number]
    service = simulation.board.services[number]
    departures = simulation.board.departures
    points = problem.points
    if service.end_departure == service.first_departure:
        return
    last = departures[service.end_departure - 1]
    next_ms = last.at_ms
    gone_before = crowd.people - last.most
    due = 0  # people who must have gone with this departure or earlier, so as not to wait too long
    for row in range(service.end_departure - 2, service.first_departure - 1, -1):
        departure = departures[row]
        gone_before -= departure.most
        overdue = people_by(points, crowd, next_ms - crowd.most_wait_ms - 1)
        due = max(due - departures[row + 1].seats, overdue)
        leave_ms = kerb_ms(points, crowd, due) if due else 0
        # It leaves within a headway of the next, or takes all who came before that.
        came = people_by(points, crowd, next_ms - crowd.most_headway_ms - 1)
        if came > gone_before + departure.seats:
            leave_ms = max(leave_ms, next_ms - crowd.most_headway_ms)
        elif came:
            leave_ms = max(leave_ms, kerb_ms(points, crowd, came))
        trip = roster.trips[departure.trip]
        lead_ms = departure.at_ms - simulation.trips[departure.trip].board_ms
        trip.hold_ms = max(trip.hold_ms, leave_ms - lead_ms)
        next_ms = max(departure.at_ms, leave_ms)
