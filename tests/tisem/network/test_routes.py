import random
from itertools import combinations, pairwise, product

import jsonpatch
import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import tisem
from benchmarks.make_scenario import make_scenario
from tests.scenarios import codes, on_network, road
from tisem.core.deadline import Deadline
from tisem.kinds.common.routing import with_routes
from tisem.network.graph import RoadGraph
from tisem.network.routes import MOST_OVERLAP, RouteFinder
from tisem.schemas.scenario.loading import load_scenario


def routes(scenario):
    routed = with_routes(load_scenario(scenario), Deadline.after(60))
    return [list(path.links) for path in routed.destinations[0].paths]


nodes = st.sampled_from("abcdez")
random_links = st.lists(
    st.tuples(nodes, nodes, st.integers(0, 20), st.integers(0, 7)), min_size=8, max_size=25
)


@pytest.mark.long
@settings(max_examples=200)
@given(random_links, st.sets(nodes, max_size=2))
def test_the_first_route_is_networkx_s_shortest_and_all_can_be_driven(drawn, no_through):
    links = [
        road(start, end, km, id=str(n), speed_kmh=[5, 10 + n], capacity=room)
        for n, (start, end, km, room) in enumerate(drawn)
    ]
    graph, by_id = nx.MultiDiGraph(), {link["id"]: link for link in links}
    graph.add_nodes_from("az")
    for link in links:
        link_h = link["length_km"] / link["speed_kmh"][1]
        if link["capacity"] and link["from_node"] not in no_through - {"a"}:
            graph.add_edge(link["from_node"], link["to_node"], key=link["id"], weight=link_h)
    assume(nx.has_path(graph, "a", "z"))
    found = routes(on_network(links, nodes=[{"id": name, "through": False} for name in no_through]))

    hours = {key: weight for *_, key, weight in graph.edges(keys=True, data="weight")}
    assert sum(hours[name] for name in found[0]) == approx(
        nx.shortest_path_length(graph, "a", "z", "weight")
    )
    for route in found:
        visited = ["a", *(by_id[name]["to_node"] for name in route)]
        assert len(set(visited)) == len(visited)
        assert visited[-1] == "z"
        assert all(
            graph.has_edge(*ends, key) for ends, key in zip(pairwise(visited), route, strict=True)
        )


@settings(max_examples=200)
@given(random_links, st.sets(nodes, max_size=1), st.data())
def test_the_first_route_is_networkx_s_shortest_over_the_allowed_turns(drawn, no_through, data):
    links = [road(start, end, km, id=str(n)) for n, (start, end, km, _) in enumerate(drawn)]
    turns = [(a, b) for a, b in product(links, links) if a["to_node"] == b["from_node"]]
    banned = [[a["id"], b["id"]] for a, b in turns if data.draw(st.booleans())]
    graph = nx.DiGraph()
    graph.add_nodes_from(["start", "goal"])
    for before, after in turns:
        if [before["id"], after["id"]] not in banned and after["from_node"] not in no_through:
            graph.add_edge(before["id"], after["id"], km=after["length_km"])
    for link in links:
        if link["from_node"] == "a":
            graph.add_edge("start", link["id"], km=link["length_km"])
        if link["to_node"] == "z":
            graph.add_edge(link["id"], "goal", km=0)
    scenario = on_network(
        links, banned_turns=banned, nodes=[{"id": name, "through": False} for name in no_through]
    )
    if not nx.has_path(graph, "start", "goal"):
        with pytest.raises(tisem.InvalidInputError, match=r"unreachable|No link starts"):
            routes(scenario)
        return
    found = [["start", *route, "goal"] for route in routes(scenario)]
    assert all(nx.is_simple_path(graph, route) for route in found)
    assert nx.path_weight(graph, found[0], "km") == nx.shortest_path_length(
        graph, "start", "goal", "km"
    )


ROUND_THE_BLOCK = [
    road("a", "b", name="High Street"),
    road("b", "z"),
    road("b", "c"),
    road("c", "b"),
]


def test_a_route_goes_round_the_block_to_avoid_a_banned_turn():
    scenario = on_network(ROUND_THE_BLOCK, banned_turns=[["ab", "bz"]])
    assert routes(scenario) == [["ab", "bc", "cb", "bz"]]


def test_a_dispatch_round_a_closure_makes_no_banned_turn():
    links = [*ROUND_THE_BLOCK, road("a", "z", 1)]
    scenario = on_network(links, banned_turns=[["ab", "bz"]])
    live = {"people": {"town": 10}, "links": {"az": {"closed": True}}}
    dispatch = tisem.dispatch({"scenario": scenario, "allocations": [], **live})
    assert [path.links for path in dispatch.paths] == [["az"], ["ab", "bc", "cb", "bz"]]


