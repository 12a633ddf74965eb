"""Lower bounds on the first end's time that need no branching.

With every other row moved into the objective at a price, the problem falls apart into one
covering knapsack for each destination. By weak duality their optima add up to a bound, whatever
the prices. They are solved in fractions, and then in whole buses, by dynamic programming over
seats, which gives more. Seats are rounded up to whole numbers, which only relaxes a knapsack.
"""

import math
from collections.abc import Iterator

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.deadline import Deadline
from tisem.model.problem import Problem

# One bus in so large a crowd hardly moves the bound, while the table grows with it.
_LARGEST_TABLE_SEATS = 50_000
_NOISE_H = 1e-9


def seat_bound(problem: Problem) -> float:
    """Everyone takes the quickest seat there is, and no limit gets in the way."""
    layout, submodel = problem.layout, problem.submodels[0]
    hours_per_seat = np.minimum.reduceat(submodel.hours / submodel.seats, layout.first_choice[:-1])
    expected_people = [
        sum(level.probability * crowd for level, crowd in zip(d.demand, crowds, strict=True))
        for d, crowds in zip(layout.destinations, submodel.people.T, strict=True)
    ]
    return float(hours_per_seat @ expected_people)


class Decomposition:
    """No plan takes less time than `constant_h` plus its counts at `costs`, by [layer, choice]."""

    def __init__(self, problem: Problem, costs: Floats, constant_h: float) -> None:
        self._problem, layout = problem, problem.layout
        fleets = problem.capacity[-1, 0, layout.type_of]
        most = np.maximum(np.minimum(problem.most, fleets), problem.least)
        # What pays for itself is taken in full.
        taken = np.where(costs < -_NOISE_H, most, problem.least)
        self._constant_h = constant_h + float(np.vdot(costs, taken))
        layers = slice(1 + problem.level_count)
        self._costs, self._addable = np.maximum(costs[layers], 0), (most - taken)[layers]
        self._needs = np.maximum(problem.people[0] - problem.seated(taken)[0], 0)
        seats = problem.submodels[0].seats
        self._cover_h = np.array(
            [
                _cheapest_fractional_cover(
                    needs, seats[own], self._costs[:, own], self._addable[:, own]
                )
                for needs, own in self._destinations()
            ]
        )

    @property
    def bound_h(self) -> float:
        return self._constant_h + float(self._cover_h.sum())

    def raise_by_whole_buses(self, enough_h: float, deadline: Deadline) -> None:
        """One destination after another, until the bound is `enough_h`."""
        problem = self._problem
        if problem.fractional and self._addable[0].any():
            return
        seats = problem.submodels[0].seats[: len(problem.layout.types)]
        # Tables count in whole seats, or in halves or quarters if a bus's seats need that.
        parts = next((n for n in (1, 2) if not (seats * n % 1).any()), 4)
        bus_seats = [math.ceil(count) for count in seats * parts]
        for number, (needs, own) in enumerate(self._destinations()):
            if deadline.passed or self.bound_h >= enough_h:
                return
            if needs.max() * parts <= _LARGEST_TABLE_SEATS:
                whole_needs = np.ceil(np.maximum(needs - 1e-4, 0) * parts).astype(int)
                whole_h = _cheapest_cover(
                    whole_needs, bus_seats, self._costs[:, own], self._addable[:, own]
                )
                if self._cover_h[number] < whole_h < np.inf:
                    self._cover_h[number] = whole_h

    def _destinations(self) -> Iterator[tuple[Floats, slice]]:
        for number, needs in enumerate(self._needs.T):
            yield needs, self._problem.layout.choices(number)


def _cheapest_fractional_cover(
    needs: Floats, seats: Floats, costs: Floats, addable: Floats
) -> float:
    """Each layer buys its cheapest seats first, so the optimum lies where one of them runs out.

    Seats that cannot be had count as free, which only lowers the bound.
    """
    order = np.argsort(costs / seats, axis=1)
    bought = np.take_along_axis(np.minimum(addable, needs.max() / seats), order, axis=1)
    supply, paid = np.zeros((2, len(costs), len(seats) + 1))
    np.cumsum(bought * seats[order], axis=1, out=supply[:, 1:])
    np.cumsum(bought * np.take_along_axis(costs, order, axis=1), axis=1, out=paid[:, 1:])
    least = min(max(0, (needs - supply[1:, -1]).max()), supply[0, -1])
    committed = np.append(supply[0], needs[:, None] - supply[1:]).clip(least, supply[0, -1])
    total_h = np.interp(committed, supply[0], paid[0])
    for level, need in enumerate(needs, start=1):
        total_h += np.interp(need - committed, supply[level], paid[level])
    return float(total_h.min())


def _cheapest_cover(needs: Floats, bus_seats: list[int], costs: Floats, addable: Floats) -> float:
    """Minimise, over the seats committed, their cost and that of the extras then needed."""
    by_committed = _cover_table(int(needs.max()), bus_seats, costs[0], addable[0])
    for level, need in enumerate(needs, start=1):
        by_committed[: need + 1] += _cover_table(need, bus_seats, costs[level], addable[level])[
            ::-1
        ]
    return float(by_committed.min())


def _cover_table(need: int, bus_seats: list[int], costs: Floats, addable: Floats) -> Floats:
    """The least cost of at least 0, 1, ... `need` seats."""
    table = np.full(need + 1, np.inf)
    table[0] = 0
    for bus, seats in enumerate(bus_seats):
        wanted = -(-need // seats)
        of_type = slice(bus, None, len(bus_seats))
        for cost, allowed in sorted(
            zip(costs[of_type].tolist(), addable[of_type].tolist(), strict=True)
        ):
            left = int(min(allowed, wanted))
            wanted -= left
            batch = 1
            while left:  # Batches of 1, 2, 4, ... add up to any count that is allowed.
                batch = min(batch, left)
                width, price = min(batch * seats, need), batch * cost
                np.minimum(table[width:], table[: need + 1 - width] + price, out=table[width:])
                np.minimum(table[:width], price, out=table[:width])
                left, batch = left - batch, 2 * batch
    return table
