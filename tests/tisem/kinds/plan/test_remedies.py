import re

import jsonpatch
import pytest
from hypothesis import assume, given, settings

import tisem
from benchmarks.make_scenario import make_scenario
from benchmarks.make_tight_scenario import make_tight_scenario
from tests.brute_force import optimum
from tests.scenarios import changed, codes, on_network, road, two_roads, with_options
from tests.strategies import small_scenarios
from tisem.core.deadline import OutOfTimeError


def remedies_of(scenario):
    plan = tisem.solve(scenario)
    assert plan.status == "infeasible"
    return {remedy.limit: remedy for remedy in plan.remedies}


def assert_each_works(scenario, remedies):
    for remedy in remedies.values():
        assert tisem.solve(jsonpatch.apply_patch(scenario, remedy.patch)).total_time_h, remedy


@pytest.mark.long
@settings(max_examples=35)
@given(small_scenarios())
def test_every_remedy_makes_its_scenario_feasible(scenario):
    assume(optimum(scenario) is None)
    remedies = remedies_of(scenario)
    assert remedies.keys() - {"demand"}
    assert_each_works(scenario, remedies)


def test_the_reason_says_what_is_short_where_and_at_which_level(wuhan):
    plan = tisem.solve(changed(wuhan, {"/vehicle_types/2/available": 110}))
    assert "the 'large' fleet is 3 vehicles short at level 'high'" in plan.reason
    assert "link '7' lacks room for 5 vehicles" in plan.reason
    assert [remedy.limit for remedy in plan.remedies] == [
        "fleet",
        "link",
        "preallocation",
        "demand",
    ]


@pytest.mark.parametrize(
    ("changes", "limit", "value"),
    [
        ({"/vehicle_types/0/available": 7}, "fleet", 10),
        (
            {"/vehicle_types/0/available": 7},
            "demand",
            [{"level": "only", "people": [70, 70], "probability": 1}],
        ),
        (
            {
                "/links/0/capacity": 0,
                "/destinations/0/paths": [{"id": "p", "links": ["fast"]}],
                "/links/0/background_traffic": 3,
            },
            "link",
            13,
        ),
        ({"/vehicle_types/0/emission_g_per_km": 1, "/emission_cap_g": 150}, "emission", 200),
        (
            {"/vehicle_types/0/cost_per_km": 1, "/destinations/0/fares/bus": 0.5},
            "profit",
            {"bus": 2},
        ),
        ({"/destinations/0/paths/0/preallocated/bus": [60, 70]}, "preallocation", [50, 70]),
    ],
)
def test_a_remedy_is_the_smallest_of_its_kind(changes, limit, value):
    remedy = remedies_of(two_roads(**changes))[limit]
    assert ([step["value"] for step in remedy.patch], remedy.smallest) == ([value], True)


def test_a_remedy_that_is_larger_than_the_shortage_says_why():
    overfull = road("a", "z", name="Quay", capacity=1000, background_traffic=1295)
    plan = tisem.solve(on_network([overfull]))
    assert "Quay (link 'az') lacks room for 10 vehicles" in plan.reason
    assert plan.remedies[0].message == (
        "Raise the capacity of Quay (link 'az') from 1,000 to 1,305 "
        "(10 for the shortage and 295 for other traffic beyond its capacity)."
    )


def test_two_shortages_get_a_combined_remedy():
    short = {
        "/vehicle_types/0/available": 7,
        "/vehicle_types/0/emission_g_per_km": 1,
        "/emission_cap_g": 150,
    }
    remedies = remedies_of(two_roads(**short))
    assert list(remedies) == ["combined", "demand"]
    assert_each_works(two_roads(**short), remedies)


@pytest.mark.long
@pytest.mark.parametrize(
    ("scenario", "limit"),
    [
        (changed(make_scenario("town", 1), {"/vehicle_types/2/available": 20}), "fleet"),
        pytest.param(
            changed(make_tight_scenario("town", 1), {"/emission_cap_g": 300_000}),
            "emission",
            marks=pytest.mark.long,
        ),
    ],
    ids=["town", "tight"],
)
def test_large_scenarios_get_remedies_too(scenario, limit):
    scenario = with_options(scenario, gap=0.2)
    plan = tisem.solve(scenario)
    remedies = {remedy.limit: remedy for remedy in plan.remedies}
    short = re.search(r"([\d,]+) (vehicles? short|g over)", plan.reason)[1]
    assert re.search(rf"(Add|by) {short} |\({short} for the shortage", remedies[limit].message)
    assert {limit, "demand"} <= remedies.keys()
    assert_each_works(scenario, remedies)


def test_remedies_that_time_cut_short_are_named(monkeypatch):
    def out_of_time(*_):
        raise OutOfTimeError

    monkeypatch.setattr("tisem.search.elastic.ElasticSearch.whole_counts", out_of_time)
    plan = tisem.solve(two_roads(**{"/vehicle_types/0/available": 7}))
    assert (plan.status, codes(plan)) == ("infeasible", ["remedies_incomplete"])
