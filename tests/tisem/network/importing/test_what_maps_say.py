"""Tags that keep a bus off a road or slow it, and the forms in which a map is downloaded."""

import bz2
import json

import pytest
from pytest import approx

import tisem
from tests.maps import LINE, lon_lat, middle_way, on_map, osm_xml, place

NIGHT = " @ (22:00-06:00)"


@pytest.mark.parametrize(
    ("tags", "directions", "note"),
    [
        ({"maxaxleload": "5"}, "", "maxaxleload"),
        ({"maxaxleload": "22,000 lbs"}, "<>", ""),
        ({"maxweight": "10 tons"}, "", "maxweight"),
        ({"maxheight": "10\u2032 6\u2033"}, "", "maxheight"),
        ({"maxheight:forward": "3", "maxheight:backward": "4.2"}, "<", "in one direction"),
        ({"maxweight:backward": "7.5"}, ">", "in one direction"),
        ({"maxheight:lanes": "3|4"}, "<>", ""),
        ({"maxheight:lanes": "3|3.2"}, "", "maxheight"),
        ({"maxweight:conditional": "7.5" + NIGHT}, "", "kept at all times"),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ psv"}, "<>", ""),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ destination"}, "<>", "local"),
        ({"motor_vehicle:conditional": "no @ (weight>7.5)"}, "", "closed to buses"),
        ({"motor_vehicle:conditional": "no @ (length>15 m)"}, "<>", ""),
        ({"access:conditional": "no" + NIGHT}, "<>", "only at times"),
        ({"maxweight:conditional": "at night"}, "<>", "not understood"),
        ({"tourist_bus": "no"}, "<>", "--coaches"),
        ({"highway": "bus_guideway", "bus": "designated"}, "", "bus_guideway"),
        ({"smoothness": "impassable"}, "", "smoothness"),
        ({"4wd_only": "yes"}, "", "4wd_only"),
        ({"ford": "yes"}, "<>", "ford"),
        ({"route": "ferry", "bus": "yes"}, "", "ferry"),
        ({"maxspeed": "XX:urban"}, "<>", "assumed to be 50"),
    ],
)
def test_a_way_is_kept_from_a_bus_or_noted(run, tags, directions, note):
    links, notes = middle_way(run, tags)
    assert "".join(sorted(links)) == directions
    about_it = [line for line in notes.splitlines() if line.endswith("way (2).")]
    assert any(note in line for line in about_it) if note else not about_it


@pytest.mark.parametrize(
    ("tags", "directions"),
    [({"coach": "no"}, ""), ({"access": "no", "psv": "yes"}, ""), ({"bus": "no"}, "<>")],
)
def test_hired_coaches_are_no_public_buses(run, tags, directions):
    assert "".join(sorted(middle_way(run, tags, "--coaches")[0])) == directions


@pytest.mark.parametrize(
    ("tags", "limit_kmh"),
    [
        ({"maxspeed": "BE-BRU:urban"}, 30),
        ({"maxspeed": "BE-VLG:rural"}, 70),
        ({"maxspeed:type": "AR:urban"}, 40),
        ({"maxspeed": "50", "maxspeed:conditional": "30" + NIGHT}, 30),
        ({"maxspeed": "80", "maxspeed:conditional": "60 @ weight>7.5; 20 @ weight>30"}, 60),
        ({"maxspeed": "80", "surface": "gravel"}, 30),
    ],
)
def test_the_lowest_limit_that_may_hold_is_taken(run, tags, limit_kmh):
    assert middle_way(run, tags)[0][">"]["speed_kmh"] == [0.5 * limit_kmh, 0.85 * limit_kmh]


def through(run, tags):
    return run(osm_xml(LINE | {2: (1, 0, tags)}, {1: ([1, 2, 3], {})}))


@pytest.mark.parametrize(
    ("tags", "is_passed", "note"),
    [
        ({"barrier": "height_restrictor"}, False, "barrier"),
        ({"barrier": "height_restrictor", "maxheight": "4"}, True, ""),
        ({"maxheight:forward": "3"}, False, "maxheight"),
        ({"barrier": "gate", "access:conditional": "no" + NIGHT}, True, "only at times"),
        ({"barrier": "gate", "opening_hours": "06:00-22:00"}, True, "only at times"),
    ],
)
def test_a_node_stops_a_bus_or_is_noted(run, tags, is_passed, note):
    network, notes = through(run, tags)
    assert (len(network["links"]) == 2) == is_passed
    assert note in notes and ("node (2)" in notes) == bool(note)


ENDS = '<nd {} lon="0" lat="0"/><nd {} lon="0.01" lat="0"/>'
WAY = f'<way id="7">{ENDS}<tag k="highway" v="road"/></way>'
POINTS = [{"lon": 0, "lat": 0}, {"lon": 0.01, "lat": 0}]
ELEMENT = {"type": "way", "id": 7, "tags": {"highway": "road"}}
XML = osm_xml({2: (0, 0), 1: (1, 0)}, {7: ([2, 1], {})})


