"""The linear relaxation, solved with only the shared limits that turn out to matter."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tisem.model.formulation import Formulation
from tisem.model.layout import Floats, Mask
from tisem.search.effort import Effort
from tisem.search.rows import broken_rows


@dataclass(frozen=True)
class Relaxation:
    objective: float
    counts: Floats
    reduced_costs: Floats  # [layer, choice]
    seat_values: Floats  # [side, level, destination]: duals of the demand rows


def solve_once(formulation: Formulation, effort: Effort) -> Relaxation:
    answer = effort.solver.relax(formulation.program, effort.deadline)
    return Relaxation(
        answer.objective,
        formulation.counts_in(answer.values),
        formulation.counts_in(answer.reduced_costs),
        formulation.demand_in(answer.duals),
    )


def rounds(formulation: Formulation, essential: Mask, effort: Effort) -> Iterator[Relaxation]:
    """Ever tighter relaxations. The last one breaks no shared limit."""
    while True:
        relaxation = solve_once(formulation, effort)
        yield relaxation
        broken = broken_rows(formulation, essential, relaxation.counts)
        if not broken.any():
            return
        formulation.enforce(broken, effort.deadline)


def priced_costs(formulation: Formulation, relaxation: Relaxation, sides: range) -> Floats:
    """[layer, choice]: a vehicle's cost, plus the price of all it takes from other destinations.

    That is its reduced cost, with the worth of its seats in the demand rows of `sides` put back.
    """
    problem, costs = formulation.problem, relaxation.reduced_costs.copy()
    for side in sides:
        worth = relaxation.seat_values[side][:, problem.layout.destination_of] * problem.seats[side]
        for level, of_level in enumerate(np.maximum(worth, 0)):
            costs[problem.layers(side, level)] += of_level
    return costs
