"""When people reach the kerb. They board in the order in which they came."""

import math

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Table
from tisem.shuttles.engine.tables.problem import Crowd, Point

_ROUNDING = 1e-7


@compiled
def kerb_ms(points: Table[Point], crowd: Crowd, person: int) -> int:
    """Return when the crowd's nth person is there, counting from 1."""
    row = crowd.first_point
    while row + 1 < crowd.end_point and points[row].people < person - _ROUNDING:
        row += 1
    after = points[row]
    if row == crowd.first_point or after.people <= person + _ROUNDING:
        return after.at_ms
    before = points[row - 1]
    part = (person - before.people) / (after.people - before.people)
    return before.at_ms + math.ceil(part * (after.at_ms - before.at_ms) - _ROUNDING)


@compiled
def people_by(points: Table[Point], crowd: Crowd, at_ms: int) -> int:
    """Return how many of the crowd have reached the kerb by then."""
    row = crowd.end_point - 1
    if points[row].at_ms <= at_ms:
        return crowd.people
    while row > crowd.first_point and points[row - 1].at_ms > at_ms:
        row -= 1
    if row == crowd.first_point:
        return 0
    before = points[row - 1]
    after = points[row]
    part = (at_ms - before.at_ms) / (after.at_ms - before.at_ms)
    return max(0, int(before.people + part * (after.people - before.people) + _ROUNDING))
