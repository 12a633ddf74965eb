import gzip

import osmium
import pytest
from pytest import approx

import tisem
from tests.maps import LINE, grid_xml, lon_lat, middle_way, on_map, osm_xml, place

# A street from west to east through 2 and 3, a side street north from each, and a way round.
#   5 - 6
#   |   |
# 1-2 - 3-4
BLOCK = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 2), 6: (2, 2), 7: (2, 3)}
BLOCK_WAYS = {12: [1, 2], 23: [2, 3], 34: [3, 4], 25: [2, 5], 56: [5, 6], 36: [3, 6], 67: [6, 7]}


def block(tags=None, relations=(), nodes=None):
    ways = {way: (refs, (tags or {}).get(way, {})) for way, refs in BLOCK_WAYS.items()}
    return osm_xml(BLOCK | (nodes or {}), ways, relations)


def first_route_km(network, start, goal):
    scenario = on_map(network, [place("from", *start), place("to", *goal)])
    return tisem.solve(scenario).paths[0].length_km


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ({}, "<>"),
        ({"highway": "footway"}, ""),
        ({"highway": "track"}, ""),
        ({"highway": "pedestrian", "psv": "yes"}, "<>"),
        ({"highway": "pedestrian", "access": "yes"}, ""),
        ({"highway": "busway"}, "<>"),
        ({"highway": "construction", "bus": "yes"}, ""),
        ({"highway": "service", "service": "parking_aisle"}, ""),
        ({"highway": "service", "area": "yes"}, ""),
        ({"access": "private"}, ""),
        ({"access": "no", "psv": "yes"}, "<>"),
        ({"vehicle": "no", "bus": "designated"}, "<>"),
        ({"motor_vehicle": "no"}, ""),
        ({"access": "no", "motor_vehicle": "yes"}, "<>"),
        ({"psv": "yes", "bus": "no"}, ""),
        ({"motorcar": "no"}, "<>"),
        ({"motor_vehicle:backward": "no"}, ">"),
        ({"oneway": "yes"}, ">"),
        ({"oneway": "-1"}, "<"),
        ({"oneway": "reversible"}, ""),
        ({"oneway": "yes", "oneway:bus": "no"}, "<>"),
        ({"oneway": "yes", "oneway:psv": "no", "oneway:bus": "yes"}, ">"),
        ({"oneway": "yes", "oneway:bicycle": "no"}, ">"),
        ({"oneway": "yes", "busway:left": "opposite_lane"}, "<>"),
        ({"oneway": "yes", "lanes:psv:backward": "1"}, "<>"),
        ({"junction": "roundabout"}, ">"),
        ({"highway": "motorway"}, ">"),
        ({"highway": "motorway", "oneway": "no"}, "<>"),
        ({"maxheight": "3,2"}, ""),
        ({"maxheight": "11'0\""}, ""),
        ({"maxheight": "11'6\""}, "<>"),
        ({"maxheight": "default"}, "<>"),
        ({"maxweight": "7500 kg"}, ""),
        ({"maxweight": "7.5", "maxweight:bus": "none"}, "<>"),
        ({"maxweight": "80,000 lbs"}, "<>"),
        ({"maxlength": "10 m"}, ""),
        ({"maxwidth": "2"}, ""),
    ],
    ids=str,
)
def test_which_ways_a_bus_may_drive(run, tags, directions):
    assert set(middle_way(run, tags)[0]) == set(directions)


def test_limits_are_held_against_the_stated_bus(run):
    assert len(middle_way(run, {"maxheight": "3.2"}, "--height-m", "3")[0]) == 2
    assert (
        "maxlength is below the bus's 18"
        in middle_way(run, {"maxlength": "15"}, "--length-m", "18")[1]
    )


