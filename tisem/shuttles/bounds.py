"""The earliest deadline that a linear model allows, and what can be seen without one."""

import math
from collections.abc import Callable, Iterator

from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Cleared
from tisem.shuttles.ways import NEVER

# How fast a model's share grows with its deadline, both as shares: a first guess.
_USUAL_ELASTICITY = 1.2


def evident_bound_ms(operation: Operation) -> int:
    """Each crowd needs a vehicle to reach it, its last person at the kerb, and perhaps a drive."""
    soonest_ms = [NEVER if people else 0 for people in operation.people]
    for bus, number in operation.usable:
        route = operation.routes[number]
        full_ms = operation.earliest_ms[bus][route.venue] + operation.buses[bus].boarding_ms
        end_ms = max(full_ms, operation.egress_ms[route.crowd]) + operation.counted_drive_ms(route)
        soonest_ms[route.crowd] = min(soonest_ms[route.crowd], end_ms)
    return max(soonest_ms)


def narrow_down(
    cleared_by: Callable[[int], Cleared], low: int, high: int, guess: int, tolerance: float
) -> Iterator[tuple[int, Cleared]]:
    """Seek the first deadline, in any unit, that clears everyone. Yields each try and its answer.

    Deadlines below `low` are known to fail, and `high` to work. The share is nearly linear in the
    deadline, so secants home in quickly. Where it is a staircase instead, bisection takes over.
    """
    tried: list[tuple[int, float]] = []
    while high - low > tolerance * low:
        deadline = min(max(guess, low), high - 1)
        cleared = cleared_by(deadline)
        yield deadline, cleared
        low, high = (low, deadline) if cleared.is_everyone else (deadline + 1, high)
        slope = _USUAL_ELASTICITY * cleared.share / max(deadline, 1)
        if tried:
            slope = (cleared.share - tried[-1][1]) / (deadline - tried[-1][0])
        tried.append((deadline, cleared.share))
        guess = (low + high) // 2
        if slope > 0 and (len(tried) < 5 or len(tried) % 2):
            # A little beyond the crossing, so that the next try closes the bracket.
            crossing = deadline + (1 - cleared.share) / slope
            nudge = 0.4 * tolerance * crossing
            guess = (
                math.ceil(crossing - nudge) - 1
                if cleared.is_everyone
                else math.ceil(crossing + nudge)
            )
