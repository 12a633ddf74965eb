import json

import pytest
from click.testing import CliRunner
from pytest import approx

import tisem
from tests.maps import lon_lat, place
from tests.scenarios import codes, on_network, road
from tisem.cli import main

#     n ----- m
#     |       |
# a - b ----- c - z, and a street south from b. All are two-way. The road from b to c has a bend.
NODES = {"a": (0, 0), "b": (1, 0), "c": (3, 0), "z": (4, 0), "n": (1, 1), "m": (3, 1), "s": (1, -1)}
STREETS = {"ab": 1, "bc": 2, "cz": 1, "bn": 1, "nm": 2, "mc": 1, "bs": 1}
BEND = (2, -0.2)
SCENARIO = on_network(
    [
        road(*ends, km, **({"geometry": [lon_lat(*BEND)]} if name == "bc" else {}))
        for name, km in STREETS.items()
        for ends in (name, name[::-1])
    ],
    nodes=[place(name, *at) for name, at in NODES.items()],
)
START = "2026-05-30T22:00:00+02:00"
B_TO_C = [(1, 0), BEND, (3, 0)]


def shape(kind, points, **properties):
    coordinates = [lon_lat(*point) for point in points]
    geometry = {"type": kind, "coordinates": [coordinates] if kind == "Polygon" else coordinates}
    return {"type": "Feature", "id": "works", "geometry": geometry, "properties": properties}


def event(points=B_TO_C, kind="LineString", starts="19:00", ends="23:00", **more):
    times = {"start_date": f"2026-05-30T{starts}:00Z", "end_date": f"2026-05-30T{ends}:00Z"}
    details = {"core_details": {"event_type": "work-zone"}, "vehicle_impact": "all-lanes-closed"}
    return shape(kind, points, **details | times | more)


def request_with(*features, **more):
    closures = {"type": "FeatureCollection", "features": list(features)}
    return {
        "scenario": SCENARIO,
        "people": {"town": 10},
        "closures": closures,
        "start_time": START,
        **more,
    }


def dispatched(*features):
    return tisem.dispatch(request_with(*features, allocations=[]))


@pytest.mark.parametrize(
    ("feature", "closed"),
    [
        (shape("LineString", B_TO_C), "bc cb"),
        (shape("LineString", [(0.99, 0.008), (2, -0.192), (3.01, 0.008)]), "bc cb"),
        (shape("LineString", [(0.4, 0), (0.43, 0)]), "ab ba"),
        (shape("LineString", [(1, -0.5), (1, 0.5)]), "bn nb bs sb"),
        (shape("Polygon", [(1.9, 0.9), (2.1, 0.9), (2, 1.1), (1.9, 0.9)]), "nm mn"),
        (shape("Polygon", [(2.9, -0.1), (3.1, -0.1), (3, 0.1), (2.9, -0.1)]), "bc cb cz zc mc cm"),
        (event(), "bc"),
        (event(B_TO_C[::-1]), "cb"),
        (event([(0.5, 0), (3.5, 0)], "MultiPoint"), "ab bc cz"),
        (event([(3, 0), (1, 0)], "MultiPoint"), "cb"),
        (
            event(vehicle_impact="all-lanes-open", restrictions=[{"type": "local-access-only"}]),
            "bc",
        ),
        (event(vehicle_impact="some-lanes-closed"), ""),
        (event(core_details={"event_type": "detour"}), ""),
        (event(ends="20:00"), ""),
        (event(starts="20:59"), "bc"),
        (event(starts="21:00"), ""),
    ],
)
def test_what_a_feature_closes(feature, closed):
    dispatch = dispatched(feature)
    assert set(dispatch.closed_links) == set(closed.split())
    assert "closure_unmatched" not in codes(dispatch)
    driven = {
        m
        for order in dispatch.orders
        for r in dispatch.paths
        if r.id == order.path
        for m in r.links
    }
    assert driven.isdisjoint(dispatch.closed_links)


@pytest.mark.parametrize(
    "feature",
    [
        shape("LineString", [(0.5, -0.5), (0.5, 0.5)]),
        shape("LineString", [(0, 0.05), (0.9, 0.05)]),
        shape("MultiPoint", [(0, 0)]),
        event([(9, 9), (8, 8)], "MultiPoint"),
        {"id": "works", "geometry": None},
        shape("LineString", []),
    ],
)
def test_a_feature_that_matches_nothing_is_named(feature):
    dispatch = dispatched(feature)
    assert dispatch.closed_links == []
    assert [w.message for w in dispatch.warnings if w.code == "closure_unmatched"] == [
        "Feature 0 ('works') of the closures matches no link, so it closes nothing."
    ]


@pytest.mark.parametrize(("limit_kmh", "trip_h"), [(8, 0.45), (50, 0.4)])
def test_a_reduced_limit_caps_the_speed(limit_kmh, trip_h):
    slow = event(vehicle_impact="some-lanes-closed", reduced_speed_limit_kph=limit_kmh)
    assert tisem.timetable(request_with(slow)).last_arrival_h == approx(trip_h)


