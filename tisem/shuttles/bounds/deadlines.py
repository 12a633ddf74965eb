"""The earliest deadline that a linear model allows, and what can be seen without one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.bounds.waiting import evident_wait_ms
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def evident_bound_ms(operation: Operation) -> int:
    """Return the bound that each crowd sets: it needs a vehicle, its last person and a drive."""
    scenario = operation.task.scenario
    crowds = operation.crowds
    first_ms = operation.first_board_ms
    drive_ms = operation.drive_ms
    if operation.may_mix and (
        scenario.banned_turns or not all(n.through for n in scenario.nodes.marked)
    ):
        # A call on the way may be a short cut.
        first_ms = crowds.ready_ms[operation.crowd_of]
        drive_ms = np.zeros_like(drive_ms)
    leave_ms = first_ms + operation.boarding_ms[:, operation.venue_of]
    if not operation.counts_waiting:
        leave_ms = np.maximum(leave_ms, crowds.all_there_ms[operation.crowd_of])
    end_ms = np.where(operation.is_usable, leave_ms + operation.counts_arrival * drive_ms, NEVER)
    soonest_ms = np.where(operation.people, NEVER, 0)
    np.minimum.at(soonest_ms, operation.crowd_of, end_ms.min(axis=0))
    return (
        evident_wait_ms(operation, soonest_ms)
        if operation.counts_waiting
        else int(soonest_ms.max())
    )


def deadline_for_all_ms(deadline_ms: int, share: float) -> int:
    """Estimate the deadline that clears everyone, from the share that another one clears."""
    return int(deadline_ms / min(max(share, 0.5), 2) ** (1 / TUNING.usual_elasticity))


def narrow_down(
    cleared_by: Callable[[int], Cleared], low: int, high: int, guess: int
) -> Iterator[tuple[int, Cleared]]:
    """Seek the first deadline, in any unit, that clears everyone. Yields each try and its answer.

    Deadlines below `low` are known to fail, and `high` to work. The share is nearly linear in the
    deadline, so secants home in quickly. Where it is a staircase instead, bisection takes over.
    """
    tolerance = TUNING.deadline_tolerance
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
