"""When a drive leaves and ends, given the road changes and the traffic."""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Ints, Table
from tisem.shuttles.engine.tables.problem import ANY_ROAD, NO_ROAD, Bus, Roads, Traffic
from tisem.shuttles.engine.timing.road_changes import leave_to_end_ms, passing_ms, times_on_any_road
from tisem.shuttles.engine.timing.road_room import earliest_leave_ms

_ROUNDING_MS = 2  # the most by which timing a drive backwards differs from timing it forwards


@compiled
def drive_times(
    roads: Roads, traffic: Traffic, leg: int, duration_ms: int, pce: float, from_ms: int
) -> tuple[int, int]:
    """Return when a drive can leave at the earliest, and when it then ends. Nothing is booked."""
    if leg == NO_ROAD or not (roads.has_changes or len(traffic.ledgers)):
        return from_ms, from_ms + duration_ms
    if leg == ANY_ROAD:
        return times_on_any_road(roads, duration_ms, from_ms)
    leave_ms = earliest_leave_ms(roads, traffic, leg, pce, from_ms)
    return leave_ms, passing_ms(roads, leg, leave_ms, duration_ms)


@compiled
def empty_run_times(
    roads: Roads, traffic: Traffic, bus: Bus, stand: int, goal: int, from_ms: int
) -> tuple[int, int, int]:
    """Return the leg by which an empty run ends first, when it leaves, and when it ends."""
    best_leg = leg = roads.empty_leg[bus.size_class, stand, goal]
    fastest_ms = roads.empty_ms[bus.size_class, stand, goal]
    leave_ms, end_ms = drive_times(roads, traffic, leg, fastest_ms, bus.pce, from_ms)
    while leg >= 0 and roads.legs[leg].has_alternative and end_ms > from_ms + fastest_ms:
        leg += 1
        other = drive_times(roads, traffic, leg, roads.legs[leg].duration_ms, bus.pce, from_ms)
        if other[1] < end_ms:
            best_leg = leg
            leave_ms, end_ms = other
    return best_leg, leave_ms, end_ms


@compiled
def just_in_time_ms(roads: Roads, bus: Bus, stand: int, goal: int, end_ms: int) -> int:
    """Return when an empty run leaves to end at that time, or 0 if a closure is then in the way."""
    leg = roads.empty_leg[bus.size_class, stand, goal]
    duration_ms = roads.empty_ms[bus.size_class, stand, goal]
    if not roads.has_changes or leg == NO_ROAD:
        return end_ms - duration_ms
    leave_ms = max(0, leave_to_end_ms(roads, leg, duration_ms, end_ms) - _ROUNDING_MS)
    _, _, reach_ms = empty_run_times(roads, roads.no_traffic, bus, stand, goal, leave_ms)
    return leave_ms if reach_ms <= end_ms else 0


@compiled
def time_legs(roads: Roads, legs: Ints, leave_ms: Ints, end_ms: Ints) -> None:
    """Put off each `leave_ms` until its leg is open, and fill in `end_ms`."""
    for row in range(len(legs)):
        duration_ms = roads.legs[legs[row]].duration_ms
        times = drive_times(roads, roads.no_traffic, legs[row], duration_ms, 0.0, leave_ms[row])
        leave_ms[row], end_ms[row] = times


@compiled
def time_empty_runs(
    roads: Roads, buses: Table[Bus], bus: int, stands: Ints, goals: Ints, at_ms: Ints
) -> None:
    """Turn each `at_ms` from when an empty run could leave into when it ends."""
    for row in range(len(stands)):
        _, _, at_ms[row] = empty_run_times(
            roads, roads.no_traffic, buses[bus], stands[row], goals[row], at_ms[row]
        )
