"""Minimise the time of a problem's first side: relax, construct, improve, and branch if need be."""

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
from tisem.search.construction import Construction
from tisem.search.effort import Effort, Outcome
from tisem.search.rows import essential_rows
from tisem.solvers.base import Stop
from tisem.solvers.deadline import OutOfTimeError

# While t⁻ is minimised, t⁺ counts this much, so that among near-equal plans the better one wins.
_SECOND_SIDE_WEIGHT = 0.02
# Improvement goes on until the gap is this far inside the allowed one, or a sweep gains little.
_GAP_MARGIN = 0.25
_WORTHWHILE_GAIN = 0.05
_MOST_SWEEPS = 30
_SWEEPS_BEFORE_BRANCHING = 4


class Minimisation:
    """One anytime search. `best` always holds audited counts, or none, and a true bound."""

    def __init__(self, problem: Problem, effort: Effort, start: Floats | None = None) -> None:
        self.problem, self.effort = problem, effort
        self.best = Outcome(bound=seat_bound(problem))
        self.costs = problem.hours()
        if len(problem.sides) == 2:
            self.costs += _SECOND_SIDE_WEIGHT * problem.hours(1)
        if start is not None:
            self._offer(start)

    @cached_property
    def essential(self) -> np.ndarray:
        return essential_rows(self.problem)

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(self.problem, self.effort.deadline)

    def run(self) -> Outcome:
        """Raises InfeasibleError if no counts can satisfy the problem."""
        self.construct()
        return self.close_gap()

    def construct(self) -> Outcome:
        """The quick part: everything but branching."""
        with suppress(OutOfTimeError):
            guide, prices = self._relax(self.effort.share(0.6))
            self.effort.report("building a plan", self.best)
            construction = Construction(self.problem, guide)
            if construction.build(prices, self.effort.deadline):
                self._offer(construction.counts)
            self._improve(self.effort.share(0.5))
        return self.best

    def close_gap(self, time_share: float = 1, nodes: int | None = None) -> Outcome:
        """Branch and bound. Once there is a plan it takes only `time_share` of the time left."""
        if is_small(self.problem) and self.best.gap > 0 and self.effort.gap > 0:
            self._branch(time_share, 0, exact_nodes(self.problem))
        if self.best.gap > self.effort.gap:
            self._branch(time_share, self.effort.gap, nodes)
        return self.best

    def _relax(self, effort: Effort) -> tuple[Floats, Floats]:
        """Fractional counts and priced costs, from as tight a relaxation as time allows."""
        problem, last = self.problem, None
        effort.report("relaxing", self.best)
        with suppress(OutOfTimeError):
            formulation = self.formulation = Formulation(problem, effort.deadline)
            formulation.minimise(formulation.variables.weighted(self.costs))
            for last in relaxation.rounds(formulation, self.essential, effort):  # noqa: B007
                pass  # If time runs out between rounds, the last one still guides.
            unweighted = last
            if len(problem.sides) == 2:
                formulation.minimise(formulation.variables.weighted(problem.hours()))
                unweighted = relaxation.solve_once(formulation, effort)
            assert unweighted is not None
            bound = knapsack_bound(formulation, unweighted, effort.deadline)
            self.best = self.best.merged(Outcome(bound=bound))
        if last is None:
            return problem.least, self.costs
        return last.counts, relaxation.priced_costs(formulation, last, range(len(problem.sides)))

    def _improve(self, effort: Effort) -> None:
        if self.best.counts is None or effort.deadline.passed:
            return
        construction, idle_sweeps = Construction(self.problem, self.best.counts), 0
        for _ in range(_MOST_SWEEPS):
            before = self.best
            if before.gap <= effort.gap * _GAP_MARGIN or effort.deadline.passed:
                return
            effort.report("improving", before)
            construction.improve(self.costs, effort.deadline)
            self._offer(construction.counts)
            idle_sweeps += self.best.gap > before.gap * (1 - _WORTHWHILE_GAIN)
            needs_branching = self.best.gap > effort.gap and not is_small(self.problem)
            if idle_sweeps >= (_SWEEPS_BEFORE_BRANCHING if needs_branching else 1):
                return

    def _branch(self, time_share: float, gap: float, nodes: int | None) -> None:
        self.effort.report("branching", self.best)
        effort = self.effort if self.best.counts is None else self.effort.share(time_share)
        with suppress(OutOfTimeError):
            effort.deadline.check()
            formulation = self.formulation
            formulation.minimise(formulation.variables.weighted(self.problem.hours()))
            stop = Stop(effort.deadline, gap, nodes)
            outcome = branch(formulation, self.essential, stop, effort, self.best.counts)
            self.best = self.best.merged(Outcome(bound=outcome.bound))
            if outcome.counts is not None:
                self._offer(outcome.counts)

    def _offer(self, counts: Floats) -> None:
        value = self.problem.time_h(counts)
        if value <= self.best.value and audit.passes(self.problem, counts):
            self.best = Outcome(counts.copy(), value, self.best.bound)
