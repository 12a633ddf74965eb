"""Try each kind of limit in turn, and keep the changes that are checked to work."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.kinds.plan.remedies.checking import checked_change
from tisem.kinds.plan.remedies.patches import FARE_STEP, RequiredCounts, fare_steps_needed
from tisem.kinds.plan.remedies.shortages import shortages
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.plan import PlanRequest
from tisem.schemas.scenario.records import LimitName, Notice
from tisem.schemas.wording import listed
from tisem.search.branching import is_small
from tisem.search.elastic import ElasticSearch, ElasticSolution
from tisem.solvers.base import InfeasibleError


@dataclass
class Explanation:
    shortages: list[str] = field(default_factory=list)  # one for each remedy
    remedies: list[Remedy] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def reason(self) -> str:
        nearest = f" With the other limits kept, {'; or '.join(self.shortages)}."
        return "No plan meets every limit." + (nearest if self.shortages else "")


def explain(request: PlanRequest, problem: Problem, budget: SearchBudget) -> Explanation:
    """Leaving people behind comes last, after a combined change if no other kind works alone."""
    explanation, kinds, unfinished = Explanation(), _kinds_in_force(problem), []
    attempts: list[list[LimitName]] = [*([kind] for kind in kinds), kinds, ["demand"]]
    for done, elastic in enumerate(attempts):
        if elastic is kinds and (explanation.remedies or len(kinds) == 1):
            continue
        name = "combined" if elastic is kinds else elastic[0]
        budget.report(f"looking for a remedy: {name}")
        share = budget.share(min(1, 2 / (len(attempts) - done)))
        try:
            solution = ElasticSearch(problem, elastic, share).whole_counts()
            if elastic == ["profit"]:
                solution = _with_least_fare_rise(problem, solution, share)
        except InfeasibleError:
            continue
        except OutOfTimeError:
            unfinished.append(name)
            continue
        if change := checked_change(
            RequiredCounts(request, problem, solution.counts), budget.share(0.3)
        ):
            violations = audit.violations(problem, solution.counts)
            explanation.shortages.append(shortages(violations, problem.layout))
            steps = listed(change.steps)
            message = f"{steps[0].upper()}{steps[1:]}."
            smallest = solution.proved_minimal and len(elastic) == 1 and is_small(problem)
            explanation.remedies.append(Remedy(name, message, change.patch, smallest))
    if unfinished:
        message = f"Time ran out before these remedies were settled: {listed(unfinished, 7)}."
        explanation.warnings.append(Notice("remedies_incomplete", message))
    return explanation


def _kinds_in_force(problem: Problem) -> list[LimitName]:
    limited = np.isfinite(problem.capacity[0, 0])
    shared: list[LimitName] = ["fleet", "link", "shelter", "emission", "profit"]
    kinds = [kind for kind in shared if limited[problem.layout.rows(kind)].any()]
    return [*kinds, "preallocation"] if np.isfinite(problem.most[0]).any() else kinds


def _with_least_fare_rise(
    problem: Problem, start: ElasticSolution, budget: SearchBudget
) -> ElasticSolution:
    """Fares multiply the counts, so the least rise is not linear. It is found by bisection."""
    counts, proved = start.counts, is_small(problem)
    too_few, enough = 0, fare_steps_needed(problem, counts)
    trial = enough - 1  # The first plan is usually the best, which one trial shows.
    with suppress(OutOfTimeError):
        while enough - too_few > 1 and is_small(problem):
            submodels = (
                replace(s, loss=s.loss - trial * FARE_STEP * s.seats) for s in problem.submodels
            )
            found = ElasticSearch(
                replace(problem, submodels=tuple(submodels)), ["profit"], budget
            ).whole_counts()
            if (needed := fare_steps_needed(problem, found.counts)) <= trial:
                counts, enough = found.counts, needed
            else:
                too_few, proved = trial, proved and found.proved_minimal
            trial = (too_few + enough) // 2
    return ElasticSolution(counts, proved_minimal=enough == 1 or (proved and enough - too_few <= 1))
