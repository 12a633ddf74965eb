"""The linear relaxation, solved with only the shared limits that turn out to matter."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.core.budget import SearchBudget
from tisem.model.problem import Problem
from tisem.search.bounds import Decomposition
from tisem.search.construction import Guide
from tisem.search.rows import broken_rows

if TYPE_CHECKING:
    from tisem.model.formulation import Formulation


@dataclass(frozen=True)
class Relaxation:
    problem: Problem
    objective: float
    counts: Floats
    reduced_costs: Floats  # [layer, choice]
    seat_values: Floats  # [end, level, destination]: duals of the demand rows
    prices: Floats  # [end, level, row]: of the shared limits

    def guide(self, costs: Floats, scale: float = 1) -> Guide:
        """`costs` is what the objective gave the counts."""
        priced_costs = self._priced_costs(len(self.seat_values))
        return Guide(self.counts, costs * scale, priced_costs * scale, self.prices * scale)

    def _priced_costs(self, end_count: int) -> Floats:
        """[layer, choice]: a vehicle's cost, plus the price of all it takes from the others.

        That is its reduced cost, with the worth of its seats at the first ends put back.
        """
        problem, costs = self.problem, self.reduced_costs.copy()
        for end, values in enumerate(self.seat_values[:end_count]):
            worth = values[:, problem.layout.destination_of] * problem.seats[end]
            for level, of_level in enumerate(np.maximum(worth, 0)):
                costs[problem.layers(end, level)] += of_level
        return costs

    def decomposition(self) -> Decomposition:
        """The optimal counts are optimal at the priced costs too, which gives the constant."""
        costs = self._priced_costs(end_count=1)
        # With no upper bound, a negative cost is only the solver's noise.
        costs = np.where(np.isfinite(self.problem.most), costs, np.maximum(costs, 0))
        constant_h = self.objective - float(np.vdot(costs, self.counts))
        return Decomposition(self.problem, costs, constant_h)


def solve_once(formulation: "Formulation", budget: SearchBudget) -> Relaxation:
    answer = budget.solver.relax(formulation.lp_file, budget.deadline)
    return Relaxation(
        formulation.problem,
        answer.objective,
        formulation.counts_in(answer.values),
        formulation.counts_in(answer.reduced_costs),
        formulation.demand_in(answer.duals),
        -formulation.shared_limits_in(answer.duals),
    )


def solve(formulation: "Formulation", essential: Mask, budget: SearchBudget) -> Relaxation:
    """Again and again, until it breaks no shared limit."""
    while True:
        relaxation = solve_once(formulation, budget)
        broken = broken_rows(formulation, essential, relaxation.counts)
        if not broken.any():
            return relaxation
        formulation.enforce(broken, budget.deadline)