@pytest.mark.parametrize(
    ("tags", "limit_kmh", "capacity"),
    [
        ({}, 50, 700),
        ({"maxspeed": "30 mph", "lanes": "4"}, 48.3, 1_400),
        ({"maxspeed": "60;40", "lanes": "2", "oneway": "yes"}, 40, 1_400),
        ({"maxspeed": "DE:zone30", "lanes": "3", "lanes:forward": "2"}, 30, 1_400),
        ({"maxspeed": "130", "highway": "motorway"}, 100, 4_000),
        ({"maxspeed": "80", "maxspeed:bus": "60"}, 60, 700),
        ({"maxspeed": "fast", "lanes": "many", "oneway": "perhaps"}, 50, 700),
    ],
    ids=str,
)
def test_speeds_and_capacities(run, tags, limit_kmh, capacity):
    links, notes = middle_way(run, tags)
    assert links[">"]["speed_kmh"] == approx([0.5 * limit_kmh, 0.85 * limit_kmh], abs=0.06)
    assert links[">"]["capacity"] == capacity
    assert ("maxspeed='fast' is not understood" in notes) == ("fast" in tags.values())
    assert "Speeds are assumed to be 50% to 85% of the limit" in notes


def test_ways_are_joined_between_junctions_with_their_name_and_shape(run):
    ways = {1: ([1, 2], {"name": "High\tStreet"}), 2: ([3, 2], {"name": "High Street"})}
    network, _ = run(osm_xml({**LINE, 3: (1, 1)}, ways))
    shapes = [(m["name"], m["length_km"], m["geometry"]) for m in network["links"]]
    assert shapes == [("High Street", 2, [lon_lat(1, 0)])] * 2


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"barrier": "bollard"}, 6),
        ({"barrier": "bollard", "psv": "yes"}, 2),
        ({"barrier": "gate"}, 2),
        ({"barrier": "gate", "access": "private"}, 6),
        ({"barrier": "bus_trap"}, 2),
        ({"barrier": "height_restrictor", "maxheight": "2"}, 6),
    ],
    ids=str,
)
def test_barriers(run, tags, km):
    ways = {way: (refs, {}) for way, refs in (BLOCK_WAYS | {23: [2, 9, 3]}).items()}
    network, _ = run(osm_xml(BLOCK | {9: (1.5, 0, tags)}, ways))
    assert first_route_km(network, (0.5, 0), (2.5, 0)) == approx(km, abs=1e-3)


@pytest.mark.parametrize(
    ("to_way", "tags", "km"),
    [
        (23, {"restriction": "no_straight_on"}, 6),
        (25, {"restriction": "only_left_turn"}, 6),
        (23, {"restriction": "only_straight_on"}, 2),
        (23, {"restriction": "no_straight_on", "except": "bicycle; psv"}, 2),
        (23, {"restriction:bus": "no_straight_on"}, 6),
        (23, {"restriction:hgv": "no_straight_on"}, 2),
        (23, {"restriction:conditional": "no_straight_on @ (07:00-09:00)"}, 6),
        (99, {"restriction": "only_left_turn"}, 2),
    ],
    ids=str,
)
def test_a_restriction_at_a_node(run, to_way, tags, km):
    members = [("from", "way", 12), ("via", "node", 2), ("to", "way", to_way)]
    network, _ = run(block(relations=[(members, tags)]))
    assert first_route_km(network, (0.5, 0), (2.5, 0)) == approx(km, abs=1e-3)


def test_a_restriction_via_a_way_binds_only_the_bus_that_drives_all_of_it(run):
    members = [("from", "way", 12), ("via", "way", 23), ("to", "way", 34)]
    network, _ = run(block(relations=[(members, {"restriction": "no_straight_on"})]))
    trips = [((0.5, 0), (2.5, 0)), ((0.5, 0), (2, 0.5)), ((1, 0.5), (2.5, 0)), ((1.5, 0), (2.5, 0))]
    assert [first_route_km(network, *trip) for trip in trips] == approx([6, 2, 2, 1], abs=1e-3)

    scenario = on_map(network, [place("from", 0.5, 0), place("to", 2, 0.5)])
    closed = tisem.timetable({"scenario": scenario, "links": {"23.1": {"closed": True}}})
    assert closed.paths[0].length_km == approx(5, abs=1e-3)  # Its copy is closed with it.