@pytest.mark.parametrize(
    "content",
    [
        XML,
        "\ufeff" + XML,
        bz2.compress(XML.encode()),
        '<osm version="0.6">' + WAY.format('ref="1"', 'ref="2"') + "</osm>",
        '<osm version="0.6">' + WAY.format("", "") + "</osm>",
        json.dumps({"elements": [ELEMENT | {"geometry": POINTS}]}),
        json.dumps(
            {
                "elements": [
                    ELEMENT | {"nodes": [1, 2]},
                    *({"type": "node", "id": n} | at for n, at in enumerate(POINTS, 1)),
                ]
            }
        ),
    ],
)
def test_a_download_is_read_whatever_it_is_called(run, content):
    network, _ = run(content, name="interpreter")
    assert (len(network["nodes"]), len(network["links"])) == (2, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XML.replace("</osm>", "<remark>runtime error: out of time</remark></osm>"), "out of time"),
        (json.dumps({"elements": [], "remark": "runtime error: Query timed out"}), "timed out"),
        (json.dumps({"elements": [ELEMENT | {"nodes": [1, 2]}]}), "no positions"),
        ('{"elements": [{"type": "way"', "not whole JSON"),
        ('{"elements": [7]}', "not as Overpass"),
        ("<!DOCTYPE html><html>Too many requests", "web page"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        (b"PK\x03\x04", "zip"),
    ],
)
def test_a_download_that_has_failed_or_is_no_map_is_refused_with_its_cause(run, content, cause):
    assert cause in run(content, name="export", status=1)[1]


def delays_s(network):
    return {m["id"]: round(3600 * m.get("signal_delay_h", [0, 0])[1]) for m in network["links"]}


def test_signals_delay_a_bus_once_for_each_junction_however_it_is_drawn(run):
    lights = {"highway": "traffic_signals"}
    nodes = {1: (0, 0), 2: (0.985, 0, lights), 3: (1, 0), 4: (1.015, 0, lights), 5: (2, 0)}
    network, _ = run(osm_xml(nodes | {6: (1, 1)}, {1: ([1, 2, 3, 4, 5], {}), 2: ([3, 6], {})}))
    assert delays_s(network) == {"1.1": 30, "1.1r": 0, "1.2": 0, "1.2r": 30, "2.1": 0, "2.1r": 30}


def test_a_side_street_gives_way_and_a_crossing_slows_both_ways(run):
    nodes = LINE | {4: (1, 1), 5: (1, 0.5, {"highway": "crossing"})}
    delays = delays_s(run(osm_xml(nodes, {1: ([1, 2, 3], {}), 2: ([2, 5, 4], {})}))[0])
    assert (delays["1.1"], delays["2.1"], delays["2.1r"]) == (2, 2, 8)


def timed(tmp_path, *minutes, start=(0.5, 0)):
    rows = [",".join(map(str, [*lon_lat(*start), *lon_lat(1.5, 0), each])) for each in minutes]
    (file := tmp_path / "drives.csv").write_text(
        "\n".join(["from_lon,from_lat,to_lon,to_lat,minutes", *rows, ""])
    )
    return "--timed", str(file)


@pytest.mark.parametrize(
    ("minutes", "ends_min"), [((4, 4.5, 7), (4, 7)), ((1, 1.2, 1.2), (1 / 1.0625, 1.6))]
)
def test_timed_drives_come_to_lie_within_the_interval(run, tmp_path, minutes, ends_min):
    network, notes = run(osm_xml(LINE, {1: ([1, 2, 3], {})}), *timed(tmp_path, *minutes))
    scenario = on_map(network, [place("a", 0.5, 0), place("b", 1.5, 0)])
    trip_h = tisem.solve(scenario).paths[0].trip_h
    assert [60 * hours for hours in trip_h] == approx(ends_min, rel=0.01)
    assert "3 timed drives" in notes


def test_a_drive_that_makes_no_sense_is_named(run, tmp_path):
    town = osm_xml(LINE, {1: ([1, 2, 3], {})})
    assert "row 3: It took 240" in run(town, *timed(tmp_path, 4, 240), status=1)[1]
    assert "row 2: Its start is" in run(town, *timed(tmp_path, 4, start=(0, 9)), status=1)[1]


def test_water_railways_and_named_places_are_kept_as_landmarks(run):
    nodes = LINE | {
        4: (-1, -0.5),
        5: (3, -0.5),
        6: (1, 0.2, {"leisure": "stadium", "name": "Oval"}),
    }
    xml = osm_xml(nodes, {1: ([1, 2, 3], {}), 2: ([4, 5], {"natural": "coastline"})})
    oval, sea = run(xml.replace('"tertiary"/><tag k="natural"', '"no"/><tag k="natural"'))[0][
        "landmarks"
    ]
    assert (oval["kind"], oval["name"], sea["kind"]) == ("stadium", "Oval", "water")
    assert max(lat for _, lat in sea["lines"][0]) == approx(lon_lat(0, -0.5)[1], abs=1e-5)


@pytest.mark.parametrize(
    "tags", [{"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}, {"bridge": "viaduct"}]
)
def test_nobody_boards_on_a_motorway_in_a_tunnel_or_on_a_bridge(run, tags):
    nodes = {1: (0, 0), 2: (2, 0), 3: (0, 0.1), 4: (2, 0.1)}
    network, _ = run(osm_xml(nodes, {1: ([1, 2], tags), 2: ([1, 3, 4, 2], {})}))
    scenario = on_map(network, [place("arena", 1, 0.02), place("station", 1.5, 0.1)])
    assert tisem.solve(scenario).paths[0].length_km == approx(0.5, abs=1e-3)
