"""Branch and bound on the Pyomo model, for the gap that quicker means leave."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.model.audit import TOLERANCE
from tisem.model.problem import Problem
from tisem.search.incumbent import Incumbent
from tisem.search.rows import broken_rows
from tisem.solvers.base import InfeasibleError, StoppingRule

if TYPE_CHECKING:
    from tisem.model.formulation import Formulation

# Up to this many counts a problem is *small*: it is solved exactly, whatever gap was allowed,
# unless that takes too many nodes. Nodes, not seconds, keep the result repeatable.
SMALL_COUNTS = 300
# After 500 nodes CBC starts inner searches that its node limit does not count.
_EXACT_NODES = 400
# Fractional x weakens the rounding cuts, so the same proof takes a larger tree.
_EXACT_NODES_FRACTIONAL = 5_000

# Up to this many terms, every essential row goes in at once: that beats starting over.
_EAGER_TERMS = 500_000


def is_small(problem: Problem) -> bool:
    return problem.least.size <= SMALL_COUNTS


def exact_nodes(problem: Problem) -> int:
    """How many nodes a small problem gets for closing a gap that is already acceptable."""
    return _EXACT_NODES_FRACTIONAL if problem.fractional else _EXACT_NODES


def formulate(problem: Problem, deadline: Deadline) -> "Formulation":
    """Pyomo takes as long to import as a city to plan, so a search that needs none goes without."""
    from tisem.model.formulation import Formulation

    return Formulation(problem, deadline)


def branch(
    formulation: "Formulation",
    essential: Mask,
    stop: StoppingRule,
    budget: SearchBudget,
    start: Floats | None,
) -> Incumbent:
    """Minimise the formulation's goal. Raises InfeasibleError only where there is no `start`."""
    problem, outcome = formulation.problem, Incumbent(bound=-np.inf)
    terms = len(problem.layout.step_link) * len(problem.layout.types) * len(problem.least)
    with suppress(OutOfTimeError):
        if terms <= _EAGER_TERMS:
            formulation.enforce(essential, stop.deadline)
        formulation.add_cuts(stop.deadline)
        while True:
            try:
                answer = budget.solver.branch(
                    formulation.lp_file, stop, None if start is None else start.ravel()
                )
            except InfeasibleError:
                if start is None:
                    raise
                break  # A known plan outranks a solver's rounding error.
            outcome = outcome.merged(Incumbent(bound=answer.bound))
            if answer.values is None:
                break
            values = _rounded(formulation, answer.values)
            counts = formulation.counts_in(values)
            broken = broken_rows(formulation, essential, counts)
            if not broken.any():
                return replace(outcome, counts=counts, value=formulation.goal_at(values))
            nearly_full = problem.use(counts) > 0.9 * problem.capacity
            formulation.enforce(broken | (nearly_full & essential), stop.deadline)
    return outcome


def _rounded(formulation: "Formulation", values: Floats) -> Floats:
    """Whole columns as whole numbers, and others too where only noise says otherwise."""
    whole = np.abs(values - np.round(values)) < TOLERANCE * 1e-4
    whole[formulation.lp_file.whole_columns] = True
    return np.where(whole, np.round(values), values) + 0.0  # No negative zeros.
