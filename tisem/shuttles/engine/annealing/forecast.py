"""What a proposal would do to the service, if each trip keeps its time where it can.

It looks at two duties and at the crowds whose departures change, and not at the whole roster.
"""

from typing import NamedTuple

from tisem.shuttles.engine.annealing.proposals import Edit, Proposal, new_length, read_duty
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cost import Weights, fault_cost, finish_cost, work_cost
from tisem.shuttles.engine.simulation.service import (
    Departure,
    DepartureBoard,
    add_departure,
    are_alike,
    assess_service,
    clear_board,
    describe_departure,
    remove_departure,
)
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table
from tisem.shuttles.engine.tables.problem import Problem, Visit
from tisem.shuttles.engine.tables.roster import Roster, Trip
from tisem.shuttles.engine.timing.step import Progress, end_duty, start_duty, time_trip
from tisem.shuttles.units import NEVER


class CrowdCost:
    cost: float
    proposed_cost: float
    is_touched: bool


class DepartureList(NamedTuple):
    rows: Table[Departure]
    size: Ints  # one number


class Forecast(NamedTuple):
    board: DepartureBoard
    crowds: Table[CrowdCost]
    progress: Table[Progress]  # These two have one row each.
    unchanged: Table[Progress]  # after the trips that an edit leaves as they are
    visits: Table[Visit]  # of the trip that was timed last
    old: DepartureList  # of the edited duties as they stand
    new: DepartureList  # and as they would be
    touched: Ints  # how many crowds the proposal touches, and then which


@compiled
def start_forecast(
    problem: Problem, weights: Weights, roster: Roster, proposal: Proposal, forecast: Forecast
) -> None:
    """Put all the roster's departures on the board, and work out each crowd's cost."""
    board = forecast.board
    departures = forecast.old
    edit = proposal.edits[0]
    departures.size[0] = 0
    for vehicle in range(len(problem.vehicles)):
        read_duty(roster, proposal.trips, edit, vehicle)
        start_duty(problem, forecast.unchanged[0], vehicle)
        _time_rest(problem, weights, forecast, departures, proposal.trips, edit.old, edit.length)
    for crowd in range(len(problem.crowds)):
        board.services[crowd].end_row = 0
    for row in range(departures.size[0]):
        board.services[departures.rows[row].crowd].end_row += 1
    clear_board(board)
    for row in range(departures.size[0]):
        add_departure(problem, board, departures.rows[row])
    for crowd in range(len(problem.crowds)):
        forecast.crowds[crowd].cost = _crowd_cost(problem, weights, board, crowd)


@compiled
def begin_trial(
    problem: Problem, weights: Weights, proposal: Proposal, edit_count: int, forecast: Forecast
) -> float:
    """Return the change in cost, or NEVER. Unless it is NEVER, `end_trial` must follow."""
    trips = proposal.trips
    old = forecast.old
    new = forecast.new
    old.size[0] = new.size[0] = 0
    change = 0.0
    for number in range(edit_count):
        edit = proposal.edits[number]
        _time_unchanged_trips(problem, forecast, trips, edit)
        cost = _time_rest(problem, weights, forecast, new, trips, edit.new, new_length(edit))
        if cost >= NEVER:
            return float(NEVER)
        edit.finish_ms = forecast.progress[0].finish_ms
        change += cost - _time_rest(problem, weights, forecast, old, trips, edit.old, edit.length)
    _cancel_alike(old, new)
    for row in range(new.size[0]):
        service = forecast.board.services[new.rows[row].crowd]
        if service.end_departure + new.size[0] > service.end_row:
            return float(NEVER)
    _replace_departures(problem, forecast, old, new)
    for index in range(1, forecast.touched[0] + 1):
        crowd = forecast.crowds[forecast.touched[index]]
        crowd.proposed_cost = _crowd_cost(problem, weights, forecast.board, forecast.touched[index])
        change += crowd.proposed_cost - crowd.cost
    return min(change, NEVER - 1.0)


@compiled
def end_trial(problem: Problem, forecast: Forecast, is_applied: bool) -> None:
    """Keep the proposal's departures on the board, or put the old ones back."""
    if not is_applied:
        _replace_departures(problem, forecast, forecast.new, forecast.old)
    for index in range(1, forecast.touched[0] + 1):
        crowd = forecast.crowds[forecast.touched[index]]
        crowd.is_touched = False
        if is_applied:
            crowd.cost = crowd.proposed_cost
    forecast.touched[0] = 0


