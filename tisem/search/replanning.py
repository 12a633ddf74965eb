"""Plan one destination afresh while all the others stay as they are.

Shared limits are soft here: overrunning one costs its weight. Nothing in this module needs to be
exact, because the audit has the last word on whatever comes out.
"""

from dataclasses import dataclass

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.deadline import Deadline
from tisem.model.audit import TOLERANCE
from tisem.model.problem import Problem
from tisem.search.mixes import UNAVAILABLE, VehicleMixes

# Seats that a later end needs anyway are nearly, not quite, worth their cheapest replacement:
# at full worth, a vehicle that nobody needs could look free.
_CREDIT_FOR_LATER_SEATS = 0.999
# Of the mean cost of a seat: how far chance may reorder the vehicles to remove.
_REMOVAL_NOISE = 0.25


@dataclass(frozen=True)
class RoomLeft:
    """What the other destinations leave to one, by [end, level, row of its usage]."""

    taken: Floats
    room: Floats
    weights: Floats


class Replanner:
    """Takes vehicles from, and adds vehicles to, one destination's counts."""

    def __init__(self, problem: Problem, destination: int, mixes: list[VehicleMixes]) -> None:
        self.problem, self.mixes = problem, mixes
        self.usage = usage = problem.usage_matrices[destination]
        self.least = problem.least[:, usage.choices]
        self.most = problem.most[:, usage.choices]
        self.seats = problem.seats[..., usage.choices]
        self.people = problem.people[..., destination]
        self.largest_step = np.maximum(usage.per_extra.max(axis=1, keepdims=True), 0)
        self.type_count = len(problem.layout.types)

    def use(self, counts: Floats) -> Floats:
        return self.usage.use(counts[0], self.problem.extras(counts))

    def load(self, use: Floats) -> Floats:
        """What counts against the shared limits: with independent levels, the worst level."""
        return use.max(axis=1, keepdims=True) if self.problem.independent else use

    def penalty(self, use: Floats, left: RoomLeft) -> float:
        load = use if use.shape == left.room.shape else self.load(use)
        return float(np.vdot(np.maximum(load - left.room - TOLERANCE / 2, 0), left.weights))

    def priced_at_peaks(
        self, counts: Floats, costs: Floats, prices: Floats, left: RoomLeft
    ) -> tuple[Floats, RoomLeft]:
        """For independent levels: the one that uses most of a row pays its price, and the others
        pay only for passing that peak.
        """
        use, usage = self.use(counts), self.usage
        peak = use.max(axis=1, keepdims=True)
        is_peak = np.arange(use.shape[1])[::-1, None] == use[:, ::-1].argmax(axis=1)[:, None]
        paid = (is_peak * prices @ takes.mT for takes in (usage.per_extra, usage.per_committed))
        is_held, is_full = ~is_peak & (prices > 0), left.room - peak < self.largest_step
        room = np.where(is_held, np.minimum(peak, left.room), left.room)
        weights = np.where(is_held, prices + is_full * left.weights, left.weights)
        return costs + self._by_layer(*paid), RoomLeft(left.taken, room, weights)

    def propose(
        self,
        counts: Floats,
        costs: Floats,
        left: RoomLeft,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> Floats | None:
        """Whole counts near these that seat everyone, or None if the bounds allow none."""
        return self._seat_everyone(
            self._remove_some(counts, costs, left, rng), costs, left, deadline
        )

    def _remove_some(
        self, counts: Floats, costs: Floats, left: RoomLeft, rng: np.random.Generator
    ) -> Floats:
        """Remove a few vehicles from each layer: mostly the dearest, and those that overrun."""
        counts, layers = counts.copy(), np.arange(len(counts))
        overrun = (self.use(counts) > left.room + TOLERANCE / 2) * left.weights
        if overrun.any():
            costs = costs + self._by_layer(overrun @ self.usage.per_extra.transpose(0, 2, 1))
        dearness = costs / self.seats[0]
        spread = _REMOVAL_NOISE * np.abs(dearness).mean(axis=1, keepdims=True) + 1e-12
        for noise in rng.random((rng.integers(2, 4), *counts.shape)):
            removable = counts >= self.least + 1
            pick = np.where(removable, dearness + spread * noise, -np.inf).argmax(axis=1)
            counts[layers, pick] -= removable[layers, pick]
        return counts

    def _seat_everyone(
        self, counts: Floats, costs: Floats, left: RoomLeft, deadline: Deadline
    ) -> Floats | None:
        use = self.use(counts)
        for end in range(len(self.people)):
            short = self._short(counts)
            while short[end].max() > TOLERANCE / 2:
                deadline.check()
                order = self._order(end, short, counts, costs + self._surcharge(use, left))
                if not order.any():
                    return None
                counts, use = self._place(counts, order, self.penalty(use, left), left)
                short = self._short(counts)
        return counts

    def _short(self, counts: Floats) -> Floats:
        return self.people - (self.problem.totals(counts) * self.seats).sum(axis=2)

    def _by_layer(self, extra: Floats, committed: Floats | None = None) -> Floats:
        """Charges by [end, level, choice], as they fall on the layers that count there."""
        first = (extra if committed is None else committed).sum(axis=(0, 1))
        return np.concatenate([first[None], extra.sum(axis=0), *extra[1:]])

    def _surcharge(self, use: Floats, left: RoomLeft) -> Floats | float:
        """[layer, choice]: the penalty that one more vehicle would bring."""
        spare = left.room - use + TOLERANCE / 2
        tight = np.flatnonzero((spare < self.largest_step).any(axis=(0, 1)))
        if not len(tight):
            return 0.0
        spare, weights = spare[:, :, None, tight], left.weights[:, :, None, tight]
        already = np.maximum(-spare, 0)
        extra, committed = (
            ((np.maximum(takes[:, None, :, tight] - spare, 0) - already) * weights).sum(axis=3)
            for takes in (self.usage.per_extra, self.usage.per_committed)
        )
        return self._by_layer(extra, committed)

    def _order(self, end: int, short: Floats, counts: Floats, costs: Floats) -> Floats:
        """Vehicles for one end's shortfall. Each type takes its cheapest path."""
        level_count = short.shape[1]
        costs = np.where(counts + 1 <= self.most, costs, UNAVAILABLE)
        layers = np.arange(end * level_count, 1 + (end + 1) * level_count)
        layers[0] = 0
        own = costs[layers]
        if end:
            own[0] = UNAVAILABLE
        elif len(short) == 2:
            replacement = (costs[1 + level_count :] / self.seats[1]).min(axis=1)
            credit = (_CREDIT_FOR_LATER_SEATS * replacement * (short[1] > 0))[:, None] * self.seats[
                1
            ]
            own -= np.concatenate([credit.sum(axis=0)[None], credit])
        own = own.reshape(len(layers), -1, self.type_count)
        choices = own.argmin(axis=1) * self.type_count + np.arange(self.type_count)
        order = np.zeros_like(counts)
        order[layers[:, None], choices] = self.mixes[end].cheapest(short[end], own.min(axis=1))
        return np.minimum(order, self.most - counts)

    def _place(
        self, counts: Floats, order: Floats, penalty: float, left: RoomLeft
    ) -> tuple[Floats, Floats]:
        """Prices were for single vehicles, so shrink the order for as long as it adds penalty."""
        while True:
            use = self.use(counts + order)
            smaller = self._first_part(order) if self.penalty(use, left) > penalty else None
            if smaller is None:
                return counts + order, use
            order = smaller

    def _first_part(self, order: Floats) -> Floats | None:
        """Committed vehicles before extras, large before small. None if it is single vehicles."""
        part = np.zeros_like(order)
        if order[0].any() and order[1:].any():
            part[0] = order[0]
        elif order.sum(axis=1).max() > 1:
            layers, largest = np.arange(len(order)), ((order > 0) * self.seats[0]).argmax(axis=1)
            part[layers, largest] = np.ceil(order[layers, largest] / 2)
        else:
            return None
        return part
