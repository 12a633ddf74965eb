"""Simulated annealing on the duties.

A move is judged first by an estimate in which each vehicle waits as long as it did, which costs no
more than reading two duties. Where vehicles hold each other up, the moves that pass are then
simulated in batches, and a batch that proves worse is taken back. People may be left without a seat
on the way, at a price, as changing the mix of vehicle sizes takes several moves.
"""

from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.chance import below, tolerated, uniform
from tisem.shuttles.engine.drafts import Draft, adopt, new_length, read_duty
from tisem.shuttles.engine.marks import compiled, inlined
from tisem.shuttles.engine.moves import Guide, look_around, propose
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.roster import Roster, copy_roster
from tisem.shuttles.engine.scoring import Goal, cost_of, estimate, unhindered
from tisem.shuttles.engine.seating import (
    Seating,
    clear_marks,
    offer,
    reseat,
    seat_everyone,
    undo_reseat,
)
from tisem.shuttles.engine.simulation import Night, simulate
from tisem.shuttles.units import NEVER


class Control:
    """Set by the caller, who may change it between calls."""

    temperature_ms: float
    batch: int  # of moves, for each simulation
    moves_per_round: int
    focus_chance: float  # that a move starts from a vehicle that overruns
    # Of a person with no seat. It rises by the step for as long as anyone lacks one.
    least_seat_price_ms: float
    seat_price_step: float
    enough_ms: int  # an objective at which to stop
    limit_step_ms: int  # how far below each new best the goal's limit is put


class State:
    seat_price_ms: float
    unmet: int
    pending: int  # moves that are yet to be simulated
    cost: float  # these two are as of the last simulation that was kept
    kept_unmet: int
    best_ms: int
    best_cost: float
    gains: int  # how often `best` has been written
    moves: int
    work: int  # trips read, in moves and in simulations


class Standing:
    """Of a vehicle."""

    wait_ms: int
    finish_ms: int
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
    standings: Table[Standing]
    rng: Ints


@compiled
def anneal(problem: Problem, annealer: Annealer, work: int) -> None:
    """Goes on until `state.work` has grown by so much, or the best is good enough."""
    control, state, rng = annealer.control[0], annealer.state[0], annealer.rng
    until = state.work + work
    state.unmet = seat_everyone(problem, annealer.roster, annealer.seating)
    state.cost = 2.0 * NEVER  # The goal may have changed, so whatever there is will be kept.
    _settle(problem, annealer)
    while state.work < until and state.best_ms > control.enough_ms:
        look_around(problem, annealer.roster, annealer.guide)
        overrunning = _list_overrunning(annealer)
        for _ in range(control.moves_per_round):
            vehicle = below(rng, len(problem.vehicles))
            if overrunning and uniform(rng) < control.focus_chance:
                vehicle = annealer.standings[below(rng, overrunning)].overrunning
            state.moves, state.work = state.moves + 1, state.work + 1
            if annealer.roster.first_trip[vehicle] != NONE and _try_move(
                problem, annealer, vehicle
            ):
                state.pending += 1
                if _is_time_to_settle(problem, annealer):
                    _settle(problem, annealer)
            if state.work >= until:
                break
        step = control.seat_price_step
        price_ms = state.seat_price_ms * (step * step if state.unmet else 1 / step)
        least_ms = control.least_seat_price_ms
        state.seat_price_ms = min(max(price_ms, least_ms), 1000 * least_ms)
    if problem.has_waits or annealer.goal[0].polishes:
        _settle(problem, annealer)


@inlined
def _list_overrunning(annealer: Annealer) -> int:
    standings, count = annealer.standings, 0
    for vehicle in range(len(standings)):
        if standings[vehicle].finish_ms > annealer.goal[0].limit_ms:
            standings[count].overrunning, count = vehicle, count + 1
    return count


