"""Turn fractional counts into a plan, one destination at a time, and then improve it.

Prices steer each destination away from what others need more. Limits that end up overrun grow
dearer until someone gives way. It proves nothing and may fail; the search then leaves the problem
to branch and bound. Its random numbers are seeded, so a problem has one outcome.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from tisem.core.arrays import Floats, Ints, Mask
from tisem.core.deadline import Deadline
from tisem.model.audit import TOLERANCE
from tisem.model.problem import Problem
from tisem.search.mixes import VehicleMixes
from tisem.search.replanning import Replanner, RoomLeft
from tisem.search.rough_counts import rough_counts

# Penalties for an overrun of one vehicle's worth, as multiples of a vehicle's cost.
_FIRST_PENALTY = 0.1
_HASTY_PENALTY = 2
_PENALTY_GROWTH = 1.6
_CARE_GROWTH = 4
_MOST_REPAIR_PASSES = 60
# Without patience, repair ends after this many passes that have not cut the overrun by a tenth.
_MOST_IDLE_PASSES = 4


@dataclass(frozen=True)
class Guide:
    """A fractional solution. Counts and costs are by [layer, choice]."""

    counts: Floats
    costs: Floats
    priced_costs: Floats  # with the price of all that a vehicle takes from the others
    prices: Floats  # [end, level, row]


class Construction:
    """Counts under change, with the load that they put on every shared limit."""

    def __init__(self, problem: Problem, guide: Guide) -> None:
        self.problem, self._guide, self.counts = problem, guide, guide.counts.copy()
        type_count = len(problem.layout.types)
        mixes = [VehicleMixes(submodel.seats[:type_count]) for submodel in problem.submodels]
        self._replanners = [
            Replanner(problem, n, mixes) for n in range(len(problem.usage_matrices))
        ]
        self._load = problem.use(self.counts)
        self._peak_prices = guide.prices.sum(axis=1, keepdims=True)
        self._first_penalty = _FIRST_PENALTY
        self._rng = np.random.default_rng(0)

        # The weight at which one vehicle's worth of each row costs as much as one vehicle.
        vehicle_h = problem.submodels[0].extra_hours.mean() or 1
        self._unit_weights = np.broadcast_to(vehicle_h / problem.use_per_vehicle, self._load.shape)

    def build(self, deadline: Deadline, *, patient: bool) -> bool:
        """Make the counts whole and feasible. Returns whether that worked."""
        weights = self._unit_weights * self._first_penalty
        rounded = all(self._round(each, weights, deadline) for each in self._replanners)
        return rounded and self._repair(weights, deadline, patient=patient)

    def finish_roughly(self, deadline: Deadline) -> bool:
        """End a `build` that was cut short, far sooner and less well. Returns as that does."""
        problem, weights = self.problem, self._unit_weights * _HASTY_PENALTY
        self.counts = rough_counts(problem, self.counts, self._guide.priced_costs)
        self._load = problem.use(self.counts)
        short = (problem.people - problem.seated(self.counts)).max(axis=(0, 1)) > TOLERANCE / 2
        rounded = all(
            self._round(each, weights, deadline) for each in compress(self._replanners, short)
        )
        return rounded and self._repair(weights, deadline, patient=True)

    def improve(self, plan: Floats, deadline: Deadline) -> bool:
        """Let each destination get cheaper, even by overrunning a limit, and then repair that.

        It goes on from where it was. If that was no plan, it goes back to `plan`, with more care.
        """
        if self._overrun().any() or (self.counts[1:] % 1).any():
            self.counts, self._load = plan.copy(), self.problem.use(plan)
            self._first_penalty *= _CARE_GROWTH
        weights = self._unit_weights * self._first_penalty
        for number in self._rng.permutation(len(self._replanners)):
            self._replan(self._replanners[number], weights, deadline)
        return self._repair(weights, deadline, patient=False)

    def _repair(self, weights: Floats, deadline: Deadline, *, patient: bool) -> bool:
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
                    self._replan(replanner, weights, deadline)
        return not self._overrun().any()

    def completed_by(self, plan: Floats) -> Floats:
        """The counts, with a plan's extras at each level that is still overrun."""
        overrun_levels = np.resize(self._overrun().any(axis=(0, 2)), len(plan) - 1)
        return np.where(np.r_[False, overrun_levels][:, None], plan, self.counts)

    def _overrun(self, rows: slice | Ints = slice(None)) -> Mask:
        return self._load[..., rows] > self.problem.capacity[..., rows] + TOLERANCE * 0.75

    def _round(self, replanner: Replanner, weights: Floats, deadline: Deadline) -> bool:
        """Make a destination's counts whole. Returns whether its bounds allow that."""
        choices, left = replanner.usage.choices, self._left_for(replanner, weights)
        whole = np.maximum(np.floor(self.counts[:, choices] + 1e-6), replanner.least)
        costs = self._guide.priced_costs[:, choices]
        new = replanner.propose(whole, costs, left, self._rng, deadline)
        if new is not None:
            self._put(replanner, new, left)
        return new is not None

    def _replan(self, replanner: Replanner, weights: Floats, deadline: Deadline) -> None:
        """Take as much of a new proposal as is cheaper."""
        usage, left = replanner.usage, self._left_for(replanner, weights)
        best = self.counts[:, usage.choices]
        view = self._guide.priced_costs[:, usage.choices], left
        # Neither way of pricing independent levels is exact, and each finds what the other misses.
        if self.problem.independent and self._rng.random() < 0.5:
            costs, prices = self._guide.costs[:, usage.choices], self._peak_prices[..., usage.rows]
            view = replanner.priced_at_peaks(best, costs, prices, left)
        proposal = replanner.propose(best, *view, self._rng, deadline)
        if proposal is None:
            return
        least = self._value(replanner, best, left)
        for layers in self._separable_parts(proposal != best):
            trial = best.copy()
            trial[layers] = proposal[layers]
            if (value := self._value(replanner, trial, left)) < least - 1e-9:
                best, least = trial, value
        self._put(replanner, best, left)

    def _value(self, replanner: Replanner, counts: Floats, left: RoomLeft) -> float:
        usage, load = replanner.usage, replanner.load(replanner.use(counts))
        if self.problem.independent:
            price = np.vdot(self._peak_prices[..., usage.rows], load)
            cost = np.vdot(self._guide.costs[:, usage.choices], counts) + price
        else:
            cost = np.vdot(self._guide.priced_costs[:, usage.choices], counts)
        return float(cost) + replanner.penalty(load, left)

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