def test_a_street_for_local_traffic_is_driven_to_and_from_but_not_through(run):
    network, _ = run(block({23: {"motor_vehicle": "destination"}}))
    trips = [((0.5, 0), (2.5, 0)), ((0.5, 0), (1.6, 0)), ((1.6, 0), (2.5, 0))]
    assert [first_route_km(network, *trip) for trip in trips] == approx([6, 1.1, 0.9], abs=1e-3)


@pytest.mark.parametrize("link_id", ["23.1", "23.1:1", "23.1~in", "23.1~in:1"])
def test_a_street_is_closed_under_any_id_of_its_parts_and_copies(run, link_id):
    network, _ = run(block({23: {"motor_vehicle": "destination"}}))
    scenario = on_map(network, [place("from", 0.5, 0), place("to", 1.6, 0)])
    timetable = tisem.timetable({"scenario": scenario, "links": {link_id: {"closed": True}}})
    assert timetable.paths[0].length_km == approx(5.9, abs=1e-3)


def test_a_copy_has_the_figures_of_its_original_and_a_remedy_changes_that(run):
    network, _ = run(block({34: {"motor_vehicle": "destination"}}))
    number = [link["id"] for link in network["links"]].index("34.1")
    network["links"][number]["capacity"] = 1
    plan = tisem.solve(on_map(network, [place("from", 0.5, 0), place("to", 2.5, 0)]))
    (patch,) = (remedy.patch for remedy in plan.remedies if remedy.limit == "link")
    assert patch == [{"op": "add", "path": f"/links/{number}/capacity", "value": 4}]


def test_a_way_with_missing_nodes_keeps_what_is_there(run):
    network, notes = run(osm_xml(BLOCK, {1: ([1, 2, 98, 3, 4, 99], {})}))
    assert {(m["from_node"], m["to_node"]) for m in network["links"]} == {
        *map(tuple, ["12", "21", "34", "43"])
    }
    assert "the file lacks some of their nodes: 1 way (1)" in notes


def test_every_format_and_order_gives_the_same_network(run, tmp_path):
    expected, _ = run(grid_xml(3))
    with osmium.SimpleWriter(tmp_path / "made.osm.pbf") as writer:
        osmium.apply(tmp_path / "map.osm", writer)
    first, *lines, last = grid_xml(3).splitlines()
    files = {
        "a.osm.pbf": (tmp_path / "made.osm.pbf").read_bytes(),
        "b.osm.gz": gzip.compress(grid_xml(3).encode()),
        "ways first.xml": "\n".join([first, *lines[9:], *lines[:9], last]),
    }
    assert [run(content, name=name)[0] for name, content in files.items()] == [expected] * 3


def test_what_an_editor_has_drawn_is_read(run):
    network, _ = run(osm_xml({-1: (0, 0), -2: (1, 0)}, {-5: ([-1, -2], {})}))
    assert [link["length_km"] for link in network["links"]] == [1, 1]


def test_a_box_keeps_what_lies_inside(run):
    box = ",".join(map(str, [*lon_lat(-0.1, -0.1), *lon_lat(0.5, 0.1)]))
    network, _ = run(grid_xml(5), f"--bbox={box}")
    assert [link["length_km"] for link in network["links"]] == [0.4, 0.4]
    assert (
        "no road that a bus may drive within --bbox"
        in run(grid_xml(5), "--bbox=5,5,6,6", status=1)[1]
    )


@pytest.mark.parametrize(
    "content", [b"", b"<osm", b"\x1f\x8bnot gzip", b"\0\0\0\x0dnot pbf", b"id,name"]
)
def test_a_damaged_file_is_named(run, content):
    assert "map.osm: It " in run(content, status=1)[1]
