"""Turn fractional counts into a plan, one destination at a time, and then improve it.

The relaxation's prices steer each destination away from what others need more. Limits that end up
overrun grow dearer until someone gives way. It proves nothing and may fail; the search then leaves
the problem to branch and bound. Its random numbers are seeded, so a problem has one outcome.
"""

from contextlib import suppress

import numpy as np

from tisem.model.audit import TOLERANCE
from tisem.model.layout import Floats
from tisem.model.problem import Problem
from tisem.search.branching import is_small
from tisem.search.mixes import VehicleMixes
from tisem.search.replanning import Replanner, RoomLeft
from tisem.solvers.deadline import Deadline, OutOfTimeError

# Penalties for an overrun of one vehicle's worth, as multiples of a vehicle's cost. Profit and
# emission are shared by all, so a slight push on everyone is cheaper than a hard one on a few.
_FIRST_PENALTY = 0.5
_FIRST_PENALTY_ON_TOTALS = 0.02
_PROHIBITIVE_PENALTY = 1e4
_PENALTY_GROWTH = 1.6
_MOST_REPAIR_PASSES = 60
# A small problem is better left to branch and bound than repaired at length.
_MOST_REPAIR_PASSES_IF_SMALL = 10


class Construction:
    """Counts under change, with the load that they put on every shared limit."""

    def __init__(self, problem: Problem, counts: Floats) -> None:
        self.problem, self.counts = problem, counts.copy()
        mixes = [
            VehicleMixes(submodel.seats[: len(problem.layout.types)])
            for submodel in problem.submodels
        ]
        self._replanners = [
            Replanner(problem, n, mixes) for n in range(len(problem.usage_matrices))
        ]
        self._load = problem.use(counts)
        self._rng = np.random.default_rng(0)

        # The weight at which one vehicle's worth of each row costs as much as one vehicle.
        vehicle_h = problem.submodels[0].extra_hours.mean() or 1
        self._unit_weights = np.broadcast_to(vehicle_h / problem.use_per_vehicle, self._load.shape)

    def build(self, costs: Floats, deadline: Deadline) -> bool:
        """Make the counts whole and feasible. Returns whether that worked."""
        penalties = np.full(self.problem.layout.row_count, _FIRST_PENALTY)
        penalties[self.problem.layout.profit_row : self.problem.layout.first_shelter_row] = (
            _FIRST_PENALTY_ON_TOTALS
        )
        weights = self._unit_weights * penalties
        if not all(
            self._replan(r, costs, weights, deadline, rounding=True) for r in self._replanners
        ):
            return False
        for _ in range(
            _MOST_REPAIR_PASSES_IF_SMALL if is_small(self.problem) else _MOST_REPAIR_PASSES
        ):
            if not self._overrun().any():
                return True
            weights[self._overrun()] *= _PENALTY_GROWTH
            for number in self._rng.permutation(len(self._replanners)):
                replanner = self._replanners[number]
                if self._overrun(replanner.usage.rows).any():
                    self._replan(replanner, costs, weights, deadline)
        return not self._overrun().any()

    def improve(self, costs: Floats, deadline: Deadline) -> None:
        """Give each destination one chance to get cheaper within the room that is left."""
        weights = self._unit_weights * _PROHIBITIVE_PENALTY
        with suppress(OutOfTimeError):
            for replanner in self._replanners:
                self._replan(replanner, costs, weights, deadline, strict=True)

    def _overrun(self, rows: slice | np.ndarray = slice(None)) -> np.ndarray:
        return self._load[..., rows] > self.problem.capacity[..., rows] + TOLERANCE * 0.75

    def _replan(
        self,
        replanner: Replanner,
        costs: Floats,
        weights: Floats,
        deadline: Deadline,
        *,
        rounding: bool = False,
        strict: bool = False,
    ) -> bool:
        """Replace a destination's counts if that is cheaper, or if they are still fractional."""
        rows, choices = replanner.usage.rows, replanner.usage.choices
        old, costs = self.counts[:, choices], costs[:, choices]
        old_use = replanner.use(old)
        others = self._load[..., rows] - replanner.load(old_use)
        left = RoomLeft(self.problem.capacity[..., rows] - others, weights[..., rows])
        kept = np.maximum(np.floor(old + 1e-6), replanner.least) if rounding else old
        new = replanner.seat_everyone(
            replanner.remove_some(kept, costs, left, self._rng), costs, left, deadline
        )
        if new is None:
            return False
        new_use = replanner.use(new)
        penalty = replanner.penalty(new_use, left)
        change = np.vdot(costs, new - old) + penalty - replanner.penalty(old_use, left)
        if rounding or (change < -1e-9 and not (strict and penalty)):
            self.counts[:, choices] = new
            self._load[..., rows] = others + replanner.load(new_use)
        return True
