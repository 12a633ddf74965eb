import time
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import tisem
from tests.brute_force import all_times, optimum
from tests.strategies import small_scenarios
from tisem.core.deadline import Deadline
from tisem.kinds.running import budget_for
from tisem.model.formulation import Formulation
from tisem.model.problem import Problem
from tisem.schemas.scenario.loading import load_scenario
from tisem.search.minimise import Minimisation
from tisem.search.pricing import Pricing
from tisem.search.rows import essential_rows
from tisem.solvers.base import InfeasibleError, StoppingRule


def assert_matches_brute_force(scenario):
    plan, expected = tisem.solve(scenario), optimum(scenario)
    assert plan.status == ("optimal" if expected else "infeasible")
    assert plan.total_time_h == (expected and approx(expected, abs=1e-5))


@pytest.mark.long
@settings(max_examples=50)
@given(small_scenarios())
def test_cbc_finds_the_optimum(scenario):
    assert_matches_brute_force(scenario)


@pytest.mark.long
@settings(max_examples=4)
@given(small_scenarios(solver="highs"))
def test_highs_finds_the_optimum(scenario):
    assert_matches_brute_force(scenario)


@pytest.mark.long
@settings(max_examples=35)
@given(small_scenarios(gap=0.9))
def test_no_bound_exceeds_the_optimum_on_the_path_that_large_scenarios_take(scenario):
    times = all_times(scenario)
    assume(len(times))
    with patch("tisem.search.branching.SMALL_COUNTS", 0):
        plan = tisem.solve(scenario)
    first = int(scenario["options"]["method"] == "robust")
    assert plan.bound_h[first] <= times[:, first].min() + 1e-5
    assert np.isclose(times, plan.total_time_h).all(axis=1).any()
    # The second bound holds with the first step fixed, which the exact second step then reaches.
    with patch("tisem.search.branching.SMALL_COUNTS", 0), patch_second_gap():
        exact_second = tisem.solve(scenario)
    assert exact_second.total_time_h[first] == plan.total_time_h[first]
    assert plan.bound_h[1 - first] <= exact_second.total_time_h[1 - first] + 1e-5


@pytest.mark.long
@settings(max_examples=40)
@given(small_scenarios(), st.sampled_from([0, 10, 200]))
def test_prices_give_a_true_bound_however_far_they_have_got(scenario, rounds):
    times = all_times(scenario)
    assume(len(times))
    problem, deadline = Problem.of(load_scenario(scenario)), Deadline.after(60)
    pricing = Pricing(problem, problem.hours() + 0.05 * problem.hours(1), essential_rows(problem))
    pricing.advance(rounds, deadline)
    decomposition = pricing.decomposition()
    decomposition.raise_by_whole_buses(np.inf, deadline)
    assert decomposition.bound_h <= times[:, 0].min() + 1e-6


def patch_second_gap():
    """Has the second step branch to the end, with no bound but the solver's own."""
    close_gap = Minimisation.close_gap

    def to_the_end(search, *shares):
        if not shares:
            search.best, search.budget = (
                replace(search.best, bound=0),
                replace(search.budget, gap=0),
            )
        return close_gap(search, *shares)

    return patch.object(Minimisation, "close_gap", to_the_end)


def least_lower_time(scenario, *, strengthened):
    loaded = load_scenario(scenario)
    problem, budget = Problem.of(loaded), budget_for(loaded.options, time.monotonic())
    formulation = Formulation(problem, budget.deadline)
    rows = essential_rows(problem) if strengthened else np.isfinite(problem.capacity)
    formulation.enforce(rows, budget.deadline)
    if strengthened:
        formulation.add_cuts(budget.deadline)
    formulation.minimise(formulation.variables.weighted(problem.hours()))
    try:
        return formulation.goal_at(
            budget.solver.branch(formulation.lp_file, StoppingRule(budget.deadline), None).values
        )
    except InfeasibleError:
        return None


@pytest.mark.long
@settings(max_examples=35)
@given(small_scenarios())
def test_cuts_and_dropped_rows_never_change_the_optimum(scenario):
    times = all_times(scenario)
    expected = approx(times[:, 0].min(), abs=1e-5) if len(times) else None
    assert least_lower_time(scenario, strengthened=False) == expected
    assert least_lower_time(scenario, strengthened=True) == expected


@settings(max_examples=20)
@given(small_scenarios(fractional_preallocation=True, method="two_step"))
def test_cuts_and_bounds_hold_for_fractional_commitments_too(scenario):
    plain = least_lower_time(scenario, strengthened=False)
    assume(plain is not None)
    assert least_lower_time(scenario, strengthened=True) == approx(plain, abs=1e-5)
    plan = tisem.solve(scenario)
    assert plan.total_time_h.low == approx(plain, abs=1e-4)
    assert plan.bound_h.low <= plain + 1e-5
