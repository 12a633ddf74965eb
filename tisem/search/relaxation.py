"""The linear relaxation, solved with only the shared limits that turn out to matter."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tisem.model.formulation import Formulation
from tisem.model.layout import Floats, Mask
from tisem.search.budget import SearchBudget
from tisem.search.rows import broken_rows


@dataclass(frozen=True)
class Relaxation:
    objective: float
    counts: Floats
    reduced_costs: Floats  # [layer, choice]
    seat_values: Floats  # [end, level, destination]: duals of the demand rows


def solve_once(formulation: Formulation, budget: SearchBudget) -> Relaxation:
    answer = budget.solver.relax(formulation.lp_file, budget.deadline)
    return Relaxation(
        answer.objective,
        formulation.counts_in(answer.values),
        formulation.counts_in(answer.reduced_costs),
        formulation.demand_in(answer.duals),
    )


def rounds(formulation: Formulation, essential: Mask, budget: SearchBudget) -> Iterator[Relaxation]:
    """Ever tighter relaxations. The last one breaks no shared limit."""
    while True:
        relaxation = solve_once(formulation, budget)
        yield relaxation
        broken = broken_rows(formulation, essential, relaxation.counts)
        if not broken.any():
            return
        formulation.enforce(broken, budget.deadline)


def priced_costs(formulation: Formulation, relaxation: Relaxation, ends: range) -> Floats:
    """[layer, choice]: a vehicle's cost, plus the price of all it takes from other destinations.

    That is its reduced cost, with the worth of its seats in the demand rows of `ends` put back.
    """
    problem, costs = formulation.problem, relaxation.reduced_costs.copy()
    for end in ends:
        value = relaxation.seat_values[end][:, problem.layout.destination_of] * problem.seats[end]
        for level, of_level in enumerate(np.maximum(value, 0)):
            costs[problem.layers(end, level)] += of_level
    return costs
