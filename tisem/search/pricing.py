"""Near-optimal fractional counts and prices, in a few hundred rounds of array arithmetic.

It is the primal-dual method of Chambolle and Pock. A count grows or shrinks by a factor, according
to whether its seats are worth more than they cost, and a price moves with its row's relative
overrun. Nothing here has to converge: any prices give a true bound, and any counts can guide.
"""

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.core.deadline import Deadline
from tisem.model.coefficients import UPPER
from tisem.model.problem import Problem
from tisem.search.bounds import Decomposition
from tisem.search.construction import Guide
from tisem.search.limit_matrix import LimitMatrix

_ROUNDS_PER_STEP_SIZE = 10
# An overrun of 100% raises a price by this share. The smaller it is, the faster counts may move.
_PRICE_PACE = 0.3
# A price moves as if it were at least this share of a vehicle's cost, so that it can leave zero.
_LEAST_PRICE = 0.1
# With no plan to be had, prices would grow without end.
_MOST_PRICE = 1e6
# A count that has dwindled to this can still come back.
_FEWEST_VEHICLES = 1e-4


class Pricing:
    """Minimises `costs` · counts, where `costs` is by [layer, choice]."""

    def __init__(self, problem: Problem, costs: Floats, essential: Mask) -> None:
        self._problem, self._costs, layout = problem, costs, problem.layout
        self._limits = LimitMatrix(problem, essential)
        self._vehicle_h = costs[0].mean() or 1
        self._prices = np.zeros(len(self._limits.rows))
        self._seat_values = self._cheapest_seats(costs)  # the prices of the demand rows
        self._seat_values[:-1] -= self._seat_values[1:]

        self._addable = problem.most - problem.least
        self._fewest = np.minimum(_FEWEST_VEHICLES, self._addable)
        short = np.maximum(problem.people - problem.seated(problem.least), 0)
        # To start with, the mean crowd is spread over every choice, with some extras on top.
        seats = np.vstack([short[0].mean(axis=0), *short / 4])
        each = (seats / layout.by_destination(problem.seats[0, 0]))[:, layout.destination_of]
        self._added = np.clip(each, self._fewest, self._addable)

    @property
    def counts(self) -> Floats:
        return self._problem.least + self._added

    def guide(self) -> Guide:
        problem = self._problem
        prices = np.zeros((*problem.people.shape[:2], problem.layout.row_count))
        prices[tuple(self._limits.rows.T)] = self._prices
        return Guide(self.counts, self._costs, self._priced_costs(), prices)

    def _priced_costs(self) -> Floats:
        return self._costs + self._limits.charges(self._prices)

    def advance(self, rounds: int, deadline: Deadline) -> None:
        for _ in range(rounds // _ROUNDS_PER_STEP_SIZE):
            if deadline.passed:
                return
            new_rows = self._limits.watch_overrun_links(self.counts)
            self._prices = np.append(self._prices, np.zeros(new_rows))
            self._take_steps()

    def _take_steps(self) -> None:
        problem, limits, capacity = self._problem, self._limits, self._limits.capacity
        count_step, value_step, price_step = self._step_sizes()
        seated, use = self._loads(self.counts)
        for _ in range(_ROUNDS_PER_STEP_SIZE):
            gain = (self._costs + limits.charges(self._prices, -self._seat_values)) * -count_step
            self._added *= np.exp(gain.clip(-1, 1, out=gain), out=gain)
            self._added.clip(self._fewest, self._addable, out=self._added)
            # Prices answer to where the counts are heading, which is what stops them circling.
            seated_before, use_before, (seated, use) = seated, use, self._loads(self.counts)
            self._seat_values += value_step * (problem.people - 2 * seated + seated_before)
            self._prices += price_step * (2 * use - use_before - capacity)
            for prices in (self._seat_values, self._prices):
                prices.clip(0, _MOST_PRICE * self._vehicle_h, out=prices)

    def _step_sizes(self) -> tuple[Floats, Floats, Floats]:
        """For counts, seat values and prices: the largest that the method's condition allows."""
        problem, limits = self._problem, self._limits
        least_h, per_vehicle = _LEAST_PRICE * self._vehicle_h, limits.use_per_vehicle
        seats = problem.seats.mean()
        value_scale = _PRICE_PACE * (self._seat_values + least_h / seats / problem.level_count)
        price_scale = _PRICE_PACE * (self._prices + least_h / per_vehicle)
        seated, use = self._loads(self._added, absolute=True)
        return (
            1 / limits.charges(price_scale, value_scale, absolute=True),
            value_scale / (seated + seats),
            price_scale / (use + per_vehicle),
        )

    def _loads(self, counts: Floats, *, absolute: bool = False) -> tuple[Floats, Floats]:
        """Seats by demand row, and use by entry."""
        problem = self._problem
        totals = problem.totals(counts)
        seated = problem.layout.by_destination(totals * problem.seats)
        return seated, self._limits.use(counts[0], totals, absolute=absolute)

    def _cheapest_seats(self, costs: Floats) -> Floats:
        """[end, level, destination]: the least that an extra vehicle's seat costs."""
        problem = self._problem
        per_seat = costs[1:].reshape(*problem.people.shape[:2], -1) / problem.seats
        return np.minimum.reduceat(per_seat, problem.layout.first_choice[:-1], axis=2)

    def decomposition(self) -> Decomposition:
        """Of the first end's time alone, whatever else the costs held."""
        problem, prices = self._problem, self._prices_with_no_free_vehicle()
        values = np.zeros_like(self._seat_values)
        if len(values) == 2:
            # An upper seat is worth what it would cost, if its row binds at all.
            full_value = self._cheapest_seats(self._priced_costs())[UPPER]
            binding = (2 * self._seat_values[UPPER] / full_value.clip(1e-12)).clip(0, 1)
            cost = self._cheapest_seats(self._limits.charges(prices))[UPPER]
            values[UPPER] = binding * cost.clip(0)
        constant_h = np.vdot(values, problem.people) - prices @ self._limits.capacity
        costs = problem.hours() + self._limits.charges(prices, -values)
        return Decomposition(problem, costs, float(constant_h))

    def _prices_with_no_free_vehicle(self) -> Floats:
        """Fares can outweigh an extra's other costs. Dearer fleets then lose the bound least."""
        problem, layout = self._problem, self._problem.layout
        costs = (problem.hours() + self._limits.charges(self._prices))[-problem.level_count :]
        gains = -costs.reshape(problem.level_count, -1, len(layout.types)).min(axis=1)
        _, level, row = self._limits.rows.T
        prices, fleets = self._prices.copy(), row < layout.profit_row
        prices[fleets] += gains.clip(0)[level[fleets], row[fleets]]
        return prices
