from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tisem
from benchmarks.make_scenario import make_scenario
from tests.brute_force import choices
from tests.scenarios import COUNTED, codes, on_network, road, two_roads, with_options
from tests.strategies import MOST_VEHICLES, small_scenarios
from tisem.schemas.kinds.dispatch import Move


def dispatched(people, scenario=None, committed=8, **live):
    allocations = [
        {"destination": "town", "path": "fast", "vehicle_type": "bus", "preallocated": committed}
    ]
    request = {
        "scenario": scenario or two_roads(),
        "allocations": allocations,
        "people": {"town": people},
    }
    return tisem.dispatch(request | live)


def orders(dispatch):
    return {order.path: (order.committed, order.extra) for order in dispatch.orders}


def assert_within_hard_limits(dispatch):
    for use in (*dispatch.fleets, *dispatch.links):
        assert use.limit is None or use.used.high <= use.limit.low + 1e-6


def test_extras_make_up_the_difference():
    dispatch = dispatched(95)
    assert (orders(dispatch), dispatch.time_h) == ({"fast": (8, 2)}, 80 + 2 * 15)
    assert (dispatch.moves, dispatch.stranded, dispatch.warnings) == ([], {"town": 0}, [])


def test_committed_vehicles_go_even_if_nobody_came():
    assert orders(dispatched(0)) == {"fast": (8, 0)}


def test_a_slow_road_diverts_extras_but_not_committed_vehicles():
    assert orders(dispatched(100, links={"fast": {"speed_kmh": 5}})) == {
        "fast": (8, 0),
        "slow": (0, 2),
    }


def test_a_closed_road_moves_its_vehicles():
    dispatch = dispatched(80, links={"fast": {"closed": True}})
    assert (orders(dispatch), dispatch.moves) == (
        {"slow": (8, 0)},
        [Move("town", "bus", "fast", "slow", 8)],
    )


def test_a_full_road_moves_only_those_that_do_not_fit():
    scenario = two_roads(**{"/links/0/capacity": 20})
    dispatch = dispatched(80, scenario, links={"fast": {"background_traffic": 15}})
    assert dispatch.moves == [Move("town", "bus", "fast", "slow", 3)]


def test_a_smaller_fleet_strands_people_and_says_so():
    dispatch = dispatched(100, available={"bus": 6})
    assert (dispatch.stranded, dispatch.moves) == (
        {"town": 40},
        [Move("town", "bus", "fast", None, 2)],
    )
    assert codes(dispatch) == ["stranded", "committed_not_sent"]


def test_with_every_road_closed_there_is_still_an_answer():
    dispatch = dispatched(100, links={"fast": {"closed": True}, "slow": {"closed": True}})
    assert (dispatch.orders, dispatch.stranded, dispatch.time_h) == ([], {"town": 100}, 0)


@pytest.mark.parametrize(
    ("cap_g", "expected", "warnings"),
    [
        (440, {"fast": (8, 0), "slow": (0, 2)}, []),
        (430, {"fast": (8, 2)}, ["emission_limit_given_up"]),
    ],
)
def test_the_emission_cap_is_kept_unless_that_would_strand_someone(cap_g, expected, warnings):
    dispatch = dispatched(
        100, two_roads(**{"/vehicle_types/0/emission_g_per_km": 1, "/emission_cap_g": cap_g})
    )
    assert (orders(dispatch), codes(dispatch)) == (expected, warnings)


def test_only_the_limit_that_is_in_the_way_is_given_up():
    limits = {
        "/vehicle_types/0/emission_g_per_km": 1,
        "/emission_cap_g": 440,
        "/vehicle_types/0/cost_per_km": 9,
        "/destinations/0/fares/bus": 1,
    }
    assert codes(dispatched(100, two_roads(**limits))) == ["profit_limit_given_up"]


def test_fractional_commitments_become_whole_orders():
    dispatch = dispatched(
        80, with_options(two_roads(), fractional_preallocation=True), committed=7.6
    )
    assert (orders(dispatch), codes(dispatch)) == ({"fast": (8, 0)}, ["committed_rounded"])


def test_with_no_time_at_all_there_is_still_an_answer(table_4):
    table_4["scenario"]["options"] = {"time_limit_s": 0.001}
    dispatch = tisem.dispatch({**table_4, "people": COUNTED, "links": {"1": {"closed": True}}})
    assert dispatch.orders
    assert_within_hard_limits(dispatch)


def test_found_routes_are_found_again_round_a_closure():
    links = [road("a", "z"), road("a", "b"), road("b", "z")]
    scenario = on_network(links, options={"paths_per_destination": 1})
    plan = tisem.dump(tisem.solve(scenario))
    request = {"scenario": scenario, "allocations": plan["allocations"], "paths": plan["paths"]}
    dispatch = tisem.dispatch(
        {**request, "people": {"town": 100}, "links": {"az": {"closed": True}}}
    )
    assert dispatch.moves == [Move("town", "bus", "route-1", "route-2", 10)]
    assert dispatch.paths[1].links == ["ab", "bz"]


@pytest.mark.long
def test_a_city_is_dispatched_round_its_busiest_link():
    scenario = make_scenario("city", 1)
    plan = tisem.solve(scenario)
    busiest = max(plan.levels[0].links, key=lambda use: use.used.low).id
    people = {each["id"]: each["demand"][2]["people"][1] for each in scenario["destinations"]}
    request = {
        "scenario": scenario,
        "allocations": tisem.dump(plan)["allocations"],
        "people": people,
    }
    dispatch = tisem.dispatch({**request, "links": {busiest: {"closed": True}}})
    assert dispatch.moves
    assert busiest not in [use.id for use in dispatch.links]
    assert_within_hard_limits(dispatch)


def fewest_stranded(scenario, people):
    rows, best = choices(scenario), float("inf")
    for counts in product(range(MOST_VEHICLES + 1), repeat=len(rows)):
        used, seats = Counter(), Counter()
        for count, (_, destination, path, bus) in zip(counts, rows, strict=True):
            used.update({bus["id"]: count, **dict.fromkeys(path["links"], count * bus["pce"])})
            seats[destination["id"]] += count * bus["passengers"][0]
        fleets = all(used[bus["id"]] <= bus["available"] for bus in scenario["vehicle_types"])
        if fleets and all(used[m["id"]] <= m.get("capacity", 99) - 2 for m in scenario["links"]):
            best = min(
                best,
                sum(-(-max(0, count - seats[name] - 1e-9) // 1) for name, count in people.items()),
            )
    return best


@settings(max_examples=40)
@given(small_scenarios(), st.lists(st.integers(0, 50), min_size=2, max_size=2))
def test_it_carries_as_many_as_brute_force_can(scenario, counts):
    people = {
        each["id"]: count for each, count in zip(scenario["destinations"], counts, strict=False)
    }
    dispatch = tisem.dispatch({"scenario": scenario, "allocations": [], "people": people})
    assert_within_hard_limits(dispatch)
    assert sum(dispatch.stranded.values()) == fewest_stranded(scenario, people)
