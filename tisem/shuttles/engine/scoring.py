"""What the annealing minimises, in milliseconds."""

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.drivers import hire_cost
from tisem.shuttles.engine.night import Night
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.roster import Roster, Trip
from tisem.shuttles.units import A_YEAR_MS, NEVER

_STRAIN_WEIGHT, _OVERWORK_WEIGHT = 0.2, 5  # against a broken promise
OVERWORKED = NEVER // 4  # a night with so much fault, or more, cannot be run


class Goal:
    """To end earlier, it is all vehicles' time, and on top of that how far each overruns a limit.

    The latest finish alone would give the search nothing to follow, as few moves change it. A goal
    that *plans* gives each trip a time of its own, and weighs the service in place of that time.
    """

    plans: bool
    polishes: bool  # whether the best has the least cost within the limit, or the least objective
    limit_ms: int
    overrun_weight: float
    broken_weight: float
    waiting_weight: float  # of one person
    line_change_ms: float
    driving_weight: float
    money_weight: float
    card_ms: float  # of one that changes. With a price, the best is what changes the fewest


@compiled
def fault_ms(night: Night) -> int:
    """What comes before any objective: drivers' hours, and then promises."""
    totals = night.totals[0]
    return min(OVERWORKED + totals.overwork_ms if totals.overwork_ms else totals.broken_ms, NEVER)


@compiled
def fault_cost(goal: Goal, broken_ms: int, strain_ms: int, overwork_ms: int) -> float:
    return goal.broken_weight * (
        broken_ms + _STRAIN_WEIGHT * strain_ms + _OVERWORK_WEIGHT * float(overwork_ms)
    )


@compiled
def finish_cost(goal: Goal, finish_ms: int) -> float:
    overrun = goal.overrun_weight * max(0, finish_ms - goal.limit_ms)
    return overrun if goal.plans else overrun + finish_ms


@compiled
def work_cost(problem: Problem, goal: Goal, vehicle: int, shift_ms: int, driving_ms: int) -> float:
    money = hire_cost(problem.buses[problem.vehicles[vehicle].bus], shift_ms, driving_ms)
    return goal.driving_weight * driving_ms + goal.money_weight * money


@compiled
def unhindered_ms(
    problem: Problem, vehicle: int, steps: Table[Trip], first: int, count: int
) -> int:
    """The finish of a duty that never waits."""
    start, bus = problem.vehicles[vehicle], problem.buses[problem.vehicles[vehicle].bus]
    stand, now_ms, finish_ms = start.stand, start.ready_ms, 0
    for step in range(first, first + count):
        number = steps[step].pattern
        now_ms += problem.roads.empty_ms[bus.size_class, stand, problem.patterns[number].venue]
        now_ms = max(now_ms, problem.patterns[number].ready_ms)
        finish_ms = now_ms + problem.counted_ms[start.bus, number]
        if finish_ms >= NEVER:
            return NEVER
        now_ms, stand = now_ms + problem.trip_ms[start.bus, number], problem.patterns[number].stand
    return finish_ms


@compiled
def rank_by_cards(changed_cards: int, objective_ms: int) -> float:
    return changed_cards * float(A_YEAR_MS) + objective_ms


@compiled
def cost_of(problem: Problem, roster: Roster, night: Night, goal: Goal) -> float:
    """Of a night that has been simulated."""
    totals = night.totals[0]
    cost = fault_cost(goal, totals.broken_ms, totals.strain_ms, totals.overwork_ms)
    cost += goal.waiting_weight * totals.waiting_ms + goal.card_ms * totals.changed_cards
    for vehicle in range(len(problem.vehicles)):
        driver, trip, line = night.drivers[vehicle], roster.first_trip[vehicle], NONE
        cost += finish_cost(goal, driver.finish_ms)
        if not goal.plans:
            continue
        cost += work_cost(problem, goal, vehicle, driver.at_ms - driver.out_ms, driver.driving_ms)
        while trip != NONE:
            before, line = line, problem.patterns[roster.trips[trip].pattern].line
            cost += goal.line_change_ms * (before != NONE and line != before)
            trip = roster.trips[trip].next
    return cost
