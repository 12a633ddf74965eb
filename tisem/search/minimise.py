"""Minimise the time of a problem's first end: relax, construct, improve, and branch if need be."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from tisem.model import audit
from tisem.model.formulation import Formulation
from tisem.model.layout import Floats
from tisem.model.problem import Problem
from tisem.search import relaxation
from tisem.search.bounds import knapsack_bound, seat_bound
from tisem.search.branching import branch, exact_nodes, is_small
from tisem.search.budget import Incumbent, SearchBudget
from tisem.search.construction import Construction
from tisem.search.rows import essential_rows
from tisem.solvers.base import StoppingRule
from tisem.solvers.deadline import OutOfTimeError

# While t⁻ is minimised, t⁺ counts this much, so that among near-equal plans the better one wins.
_SECOND_END_WEIGHT = 0.02
# Improvement goes on until the gap is this far inside the allowed one, or a pass gains little.
_GAP_MARGIN = 0.25
_WORTHWHILE_GAIN = 0.05
_MOST_PASSES = 30
_PASSES_BEFORE_BRANCHING = 4


class Minimisation:
    """One anytime search. `best` always holds audited counts, or none, and a true bound."""

    def __init__(self, problem: Problem, budget: SearchBudget, start: Floats | None = None) -> None:
        self.problem, self.budget = problem, budget
        self.best = Incumbent(bound=seat_bound(problem))
        self.costs = problem.hours()
        if len(problem.submodels) == 2:
            self.costs += _SECOND_END_WEIGHT * problem.hours(1)
        if start is not None:
            self._offer(start)

    @cached_property
    def essential(self) -> np.ndarray:
        return essential_rows(self.problem)

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(self.problem, self.budget.deadline)

    def run(self) -> Incumbent:
        """Raises InfeasibleError if no counts can satisfy the problem."""
        self.construct()
        return self.close_gap()

    def construct(self) -> Incumbent:
        """The quick part: everything but branching."""
        with suppress(OutOfTimeError):
            guide, prices = self._relax(self.budget.share(0.6))
            self.budget.report("building a plan", self.best)
            construction = Construction(self.problem, guide)
            if construction.build(prices, self.budget.deadline):
                self._offer(construction.counts)
            self._improve(self.budget.share(0.5))
        return self.best

    def close_gap(self, time_share: float = 1, nodes: int | None = None) -> Incumbent:
        """Branch and bound. Once there is a plan it takes only `time_share` of the time left."""
        if is_small(self.problem) and self.best.gap > 0 and self.budget.gap > 0:
            self._branch(time_share, 0, exact_nodes(self.problem))
        if self.best.gap > self.budget.gap:
            self._branch(time_share, self.budget.gap, nodes)
        return self.best

    def _relax(self, budget: SearchBudget) -> tuple[Floats, Floats]:
        """Fractional counts and priced costs, from as tight a relaxation as time allows."""
        problem, last = self.problem, None
        budget.report("solving the linear relaxation", self.best)
        with suppress(OutOfTimeError):
            formulation = self.formulation = Formulation(problem, budget.deadline)
            formulation.minimise(formulation.variables.weighted(self.costs))
            for last in relaxation.rounds(formulation, self.essential, budget):  # noqa: B007
                pass  # If time runs out between rounds, the last one still guides.
            unweighted = last
            if len(problem.submodels) == 2:
                formulation.minimise(formulation.variables.weighted(problem.hours()))
                unweighted = relaxation.solve_once(formulation, budget)
            assert unweighted is not None
            bound = knapsack_bound(formulation, unweighted, budget.deadline)
            self.best = self.best.merged(Incumbent(bound=bound))
        if last is None:
            return problem.least, self.costs
        return last.counts, relaxation.priced_costs(
            formulation, last, range(len(problem.submodels))
        )

    def _improve(self, budget: SearchBudget) -> None:
        if self.best.counts is None or budget.deadline.passed:
            return
        construction, idle_passes = Construction(self.problem, self.best.counts), 0
        for _ in range(_MOST_PASSES):
            before = self.best
            if before.gap <= budget.gap * _GAP_MARGIN or budget.deadline.passed:
                return
            budget.report("improving", before)
            construction.improve(self.costs, budget.deadline)
            self._offer(construction.counts)
            idle_passes += self.best.gap > before.gap * (1 - _WORTHWHILE_GAIN)
            needs_branching = self.best.gap > budget.gap and not is_small(self.problem)
            if idle_passes >= (_PASSES_BEFORE_BRANCHING if needs_branching else 1):
                return

    def _branch(self, time_share: float, gap: float, nodes: int | None) -> None:
        self.budget.report("branch and bound", self.best)
        budget = self.budget if self.best.counts is None else self.budget.share(time_share)
        with suppress(OutOfTimeError):
            budget.deadline.check()
            formulation = self.formulation
            formulation.minimise(formulation.variables.weighted(self.problem.hours()))
            stop = StoppingRule(budget.deadline, gap, nodes)
            outcome = branch(formulation, self.essential, stop, budget, self.best.counts)
            self.best = self.best.merged(Incumbent(bound=outcome.bound))
            if outcome.counts is not None:
                self._offer(outcome.counts)

    def _offer(self, counts: Floats) -> None:
        value = self.problem.time_h(counts)
        if value <= self.best.value and audit.passes(self.problem, counts):
            self.best = Incumbent(counts.copy(), value, self.best.bound)
