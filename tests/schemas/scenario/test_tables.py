"""Roads as tables: what goes in comes out, and their graph agrees with a plain search."""

from hypothesis import given
from hypothesis import strategies as st

import tisem
from tests.scenarios import level, road
from tests.shuttles import shuttle, trips_of
from tisem.jobs.records import to_json
from tisem.schemas.scenario.connectivity import DocumentConnectivity
from tisem.schemas.scenario.networks import check_network
from tisem.schemas.scenario.packed_roads import pack_roads, unpack_roads
from tisem.schemas.scenario.roads import Roads


@st.composite
def networks(draw):
    rng, names = draw(st.randoms(use_true_random=True)), "abcdef"
    extras = [{}, {"capacity": 5}, {"tolls": {"bus": 2}}, {"name": "Quay"}, {"geometry": [[1, 2]]}]
    links = [
        road(*rng.sample(names, 2), n + 1, id=f"link {n}", **rng.choice(extras))
        for n in range(rng.randint(1, 14))
    ]
    turns = [[a["id"], b["id"]] for a in links for b in links if a["to_node"] == b["from_node"]]
    nodes = [
        {"id": name, **rng.choice([{"through": False}, {"lon": 1, "lat": 2}, {}])} for name in names
    ]
    banned = rng.sample(turns, len(turns) // 3)
    return check_network({"links": links, "nodes": nodes, "banned_turns": banned})


@given(networks())
def test_a_network_comes_out_of_either_stored_form_as_it_went_in(loaded):
    roads = Roads().changed_by(loaded)
    for link, members in zip(roads.links, loaded["links"], strict=True):
        assert {name: getattr(link, name) for name in members} == members | {
            name: tuple(members[name]) for name in members.keys() & {"geometry"}
        }
    for stored in map(unpack_roads, (pack_roads(roads), to_json(loaded))):
        assert (stored.links, stored.nodes) == (roads.links, roads.nodes)
        assert set(stored.banned_turns) == set(map(tuple, loaded["banned_turns"]))


@given(networks(), st.booleans())
def test_the_graph_leads_where_a_plain_search_does(loaded, any_turn):
    plain, quick = DocumentConnectivity(loaded), Roads().changed_by(loaded).connectivity
    for start in plain.nodes:
        for goal in set(plain.nodes) - {start}:
            assert quick.leads(start, goal, any_turn=any_turn) == plain.leads(
                start, goal, any_turn=any_turn
            )


def test_a_link_and_its_copy_share_their_room():
    links = [road("gate", "station", 5, id="a", capacity=4), road("station", "gate", 5)]
    links.insert(1, links[0] | {"id": "b", "copy_of": "a"})
    crowds = [
        {"id": m, "from_node": "gate", "paths": [{"id": m, "links": [m]}], "demand": [level(200)]}
        for m in "ab"
    ]
    request = shuttle({"/links": links, "/destinations": crowds})
    timetable = tisem.timetable(request)
    assert sorted(trip.depart_h > 1 for trip in trips_of(timetable)) == [False] * 4 + [True] * 4
    assert [(use.id, use.used.high) for use in timetable.links if use.limit] == [("a", 4)]
    assert tisem.solve(request["scenario"]).status == "infeasible"
