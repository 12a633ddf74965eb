"""What the local searches minimise, in milliseconds."""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.simulation.state import Simulation
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.engine.tables.problem import Bus, Problem
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.units import A_YEAR_MS

# These two are against a broken promise.
_STRAIN_WEIGHT = 0.2
_OVERWORK_WEIGHT = 5


class Weights:
    """How much each thing costs.

    To end earlier, the cost is the sum of all vehicles' finishes, and on top of that how far each
    *overruns* a limit. The latest finish alone would give the search nothing to follow, as few
    moves change it. With `fixes_times`, each trip has a time of its own, and the service is weighed
    in place of the finishes.
    """

    fixes_times: bool
    limit_ms: int
    overrun: float
    broken_promise: float
    waiting: float  # of one person
    line_change_ms: float
    driving: float
    money: float
    card_ms: float  # of one that changes


@compiled
def fault_cost(weights: Weights, broken_ms: int, strain_ms: int, overwork_ms: int) -> float:
    """Return the cost of broken promises, and of time beyond drivers' hours."""
    faults_ms = broken_ms + _STRAIN_WEIGHT * strain_ms + _OVERWORK_WEIGHT * float(overwork_ms)
    return weights.broken_promise * faults_ms


@compiled
def finish_cost(weights: Weights, finish_ms: int) -> float:
    overrun = weights.overrun * max(0, finish_ms - weights.limit_ms)
    return overrun if weights.fixes_times else overrun + finish_ms


@compiled
def hire_cost(bus: Bus, hired_ms: int, driving_ms: int) -> float:
    """Return the part of a vehicle's bill that its duty can change."""
    billed_ms = max(0, hired_ms - bus.least_hire_ms)
    return bus.cost_per_ms * billed_ms + bus.cost_per_driving_ms * driving_ms


@compiled
def work_cost(problem: Problem, weights: Weights, progress: Progress) -> float:
    """Return the cost of the hours and the driving of a duty that has ended."""
    if not progress.trips:
        return 0.0
    hired_ms = progress.at_ms - progress.out_ms
    money = hire_cost(problem.buses[progress.bus], hired_ms, progress.driving_ms)
    return weights.driving * progress.driving_ms + weights.money * money


@compiled
def rank_by_cards(changed_cards: int, objective_ms: int) -> float:
    """Return a number that is lower for fewer changed cards, and then for a lower objective."""
    return changed_cards * float(A_YEAR_MS) + objective_ms


@compiled
def shared_cost(weights: Weights, simulation: Simulation) -> float:
    """Return the part of a simulated roster's cost that belongs to no one duty."""
    totals = simulation.totals[0]
    faults = fault_cost(weights, totals.broken_ms, totals.strain_ms, totals.overwork_ms)
    return faults + weights.waiting * totals.waiting_ms + weights.card_ms * totals.changed_cards


@compiled
def cost_of(problem: Problem, roster: Roster, simulation: Simulation, weights: Weights) -> float:
    """Return the whole cost of a roster that has been simulated."""
    cost = shared_cost(weights, simulation)
    for vehicle in range(len(problem.vehicles)):
        progress = simulation.progress[vehicle]
        cost += finish_cost(weights, progress.finish_ms)
        if weights.fixes_times:
            cost += work_cost(problem, weights, progress)
            cost += weights.line_change_ms * _line_changes(problem, roster, vehicle)
    return cost


@compiled
def _line_changes(problem: Problem, roster: Roster, vehicle: int) -> int:
    changes = 0
    line_before = NONE
    trip = roster.first_trip[vehicle]
    while trip != NONE:
        line = problem.patterns[roster.trips[trip].pattern].line
        changes += line_before != NONE and line != line_before
        line_before = line
        trip = roster.trips[trip].next
    return changes
