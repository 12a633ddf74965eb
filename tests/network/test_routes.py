from itertools import combinations, pairwise

import jsonpatch
import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import tisem
from benchmarks.make_scenario import make_scenario
from schemas.loading import load_scenario
from tests.scenarios import codes, on_network, road
from tisem.analysis.routing import with_routes
from tisem.network.routes import MOST_OVERLAP
from tisem.solvers.deadline import Deadline


def routes(scenario):
    routed = with_routes(load_scenario(scenario), Deadline.after(60))
    return [list(path.links) for path in routed.destinations[0].paths]


nodes = st.sampled_from("abcdez")
random_links = st.lists(
    st.tuples(nodes, nodes, st.integers(0, 20), st.integers(0, 7)), min_size=8, max_size=25
)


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
