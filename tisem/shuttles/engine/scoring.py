"""What the annealing minimises, in milliseconds: first the objective, and then people's waiting."""

from tisem.shuttles.engine.arrays import NONE, Table
from tisem.shuttles.engine.marks import compiled, inlined
from tisem.shuttles.engine.problem import Problem
from tisem.shuttles.engine.roster import Roster, Trip
from tisem.shuttles.engine.simulation import Night
from tisem.shuttles.units import NEVER


class Goal:
    """To end earlier, it is all vehicles' time, and on top of that how far each overruns a limit.

    The latest finish alone would give the search nothing to follow, as few moves change it. To
    polish, it is the departure times of usual loads and a little of the driving, within the limit.
    """

    polishes: bool
    limit_ms: int
    overrun_weight: float
    driving_weight: float
    usual_load: float


@inlined
def _finish_cost(goal: Goal, finish_ms: int) -> float:
    return finish_ms + goal.overrun_weight * max(0, finish_ms - goal.limit_ms)


@inlined
def unhindered(
    problem: Problem, vehicle: int, steps: Table[Trip], first: int, count: int
) -> tuple[int, int, float]:
    """If a duty never waits: its finish, its busy time, and the sum of its departure times."""
    start, bus = problem.vehicles[vehicle], problem.buses[problem.vehicles[vehicle].bus]
    stand, now_ms, finish_ms, departures_ms = start.stand, start.ready_ms, 0, 0.0
    for step in range(first, first + count):
        number = steps[step].pattern
        now_ms += problem.roads.empty_ms[bus.gauge, stand, problem.patterns[number].venue]
        finish_ms = now_ms + problem.counted_ms[start.bus, number]
        if finish_ms >= NEVER:
            return NEVER, NEVER, 0.0
        departures_ms += now_ms + bus.boarding_ms
        now_ms, stand = now_ms + problem.trip_ms[start.bus, number], problem.patterns[number].stand
    return finish_ms, now_ms - start.ready_ms, departures_ms


@inlined
def estimate(
    problem: Problem,
    goal: Goal,
    vehicle: int,
    steps: Table[Trip],
    first: int,
    count: int,
    wait: int,
) -> tuple[float, int]:
    """One vehicle's part of the cost, and its finish, if it waits so many milliseconds in all."""
    if not count:
        return 0.0, 0
    finish_ms, busy_ms, departures_ms = unhindered(problem, vehicle, steps, first, count)
    finish_ms += wait
    if not goal.polishes:
        return _finish_cost(goal, finish_ms), finish_ms
    if finish_ms > goal.limit_ms:
        return float(NEVER), finish_ms
    return departures_ms + count * wait + goal.driving_weight * busy_ms, finish_ms


@compiled
def cost_of(problem: Problem, roster: Roster, night: Night, goal: Goal) -> float:
    """Of a night that has been simulated."""
    cost = 0.0
    for vehicle in range(len(problem.vehicles)):
        finish_ms, trip = night.drivers[vehicle].finish_ms, roster.first_trip[vehicle]
        if not goal.polishes:
            cost += _finish_cost(goal, finish_ms)
            continue
        if finish_ms > goal.limit_ms:
            return float(NEVER)
        bus = problem.vehicles[vehicle].bus
        while trip != NONE:
            timing, number = night.timings[trip], roster.trips[trip].pattern
            place = problem.buses[bus].gauge, timing.stand, problem.patterns[number].venue
            busy_ms = problem.roads.empty_ms[place] + problem.trip_ms[bus, number]
            cost += timing.depart_ms * (timing.passengers / goal.usual_load)
            cost += goal.driving_weight * busy_ms
            trip = roster.trips[trip].next
    return cost
