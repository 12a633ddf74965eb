"""Minimise the time at one end of the intervals, and among those plans the time at the other.

`two_step` takes t⁻ first, and looks ahead by solving both submodels as one. `robust` takes t⁺
first and needs no look-ahead: with the high emission rates in both submodels, the upper counts
satisfy the lower one too.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.model import audit
from tisem.model.coefficients import LOWER, UPPER
from tisem.model.problem import Problem
from tisem.schemas.kinds.plan import GapScope
from tisem.schemas.scenario.records import Method
from tisem.search.bounds import seat_bound
from tisem.search.branching import branch, exact_nodes, formulate, is_small
from tisem.search.incumbent import Incumbent
from tisem.search.minimise import Minimisation
from tisem.search.rows import essential_rows
from tisem.solvers.base import StoppingRule

_SUBJECTS = ("lower time", "upper time")
# Of the time that is left when the first step starts to branch; the second step gets the rest.
_FIRST_STEP_SHARE = 0.75


@dataclass(frozen=True)
class Solution:
    counts: Floats
    bound_h: tuple[float, float]  # on t⁻ and t⁺
    second_gap_scope: GapScope


def first_step(problem: Problem, method: Method) -> Problem:
    """Any solution of it can be completed to a plan."""
    return problem.one_submodel(UPPER) if method == "robust" else problem


def find_solution(problem: Problem, method: Method, budget: SearchBudget) -> Solution | None:
    """None if time ran out first. Raises InfeasibleError if there is no plan."""
    first_end = UPPER if method == "robust" else LOWER
    second_end = 1 - first_end
    search = Minimisation(first_step(problem, method), budget.labelled(_SUBJECTS[first_end]))
    search.construct()
    first = search.close_gap(_FIRST_STEP_SHARE)
    if first.counts is None:
        return None
    counts = np.zeros_like(problem.least)
    counts[: len(first.counts)] = first.counts

    counts, second_bound_h, scope = _second_step(
        problem, counts, second_end, budget.labelled(_SUBJECTS[second_end])
    )
    bounds = {first_end: first.bound, second_end: second_bound_h}
    return Solution(_without_idle_vehicles(problem, counts), (bounds[LOWER], bounds[UPPER]), scope)


def _second_step(
    problem: Problem, counts: Floats, end: int, budget: SearchBudget
) -> tuple[Floats, float, GapScope]:
    def search_holding(plan: Floats) -> Minimisation:
        start = np.vstack([plan[0], problem.extras(plan)[end]])
        search = Minimisation(problem.second_step(plan, end), budget, start)
        search.construct()
        return search

    def completed(plan: Floats, step: Incumbent) -> Floats:
        if step.counts is None:
            return plan
        extras = problem.extras(plan)
        extras[end] = step.counts[1:]
        return problem.counts(plan[0], extras)

    search = search_holding(counts)
    # With fractional x the ties form a continuum, which branch and bound does not get through.
    if (is_small(problem) or budget.gap == 0) and not problem.fractional:
        stop = StoppingRule(budget.deadline.share(_FIRST_STEP_SHARE), nodes=exact_nodes(problem))
        tie = _break_tie(problem, completed(counts, search.best), end, budget, stop)
        assert tie.counts is not None
        if tie.gap <= budget.gap:
            return tie.counts, tie.bound, "all_plans"
        counts, search = tie.counts, search_holding(tie.counts)
        if budget.gap == 0:
            # The best plan with this first step is nearly always the answer, and prunes the tree.
            start = completed(counts, search.close_gap(0.5))
            tie = tie.merged(_break_tie(problem, start, end, budget, StoppingRule(budget.deadline)))
            assert tie.counts is not None
            return tie.counts, tie.bound, "all_plans"
    step = search.close_gap()
    return completed(counts, step), step.bound, "first_step_fixed"


def _break_tie(
    problem: Problem, start: Floats, end: int, budget: SearchBudget, stop: StoppingRule
) -> Incumbent:
    """Minimise one end's time over all plans that are as good as `start` on the other end."""
    best = Incumbent(start, problem.time_h(start, end), seat_bound(problem.one_submodel(end)))
    best.report(budget, "breaking ties")
    with suppress(OutOfTimeError):
        formulation = formulate(problem, stop.deadline)
        weighted = formulation.variables.weighted
        formulation.cap(weighted(problem.hours(1 - end)), problem.time_h(start, 1 - end))
        formulation.minimise(weighted(problem.hours(end)))
        if is_small(problem):
            formulation.add_seat_units(stop.deadline, first_end=1 - end)
        found = branch(formulation, essential_rows(problem), stop, budget, start)
        if found.counts is None or not audit.passes(problem, found.counts):
            found = Incumbent(bound=found.bound)
        return best.merged(found)
    return best


def _without_idle_vehicles(problem: Problem, counts: Floats) -> Floats:
    """At a level of probability 0 extras cost nothing, so a solver may have sent needless ones."""
    counts = counts.copy()
    for layer, choice in np.argwhere((problem.hours(UPPER) == 0) & (counts >= 1))[::-1]:
        step = counts[layer, choice] // 1
        while step >= 1:
            counts[layer, choice] -= step
            if counts[layer, choice] < 0 or not audit.passes(problem, counts):
                counts[layer, choice] += step
                step //= 2
    return counts