@inlined
def _try_move(problem: Problem, annealer: Annealer, vehicle: int) -> bool:
    """Returns whether a move passed the estimate, and so has been made."""
    draft, state, goal, roster = (
        annealer.draft,
        annealer.state[0],
        annealer.goal[0],
        annealer.roster,
    )
    sides = propose(problem, roster, annealer.guide, draft, annealer.rng, vehicle)
    change, steps = 0.0, draft.steps
    for number in range(sides):
        side = draft.sides[number]
        wait_ms = annealer.standings[side.vehicle].wait_ms
        cost, finish_ms = estimate(
            problem, goal, side.vehicle, steps, side.new, new_length(side), wait_ms
        )
        if finish_ms >= NEVER:
            return False
        side.finish_ms, state.work = finish_ms, state.work + side.length
        change += (
            cost - estimate(problem, goal, side.vehicle, steps, side.old, side.length, wait_ms)[0]
        )
    allowed = tolerated(annealer.rng, annealer.control[0].temperature_ms)
    if not sides or change > allowed + state.seat_price_ms * state.unmet:
        return False
    _offer_seats(problem, annealer, sides, 1)
    unmet = reseat(problem, roster.passengers, annealer.seating, state.unmet)
    passes = change + state.seat_price_ms * (unmet - state.unmet) <= allowed
    if passes:
        state.unmet = unmet
        adopt(roster, draft, sides)
        for number in range(sides):
            annealer.standings[draft.sides[number].vehicle].finish_ms = draft.sides[
                number
            ].finish_ms
    else:
        _offer_seats(problem, annealer, sides, -1)
        undo_reseat(problem, roster.passengers, annealer.seating)
    clear_marks(annealer.seating)
    return passes


@inlined
def _offer_seats(problem: Problem, annealer: Annealer, sides: int, sign: int) -> None:
    steps = annealer.draft.steps
    for number in range(sides):
        side = annealer.draft.sides[number]
        seats = problem.buses[problem.vehicles[side.vehicle].bus].seats
        for step in range(side.old + side.at, side.old + side.at + side.removed):
            offer(problem, annealer.seating, steps[step].pattern, seats, -sign)
        for step in range(side.new + side.at, side.new + side.at + side.added):
            offer(problem, annealer.seating, steps[step].pattern, seats, sign)


@inlined
def _is_time_to_settle(problem: Problem, annealer: Annealer) -> bool:
    """With no waits the estimate is exact, and only a new best needs a simulation."""
    state = annealer.state[0]
    if problem.has_waits or annealer.goal[0].polishes:
        return state.pending >= annealer.control[0].batch
    if state.unmet:
        return False
    for vehicle in range(len(annealer.standings)):
        if annealer.standings[vehicle].finish_ms >= state.best_ms:
            return False
    state.cost = 2.0 * NEVER
    return True


@compiled
def _settle(problem: Problem, annealer: Annealer) -> None:
    """Simulate the roster, and keep it or go back to the last that was kept."""
    state, roster, night = annealer.state[0], annealer.roster, annealer.night
    objective_ms = simulate(problem, roster, night)
    cost = cost_of(problem, roster, night, annealer.goal[0])
    state.pending = 0
    state.work += len(roster.trips) * (1 + len(problem.roads.watched))
    if not state.unmet and _is_best(annealer, objective_ms, cost):
        copy_roster(roster, annealer.best)
    change = cost - state.cost + state.seat_price_ms * (state.unmet - state.kept_unmet)
    if change <= tolerated(annealer.rng, annealer.control[0].temperature_ms):
        _keep(problem, annealer)
    else:
        copy_roster(annealer.kept, roster)
        state.unmet = state.kept_unmet = seat_everyone(problem, roster, annealer.seating)


@inlined
def _is_best(annealer: Annealer, objective_ms: int, cost: float) -> bool:
    """If so, it is noted, and the goal is set lower."""
    control, state, goal = annealer.control[0], annealer.state[0], annealer.goal[0]
    if not (cost < state.best_cost if goal.polishes else objective_ms < state.best_ms):
        return False
    state.best_ms, state.best_cost, state.gains = objective_ms, cost, state.gains + 1
    if not goal.polishes:
        limit_ms = objective_ms - control.limit_step_ms
        goal.limit_ms = max(limit_ms, min(control.enough_ms, objective_ms - 1))
        state.cost = 2.0 * NEVER
    return True


@inlined
def _keep(problem: Problem, annealer: Annealer) -> None:
    """Estimates now start from this night, and each trip's turn is when it boarded."""
    state, roster, night = annealer.state[0], annealer.roster, annealer.night
    state.cost, state.kept_unmet = cost_of(problem, roster, night, annealer.goal[0]), state.unmet
    for trip in range(len(roster.trips)):
        roster.trips[trip].turn_ms = night.timings[trip].board_ms
    copy_roster(roster, annealer.kept)
    side, steps = annealer.draft.sides[0], annealer.draft.steps
    for vehicle in range(len(problem.vehicles)):
        read_duty(roster, steps, side, vehicle)
        standing = annealer.standings[vehicle]
        standing.finish_ms = night.drivers[vehicle].finish_ms
        unhindered_ms = unhindered(problem, vehicle, steps, side.old, side.length)[0]
        standing.wait_ms = standing.finish_ms - unhindered_ms
