"""Counts that break only some kinds of limit, and those as little as can be found.

The model is the usual one, with variables by which the *elastic* kinds may give way. Its relaxation
says roughly how much they must. The limits are widened by that much, and by a growing margin for
whole buses, until the construction finds a plan. Branch and bound then looks for less.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.model import audit
from tisem.model.formulation import Formulation
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import LimitName
from tisem.search import relaxation
from tisem.search.branching import branch, exact_nodes, is_small
from tisem.search.construction import Construction
from tisem.search.incumbent import Incumbent
from tisem.search.rows import essential_rows
from tisem.solvers.base import StoppingRule
from tisem.solvers.sums import Terms, terms

# Time only breaks ties: one vehicle's worth of slack costs as much as this many trips.
_TRIPS_PER_SLACK = 200
_MARGINS = (0, 0.002, 0.005, 0.015, 0.05, 0.15)
# A margin is a share of the use and this much more, so that a little-used limit gets one too.
_MARGIN_BASE_VEHICLES = 50


@dataclass(frozen=True)
class ElasticSolution:
    counts: Floats
    proved_minimal: bool  # whether it is proved that less slack will not do


class ElasticSearch:
    """Raises InfeasibleError if these kinds cannot give a plan, and OutOfTimeError."""

    def __init__(
        self, problem: Problem, elastic: Sequence[LimitName], budget: SearchBudget
    ) -> None:
        self.problem, self.elastic, self.budget = problem, elastic, budget
        self.formulation = formulation = Formulation(problem, budget.deadline, elastic=elastic)
        self.essential = essential_rows(problem, elastic)
        hours = problem.hours(len(problem.submodels) - 1)
        weights, slack = self._slack_terms(_TRIPS_PER_SLACK * (hours[0].mean() or 1))
        time_weights, counts = formulation.variables.weighted(hours)
        formulation.minimise((weights + time_weights, slack + counts))
        self.relaxed = relaxation.solve(formulation, self.essential, budget)

    def _slack_terms(self, per_vehicle: float) -> Terms:
        problem, weights, variables = self.problem, [], []
        for limit, slack in self.formulation.variables.slacks.items():
            per_unit = problem.use_per_vehicle[problem.layout.rows(limit)]
            if not len(per_unit):
                per_unit = np.full(slack.size, problem.seats.mean() if limit == "demand" else 1)
            weights += (per_vehicle / per_unit).tolist()
            variables += slack.ravel().tolist()
        return weights, variables

    def whole_counts(self) -> ElasticSolution:
        start, found = self._construct(), Incumbent()
        if start is None or is_small(self.problem):
            self.formulation.minimise(self._slack_terms(1))
            stop = StoppingRule(self.budget.deadline, nodes=exact_nodes(self.problem))
            found = branch(self.formulation, self.essential, stop, self.budget, start)
            if found.counts is None and start is None:
                stop = StoppingRule(self.budget.deadline, self.budget.gap)
                found = branch(self.formulation, self.essential, stop, self.budget, None)
        if found.counts is not None:
            return ElasticSolution(self._on_fewer_limits(found), proved_minimal=found.gap == 0)
        if start is None:
            raise OutOfTimeError
        return ElasticSolution(start, proved_minimal=False)

    def _on_fewer_limits(self, found: Incumbent) -> Floats:
        """As little slack, with the least of it on limits that fractions of buses would keep."""
        assert found.counts is not None
        problem, formulation = self.problem, self.formulation
        needed, used = (
            audit.overrun(problem.use(counts), problem.capacity).max(axis=(0, 1)) > 0
            for counts in (self.relaxed.counts, found.counts)
        )
        if not (is_small(problem) and needed.any() and (used & ~needed).any()):
            return found.counts
        avoidable = [
            slack
            for limit, slacks in formulation.variables.slacks.items()
            for slack, row in zip(slacks.ravel(), problem.layout.rows(limit), strict=False)
            if not needed[row]
        ]
        formulation.cap(self._slack_terms(1), found.value)
        formulation.minimise(terms(avoidable))
        stop = StoppingRule(self.budget.deadline, nodes=exact_nodes(problem))
        tidier = branch(formulation, self.essential, stop, self.budget, found.counts).counts
        return found.counts if tidier is None else tidier

    def _construct(self) -> Floats | None:
        hours = self.problem.hours(len(self.problem.submodels) - 1)
        guide = self.relaxed.guide(hours, scale=1 / _TRIPS_PER_SLACK)
        deadline = self.budget.deadline.share(0.8)
        with suppress(OutOfTimeError):
            for margin in _MARGINS:
                widened = self._widened(margin)
                construction = Construction(widened, guide)
                construction.build(deadline, patient=not is_small(widened))
                if audit.passes(self._lifted(), construction.counts):
                    return construction.counts
        return None

    def _lifted(self) -> Problem:
        """The problem with no elastic limits at all."""
        problem = self.problem.without(*self.elastic)
        if "demand" in self.elastic:
            problem = problem.with_limits(people=np.zeros_like(problem.people))
        if "preallocation" in self.elastic:
            problem = problem.with_committed_range(0, np.inf)
        return problem

    def _widened(self, margin: float) -> Problem:
        problem, counts = self.problem, self.relaxed.counts
        use, capacity = problem.use(counts).max(axis=1, keepdims=True), problem.capacity.copy()
        needed = np.ceil(
            use + margin * (np.abs(use) + _MARGIN_BASE_VEHICLES * problem.use_per_vehicle) - 1e-6
        )
        for rows in map(problem.layout.rows, self.elastic):
            capacity[..., rows] = np.maximum(capacity, needed)[..., rows]
        problem = problem.with_limits(capacity, self._people_to_seat(margin))
        if "preallocation" in self.elastic:
            leeway = np.ceil(margin * _MARGIN_BASE_VEHICLES) * (margin > _MARGINS[1])
            least = np.minimum(problem.least[0], np.floor(counts[0] + 1e-6) - leeway).clip(0)
            most = np.maximum(problem.most[0], np.ceil(counts[0] - 1e-6) + leeway)
            problem = problem.with_committed_range(least, most)
        return problem

    def _people_to_seat(self, margin: float) -> Floats:
        """The margin falls on the crowds that are short already, so that few crowds change."""
        people = self.problem.people
        if "demand" not in self.elastic:
            return people
        seated = np.minimum(people, self.problem.seated(self.relaxed.counts) + 1e-6)
        short = (seated < people).any(axis=(0, 1))
        may_shrink = people * (short if short.any() and margin < _MARGINS[-1] else 1)
        share = may_shrink / np.maximum(may_shrink.sum(axis=2, keepdims=True), 1)
        return np.maximum(seated - margin * people.sum(axis=2, keepdims=True) * share, 0)
