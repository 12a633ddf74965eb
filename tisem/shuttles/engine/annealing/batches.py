"""Simulating a batch of moves, and then keeping it or taking it back."""

from tisem.shuttles.engine.annealing.forecast import start_forecast
from tisem.shuttles.engine.annealing.proposals import read_duty, splice
from tisem.shuttles.engine.annealing.state import UNKNOWN_COST, Annealer, finish_alone_ms
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.cost import cost_of, fault_cost, rank_by_cards
from tisem.shuttles.engine.simulation.holds import clear_holds, hold_back
from tisem.shuttles.engine.simulation.seating import seat_everyone
from tisem.shuttles.engine.simulation.simulate import simulate
from tisem.shuttles.engine.simulation.state import fault_ms
from tisem.shuttles.engine.tables.problem import Objective, Problem
from tisem.shuttles.engine.tables.randomness import below, tolerated, uniform
from tisem.shuttles.engine.tables.roster import copy_roster
from tisem.shuttles.units import NEVER

_BATCH_GROWTH = 1.25  # after one that is kept
_BATCH_SHRINKAGE = 0.5
_FRESH_HOLDS_CHANCE = 0.3  # Holds that were kept may have become needless.


@compiled
def is_time_to_simulate(problem: Problem, annealer: Annealer) -> bool:
    """Say whether the batch is full. With no waits, only a new best needs a simulation."""
    status = annealer.status[0]
    if problem.has_waits or annealer.weights[0].fixes_times:
        return status.pending >= status.batch
    if status.unmet:
        return False
    for vehicle in range(len(annealer.estimates)):
        if annealer.estimates[vehicle].finish_ms >= status.best_ms:
            return False
    status.cost = UNKNOWN_COST
    return True


@compiled
def judge_batch(problem: Problem, annealer: Annealer) -> None:
    """Simulate the roster, and keep it or go back to the last that was kept."""
    settings = annealer.settings[0]
    status = annealer.status[0]
    weights = annealer.weights[0]
    roster = annealer.roster
    objective_ms = _simulate_with_holds(problem, annealer)
    cost = 2 * UNKNOWN_COST
    if objective_ms < NEVER:
        cost = cost_of(problem, roster, annealer.simulation, weights)
        if not status.unmet and _is_best(annealer, objective_ms, cost):
            _note_best(problem, annealer, objective_ms, cost)
    change = cost - status.cost + status.seat_price_ms * (status.unmet - status.kept_unmet)
    if change - max(0.0, status.foreseen) <= tolerated(annealer.rng, settings.temperature_ms):
        _keep(problem, annealer)
        status.batch = min(status.batch * _BATCH_GROWTH, settings.most_batch)
    else:
        _take_back(problem, annealer)
        status.batch = max(status.batch * _BATCH_SHRINKAGE, settings.least_batch)
    if weights.fixes_times:
        start_forecast(problem, weights, roster, annealer.proposal, annealer.forecast)
        status.work += 2 * len(roster.trips)
    status.pending = 0
    status.foreseen = 0.0


@compiled
def _simulate_with_holds(problem: Problem, annealer: Annealer) -> int:
    """Simulate the roster, with a random number of passes that hold trips back to mend faults."""
    roster = annealer.roster
    status = annealer.status[0]
    passes = annealer.settings[0].holding_passes if status.cost < UNKNOWN_COST else 0
    if passes:
        passes = below(annealer.rng, passes + 1)
        if uniform(annealer.rng) < _FRESH_HOLDS_CHANCE:
            clear_holds(roster)
    while True:
        objective_ms = simulate(problem, roster, annealer.simulation)
        status.work += len(roster.trips) * (1 + len(problem.roads.watched))
        if not passes or objective_ms >= NEVER or not fault_ms(annealer.simulation):
            return objective_ms
        passes = passes - 1 if hold_back(problem, roster, annealer.simulation) else 0


@compiled
def _rank(annealer: Annealer, objective_ms: int, cost: float) -> float:
    """Return what a polishing run compares: the changed cards if they have a price, or the cost."""
    if annealer.weights[0].card_ms:
        return rank_by_cards(annealer.simulation.totals[0].changed_cards, objective_ms)
    return cost


@compiled
def _is_best(annealer: Annealer, objective_ms: int, cost: float) -> bool:
    status = annealer.status[0]
    polishes = annealer.settings[0].polishes
    if polishes and objective_ms > status.best_ms:
        return False
    if fault_ms(annealer.simulation) != status.best_fault_ms:
        return fault_ms(annealer.simulation) < status.best_fault_ms
    if polishes:
        return _rank(annealer, objective_ms, cost) < status.best_cost
    return objective_ms < status.best_ms


@compiled
def _note_best(problem: Problem, annealer: Annealer, objective_ms: int, cost: float) -> None:
    """Copy the roster as the best, and where the aim is to end earlier, lower the limit."""
    settings = annealer.settings[0]
    status = annealer.status[0]
    copy_roster(annealer.roster, annealer.best)
    status.best_fault_ms = fault_ms(annealer.simulation)
    status.best_cost = _rank(annealer, objective_ms, cost)
    status.gains += 1
    if settings.polishes:
        return
    status.best_ms = objective_ms
    if not status.best_fault_ms and problem.objective != Objective.MEAN_WAIT:
        lowest_useful_ms = min(settings.enough_ms, objective_ms - 1)
        annealer.weights[0].limit_ms = max(objective_ms - settings.limit_step_ms, lowest_useful_ms)
        status.cost = UNKNOWN_COST


@compiled
def _keep(problem: Problem, annealer: Annealer) -> None:
    """Let estimates start from this simulation, and make each trip's turn when it boarded."""
    status = annealer.status[0]
    weights = annealer.weights[0]
    roster = annealer.roster
    simulation = annealer.simulation
    totals = simulation.totals[0]
    status.cost = cost_of(problem, roster, simulation, weights)
    status.kept_unmet = status.unmet
    status.fault_cost = fault_cost(weights, totals.broken_ms, totals.strain_ms, totals.overwork_ms)
    for row in range(len(roster.trips)):
        trip = roster.trips[row]
        trip.turn_ms = simulation.trips[row].board_ms
        if weights.fixes_times:
            trip.hold_ms = trip.turn_ms
    copy_roster(roster, annealer.kept)
    edit = annealer.proposal.edits[0]
    for vehicle in range(len(problem.vehicles)):
        estimate = annealer.estimates[vehicle]
        estimate.finish_ms = estimate.kept_finish_ms = simulation.progress[vehicle].finish_ms
        if not weights.fixes_times:
            read_duty(roster, annealer.proposal.trips, edit, vehicle)
            splice(annealer.proposal.trips, edit, 0, 0, edit.old, 0)
            estimate.wait_ms = estimate.finish_ms - finish_alone_ms(problem, annealer, edit)


@compiled
def _take_back(problem: Problem, annealer: Annealer) -> None:
    status = annealer.status[0]
    copy_roster(annealer.kept, annealer.roster)
    status.unmet = status.kept_unmet = seat_everyone(problem, annealer.roster, annealer.seating)
    for vehicle in range(len(problem.vehicles)):
        estimate = annealer.estimates[vehicle]
        estimate.finish_ms = estimate.kept_finish_ms
