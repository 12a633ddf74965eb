"""Give a scenario its routes, and look for more when full links leave it without a plan."""

from contextlib import suppress

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.model.audit import overrun
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import Scenario
from tisem.solvers.base import InfeasibleError

_MOST_DETOUR_ROUNDS = 40
# Where a detour must cross one crowded link or another, it takes one that is only just full.
_OVERRUN_WEIGHT = 1
_FULL_WEIGHT = 0.9


def finds_paths(scenario: Scenario) -> bool:
    return any(destination.finds_paths for destination in scenario.destinations)


def with_routes(scenario: Scenario, deadline: Deadline, *, again: bool = False) -> Scenario:
    if not any(each.finds_paths and (again or not each.paths) for each in scenario.destinations):
        return scenario
    from tisem.network.routes import Router  # SciPy takes longer to import than Wuhan to solve.

    return Router(scenario).with_routes(deadline, again=again)


def with_detours(scenario: Scenario, budget: SearchBudget) -> Scenario | None:
    """Add routes round the links that overflow until none does. None if no route is new."""
    if not finds_paths(scenario):
        return None
    from tisem.network.routes import Router
    from tisem.search.elastic import ElasticSearch

    budget.report("looking for detours")
    router, widest = Router(scenario), None
    with suppress(InfeasibleError, OutOfTimeError):
        for _ in range(_MOST_DETOUR_ROUNDS):
            problem = Problem.of(widest or scenario)
            slack = ElasticSearch(problem, ["link"], budget)
            crowding = _crowding(problem, slack.relaxed.counts)
            if not crowding and not widest:  # Fractions of buses fit, but whole ones do not.
                crowding = _crowding(problem, slack.whole_counts().counts)
            wider = router.with_detours(widest or scenario, crowding) if crowding else None
            if wider is None:
                break
            widest = wider
    return widest


def _crowding(problem: Problem, counts: Floats) -> dict[str, float]:
    """A weight for each link that could take no more buses. Empty unless one is overrun."""
    links = problem.layout.rows("link")
    use, room = problem.use(counts)[-1][:, links], problem.capacity[-1][:, links]
    overrun_links = overrun(use, room).max(axis=0)
    if not overrun_links.any():
        return {}
    full = (use + problem.submodels[-1].pce.max() > room).any(axis=0)
    return {
        problem.layout.links[link].id: _OVERRUN_WEIGHT if overrun_links[link] else _FULL_WEIGHT
        for link in np.flatnonzero(full)
    }
