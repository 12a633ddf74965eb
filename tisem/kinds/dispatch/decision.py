"""Choose a dispatch's counts.

In order of priority: carry the most people, send the most committed vehicles, move the fewest of
them, keep the profit and emission limits, and take the least time.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.kinds.dispatch.greedy import GreedyLoading, may_move
from tisem.kinds.dispatch.reassignment import reassign_committed
from tisem.model import audit
from tisem.model.formulation import Formulation
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import LimitName
from tisem.search.bounds import seat_bound
from tisem.search.branching import branch, exact_nodes, is_small
from tisem.search.incumbent import Incumbent
from tisem.search.minimise import Minimisation
from tisem.search.rows import essential_rows
from tisem.solvers.base import InfeasibleError, StoppingRule
from tisem.solvers.sums import terms

_SOFT: tuple[LimitName, ...] = ("profit", "emission")


@dataclass(frozen=True)
class Decision:
    counts: Floats
    gap: float
    fewest_stranded: float = 0  # a proved bound


def decide(problem: Problem, committed: Floats, budget: SearchBudget) -> Decision:
    """`problem` has one end and one level."""
    loading = GreedyLoading(problem)
    loading.commit(committed)
    placed = loading.counts[0].copy()
    loading.fill()
    counts, fewest_stranded = loading.counts, 0.0
    # Greedy moves will do for a large network, so long as they lose no vehicle and no person.
    if (placed == committed).all() or (placed.sum() == committed.sum() and not is_small(problem)):
        best = _fastest(problem.with_committed(placed), counts, budget.share(0.5))
        if best.counts is not None:
            return Decision(best.counts, best.gap)
    with suppress(OutOfTimeError):
        counts, fewest_stranded = _most_carried(problem, committed, counts, budget.share(0.7))
    carried = problem.with_limits(people=np.minimum(problem.people, problem.seated(counts)))
    best = _fastest(carried.with_committed(counts[0]), counts, budget)
    assert best.counts is not None  # `counts` itself seats those people.
    return Decision(best.counts, best.gap, fewest_stranded)


def _fastest(problem: Problem, start: Floats, budget: SearchBudget) -> Incumbent:
    """Seat everyone in the least time, giving up as few of the soft limits as that takes."""
    in_force = [
        kind for kind in _SOFT if problem.capacity[0, 0, problem.layout.rows(kind)] < np.inf
    ]
    for given_up in dict.fromkeys([(), *((kind,) for kind in in_force), tuple(in_force)]):
        search = Minimisation(problem.without(*given_up), budget.share(0.5), start)
        with suppress(InfeasibleError):
            search.construct()
            search.close_gap(nodes=exact_nodes(problem))
        if search.best.counts is not None:
            return search.best
    return Incumbent(bound=seat_bound(problem))


def _most_carried(
    problem: Problem, committed: Floats, counts: Floats, budget: SearchBudget
) -> tuple[Floats, float]:
    """Counts that meet the first priorities one after another, and a bound on the stranded."""
    budget.report("carrying as many as possible")
    free = may_move(problem, committed)
    hard = replace(problem.without(*_SOFT), fractional=False)
    hard = hard.with_committed_range(np.where(free, 0, committed), np.inf)
    hard_only = hard.with_limits(people=np.zeros_like(hard.people))
    formulation = Formulation(hard, budget.deadline, elastic=["demand"])
    variables, essential = formulation.variables, essential_rows(hard)
    displaced = reassign_committed(variables, committed)
    goals = [
        terms(variables.slacks["demand"].ravel()),
        terms(variables.counts[0], -1),
        terms(displaced),
        variables.weighted(hard.hours()),
    ]
    bounds = []
    for goal in goals if free.any() else goals[:1]:
        if goal is goals[-1] and not is_small(problem):
            break  # `_fastest` sees to the time of the extras, which is most of what is left.
        formulation.minimise(goal)
        stop = StoppingRule(budget.deadline.share(0.5), nodes=exact_nodes(problem))
        found = branch(formulation, essential, stop, budget, counts)
        bounds.append(found.bound)
        if found.counts is None or not audit.passes(hard_only, found.counts):
            break
        counts = found.counts
        formulation.cap(goal, found.value)
    return counts, max(0.0, bounds[0])