@compiled
def _time_unchanged_trips(
    problem: Problem, forecast: Forecast, trips: Table[Trip], edit: Edit
) -> None:
    """Time the trips with which both the old and the new duty begin.

    The one just before the edit is left out, as its break may depend on whether a trip follows.
    """
    progress = forecast.unchanged[0]
    start_duty(problem, progress, edit.vehicle)
    for row in range(edit.old, edit.old + edit.at - 1):
        trip = trips[row]
        time_trip(problem, progress, trip.pattern, trip.hold_ms, True, forecast.visits, 0)


@compiled
def _time_rest(
    problem: Problem,
    weights: Weights,
    forecast: Forecast,
    departures: DepartureList,
    trips: Table[Trip],
    first: int,
    count: int,
) -> float:
    """Time a duty from after its unchanged trips, and return its own cost, or NEVER.

    The departures are added to the list. Each trip's hold and turn become the time when it boards.
    """
    forecast.progress[0] = forecast.unchanged[0]
    progress = forecast.progress[0]
    visits = forecast.visits
    line_changes = 0
    line = NONE
    for row in range(first + progress.trips, first + count):
        trip = trips[row]
        goes_on = row + 1 < first + count
        time_trip(problem, progress, trip.pattern, trip.hold_ms, goes_on, visits, 0)
        if progress.at_ms >= NEVER:
            return float(NEVER)
        trip.hold_ms = trip.turn_ms = visits[0].start_ms
        pattern = problem.patterns[trip.pattern]
        line_changes += line != NONE and pattern.line != line
        line = pattern.line
        for loading in range(pattern.first_loading, pattern.end_loading):
            departure = departures.rows[departures.size[0]]
            describe_departure(
                problem, progress.bus, loading, visits, -pattern.first_call, departure
            )
            departures.size[0] += 1
    if count:
        end_duty(problem, problem.roads.no_traffic, progress)
    if progress.at_ms >= NEVER:
        return float(NEVER)
    cost = finish_cost(weights, progress.finish_ms) + work_cost(problem, weights, progress)
    cost += fault_cost(weights, 0, 0, progress.overwork_ms)
    return cost + weights.line_change_ms * line_changes


@compiled
def _crowd_cost(problem: Problem, weights: Weights, board: DepartureBoard, crowd: int) -> float:
    assess_service(problem, board, crowd)
    service = board.services[crowd]
    faults = fault_cost(weights, service.broken_ms, service.strain_ms, 0)
    return weights.waiting * service.waiting_ms + faults


@compiled
def _cancel_alike(old: DepartureList, new: DepartureList) -> None:
    """Take the departures that do not change out of both lists."""
    old_count = old.size[0]
    kept = row = 0
    for number in range(new.size[0]):
        is_known = False
        # Most are in the same order, so each search goes on from where the last one ended.
        for _ in range(old_count):
            row = row + 1 if row + 1 < old_count else 0
            if are_alike(old.rows[row], new.rows[number]):
                old.rows[row].crowd = NONE
                is_known = True
                break
        if not is_known:
            new.rows[kept] = new.rows[number]
            kept += 1
    new.size[0] = kept
    kept = 0
    for number in range(old_count):
        if old.rows[number].crowd != NONE:
            old.rows[kept] = old.rows[number]
            kept += 1
    old.size[0] = kept


@compiled
def _replace_departures(
    problem: Problem, forecast: Forecast, going: DepartureList, coming: DepartureList
) -> None:
    for row in range(going.size[0]):
        remove_departure(forecast.board, going.rows[row])
        _touch(forecast, going.rows[row].crowd)
    for row in range(coming.size[0]):
        add_departure(problem, forecast.board, coming.rows[row])
        _touch(forecast, coming.rows[row].crowd)


@compiled
def _touch(forecast: Forecast, crowd: int) -> None:
    if not forecast.crowds[crowd].is_touched:
        forecast.crowds[crowd].is_touched = True
        forecast.touched[0] += 1
        forecast.touched[forecast.touched[0]] = crowd
