"""When people reach the kerb. They board in the order in which they came."""

import math

from tisem.shuttles.engine.arrays import Table
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.problem import Crowd, Point

_ROUNDING = 1e-7


@compiled
def kerb_ms(points: Table[Point], crowd: Crowd, person: int) -> int:
    """When the crowd's so-manieth person is there, counting from 1."""
    number = crowd.first_point
    while number + 1 < crowd.end_point and points[number].people < person - _ROUNDING:
        number += 1
    after = points[number]
    if number == crowd.first_point or after.people <= person + _ROUNDING:
        return after.at_ms
    before = points[number - 1]
    part = (person - before.people) / (after.people - before.people)
    return before.at_ms + math.ceil(part * (after.at_ms - before.at_ms) - _ROUNDING)


@compiled
def people_by(points: Table[Point], crowd: Crowd, at_ms: int) -> int:
    """How many have reached the kerb by then."""
    number = crowd.end_point - 1
    if points[number].at_ms <= at_ms:
        return crowd.people
    while number > crowd.first_point and points[number - 1].at_ms > at_ms:
        number -= 1
    if number == crowd.first_point:
        return 0
    before, after = points[number - 1], points[number]
    part = (at_ms - before.at_ms) / (after.at_ms - before.at_ms)
    return max(0, int(before.people + part * (after.people - before.people) + _ROUNDING))
