"""The annealing's main loop.

A move is judged first by an estimate that reads only the duties that it changes. Where vehicles
hold each other up, the moves that pass are then simulated in batches, and a batch that proves worse
is taken back. People may be left without a seat on the way, at a price, as changing the mix of
vehicle sizes takes several moves.
"""

from tisem.shuttles.engine.annealing.batches import is_time_to_simulate, judge_batch
from tisem.shuttles.engine.annealing.forecast import begin_trial, end_trial
from tisem.shuttles.engine.annealing.moves import index_trip_ends, propose
from tisem.shuttles.engine.annealing.proposals import apply, new_length
from tisem.shuttles.engine.annealing.state import UNKNOWN_COST, Annealer, finish_alone_ms
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cards import is_card
from tisem.shuttles.engine.simulation.cost import finish_cost
from tisem.shuttles.engine.simulation.seating import (
    add_seats,
    clear_marks,
    reseat,
    seat_everyone,
    undo_reseat,
)
from tisem.shuttles.engine.tables.problem import Problem
from tisem.shuttles.engine.tables.randomness import below, tolerated, uniform
from tisem.shuttles.units import NEVER

_HIGHEST_SEAT_PRICE = 1000  # times the least
_WORK_PER_FORECAST_CROWD = 8


@compiled
def anneal(problem: Problem, annealer: Annealer, work: int) -> None:
    """Go on until `status.work` has grown by so much, or the best is good enough."""
    settings = annealer.settings[0]
    status = annealer.status[0]
    until = status.work + work
    status.unmet = seat_everyone(problem, annealer.roster, annealer.seating)
    status.cost = UNKNOWN_COST  # The weights may have changed.
    judge_batch(problem, annealer)
    while status.work < until and (status.best_fault_ms or status.best_ms > settings.enough_ms):
        _make_pass(problem, annealer, until)
        step = settings.seat_price_step
        price_ms = status.seat_price_ms * (step * step if status.unmet else 1 / step)
        least_ms = settings.least_seat_price_ms
        status.seat_price_ms = min(max(price_ms, least_ms), _HIGHEST_SEAT_PRICE * least_ms)
    if problem.has_waits or annealer.weights[0].fixes_times:
        judge_batch(problem, annealer)


@compiled
def _make_pass(problem: Problem, annealer: Annealer, until_work: int) -> None:
    settings = annealer.settings[0]
    status = annealer.status[0]
    rng = annealer.rng
    index_trip_ends(problem, annealer.roster, annealer.neighbourhood)
    overrunning = _list_overrunning(annealer)
    for _ in range(settings.moves_per_pass):
        vehicle = below(rng, len(problem.vehicles))
        if overrunning and uniform(rng) < settings.focus_chance:
            vehicle = annealer.overrunning[below(rng, overrunning)]
        status.moves += 1
        status.work += 1
        if _try_move(problem, annealer, vehicle):
            status.pending += 1
            if is_time_to_simulate(problem, annealer):
                judge_batch(problem, annealer)
        if status.work >= until_work:
            break


@compiled
def _list_overrunning(annealer: Annealer) -> int:
    """List the vehicles that finish after the limit, and return how many they are."""
    count = 0
    for vehicle in range(len(annealer.estimates)):
        if annealer.estimates[vehicle].finish_ms > annealer.weights[0].limit_ms:
            annealer.overrunning[count] = vehicle
            count += 1
    return count