def test_a_given_path_that_makes_a_banned_turn_is_driven_with_a_warning():
    scenario = on_network(ROUND_THE_BLOCK, banned_turns=[["ab", "bz"]])
    scenario["destinations"][0]["paths"] = [{"id": "direct", "links": ["ab", "bz"]}]
    (warning,) = tisem.solve(scenario).warnings
    assert warning.code == "banned_turn"
    assert "from High Street (link 'ab') into link 'bz'" in warning.message


@pytest.mark.parametrize(
    ("banned", "fault"),
    [
        ([["ab", "bq"]], "/banned_turns/0/1: Unknown link 'bq'"),
        ([["bz", "ab"]], "/banned_turns/0: This is no turn"),
        ([["ab"]], "/banned_turns/0: Expected 2 entries, not 1"),
        ([["ab", "bz"], ["ab", "bc"]], "to node 'z' without a banned turn"),
    ],
)
def test_banned_turns_that_cannot_be_meant_are_refused(banned, fault):
    with pytest.raises(tisem.InvalidInputError, match=fault):
        routes(on_network(ROUND_THE_BLOCK, banned_turns=banned))


def test_the_same_road_with_one_block_changed_is_no_alternative():
    main_road = [road("a", "b", 50), road("b", "c", 2), road("c", "z", 50)]
    block = [road("b", "x", 1), road("x", "c", 2)]
    assert routes(on_network([*main_road, *block, road("a", "z", 130)])) == [
        ["ab", "bc", "cz"],
        ["az"],
    ]


def test_parallel_links_are_routes_of_their_own():
    assert routes(on_network([road("a", "z", 12, id="old"), road("a", "z", id="new")])) == [
        ["new"],
        ["old"],
    ]


def test_alternatives_on_a_grid_really_differ():
    scenario = make_scenario("city", 1)
    del scenario["destinations"][0]["paths"]
    found, hours = (
        routes(scenario),
        {link.id: link.trip_h.low for link in load_scenario(scenario).links},
    )
    assert len(found) == 4
    for earlier, later in combinations(found, 2):
        assert sum(hours[m] for m in later if m in earlier) < MOST_OVERLAP * sum(
            map(hours.get, later)
        )


@pytest.mark.parametrize("pce", [1, 1.9])
def test_full_links_are_driven_round_before_giving_up(pce):
    """With the wider bus, ten fit on the first four roads only if they could be cut in pieces."""
    links = [road("a", "z", 10 * n, id=f"road{n}", capacity=3 * pce - 0.1) for n in range(1, 7)]
    scenario = on_network(links, options={"paths_per_destination": 1})
    scenario["vehicle_types"][0]["pce"] = pce
    plan = tisem.solve(scenario)
    assert (plan.status, plan.total_time_h) == ("optimal", (300, 300))


@pytest.mark.parametrize("capacity", [0, 4])
def test_an_infeasible_result_holds_for_the_routes_tried_and_its_remedies_work(capacity):
    links = [road("a", "z", 10 * n, id=f"road{n}", capacity=capacity) for n in (1, 5)]
    scenario = on_network(links, options={"paths_per_destination": 1})
    plan = tisem.solve(scenario)
    assert (plan.status, codes(plan)) == ("infeasible", ["routes_tried"])
    assert [remedy.limit for remedy in plan.remedies] == ["link", "demand"]
    for remedy in plan.remedies:
        assert tisem.solve(jsonpatch.apply_patch(scenario, remedy.patch)).status == "optimal"


@pytest.mark.parametrize("hub", ["0,0", "7,7"])
def test_searches_from_a_hub_and_guided_ones_find_what_plain_ones_do(hub):
    rng, steps = random.Random(1), [(0, 1), (1, 0), (0, -1), (-1, 0)]
    links = [
        road(f"{x},{y}", f"{x + east},{y + north}", rng.uniform(1, 2), id=f"{x},{y}>{east},{north}")
        for x, y in product(range(8), repeat=2)
        for east, north in steps
    ]
    turns = [[a["id"], b["id"]] for a, b in product(links, links) if a["to_node"] == b["from_node"]]
    network = on_network(links, start="0,0", goal="7,7", banned_turns=rng.sample(turns, 60))
    graph = RoadGraph(load_scenario(network))
    hours, is_full = graph.links.trip_h[:, 0], np.arange(len(links)) % 17 == 5
    plain, quick = (RouteFinder(graph, hours, is_full, hubs) for hubs in (set(), {hub}))
    for ends in [("0,0", "7,7"), ("7,7", "0,0"), ("3,4", hub)]:
        found = [each.alternatives(*ends, 4, Deadline.after(60)) for each in (plain, quick)]
        assert found[0] == found[1] and len(found[0]) > 1
        assert quick.hours_to(ends[0], [ends[1]]) == pytest.approx([hours[found[0][0]].sum()])
