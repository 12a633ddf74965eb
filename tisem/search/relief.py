"""Counts that break only some kinds of limit, and those as little as can be found.

The model is the usual one, with variables by which the *elastic* kinds may give way. Its relaxation
says roughly how much they must. The limits are widened by that much, and by a growing margin for
whole buses, until the construction finds a plan. Branch and bound then looks for less.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from schemas.scenario import LimitName
from tisem.model import audit
from tisem.model.formulation import Formulation
from tisem.model.layout import Floats
from tisem.model.problem import Problem
from tisem.model.variables import Terms
from tisem.search import relaxation
from tisem.search.branching import branch, exact_nodes, is_small
from tisem.search.construction import Construction
from tisem.search.effort import Effort, Outcome
from tisem.search.rows import essential_rows
from tisem.solvers.base import Stop
from tisem.solvers.deadline import OutOfTimeError

# Time only breaks ties: one vehicle's worth of relief costs as much as this many trips.
_TRIPS_PER_RELIEF = 200
_MARGINS = (0, 0.002, 0.005, 0.015, 0.05, 0.15)


@dataclass(frozen=True)
class Relieved:
    counts: Floats
    least: bool  # whether it is proved that less relief will not do


class Relief:
    """Raises InfeasibleError if these kinds cannot give a plan, and OutOfTimeError."""

    def __init__(self, problem: Problem, elastic: Sequence[LimitName], effort: Effort) -> None:
        self.problem, self.elastic, self.effort = problem, elastic, effort
        self.formulation = formulation = Formulation(problem, effort.deadline, elastic=elastic)
        self.essential = essential_rows(problem, elastic)
        hours = problem.hours(len(problem.sides) - 1)
        weights, relief = self._relief_terms(_TRIPS_PER_RELIEF * (hours[0].mean() or 1))
        time_weights, counts = formulation.variables.weighted(hours)
        formulation.minimise((weights + time_weights, relief + counts))
        (self.relaxed,) = deque(relaxation.rounds(formulation, self.essential, effort), maxlen=1)

    def _relief_terms(self, per_vehicle: float) -> Terms:
        problem, weights, variables = self.problem, [], []
        for limit, relief in self.formulation.variables.relief.items():
            worth = problem.vehicles_worth[problem.layout.rows(limit)]
            if not len(worth):
                worth = np.full(relief.size, problem.seats.mean() if limit == "demand" else 1)
            weights += (per_vehicle / worth).tolist()
            variables += relief.ravel().tolist()
        return weights, variables

    def whole_counts(self) -> Relieved:
        start, found = self._construct(), Outcome()
        if start is None or is_small(self.problem):
            self.formulation.minimise(self._relief_terms(1))
            stop = Stop(self.effort.deadline, nodes=exact_nodes(self.problem))
            found = branch(self.formulation, self.essential, stop, self.effort, start)
            if found.counts is None and start is None:
                stop = Stop(self.effort.deadline, self.effort.gap)
                found = branch(self.formulation, self.essential, stop, self.effort, None)
        if found.counts is not None:
            return Relieved(found.counts, least=found.gap == 0)
        if start is None:
            raise OutOfTimeError
        return Relieved(start, least=False)

    def _construct(self) -> Floats | None:
        sides = range(len(self.problem.sides))
        prices = relaxation.priced_costs(self.formulation, self.relaxed, sides)
        deadline = self.effort.deadline.share(0.8)
        with suppress(OutOfTimeError):
            for margin in _MARGINS:
                widened = self._widened(margin)
                construction = Construction(widened, self.relaxed.counts)
                construction.build(prices / _TRIPS_PER_RELIEF, deadline)
                if audit.passes(self._lifted(), construction.counts):
                    return construction.counts
        return None

    def _lifted(self) -> Problem:
        """The problem with no elastic limits at all."""
        problem = self.problem.without(*self.elastic)
        if "demand" in self.elastic:
            problem = problem.with_limits(people=np.zeros_like(problem.people))
        if "preallocation" in self.elastic:
            problem = problem.committing(0, np.inf)
        return problem

    def _widened(self, margin: float) -> Problem:
        problem, counts = self.problem, self.relaxed.counts
        use, capacity = problem.use(counts).max(axis=1, keepdims=True), problem.capacity.copy()
        needed = np.ceil(use + margin * (np.abs(use) + 50 * problem.vehicles_worth) - 1e-6)
        for rows in map(problem.layout.rows, self.elastic):
            capacity[..., rows] = np.maximum(capacity, needed)[..., rows]
        problem = problem.with_limits(capacity, self._people_to_seat(margin))
        if "preallocation" in self.elastic:
            slack = np.ceil(margin * 50) * (margin > _MARGINS[1])
            least = np.minimum(problem.least[0], np.floor(counts[0] + 1e-6) - slack).clip(0)
            most = np.maximum(problem.most[0], np.ceil(counts[0] - 1e-6) + slack)
            problem = problem.committing(least, most)
        return problem

    def _people_to_seat(self, margin: float) -> Floats:
        """The margin falls on the crowds that are short already, so that few crowds change."""
        people = self.problem.people
        if "demand" not in self.elastic:
            return people
        seated = np.minimum(people, self.problem.seated(self.relaxed.counts) + 1e-6)
        short = (seated < people).any(axis=(0, 1))
        bearing = people * (short if short.any() and margin < _MARGINS[-1] else 1)
        share = bearing / np.maximum(bearing.sum(axis=2, keepdims=True), 1)
        return np.maximum(seated - margin * people.sum(axis=2, keepdims=True) * share, 0)
