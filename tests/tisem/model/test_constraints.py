"""Each family of constraints, in a case where it alone decides the plan."""

import numpy as np
import pytest
from pytest import approx

import tisem
from tests.scenarios import codes, level, sent, two_roads, with_options
from tisem.core.errors import AuditError
from tisem.model import audit
from tisem.model.problem import Problem
from tisem.schemas.scenario.loading import load_scenario

BUS = "/vehicle_types/0"
TOWN = "/destinations/0"


def test_with_no_limit_in_the_way_everyone_takes_the_fast_road():
    plan = tisem.solve(two_roads())
    assert (plan.status, plan.total_time_h, sent(plan)) == ("optimal", (100, 100), {"fast": 10})


def test_demand_takes_whole_buses_at_the_seats_of_each_end():
    plan = tisem.solve(
        two_roads(**{f"{BUS}/passengers": [8, 10], f"{TOWN}/demand/0/people": [91, 100]})
    )
    (row,) = plan.allocations
    assert (row.preallocated, row.extra["only"]) == (10, (0, 3))
    assert plan.total_time_h == (10 * 8, 10 * 10 + 3 * 10 * 1.5)


def test_a_fleet_that_runs_out_is_made_up_from_a_worse_type():
    types = [
        {"id": "bus", "available": 6, "passengers": 10},
        {"id": "large", "available": 9, "passengers": 55},
    ]
    plan = tisem.solve(two_roads(**{"/vehicle_types": types}))
    assert {row.vehicle_type: row.total["only"].high for row in plan.allocations} == {
        "bus": 5,
        "large": 1,
    }


def test_a_link_takes_only_what_its_traffic_leaves():
    limited = {"/links/0/capacity": 20, "/links/0/background_traffic": [2, 8], f"{BUS}/pce": 2}
    assert sent(tisem.solve(two_roads(**limited))) == {"fast": 6, "slow": 4}


def test_a_link_that_traffic_already_overfills_is_just_not_used():
    plan = tisem.solve(two_roads(**{"/links/0/capacity": 5, "/links/0/background_traffic": 9}))
    assert sent(plan) == {"slow": 10}


def test_profit_moves_buses_off_the_toll_road():
    plan = tisem.solve(two_roads(**{f"{TOWN}/fares/bus": 1, "/links/0/tolls/bus": 25}))
    assert sent(plan) == {"fast": 4, "slow": 6}
    assert plan.levels[0].profit_margin == (0, 0)


def test_the_cost_of_extras_counts_against_profit():
    demand = [level(50, "few", 0.9), level(100, "many", 0.1)]
    scenario = two_roads(
        **{f"{TOWN}/demand": demand, f"{TOWN}/fares/bus": 1, f"{BUS}/extra_cost": 30}
    )
    assert tisem.solve(scenario).allocations[0].preallocated == 7


def test_the_emission_cap_moves_buses_to_the_short_road():
    plan = tisem.solve(two_roads(**{f"{BUS}/emission_g_per_km": 1, "/emission_cap_g": 290}))
    assert sent(plan) == {"fast": 3, "slow": 7}


def test_emission_rates_include_the_turning_point_of_the_curve():
    curve = {"alpha": 26, "beta": -1, "gamma": 0.01}  # 1 g/km at 50 km/h, and 2 at 40 and at 60
    plan = tisem.solve(
        two_roads(**{f"{BUS}/emission_g_per_km": curve, "/links/0/speed_kmh": [40, 60]})
    )
    assert plan.levels[0].emission_g == approx((500, 1000))


def test_commitments_stay_in_their_ranges():
    ranges = {
        f"{TOWN}/paths/0/preallocated/bus": [0, 4],
        f"{TOWN}/paths/1/preallocated/bus": [2, 6],
    }
    fast, slow = tisem.solve(two_roads(**ranges)).allocations
    assert (fast.preallocated, fast.y, fast.extra["only"]) == (4, 1, (4, 4))
    assert (slow.preallocated, slow.y) == (2, 0)


def test_the_lower_plan_leaves_room_for_the_upper_one():
    """Alone, the lower submodel would fill the road's light-traffic room."""
    plan = tisem.solve(
        two_roads(**{"/links/0/capacity": 10, "/links/0/background_traffic": [0, 3]})
    )
    assert (sent(plan), plan.total_time_h) == ({"fast": 7, "slow": 3}, (130, 130))


def test_no_crowd_needs_no_bus():
    plan = tisem.solve(two_roads(**{f"{TOWN}/demand/0/people": 0}))
    assert (plan.status, plan.total_time_h, plan.allocations) == ("optimal", (0, 0), [])


def test_an_impossible_level_still_gets_seats_but_no_idle_buses():
    demand = [level(50, "few", 1), level(100, "many", 0)]
    plan = tisem.solve(two_roads(**{f"{TOWN}/demand": demand}))
    assert plan.levels[1].vehicles == (10, 10)


def test_the_default_warns_of_worst_case_emissions_and_robust_avoids_them():
    scenario = two_roads(**{f"{BUS}/emission_g_per_km": [1, 2], "/emission_cap_g": [600, 1000]})
    assert codes(tisem.solve(scenario)) == ["worst_case_emission"]
    robust = tisem.solve(with_options(scenario, method="robust"))
    assert (codes(robust), sent(robust)) == ([], {"fast": 3, "slow": 7})


@pytest.mark.parametrize(
    ("committed", "lower", "upper"), [(9, 0, 0), (51, 0, 0), (9.5, 1, 1), (10, 1, 0)]
)
def test_the_audit_refuses_short_excessive_fractional_and_shrinking_counts(committed, lower, upper):
    problem = Problem.of(load_scenario(two_roads()))
    audit.certify(problem, problem.counts(np.array([10.0, 0]), np.zeros((2, 1, 2))))
    counts = problem.counts(np.array([committed, 0.0]), np.array([[[lower, 0]], [[upper, 0]]]))
    with pytest.raises(AuditError):
        audit.certify(problem, counts)
