"""Lower bounds on the first end's time that need no branching.

With every other row moved into the objective at its dual price, the problem falls apart into one
covering knapsack for each destination. By weak duality their optima add up to a bound. Solved in
fractions they give the relaxation's value; solved in whole buses, by dynamic programming over
seats, they give more. Seats are rounded up to whole numbers, which only relaxes a knapsack.
"""

import math

import numpy as np

from tisem.model.formulation import Formulation
from tisem.model.layout import Floats
from tisem.model.problem import Problem
from tisem.search.relaxation import Relaxation, priced_costs
from tisem.solvers.deadline import Deadline

# One bus in so large a crowd hardly moves the bound, while the table grows with it.
_LARGEST_TABLE_SEATS = 50_000


def seat_bound(problem: Problem) -> float:
    """Everyone takes the quickest seat there is, and no limit gets in the way."""
    layout, submodel = problem.layout, problem.submodels[0]
    hours_per_seat = np.minimum.reduceat(submodel.hours / submodel.seats, layout.first_choice[:-1])
    expected_people = [
        sum(level.probability * crowd for level, crowd in zip(d.demand, crowds, strict=True))
        for d, crowds in zip(layout.destinations, submodel.people.T, strict=True)
    ]
    return float(hours_per_seat @ expected_people)


def knapsack_bound(formulation: Formulation, relaxation: Relaxation, deadline: Deadline) -> float:
    """The optimal relaxation's value, plus what whole buses must add at each destination."""
    problem, bound = formulation.problem, relaxation.objective
    layers = slice(1 + problem.level_count)
    least, most = problem.least[layers], problem.most[layers]
    if problem.fractional and (least[0] < most[0]).any():
        return bound
    costs = priced_costs(formulation, relaxation, range(1))[layers]
    # What pays for itself is taken in full. With no upper bound, a negative cost is only noise.
    taken = np.where((costs < 0) & np.isfinite(most), most, least)
    costs = np.where(np.isfinite(most), costs, np.maximum(costs, 0))
    layout, seats = problem.layout, problem.submodels[0].seats
    short = problem.people[0] - layout.by_destination((taken[0] + taken[1:]) * seats)
    short = np.ceil(np.maximum(short - 1e-4, 0)).astype(int)
    fractional_h = layout.by_destination((costs * (relaxation.counts[layers] - taken)).sum(axis=0))
    addable, bus_seats = most - taken, [math.ceil(count) for count in seats[: len(layout.types)]]

    for destination, needs in enumerate(short.T):
        if deadline.passed:
            break
        if needs.max() <= _LARGEST_TABLE_SEATS:
            own = layout.choices(destination)
            whole_h = _cheapest_cover(needs, bus_seats, costs[:, own], addable[:, own])
            bound += max(0.0, whole_h - fractional_h[destination]) if whole_h < np.inf else 0
    return float(bound)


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