def test_an_event_acts_on_a_timetable_between_its_own_dates():
    assert tisem.timetable(
        request_with(event(), objective="last_arrival")
    ).last_arrival_h == approx(0.6)
    assert tisem.timetable(
        request_with(event(ends="20:12"), objective="last_arrival")
    ).last_arrival_h == approx(0.5)
    shuttles = {"people": {"town": 30}, "fleet": [{"vehicle_type": "bus", "count": 1}]}
    for starts, closed, hours in (("21:30", ["bc"], 2.2), ("22:30", [], 2)):
        request = request_with(event(starts=starts), objective="last_arrival", **shuttles)
        timetable = tisem.timetable(request)
        assert (timetable.closed_links, timetable.last_arrival_h) == (closed, approx(hours))


@pytest.mark.parametrize(
    ("feature", "pointer"),
    [
        (7, ""),
        ({"geometry": {"type": "Circle"}}, "/geometry"),
        (
            {"geometry": {"type": "LineString", "coordinates": [[0, 0], [500_000, 0]]}},
            "/geometry/coordinates/1",
        ),
        (shape("Polygon", [(0, 0), (1, 1), (0, 0)]), "/geometry/coordinates"),
        (event(start_date="tonight"), "/properties/start_date"),
    ],
)
def test_a_faulty_feature_is_refused_at_its_place(feature, pointer):
    with pytest.raises(tisem.InvalidInputError) as refusal:
        dispatched(feature)
    assert [fault.pointer for fault in refusal.value.faults] == [f"/closures/features/0{pointer}"]


def test_the_command_takes_a_file(tmp_path):
    (tmp_path / "works.geojson").write_text(json.dumps(request_with(event())["closures"]))
    words = [
        "timetable",
        "-",
        "--json",
        "--closures",
        str(tmp_path / "works.geojson"),
        "--start-time",
        START,
    ]
    result = CliRunner().invoke(main, words, json.dumps(SCENARIO))
    assert json.loads(result.stdout)["closed_links"] == ["bc"]


def lanes(*statuses, **more):
    own = [{"type": "general", "status": status, **more} for status in statuses]
    return {"lanes": [*own, {"type": "shoulder", "status": "open"}], "vehicle_impact": "unknown"}


def limit(kind, value=None, unit=None):
    return {
        "restrictions": [{"type": kind, "value": value, "unit": unit}],
        "vehicle_impact": "all-lanes-open",
    }


@pytest.mark.parametrize(
    ("properties", "closed", "said"),
    [
        ({"event_status": "cancelled"}, "", ""),
        ({"event_status": "Completed"}, "", ""),
        ({"core_details": {"direction": "unknown"}}, "bc cb", ""),
        ({"core_details": {"direction": "undefined"}}, "bc", ""),
        (lanes("closed", "closed"), "bc", ""),
        (lanes("closed", "shift-left"), "", ""),
        (lanes("open", **limit("reduced-width", 7, "feet")), "bc", "2.13 m"),
        ({"vehicle_impact": "unknown"}, "", "taken to be open"),
        ({"vehicle_impact": "flagging"}, "", "no wait"),
        (limit("reduced-height", 9, "feet"), "bc", "closed to a bus of 3.4 m"),
        (limit("reduced-height", 160, "inches"), "", "open to a bus of 3.4 m"),
        (limit("reduced-width", 11, "feet"), "", ""),
        (limit("gross-weight-limit", 5, "tons"), "bc", "4.54 t"),
        (limit("axle-load-limit", 8000, "kilograms"), "bc", "axle"),
        (limit("reduced-length"), "", "no value"),
        (limit("no-trucks"), "", ""),
        (limit("travel-peak-hours-only"), "", "not honoured"),
        (limit("local-access-only"), "bc", ""),
    ],
)
def test_what_a_road_event_means_for_a_bus(properties, closed, said):
    result = dispatched(event(**properties))
    messages = [each.message for each in result.warnings if each.code == "closure_assumed"]
    assert result.closed_links == closed.split()
    assert [said in message and "'works'" in message for message in messages] == [True] * bool(said)


def test_local_access_is_for_a_bus_that_is_bound_there_and_for_no_other():
    request = request_with(event([(3, 0), (4, 0)], **limit("local-access-only")))
    assert tisem.timetable(request).closed_links == []
    near = {**SCENARIO["destinations"][0], "id": "near", "to_node": "c"}
    scenario = SCENARIO | {"destinations": [*SCENARIO["destinations"], near]}
    request = request_with(event(**limit("local-access-only")), scenario=scenario)
    timetable = tisem.timetable(request | {"people": {"town": 10, "near": 10}})
    assert {r.destination for r in timetable.paths if "bc" in r.links} == {"near"}
