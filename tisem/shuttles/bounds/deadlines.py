"""The earliest deadline that a linear model allows, and what can be seen without one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def evident_bound_ms(operation: Operation) -> int:
    """Each crowd needs a vehicle to reach it, its last person at the kerb, and perhaps a drive."""
    full_ms = operation.earliest_ms[:, operation.venue_of] + operation.boarding_ms[:, None]
    leave_ms = np.maximum(full_ms, operation.egress_ms[operation.crowd_of])
    end_ms = leave_ms + operation.counts_arrival * operation.drive_ms
    soonest_ms = np.where(operation.people, NEVER, 0)
    by_pattern_ms = np.where(operation.is_usable, end_ms, NEVER).min(axis=0)
    np.minimum.at(soonest_ms, operation.crowd_of, by_pattern_ms)
    return int(soonest_ms.max())


def deadline_for_all_ms(deadline_ms: int, share: float) -> int:
    """A guess, from the share that one deadline clears."""
    return int(deadline_ms / min(max(share, 0.5), 2) ** (1 / TUNING.usual_elasticity))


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
        slope = TUNING.usual_elasticity * cleared.share / max(deadline, 1)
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
