"""A remedy is offered only once the patched request is seen to have a plan."""

from contextlib import suppress
from dataclasses import replace

import jsonpatch

from tisem.core.budget import SearchBudget
from tisem.kinds.common import routing
from tisem.kinds.plan.remedies.patches import Change, RequiredCounts, change_for
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.records import Scenario
from tisem.search.branching import is_small
from tisem.search.minimise import Minimisation
from tisem.search.two_step import first_step

# With no slack at all, a large scenario's one plan is a needle in a haystack.
_HEADROOMS = (0, 0.003, 0.01, 0.03, 0.1)


def checked_change(need: RequiredCounts, budget: SearchBudget) -> Change | None:
    """A change under which the counts pass the audit, with what headroom the search needs.

    The search is repeatable, so if it finds a plan here it will find one for the user.
    """
    checked = None
    for headroom in _HEADROOMS:
        change = change_for(replace(need, headroom=headroom))
        with suppress(InvalidInputError):  # The change passes a limit on magnitudes.
            scenario = _patched(change, need, budget)
            problem = Problem.of(scenario)
            if change.patch and audit.passes(problem, need.counts):
                checked = change
                out_of_time = headroom and budget.deadline.passed
                if is_small(problem) or out_of_time or _is_found(scenario, problem, budget):
                    break
    return checked


def _is_found(scenario: Scenario, problem: Problem, budget: SearchBudget) -> bool:
    """Whether the search's quick part finds any plan at all."""
    lead = first_step(problem, scenario.options.method)
    found = Minimisation(lead, replace(budget, gap=1, on_progress=None)).construct()
    return found.counts is not None


def _patched(change: Change, need: RequiredCounts, budget: SearchBudget) -> Scenario:
    """Found routes are pinned in the patch if the patched request would not find the same again."""

    def applied() -> Scenario:
        return load_scenario(jsonpatch.apply_patch(need.request.document, change.patch))

    scenario, tried = routing.with_routes(applied(), budget.deadline), need.request.scenario
    if _paths(scenario) == _paths(tried):
        return scenario
    for index, each in enumerate(tried.destinations):
        if each.finds_paths:
            paths = [{"id": path.id, "links": list(path.links)} for path in each.paths]
            change.put(paths, "destinations", index, "paths")
    return applied()


def _paths(scenario: Scenario) -> list[list[tuple[str, ...]]]:
    return [[path.links for path in each.paths] for each in scenario.destinations]
