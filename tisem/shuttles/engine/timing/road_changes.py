"""How long a drive takes on roads that are slowed or closed for a time.

A stretch passes at each moment's speed, so leaving later never arrives sooner. A vehicle waits for
a closure at its last stop, and not on the road.
"""

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.engine.tables.problem import ANY_ROAD, Roads
from tisem.shuttles.units import NEVER

_EVERY_LINK = 0  # the first period of links that have no change of their own


@compiled
def _exit_ms(roads: Roads, row: int, enter_ms: int, duration_ms: int) -> int:
    """Return when a vehicle leaves a stretch whose periods begin at that row."""
    now_ms = enter_ms
    left_ms = float(duration_ms)
    while True:
        period = roads.periods[row]
        covered_ms = max(0, period.until_ms - now_ms) * period.speed_factor
        if left_ms <= covered_ms or period.until_ms >= NEVER:
            return now_ms + int(left_ms / period.speed_factor + 0.5)
        now_ms = max(now_ms, period.until_ms)
        left_ms -= covered_ms
        row += 1


@compiled
def _entry_ms(roads: Roads, row: int, exit_ms: int, duration_ms: int) -> int:
    """Return when a vehicle must enter a stretch to leave it at that time."""
    while roads.periods[row].until_ms < min(exit_ms, NEVER):
        row += 1
    now_ms = exit_ms
    left_ms = float(duration_ms)
    while True:
        period = roads.periods[row]
        covered_ms = (now_ms - period.from_ms) * period.speed_factor
        if left_ms <= covered_ms or not period.from_ms:
            return now_ms - int(left_ms / period.speed_factor + 0.5)
        now_ms = period.from_ms
        left_ms -= covered_ms
        row -= 1


@compiled
def _reopens_ms(roads: Roads, row: int, enter_ms: int, exit_ms: int) -> int:
    """Return the end of the first closure that a vehicle would meet on a stretch, or NONE."""
    while roads.periods[row].from_ms < exit_ms:
        period = roads.periods[row]
        if period.is_closed and enter_ms < period.until_ms:
            return period.until_ms
        if period.until_ms >= NEVER:
            break
        row += 1
    return NONE


@compiled
def passing_ms(roads: Roads, leg: int, leave_ms: int, part_ms: int) -> int:
    """Return when a vehicle has driven so much of a leg's usual duration."""
    if not roads.has_changes:
        return leave_ms + part_ms
    now_ms = leave_ms
    for row in range(roads.legs[leg].first_stretch, roads.legs[leg].end_stretch):
        stretch = roads.stretches[row]
        now_ms = _exit_ms(roads, stretch.first_period, now_ms, min(part_ms, stretch.duration_ms))
        part_ms = max(0, part_ms - stretch.duration_ms)
    return now_ms


@compiled
def _leave_to_reach_ms(roads: Roads, leg: int, end_stretch: int, at_ms: int) -> int:
    """Return when a vehicle must set off on a leg to reach one of its stretches at that time."""
    for row in range(end_stretch - 1, roads.legs[leg].first_stretch - 1, -1):
        stretch = roads.stretches[row]
        at_ms = _entry_ms(roads, stretch.first_period, at_ms, stretch.duration_ms)
    return at_ms


@compiled
def leave_to_end_ms(roads: Roads, leg: int, duration_ms: int, end_ms: int) -> int:
    """Return when a vehicle must set off to end a drive at that time, if it meets no closure."""
    if leg == ANY_ROAD:
        return _entry_ms(roads, _EVERY_LINK, end_ms, duration_ms)
    return _leave_to_reach_ms(roads, leg, roads.legs[leg].end_stretch, end_ms)


@compiled
def open_leave_ms(roads: Roads, leg: int, from_ms: int) -> int:
    """Return when a vehicle can set off on a leg and meet no closure, or NEVER."""
    leave_ms = enter_ms = from_ms
    row = roads.legs[leg].first_stretch
    while row < roads.legs[leg].end_stretch:
        stretch = roads.stretches[row]
        exit_ms = _exit_ms(roads, stretch.first_period, enter_ms, stretch.duration_ms)
        reopens_ms = _reopens_ms(roads, stretch.first_period, enter_ms, exit_ms)
        if reopens_ms >= NEVER:
            return NEVER
        if reopens_ms == NONE:
            enter_ms = exit_ms
            row += 1
        else:
            leave_ms = enter_ms = max(leave_ms + 1, _leave_to_reach_ms(roads, leg, row, reopens_ms))
            row = roads.legs[leg].first_stretch
    return leave_ms


@compiled
def times_on_any_road(roads: Roads, duration_ms: int, from_ms: int) -> tuple[int, int]:
    """Return when a drive with no leg of its own can leave, and when it then ends."""
    leave_ms = from_ms
    while leave_ms < NEVER:
        end_ms = _exit_ms(roads, _EVERY_LINK, leave_ms, min(duration_ms, NEVER))
        reopens_ms = _reopens_ms(roads, _EVERY_LINK, leave_ms, end_ms)
        if reopens_ms == NONE:
            return leave_ms, end_ms
        leave_ms = reopens_ms
    return NEVER, NEVER
