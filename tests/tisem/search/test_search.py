from dataclasses import replace
from math import inf
from unittest.mock import patch

import pytest
from pytest import approx

import tisem
from benchmarks.make_scenario import make_scenario
from benchmarks.make_tight_scenario import make_tight_scenario
from tests.scenarios import changed, with_options
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.search.construction import Construction
from tisem.search.minimise import Minimisation
from tisem.solvers.base import SolverError
from tisem.solvers.cbc import Cbc, _proved_bound


def assert_sound(scenario, plan):
    """As a reader would check it: from the plan's own allocations."""
    allocations = tisem.dump(plan)["allocations"]
    evaluation = tisem.evaluate({"scenario": scenario, "allocations": allocations, "samples": 1})
    assert evaluation.violations == []
    assert evaluation.total_time_h == approx(plan.total_time_h)
    gaps = [
        (value - bound) / value
        for value, bound in zip(plan.total_time_h, plan.bound_h, strict=True)
    ]
    assert plan.gap == approx(gaps, abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(1, 21))
def test_every_tiny_scenario_gets_a_plan(seed):
    scenario = make_scenario("tiny", seed)
    plan = tisem.solve(scenario)
    assert plan.status == "optimal"
    assert_sound(scenario, plan)


@pytest.mark.long
@pytest.mark.parametrize(
    "scenario",
    [
        make_scenario("city", 1),
        with_options(make_scenario("city", 2), method="robust"),
        with_options(make_scenario("city", 3), demand_levels="independent"),
        with_options(make_scenario("town", 1), fractional_preallocation=True),
        with_options(make_scenario("town", 2), solver="highs"),
        make_tight_scenario("city", 1),
    ],
    ids=["city", "robust", "independent", "fractional", "highs", "tight"],
)
def test_large_scenarios_are_proved_within_the_gap(scenario):
    plan = tisem.solve(scenario)
    assert plan.status == "optimal"
    assert max(plan.gap) <= 0.01
    assert_sound(scenario, plan)


@pytest.mark.long
def test_a_tight_scenario_with_independent_levels_is_proved_too():
    scenario = with_options(make_tight_scenario("city", 1), demand_levels="independent")
    plan = tisem.solve(scenario)
    assert plan.status == "optimal"
    assert_sound(scenario, plan)


@pytest.mark.parametrize("method", ["two_step", "robust"])
def test_a_search_that_is_stopped_as_it_starts_to_build_still_has_a_good_plan(method):
    scenario = with_options(make_scenario("city", 5), method=method)
    with (
        patch.object(Construction, "build", side_effect=OutOfTimeError),
        patch.object(Minimisation, "_branch"),
    ):
        plan = tisem.solve(scenario)
    assert plan.status == "feasible" and min(plan.gap) < 0.05
    assert_sound(scenario, plan)


def test_the_first_plan_needs_no_solver():
    with patch.object(Cbc, "_run", side_effect=AssertionError):
        assert tisem.solve(make_scenario("city", 4)).status == "optimal"


@pytest.mark.parametrize(("bus", "passengers"), [(1, [27, 31.1]), (2, [54, 60.5]), (0, [17.7, 20])])
def test_fractional_seats_are_proved_exactly_in_a_bounded_tree(wuhan, bus, passengers):
    scenario = changed(wuhan, {f"/vehicle_types/{bus}/passengers": passengers})
    with patch("tisem.search.branching._EXACT_NODES", 5_000):
        assert tisem.solve(scenario).gap == (0, 0)


@pytest.mark.parametrize(("ending", "bound"), [("Optimal solution found", 99.5), ("Stopped", -inf)])
def test_a_gap_met_inside_a_restarted_search_is_a_proof(ending, bound):
    log = (
        "Cbc0011I Exiting as integer gap of 0.5 less than 1e-10 or 1%\n"
        f"Result - {ending}\n\nObjective value:                100.00000000\n"
    )
    assert _proved_bound(log) == approx(bound, abs=1e-4)


def test_the_same_request_gives_the_same_plan():
    first, second = (tisem.solve(make_scenario("town", 3)) for _ in range(2))
    assert replace(first, seconds=0) == replace(second, seconds=0)


def test_branch_and_bound_finds_the_plan_when_the_construction_fails():
    scenario = with_options(make_scenario("tiny", 1), gap=0.05)
    with (
        patch.object(Construction, "build", return_value=False),
        patch("tisem.search.branching.SMALL_COUNTS", 0),
    ):
        plan = tisem.solve(scenario)
    assert plan.status == "optimal"
    assert_sound(scenario, plan)


@pytest.mark.long
def test_a_search_that_cannot_finish_is_feasible_with_its_true_gap():
    scenario = with_options(make_scenario("town", 1), gap=0, time_limit_s=4)
    plan = tisem.solve(scenario)
    assert plan.status == "feasible"
    assert plan.gap.low > 0
    assert_sound(scenario, plan)


def test_no_time_at_all_is_not_taken_for_infeasibility(wuhan):
    plan = tisem.solve(with_options(wuhan, time_limit_s=0.001))
    assert (plan.status, plan.total_time_h, plan.remedies) == ("no_plan_found", None, [])
    assert "time_limit_s" in plan.reason


@pytest.mark.parametrize("looks", [1, 30, 100, 300, 500, 700, 900, 1200, 1600])
def test_wherever_the_clock_runs_out_the_status_is_true(wuhan, looks):
    left = iter(range(looks))
    with patch.object(Deadline, "passed", property(lambda _: next(left, None) is None)):
        plan = tisem.solve(with_options(wuhan, gap=0))
    assert plan.status != "infeasible"
    if plan.status == "optimal":
        assert plan.total_time_h == approx((3565.767, 6176.244), abs=1e-3)
    if plan.status != "no_plan_found":
        assert plan.bound_h.low <= 3565.768
        assert_sound(wuhan, plan)


@pytest.mark.long
def test_a_large_scenario_with_no_plan_is_proved_so():
    scenario = changed(make_scenario("town", 1), {"/emission_cap_g": 1000})
    assert tisem.solve(scenario).status == "infeasible"


def test_progress_shows_a_falling_value_above_a_bound():
    seen = []
    tisem.solve(with_options(make_scenario("town", 3), gap=0.003), seen.append)
    lower = [now for now in seen if now.phase.startswith("lower time") and now.best_h]
    assert lower
    assert all(now.bound_h <= now.best_h for now in lower)
    assert [now.best_h for now in lower] == sorted((now.best_h for now in lower), reverse=True)


def test_a_missing_solver_is_named(wuhan, monkeypatch):
    monkeypatch.setenv("TISEM_CBC", "/no/such/cbc")
    with pytest.raises(SolverError, match="TISEM_CBC"):
        tisem.solve(wuhan)
