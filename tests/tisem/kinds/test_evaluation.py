import random
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import tisem
from tests.scenarios import level, two_roads
from tests.strategies import small_scenarios


def evaluated(scenario, plan, **more):
    return tisem.evaluate(
        {"scenario": scenario, "allocations": tisem.dump(plan)["allocations"], **more}
    )


def on_fast_road(**counts):
    return [{"destination": "town", "path": "fast", "vehicle_type": "bus", **counts}]


def test_every_kind_of_violation_is_reported():
    scenario = two_roads(
        **{
            "/vehicle_types/0": {
                "id": "bus",
                "available": 7,
                "passengers": 10,
                "cost_per_km": 1,
                "emission_g_per_km": 1,
            },
            "/links/0/capacity": 6,
            "/emission_cap_g": 300,
            "/destinations/0/fares/bus": 1,
            "/destinations/0/paths/0/preallocated/bus": [0, 5],
        }
    )
    evaluation = tisem.evaluate({"scenario": scenario, "allocations": on_fast_road(preallocated=8)})
    upper = {each.limit: each.amount for each in evaluation.violations if each.bound == "upper"}
    assert upper == {
        "demand": 20,
        "fleet": 1,
        "link": 2,
        "emission": 100,
        "profit": 320,
        "preallocation": 3,
    }


def test_sampled_risk_agrees_with_the_exact_one(table_4):
    with patch("tisem.kinds.evaluation.risk.MOST_EXACT_MIXES", 0):
        sampled = tisem.evaluate({**table_4, "samples": 50_000})
    assert not sampled.mixed_level_risk_exact
    assert sampled.mixed_level_risk.high == approx(0.490112, abs=0.01)


def test_a_seed_fixes_the_simulation(table_4):
    first, again, other = (
        tisem.evaluate({**table_4, "seed": seed}).simulation for seed in (1, 1, 2)
    )
    assert first == again
    assert first.mean_time_h != other.mean_time_h


@settings(max_examples=15)
@given(st.integers(5, 9), st.sampled_from([0.2, 0.5, 0.7]), st.integers(0, 99))
def test_the_simulation_agrees_with_a_case_worked_out_exactly(buses, chance, seed):
    """Either 40 people come, or 50 to 150, who may get two late buses more."""
    demand = [level(40, "few", 1 - chance), level([50, 150], "many", chance)]
    request = {
        "scenario": two_roads(
            **{"/destinations/0/demand": demand, "/vehicle_types/0/available": buses}
        ),
        "allocations": on_fast_road(preallocated=buses, extra={"many": [0, 2]}),
    }
    simulation = tisem.evaluate({**request, "samples": 40_000, "seed": seed}).simulation
    needs_extras, most_left = chance * (150 - 10 * buses) / 100, 150 - 10 * (buses + 2)
    for estimate, exact in [
        (simulation.everyone_seated, 1 - chance * most_left / 100),
        (simulation.people_left_behind, chance * most_left**2 / 200),
        (simulation.mean_time_h, 10 * buses + needs_extras * 2 * 10 * 1.5),
        (simulation.fleets_and_roads_suffice, 1 - needs_extras),
    ]:
        low, high = estimate.confidence_95
        assert low < estimate.value < high
        assert estimate.value == approx(exact, abs=high - low)
    percentiles = simulation.time_percentiles_h
    assert (percentiles["p5"].value, percentiles["p95"].value) == (10 * buses, 10 * buses + 30)


@pytest.mark.long
@settings(max_examples=30)
@given(small_scenarios(demand_levels="independent"))
def test_an_independent_plan_has_no_mixed_level_risk(scenario):
    plan = tisem.solve(scenario)
    assume(plan.total_time_h)
    scenario["options"]["demand_levels"] = "joint"
    evaluation = evaluated(scenario, plan, samples=200)
    assert (evaluation.mixed_level_risk, evaluation.violations) == ((0, 0), [])
    assert evaluation.simulation.fleets_and_roads_suffice.value == 1


def sampled(value, rng):
    """A scenario with one value drawn from each interval, often an end."""
    if isinstance(value, dict):
        return {
            k: v if k in ("links", "preallocated") and "id" in value else sampled(v, rng)
            for k, v in value.items()
        }
    if isinstance(value, list) and not isinstance(value[0], dict):
        return rng.choice([*value, rng.uniform(*value)])
    return [sampled(each, rng) for each in value] if isinstance(value, list) else value


@pytest.mark.long
@settings(max_examples=30)
@given(small_scenarios(method="robust"))
def test_a_robust_plan_holds_for_every_sampled_parameter_value(scenario):
    plan, rng = tisem.solve(scenario), random.Random(0)
    assume(plan.total_time_h)
    upper_counts = [
        {**row, "extra": {name: high for name, (_, high) in row["extra"].items()}}
        for row in tisem.dump(plan)["allocations"]
    ]
    for _ in range(10):
        day = tisem.evaluate(
            {"scenario": sampled(scenario, rng), "allocations": upper_counts, "samples": 1}
        )
        assert day.violations == []
        assert day.total_time_h.high <= plan.total_time_h.high + 1e-5