@compiled
def _try_move(problem: Problem, annealer: Annealer, vehicle: int) -> bool:
    """Draw a move, and make it if it passes its estimate. Say whether it was made."""
    proposal = annealer.proposal
    status = annealer.status[0]
    weights = annealer.weights[0]
    rng = annealer.rng
    edit_count = propose(problem, annealer.roster, annealer.neighbourhood, proposal, rng, vehicle)
    if not edit_count:
        return False
    for number in range(edit_count):
        status.work += proposal.edits[number].length
    allowed = tolerated(rng, annealer.settings[0].temperature_ms)
    card_change = _card_change(problem, annealer, edit_count) if weights.card_ms else 0.0
    if not weights.fixes_times:
        change = _finish_change(problem, annealer, edit_count) + card_change
        # This estimate sees no promise, so any move might mend one.
        return _apply_if_allowed(problem, annealer, edit_count, change, allowed + status.fault_cost)
    change = begin_trial(problem, weights, proposal, edit_count, annealer.forecast)
    if change >= NEVER:
        return False
    change += card_change
    status.work += _WORK_PER_FORECAST_CROWD * (1 + annealer.forecast.touched[0])
    is_applied = _apply_if_allowed(problem, annealer, edit_count, change, allowed)
    end_trial(problem, annealer.forecast, is_applied)
    if is_applied:
        status.foreseen += change
    return is_applied


@compiled
def _finish_change(problem: Problem, annealer: Annealer, edit_count: int) -> float:
    """Return the change in cost, if each vehicle waits for others as long as it did."""
    weights = annealer.weights[0]
    change = 0.0
    for number in range(edit_count):
        edit = annealer.proposal.edits[number]
        estimate = annealer.estimates[edit.vehicle]
        edit.finish_ms = finish_alone_ms(problem, annealer, edit)
        if edit.finish_ms >= NEVER:
            return UNKNOWN_COST
        if new_length(edit):
            edit.finish_ms += estimate.wait_ms
        change += finish_cost(weights, edit.finish_ms) - finish_cost(weights, estimate.finish_ms)
    return change


@compiled
def _card_change(problem: Problem, annealer: Annealer, edit_count: int) -> float:
    """Return the cost of the cards that a proposal changes, less that of those it restores."""
    trips = annealer.proposal.trips
    changed = 0
    for number in range(edit_count):
        edit = annealer.proposal.edits[number]
        changed += is_card(problem, edit.vehicle, trips, edit.old, edit.length)
        changed -= is_card(problem, edit.vehicle, trips, edit.new, new_length(edit))
    return annealer.weights[0].card_ms * changed


@compiled
def _apply_if_allowed(
    problem: Problem, annealer: Annealer, edit_count: int, change: float, allowed: float
) -> bool:
    """Apply a proposal if its change in cost, with that of the seats, is within what is allowed."""
    status = annealer.status[0]
    if change > allowed + status.seat_price_ms * status.unmet:
        return False
    passengers = annealer.roster.passengers
    _change_seats(problem, annealer, edit_count, 1)
    unmet = reseat(problem, passengers, annealer.seating, status.unmet)
    seat_change = status.seat_price_ms * (unmet - status.unmet)
    is_allowed = change + seat_change <= allowed
    if is_allowed:
        if annealer.weights[0].fixes_times:
            status.foreseen += seat_change
        status.unmet = unmet
        apply(annealer.roster, annealer.proposal, edit_count)
        for number in range(edit_count):
            edit = annealer.proposal.edits[number]
            annealer.estimates[edit.vehicle].finish_ms = edit.finish_ms
    else:
        _change_seats(problem, annealer, edit_count, -1)
        undo_reseat(problem, passengers, annealer.seating)
    clear_marks(annealer.seating)
    return is_allowed


@compiled
def _change_seats(problem: Problem, annealer: Annealer, edit_count: int, sign: int) -> None:
    """Count the seats that a proposal adds and removes, or with a sign of -1 undo that."""
    trips = annealer.proposal.trips
    for number in range(edit_count):
        edit = annealer.proposal.edits[number]
        bus = problem.vehicles[edit.vehicle].bus
        for row in range(edit.old + edit.at, edit.old + edit.at + edit.removed):
            add_seats(problem, annealer.seating, bus, trips[row].pattern, -sign)
        for row in range(edit.new + edit.at, edit.new + edit.at + edit.added):
            add_seats(problem, annealer.seating, bus, trips[row].pattern, sign)
