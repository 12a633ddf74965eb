"""Turn fractional counts into a plan, one destination at a time, and then improve it.

Prices steer each destination away from what others need more. Limits that end up overrun grow
dearer until someone gives way. It proves nothing and may fail; the search then leaves the problem
to branch and bound. Its random numbers are seeded, so a problem has one outcome.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tisem.model.audit import TOLERANCE
from tisem.model.layout import Floats, Ints, Mask
from tisem.model.problem import Problem
from tisem.search.mixes import VehicleMixes
from tisem.search.replanning import Replanner, RoomLeft
from tisem.solvers.deadline import Deadline, OutOfTimeError

# Penalties for an overrun of one vehicle's worth, as multiples of a vehicle's cost.
_FIRST_PENALTY = 0.1
_PROHIBITIVE_PENALTY = 1e4
_PENALTY_GROWTH = 1.6
_MOST_REPAIR_PASSES = 60
# Without patience, repair ends after this many passes that have not cut the overrun by a tenth.
_MOST_IDLE_PASSES = 4


class Construction:
    """Counts under change, with the load that they put on every shared limit."""

    def __init__(self, problem: Problem, counts: Floats) -> None:
        self.problem, self.counts = problem, counts.copy()
        type_count = len(problem.layout.types)
        mixes = [VehicleMixes(submodel.seats[:type_count]) for submodel in problem.submodels]
        self._replanners = [
            Replanner(problem, n, mixes) for n in range(len(problem.usage_matrices))
        ]
        self._load = problem.use(counts)
        self._rng = np.random.default_rng(0)

        # The weight at which one vehicle's worth of each row costs as much as one vehicle.
        vehicle_h = problem.submodels[0].extra_hours.mean() or 1
        self._unit_weights = np.broadcast_to(vehicle_h / problem.use_per_vehicle, self._load.shape)

    def build(self, costs: Floats, deadline: Deadline, *, patient: bool) -> bool:
        """Make the counts whole and feasible. Returns whether that worked."""
        weights = self._unit_weights * _FIRST_PENALTY
        if not all(self._round(each, costs, weights, deadline) for each in self._replanners):
            return False
        to_beat, idle_passes = np.inf, 0
        for _ in range(_MOST_REPAIR_PASSES):
            excess = np.vdot((self._load - self.problem.capacity).clip(0), self._unit_weights)
            idle_passes = 0 if excess < to_beat else idle_passes + 1
            to_beat = to_beat if idle_passes else 0.9 * excess
            if not self._overrun().any() or (idle_passes >= _MOST_IDLE_PASSES and not patient):
                break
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

    def completed_by(self, plan: Floats) -> Floats:
        """The counts, with a plan's extras at each level that is still overrun."""
        overrun_levels = np.resize(self._overrun().any(axis=(0, 2)), len(plan) - 1)
        return np.where(np.r_[False, overrun_levels][:, None], plan, self.counts)

    def _overrun(self, rows: slice | Ints = slice(None)) -> Mask:
        return self._load[..., rows] > self.problem.capacity[..., rows] + TOLERANCE * 0.75

    def _round(
        self, replanner: Replanner, costs: Floats, weights: Floats, deadline: Deadline
    ) -> bool:
        """Make a destination's counts whole. Returns whether its bounds allow that."""
        choices, left = replanner.usage.choices, self._left_for(replanner, weights)
        whole = np.maximum(np.floor(self.counts[:, choices] + 1e-6), replanner.least)
        new = replanner.propose(whole, costs[:, choices], left, self._rng, deadline)
        if new is not None:
            self._put(replanner, new, left)
        return new is not None

    def _replan(
        self,
        replanner: Replanner,
        costs: Floats,
        weights: Floats,
        deadline: Deadline,
        *,
        strict: bool = False,
    ) -> None:
        """Take as much of a new proposal as is cheaper. With `strict`, it may overrun nothing."""
        choices, left = replanner.usage.choices, self._left_for(replanner, weights)
        best, costs = self.counts[:, choices].copy(), costs[:, choices]
        proposal = replanner.propose(best, costs, left, self._rng, deadline)
        if proposal is None:
            return
        least = np.vdot(costs, best) + replanner.penalty(replanner.use(best), left)
        for layers in self._separable_parts(proposal != best):
            trial = best.copy()
            trial[layers] = proposal[layers]
            penalty = replanner.penalty(replanner.use(trial), left)
            if (value := np.vdot(costs, trial) + penalty) < least - 1e-9 and not (
                strict and penalty
            ):
                best, least = trial, value
        self._put(replanner, best, left)

    def _separable_parts(self, changed: Mask) -> Iterator[slice]:
        """Sets of layers that can change by themselves and still seat everyone."""
        if not changed[0].any():
            level_count = self.problem.level_count
            levels = (slice(layer, None, level_count) for layer in range(level_count, 0, -1))
            yield from (layers for layers in levels if changed[layers].any())
        yield slice(None)

    def _left_for(self, replanner: Replanner, weights: Floats) -> RoomLeft:
        rows, own = replanner.usage.rows, self.counts[:, replanner.usage.choices]
        others = self._load[..., rows] - replanner.load(replanner.use(own))
        return RoomLeft(others, self.problem.capacity[..., rows] - others, weights[..., rows])

    def _put(self, replanner: Replanner, counts: Floats, left: RoomLeft) -> None:
        self.counts[:, replanner.usage.choices] = counts
        self._load[..., replanner.usage.rows] = left.taken + replanner.load(replanner.use(counts))
