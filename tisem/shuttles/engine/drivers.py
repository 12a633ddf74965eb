"""Drivers' hours. A break is taken as late as it can be, unless a wait is long enough to be one."""

from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.driving import just_in_time_ms, run_alone
from tisem.shuttles.engine.problem import Bus, Pattern, Problem, Roads


@compiled
def break_needed_ms(bus: Bus, driven_ms: int, ahead_ms: int) -> int:
    """Before so much more driving."""
    return bus.break_ms if driven_ms and driven_ms + ahead_ms > bus.most_driving_ms else 0


@compiled
def after_standing_ms(bus: Bus, driven_ms: int, stood_ms: int) -> int:
    """The driving that still counts."""
    return 0 if stood_ms >= bus.break_ms else driven_ms


@compiled
def rested_ms(roads: Roads, bus: Bus, stand: int, goal: int, free_ms: int, driven_ms: int) -> int:
    """When a driver may set off on an empty run."""
    ahead_ms = roads.empty_ms[bus.size_class, stand, goal]
    if roads.has_changes and driven_ms:
        leave_ms, end_ms = run_alone(roads, bus.size_class, stand, goal, free_ms)
        ahead_ms = end_ms - leave_ms
    return free_ms + break_needed_ms(bus, driven_ms, ahead_ms)


@compiled
def pull_out_ms(problem: Problem, vehicle: int, pattern: Pattern, board_ms: int) -> int:
    """When a vehicle sets off for its first trip."""
    start, roads = problem.vehicles[vehicle], problem.roads
    bus = problem.buses[start.bus]
    if not bus.is_timed or start.out_ms != NONE:
        return start.ready_ms
    empty_ms = roads.empty_ms[bus.size_class, start.stand, pattern.venue]
    board_ms -= break_needed_ms(bus, empty_ms, pattern.drive_ms + pattern.return_ms)
    return max(
        start.ready_ms, just_in_time_ms(roads, bus.size_class, start.stand, pattern.venue, board_ms)
    )


@compiled
def hire_cost(bus: Bus, shift_ms: int, driving_ms: int) -> float:
    """The part of it that a duty can change."""
    billed_ms = max(0, shift_ms - bus.least_hire_ms)
    return bus.cost_per_ms * billed_ms + bus.cost_per_driving_ms * driving_ms
