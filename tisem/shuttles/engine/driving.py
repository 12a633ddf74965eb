"""How long a drive takes, on roads that are slowed or closed for a time.

A stretch's time passes at each moment's speed, so leaving later never arrives sooner. A vehicle
waits for a closure at its last stop.
"""

from tisem.shuttles.engine.arrays import NONE, Ints
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.problem import OFF_THE_MAP, Roads
from tisem.shuttles.units import NEVER


@compiled
def _exit_ms(roads: Roads, period: int, enter_ms: int, duration_ms: int) -> int:
    now_ms, left_ms = enter_ms, float(duration_ms)
    while True:
        now = roads.periods[period]
        reach_ms = max(0, now.until_ms - now_ms) * now.speed_factor
        if left_ms <= reach_ms or now.until_ms >= NEVER:
            return now_ms + int(left_ms / now.speed_factor + 0.5)
        now_ms, left_ms, period = max(now_ms, now.until_ms), left_ms - reach_ms, period + 1


@compiled
def _entry_ms(roads: Roads, period: int, exit_ms: int, duration_ms: int) -> int:
    """The inverse of `_exit_ms`."""
    while roads.periods[period].until_ms < min(exit_ms, NEVER):
        period += 1
    now_ms, left_ms = exit_ms, float(duration_ms)
    while True:
        now = roads.periods[period]
        reach_ms = (now_ms - now.from_ms) * now.speed_factor
        if left_ms <= reach_ms or not now.from_ms:
            return now_ms - int(left_ms / now.speed_factor + 0.5)
        now_ms, left_ms, period = now.from_ms, left_ms - reach_ms, period - 1


@compiled
def _reopens_ms(roads: Roads, period: int, enter_ms: int, exit_ms: int) -> int:
    """The end of the first closure that the vehicle would meet, or NONE."""
    while roads.periods[period].from_ms < exit_ms:
        now = roads.periods[period]
        if now.is_closed and enter_ms < now.until_ms:
            return now.until_ms
        if now.until_ms >= NEVER:
            break
        period += 1
    return NONE


@compiled
def passing_ms(roads: Roads, leg: int, leave_ms: int, part_ms: int) -> int:
    """When a vehicle has driven so much of a leg's duration."""
    if not roads.has_changes:
        return leave_ms + part_ms
    for number in range(roads.legs[leg].first_stretch, roads.legs[leg].end_stretch):
        stretch = roads.stretches[number]
        leave_ms = _exit_ms(
            roads, stretch.first_period, leave_ms, min(part_ms, stretch.duration_ms)
        )
        part_ms = max(0, part_ms - stretch.duration_ms)
    return leave_ms


@compiled
def leg_end_ms(roads: Roads, leg: int, leave_ms: int) -> int:
    return passing_ms(roads, leg, leave_ms, roads.legs[leg].duration_ms)


@compiled
def _leave_to_reach_ms(roads: Roads, leg: int, end_stretch: int, at_ms: int) -> int:
    for number in range(end_stretch - 1, roads.legs[leg].first_stretch - 1, -1):
        stretch = roads.stretches[number]
        at_ms = _entry_ms(roads, stretch.first_period, at_ms, stretch.duration_ms)
    return at_ms


@compiled
def open_leave_ms(roads: Roads, leg: int, from_ms: int) -> int:
    """When a vehicle can set off and meet no closure. NEVER if it cannot."""
    leave_ms, enter_ms, number = from_ms, from_ms, roads.legs[leg].first_stretch
    while number < roads.legs[leg].end_stretch:
        stretch = roads.stretches[number]
        exit_ms = _exit_ms(roads, stretch.first_period, enter_ms, stretch.duration_ms)
        reopens_ms = _reopens_ms(roads, stretch.first_period, enter_ms, exit_ms)
        if reopens_ms >= NEVER:
            return NEVER
        if reopens_ms == NONE:
            enter_ms, number = exit_ms, number + 1
        else:
            leave_ms = max(leave_ms + 1, _leave_to_reach_ms(roads, leg, number, reopens_ms))
            enter_ms, number = leave_ms, roads.legs[leg].first_stretch
    return leave_ms


@compiled
def on_any_road(roads: Roads, leg: int, duration_ms: int, from_ms: int) -> tuple[int, int]:
    """When an empty run with no leg of its own leaves, and ends."""
    if not roads.has_changes or leg == OFF_THE_MAP:
        return from_ms, from_ms + duration_ms
    while from_ms < NEVER:
        end_ms = _exit_ms(roads, 0, from_ms, duration_ms)
        reopens_ms = _reopens_ms(roads, 0, from_ms, end_ms)
        if reopens_ms == NONE:
            return from_ms, end_ms
        from_ms = reopens_ms
    return NEVER, NEVER


@compiled
def run_alone(
    roads: Roads, size_class: int, stand: int, goal: int, from_ms: int
) -> tuple[int, int]:
    """When an empty run leaves and ends, by its best road, if no other vehicle is in its way."""
    leg = roads.empty_leg[size_class, stand, goal]
    if leg < 0 or not roads.has_changes:
        return on_any_road(roads, leg, roads.empty_ms[size_class, stand, goal], from_ms)
    leave_ms = end_ms = NEVER
    while leg != NONE:
        open_ms = open_leave_ms(roads, leg, from_ms)
        if leg_end_ms(roads, leg, open_ms) < end_ms:
            leave_ms, end_ms = open_ms, leg_end_ms(roads, leg, open_ms)
        leg = leg + 1 if roads.legs[leg].has_alternative else NONE
    return leave_ms, end_ms


@compiled
def just_in_time_ms(roads: Roads, size_class: int, stand: int, goal: int, at_ms: int) -> int:
    """When an empty run leaves to end then. Where a closure is in the way, that is at once."""
    leg, duration_ms = (
        roads.empty_leg[size_class, stand, goal],
        roads.empty_ms[size_class, stand, goal],
    )
    if not roads.has_changes or leg == OFF_THE_MAP:
        return at_ms - duration_ms
    if leg == NONE:
        leave_ms = _entry_ms(roads, 0, at_ms, duration_ms)
    else:
        leave_ms = _leave_to_reach_ms(roads, leg, roads.legs[leg].end_stretch, at_ms)
    leave_ms = max(0, leave_ms - 2)  # for the rounding
    return leave_ms if run_alone(roads, size_class, stand, goal, leave_ms)[1] <= at_ms else 0


@compiled
def time_legs(roads: Roads, legs: Ints, leave_ms: Ints, end_ms: Ints) -> None:
    """Puts off each `leave_ms` until its leg is open, and fills in `end_ms`."""
    for row in range(len(legs)):
        leave_ms[row] = open_leave_ms(roads, legs[row], leave_ms[row])
        end_ms[row] = leg_end_ms(roads, legs[row], leave_ms[row])


@compiled
def time_runs(roads: Roads, size_class: int, stands: Ints, goals: Ints, at_ms: Ints) -> None:
    """Turns each `at_ms` from when an empty run could leave into when it ends."""
    for row in range(len(stands)):
        at_ms[row] = run_alone(roads, size_class, stands[row], goals[row], at_ms[row])[1]
