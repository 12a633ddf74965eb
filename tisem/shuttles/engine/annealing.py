"""Simulated annealing on the duties.

A move is judged first by an estimate that reads only the duties that it changes. Where vehicles
hold each other up, the moves that pass are then simulated in batches, and a batch that proves worse
is taken back. People may be left without a seat on the way, at a price, as changing the mix of
vehicle sizes takes several moves.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import Ints, Table
from tisem.shuttles.engine.cards import is_card
from tisem.shuttles.engine.chance import below, tolerated, uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drafts import Draft, adopt, new_length, read_duty
from tisem.shuttles.engine.forecast import Forecast, end_trial, start_forecast, try_draft
from tisem.shuttles.engine.holds import hold_back
from tisem.shuttles.engine.moves import Guide, look_around, propose
from tisem.shuttles.engine.night import Night
from tisem.shuttles.engine.problem import Objective, Problem
from tisem.shuttles.engine.roster import Roster, copy_roster
from tisem.shuttles.engine.scoring import (
    Goal,
    cost_of,
    fault_cost,
    fault_ms,
    finish_cost,
    rank_by_cards,
    unhindered_ms,
)
from tisem.shuttles.engine.seating import (
    Seating,
    clear_marks,
    offer,
    reseat,
    seat_everyone,
    undo_reseat,
)
from tisem.shuttles.engine.simulation import simulate
from tisem.shuttles.units import NEVER

_UNKNOWN = 1e300  # as a cost: whatever there is will be kept
_BATCH_GROWTH, _BATCH_SHRINKAGE = 1.25, 0.5


class Control:
    """Set by the caller, who may change it between calls."""

    temperature_ms: float
    most_batch: int  # of moves, for each simulation
    least_batch: int
    moves_per_round: int
    focus_chance: float  # that a move starts from a vehicle that overruns
    holding_rounds: int  # at most, in each simulation. With none, holds stay as they are
    # Of a person with no seat. It rises by the step for as long as anyone lacks one.
    least_seat_price_ms: float
    seat_price_step: float
    enough_ms: int  # an objective at which to stop
    limit_step_ms: int  # how far below each new best the goal's limit is put


class State:
    seat_price_ms: float
    unmet: int
    batch: float
    pending: int  # moves that are yet to be simulated
    foreseen: float  # the change in cost that a forecast has allowed them
    cost: float  # these three are as of the last simulation that was kept
    fault_cost: float
    kept_unmet: int
    best_fault_ms: int
    best_ms: int
    best_cost: float
    gains: int  # how often `best` has been written
    moves: int
    work: int  # trips read, in moves and in simulations


class Standing:
    """Of a vehicle."""

    wait_ms: int
    finish_ms: int
    kept_finish_ms: int
    overrunning: int  # not of this vehicle: the column lists those that overrun


class Annealer(NamedTuple):
    control: Table[Control]
    goal: Table[Goal]
    state: Table[State]
    roster: Roster
    kept: Roster
    best: Roster
    night: Night
    seating: Seating
    draft: Draft
    guide: Guide
    forecast: Forecast
    standings: Table[Standing]
    rng: Ints


@compiled
def anneal(problem: Problem, annealer: Annealer, work: int) -> None:
    """Goes on until `state.work` has grown by so much, or the best is good enough."""
    control, state, rng = annealer.control[0], annealer.state[0], annealer.rng
    until = state.work + work
    state.unmet = seat_everyone(problem, annealer.roster, annealer.seating)
    state.cost = _UNKNOWN  # The goal may have changed.
    _settle(problem, annealer)
    while state.work < until and (state.best_fault_ms or state.best_ms > control.enough_ms):
        look_around(problem, annealer.roster, annealer.guide)
        overrunning = _list_overrunning(annealer)
        for _ in range(control.moves_per_round):
            vehicle = below(rng, len(problem.vehicles))
            if overrunning and uniform(rng) < control.focus_chance:
                vehicle = annealer.standings[below(rng, overrunning)].overrunning
            state.moves, state.work = state.moves + 1, state.work + 1
            if _try_move(problem, annealer, vehicle):
                state.pending += 1
                if _is_time_to_settle(problem, annealer):
                    _settle(problem, annealer)
            if state.work >= until:
                break
        step = control.seat_price_step
        price_ms = state.seat_price_ms * (step * step if state.unmet else 1 / step)
        least_ms = control.least_seat_price_ms
        state.seat_price_ms = min(max(price_ms, least_ms), 1000 * least_ms)
    if problem.has_waits or annealer.goal[0].plans:
        _settle(problem, annealer)


@compiled
def _list_overrunning(annealer: Annealer) -> int:
    standings, count = annealer.standings, 0
    for vehicle in range(len(standings)):
        if standings[vehicle].finish_ms > annealer.goal[0].limit_ms:
            standings[count].overrunning, count = vehicle, count + 1
    return count


@compiled
def _try_move(problem: Problem, annealer: Annealer, vehicle: int) -> bool:
    """Returns whether a move passed its estimate, and so has been made."""
    draft, state, goal = annealer.draft, annealer.state[0], annealer.goal[0]
    sides = propose(problem, annealer.roster, annealer.guide, draft, annealer.rng, vehicle)
    if not sides:
        return False
    for number in range(sides):
        state.work += draft.sides[number].length
    allowed = tolerated(annealer.rng, annealer.control[0].temperature_ms)
    if not goal.plans:
        # The estimate sees no promise, so any move might mend one.
        change = _estimate(problem, annealer, sides) + _card_cost(problem, annealer, sides)
        return _adopt_if_allowed(problem, annealer, sides, change, allowed + state.fault_cost)
    change = try_draft(problem, goal, draft, sides, annealer.forecast)
    if change >= NEVER:
        return False
    change += _card_cost(problem, annealer, sides)
    state.work += 8 * (1 + annealer.forecast.touched[0])
    passes = _adopt_if_allowed(problem, annealer, sides, change, allowed)
    end_trial(problem, annealer.forecast, passes)
    state.foreseen += change if passes else 0.0
    return passes


@compiled
def _estimate(problem: Problem, annealer: Annealer, sides: int) -> float:
    """The change in cost, if each vehicle waits as long as it did."""
    change, goal, steps = 0.0, annealer.goal[0], annealer.draft.steps
    for number in range(sides):
        side = annealer.draft.sides[number]
        standing = annealer.standings[side.vehicle]
        side.finish_ms = unhindered_ms(problem, side.vehicle, steps, side.new, new_length(side))
        if side.finish_ms >= NEVER:
            return _UNKNOWN
        side.finish_ms += standing.wait_ms * (new_length(side) > 0)
        change += finish_cost(goal, side.finish_ms) - finish_cost(goal, standing.finish_ms)
    return change


@compiled
def _card_cost(problem: Problem, annealer: Annealer, sides: int) -> float:
    opened, steps, card_ms = 0, annealer.draft.steps, annealer.goal[0].card_ms
    for number in range(sides if card_ms else 0):
        side = annealer.draft.sides[number]
        opened += is_card(problem, side.vehicle, steps, side.old, side.length)
        opened -= is_card(problem, side.vehicle, steps, side.new, new_length(side))
    return card_ms * opened


@compiled
def _adopt_if_allowed(
    problem: Problem, annealer: Annealer, sides: int, change: float, allowed: float
) -> bool:
    state, roster, draft = annealer.state[0], annealer.roster, annealer.draft
    if change > allowed + state.seat_price_ms * state.unmet:
        return False
    _offer_seats(problem, annealer, sides, 1)
    unmet = reseat(problem, roster.passengers, annealer.seating, state.unmet)
    passes = change + state.seat_price_ms * (unmet - state.unmet) <= allowed
    if passes:
        state.foreseen += state.seat_price_ms * (unmet - state.unmet) * annealer.goal[0].plans
        state.unmet = unmet
        adopt(roster, draft, sides)
        for number in range(sides):
            side = draft.sides[number]
            annealer.standings[side.vehicle].finish_ms = side.finish_ms
    else:
        _offer_seats(problem, annealer, sides, -1)
        undo_reseat(problem, roster.passengers, annealer.seating)
    clear_marks(annealer.seating)
    return passes


@compiled
def _offer_seats(problem: Problem, annealer: Annealer, sides: int, sign: int) -> None:
    steps = annealer.draft.steps
    for number in range(sides):
        side = annealer.draft.sides[number]
        bus = problem.vehicles[side.vehicle].bus
        for step in range(side.old + side.at, side.old + side.at + side.removed):
            offer(problem, annealer.seating, bus, steps[step].pattern, -sign)
        for step in range(side.new + side.at, side.new + side.at + side.added):
            offer(problem, annealer.seating, bus, steps[step].pattern, sign)


@compiled
def _is_time_to_settle(problem: Problem, annealer: Annealer) -> bool:
    """With no waits the estimate is exact, and only a new best needs a simulation."""
    state = annealer.state[0]
    if problem.has_waits or annealer.goal[0].plans:
        return state.pending >= state.batch
    if state.unmet:
        return False
    for vehicle in range(len(annealer.standings)):
        if annealer.standings[vehicle].finish_ms >= state.best_ms:
            return False
    state.cost = _UNKNOWN
    return True


@compiled
def _simulate_with_holds(problem: Problem, annealer: Annealer) -> int:
    """Holds that were kept may have become needless, so at times it starts from none."""
    roster, night, rounds = annealer.roster, annealer.night, annealer.control[0].holding_rounds
    if rounds and annealer.state[0].cost < _UNKNOWN:
        rounds = below(annealer.rng, rounds + 1)
        for trip in range(len(roster.trips) if uniform(annealer.rng) < 0.3 else 0):
            roster.trips[trip].hold_ms = 0
    else:
        rounds = 0
    while True:
        objective_ms = simulate(problem, roster, night)
        annealer.state[0].work += len(roster.trips) * (1 + len(problem.roads.watched))
        if not rounds or objective_ms >= NEVER or not fault_ms(night):
            return objective_ms
        rounds = rounds - 1 if hold_back(problem, roster, night) else 0


@compiled
def _settle(problem: Problem, annealer: Annealer) -> None:
    """Simulate the roster, and keep it or go back to the last that was kept."""
    control, state, goal = annealer.control[0], annealer.state[0], annealer.goal[0]
    roster, objective_ms = annealer.roster, _simulate_with_holds(problem, annealer)
    cost = cost_of(problem, roster, annealer.night, goal) if objective_ms < NEVER else 2 * _UNKNOWN
    if not state.unmet and objective_ms < NEVER and _is_best(problem, annealer, objective_ms, cost):
        copy_roster(roster, annealer.best)
    change = cost - state.cost + state.seat_price_ms * (state.unmet - state.kept_unmet)
    if change - max(0.0, state.foreseen) <= tolerated(annealer.rng, control.temperature_ms):
        _keep(problem, annealer)
        state.batch = min(state.batch * _BATCH_GROWTH, control.most_batch)
    else:
        copy_roster(annealer.kept, roster)
        state.unmet = state.kept_unmet = seat_everyone(problem, roster, annealer.seating)
        state.batch = max(state.batch * _BATCH_SHRINKAGE, control.least_batch)
        for vehicle in range(len(problem.vehicles)):
            standing = annealer.standings[vehicle]
            standing.finish_ms = standing.kept_finish_ms
    if goal.plans:
        start_forecast(problem, goal, roster, annealer.draft, annealer.forecast)
        state.work += 2 * len(roster.trips)
    state.pending, state.foreseen = 0, 0.0


@compiled
def _is_best(problem: Problem, annealer: Annealer, objective_ms: int, cost: float) -> bool:
    """If so, it is noted, and the goal is set lower."""
    control, state, goal = annealer.control[0], annealer.state[0], annealer.goal[0]
    fault = fault_ms(annealer.night)
    if goal.card_ms:
        cost = rank_by_cards(annealer.night.totals[0].changed_cards, objective_ms)
    if goal.polishes:
        is_better = cost < state.best_cost
        if objective_ms > state.best_ms or fault > state.best_fault_ms:
            return False
    else:
        is_better = objective_ms < state.best_ms
    if not (is_better if fault == state.best_fault_ms else fault < state.best_fault_ms):
        return False
    state.best_fault_ms, state.best_cost, state.gains = fault, cost, state.gains + 1
    if not goal.polishes:
        state.best_ms = objective_ms
    if not (goal.polishes or fault or problem.objective == Objective.MEAN_WAIT):
        limit_ms = objective_ms - control.limit_step_ms
        goal.limit_ms = max(limit_ms, min(control.enough_ms, objective_ms - 1))
        state.cost = _UNKNOWN
    return True


@compiled
def _keep(problem: Problem, annealer: Annealer) -> None:
    """Estimates now start from this night, and each trip's turn is when it boarded."""
    state, goal, roster, night = (
        annealer.state[0],
        annealer.goal[0],
        annealer.roster,
        annealer.night,
    )
    totals = night.totals[0]
    state.cost, state.kept_unmet = cost_of(problem, roster, night, goal), state.unmet
    state.fault_cost = fault_cost(goal, totals.broken_ms, totals.strain_ms, totals.overwork_ms)
    for number in range(len(roster.trips)):
        trip = roster.trips[number]
        trip.turn_ms = night.timings[number].board_ms
        trip.hold_ms = trip.turn_ms if goal.plans else trip.hold_ms
    copy_roster(roster, annealer.kept)
    side, steps = annealer.draft.sides[0], annealer.draft.steps
    for vehicle in range(len(problem.vehicles)):
        read_duty(roster, steps, side, vehicle)
        standing = annealer.standings[vehicle]
        standing.finish_ms = standing.kept_finish_ms = night.drivers[vehicle].finish_ms
        alone_ms = unhindered_ms(problem, vehicle, steps, side.old, side.length)
        standing.wait_ms = standing.finish_ms - alone_ms
