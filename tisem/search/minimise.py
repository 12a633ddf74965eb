"""Minimise the time of a problem's first end: an audited plan first, and then the proof."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from tisem.core.arrays import Floats, Mask
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.search import relaxation
from tisem.search.bounds import Decomposition, seat_bound
from tisem.search.branching import branch, exact_nodes, formulate, is_small
from tisem.search.construction import Construction, Guide
from tisem.search.incumbent import Incumbent
from tisem.search.pricing import Pricing
from tisem.search.rows import essential_rows
from tisem.solvers.base import StoppingRule

if TYPE_CHECKING:
    from tisem.model.formulation import Formulation

# While t⁻ is minimised, t⁺ counts this much, so that among near-equal plans the better one wins.
_SECOND_END_WEIGHT = 0.05
# Rounds of pricing before the first plan is built, and more before the second.
_PRICING_ROUNDS = (200, 400)
# With no plan to be had, prices run away, and the bound to many times the time of their counts.
_RUNAWAY = 2
# Of the time that is left.
_PRICING_SHARE = 0.5
# A rough plan is better than none, even this much too late. A short search gets less.
_MOST_GRACE_S = 1.5
# Shares of the gap yet to close. A pass that gains less is idle: by the first measure while better
# prices are still to come, and by the second when only branching is left.
_WORTHWHILE_GAIN, _LEAST_GAIN = 0.25, 0.03
_IDLE_PASSES_BEFORE_BRANCHING = 10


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
    def essential(self) -> Mask:
        return essential_rows(self.problem)

    @cached_property
    def formulation(self) -> "Formulation":
        return formulate(self.problem, self.budget.deadline)

    def construct(self) -> Incumbent:
        """Everything but branching, cheapest first, until the gap is proved.

        Raises InfeasibleError if no counts can satisfy the problem.
        """
        if not is_small(self.problem) and not self._is_proved:
            with suppress(OutOfTimeError):
                any(self._is_proved for _ in self._steps())
        return self.best

    def close_gap(self, time_share: float = 1, nodes: int | None = None) -> Incumbent:
        """Branch and bound. Once there is a plan it takes only `time_share` of the time left."""
        if is_small(self.problem) and self.best.gap > 0 and self.budget.gap > 0:
            self._branch(time_share, 0, exact_nodes(self.problem))
        if not self._is_proved:
            self._branch(time_share, self.budget.gap, nodes)
        return self.best

    @property
    def _is_proved(self) -> bool:
        return self.best.gap <= self.budget.gap

    def _steps(self) -> Iterator[None]:
        """Yields wherever the gap may have shrunk."""
        self.budget.deadline.check()
        pricing = Pricing(self.problem, self.costs, self.essential)
        # Pricing takes all destinations to be at one level, so it gets only so near to independent.
        for rounds in _PRICING_ROUNDS[: 1 if self.problem.independent else None]:
            self.best.report(self.budget, "pricing the limits")
            pricing.advance(rounds, self.budget.deadline.share(_PRICING_SHARE))
            guide, decomposition = pricing.guide(), pricing.decomposition()
            if decomposition.bound_h <= _RUNAWAY * self.problem.time_h(guide.counts):
                yield from self._follow(guide, decomposition, is_last=False)
            if self.best.counts is None:
                break  # There may be no plan at all, which the relaxation is quicker to tell.
        self.best.report(self.budget, "solving the linear relaxation")
        yield from self._follow(*self._relax(guide.prices > 0), is_last=True)

    def _relax(self, likely_rows: Mask) -> tuple[Guide, Decomposition]:
        problem, formulation, budget = self.problem, self.formulation, self.budget.share(0.6)
        if problem.independent:
            likely_rows = likely_rows.max(axis=1, keepdims=True)
        formulation.enforce(likely_rows, budget.deadline)
        formulation.minimise(formulation.variables.weighted(self.costs))
        weighted = unweighted = relaxation.solve(formulation, self.essential, budget)
        if len(problem.submodels) == 2:
            formulation.minimise(formulation.variables.weighted(problem.hours()))
            unweighted = relaxation.solve_once(formulation, budget)
        return weighted.guide(self.costs), unweighted.decomposition()

    def _follow(
        self, guide: Guide, decomposition: Decomposition, *, is_last: bool
    ) -> Iterator[None]:
        """Build a plan, raise the bound, and improve the plan for as long as that pays."""
        self._bound_by(decomposition)
        yield
        self.best.report(self.budget, "building a plan")
        construction, deadline = Construction(self.problem, guide), self.budget.deadline
        try:
            self._take(construction, construction.build(deadline, patient=is_last))
        except OutOfTimeError:
            if self.best.counts is None:
                grace = Deadline.after(min(_MOST_GRACE_S, 0.3 + self.budget.elapsed_s / 4))
                self._take(construction, construction.finish_roughly(grace))
            raise
        yield
        if self.best.counts is None:
            return
        self.best.report(self.budget, "raising the bound")
        enough_h = self.best.value * (1 - self.budget.gap) + 1e-6
        decomposition.raise_by_whole_buses(enough_h, deadline.share(0.3))
        self._bound_by(decomposition)
        yield
        patience, deadline = _IDLE_PASSES_BEFORE_BRANCHING if is_last else 1, deadline.share(0.7)
        while patience:
            self.best.report(self.budget, "improving")
            to_close = self.best.gap - self.budget.gap
            self._take(construction, construction.improve(self.best.counts, deadline))
            gain = 1 - (self.best.gap - self.budget.gap) / to_close
            patience -= gain < (_LEAST_GAIN if is_last else _WORTHWHILE_GAIN)
            yield

    def _take(self, construction: Construction, is_plan: bool) -> None:
        if is_plan:
            self._offer(construction.counts)
        elif self.best.counts is not None:
            self._offer(construction.completed_by(self.best.counts))

    def _branch(self, time_share: float, gap: float, nodes: int | None) -> None:
        self.best.report(self.budget, "branch and bound")
        budget = self.budget if self.best.counts is None else self.budget.share(time_share)
        with suppress(OutOfTimeError):
            budget.deadline.check()
            formulation = self.formulation
            formulation.minimise(formulation.variables.weighted(self.problem.hours()))
            if is_small(self.problem):
                formulation.add_seat_units(budget.deadline)
            stop = StoppingRule(budget.deadline, gap, nodes)
            outcome = branch(formulation, self.essential, stop, budget, self.best.counts)
            self.best = self.best.merged(Incumbent(bound=outcome.bound))
            if outcome.counts is not None:
                self._offer(outcome.counts)

    def _bound_by(self, decomposition: Decomposition) -> None:
        self.best = self.best.merged(Incumbent(bound=decomposition.bound_h))

    def _offer(self, counts: Floats) -> None:
        value = self.problem.time_h(counts)
        if value <= self.best.value and audit.passes(self.problem, counts):
            self.best = Incumbent(counts.copy(), value, self.best.bound)
