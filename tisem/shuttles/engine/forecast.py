"""What a draft would do to the service, if each trip keeps its planned time where it can.

It looks at two duties and at the crowds whose departures change, and not at the whole night.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drafts import Draft, new_length, read_duty
from tisem.shuttles.engine.planning import Progress, plan_home, plan_trip, set_out
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.queues import (
    Departure,
    Lineup,
    are_alike,
    judge,
    line_up,
    make_room,
    withdraw,
)
from tisem.shuttles.engine.roster import Roster, Trip
from tisem.shuttles.engine.scoring import Goal, fault_cost, finish_cost, work_cost
from tisem.shuttles.units import NEVER


class CrowdCost:
    cost: float
    draft_cost: float
    is_touched: bool


class Forecast(NamedTuple):
    lineup: Lineup
    crowds: Table[CrowdCost]
    # Of the duties as they stand, and as they would be: how far each has got, and its departures.
    progress: Table[Progress]
    old: Table[Departure]
    new: Table[Departure]
    touched: Ints  # how many crowds, and then which


@compiled
def _duty_cost(
    problem: Problem,
    goal: Goal,
    now: Progress,
    departures: Table[Departure],
    steps: Table[Trip],
    first: int,
    count: int,
) -> float:
    """Of the vehicle that `now` has set out. Each step's hold becomes the time when it boards."""
    cost, line = 0.0, NONE
    for step in range(first, first + count):
        plan_trip(problem, now, steps[step].pattern, steps[step].hold_ms, departures)
        if now.at_ms >= NEVER:
            return float(NEVER)
        steps[step].hold_ms = steps[step].turn_ms = now.board_ms
        before, line = line, problem.patterns[steps[step].pattern].line
        cost += goal.line_change_ms * (before != NONE and line != before)
    plan_home(problem, now)
    if now.at_ms >= NEVER:
        return float(NEVER)
    cost += finish_cost(goal, now.finish_ms) + fault_cost(goal, 0, 0, now.overwork_ms)
    return cost + work_cost(problem, goal, now.vehicle, now.at_ms - now.out_ms, now.driving_ms)


@compiled
def _crowd_cost(problem: Problem, goal: Goal, lineup: Lineup, crowd: int) -> float:
    judge(problem, lineup, crowd)
    service = lineup.services[crowd]
    faults = fault_cost(goal, service.broken_ms, service.strain_ms, 0)
    return goal.waiting_weight * service.waiting_ms + faults


@compiled
def start_forecast(
    problem: Problem, goal: Goal, roster: Roster, draft: Draft, forecast: Forecast
) -> None:
    lineup, now, side = forecast.lineup, forecast.progress[0], draft.sides[0]
    now.departures = 0
    for vehicle in range(len(problem.vehicles)):
        read_duty(roster, draft.steps, side, vehicle)
        set_out(problem, now, vehicle)
        _duty_cost(problem, goal, now, forecast.old, draft.steps, side.old, side.length)
    for crowd in range(len(problem.crowds)):
        lineup.services[crowd].end_row = 0
    for row in range(now.departures):
        lineup.services[forecast.old[row].crowd].end_row += 1
    make_room(lineup)
    for row in range(now.departures):
        line_up(problem, lineup, forecast.old[row])
    for crowd in range(len(problem.crowds)):
        forecast.crowds[crowd].cost = _crowd_cost(problem, goal, lineup, crowd)


@compiled
def try_draft(problem: Problem, goal: Goal, draft: Draft, sides: int, forecast: Forecast) -> float:
    """The change in cost, or NEVER. Unless it is that, `end_trial` must follow."""
    old, new, change = forecast.progress[0], forecast.progress[1], 0.0
    old.departures = new.departures = 0
    for number in range(sides):
        side = draft.sides[number]
        set_out(problem, new, side.vehicle)
        cost = _duty_cost(problem, goal, new, forecast.new, draft.steps, side.new, new_length(side))
        if cost >= NEVER:
            return float(NEVER)
        side.finish_ms = new.finish_ms
        set_out(problem, old, side.vehicle)
        cost -= _duty_cost(problem, goal, old, forecast.old, draft.steps, side.old, side.length)
        change += cost
    _cancel_alike(forecast)
    for row in range(new.departures):
        service = forecast.lineup.services[forecast.new[row].crowd]
        if service.end_departure + new.departures > service.end_row:
            return float(NEVER)
    _exchange(problem, forecast, forecast.old, old.departures, forecast.new, new.departures)
    for index in range(1, forecast.touched[0] + 1):
        crowd = forecast.crowds[forecast.touched[index]]
        crowd.draft_cost = _crowd_cost(problem, goal, forecast.lineup, forecast.touched[index])
        change += crowd.draft_cost - crowd.cost
    return min(change, NEVER - 1.0)


@compiled
def end_trial(problem: Problem, forecast: Forecast, is_adopted: bool) -> None:
    old, new = forecast.progress[0], forecast.progress[1]
    if not is_adopted:
        _exchange(problem, forecast, forecast.new, new.departures, forecast.old, old.departures)
    for index in range(1, forecast.touched[0] + 1):
        crowd = forecast.crowds[forecast.touched[index]]
        crowd.cost, crowd.is_touched = crowd.draft_cost if is_adopted else crowd.cost, False
    forecast.touched[0] = 0


@compiled
def _cancel_alike(forecast: Forecast) -> None:
    """Most departures are as they were, and in the same order."""
    old, new, kept, row = forecast.progress[0], forecast.progress[1], 0, 0
    for number in range(new.departures):
        is_known = False
        for _ in range(old.departures):
            row = row + 1 if row + 1 < old.departures else 0
            if are_alike(forecast.old[row], forecast.new[number]):
                forecast.old[row].crowd, is_known = NONE, True
                break
        if not is_known:
            forecast.new[kept], kept = forecast.new[number], kept + 1
    new.departures, kept = kept, 0
    for number in range(old.departures):
        if forecast.old[number].crowd != NONE:
            forecast.old[kept], kept = forecast.old[number], kept + 1
    old.departures = kept


@compiled
def _touch(forecast: Forecast, crowd: int) -> None:
    if not forecast.crowds[crowd].is_touched:
        forecast.crowds[crowd].is_touched = True
        forecast.touched[0] += 1
        forecast.touched[forecast.touched[0]] = crowd


@compiled
def _exchange(
    problem: Problem,
    forecast: Forecast,
    going: Table[Departure],
    gone: int,
    coming: Table[Departure],
    come: int,
) -> None:
    for row in range(gone):
        withdraw(forecast.lineup, going[row])
        _touch(forecast, going[row].crowd)
    for row in range(come):
        line_up(problem, forecast.lineup, coming[row])
        _touch(forecast, coming[row].crowd)
