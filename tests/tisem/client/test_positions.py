"""Feeds of vehicle positions, made from a timetable."""

import json
import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from click.testing import CliRunner
from google.transit.gtfs_realtime_pb2 import FeedMessage

import tisem
from tests.maps import grid_xml, lon_lat, on_map, place
from tisem.cli import main
from tisem.schemas.kinds.table import KINDS

START = datetime(2026, 5, 30, 22, tzinfo=UTC)
DEGREES_PER_M = lon_lat(1, 0)[0] / 1000


@pytest.fixture(scope="module")
def request_(tmp_path_factory):
    (file := tmp_path_factory.mktemp("map") / "town.osm").write_text(grid_xml(9, 0.8))
    roads = json.loads(CliRunner().invoke(main, ["import", str(file)]).stdout)
    scenario = on_map(roads, [place("gate", 0, 0.3, bays=1), place("station", 6.4, 5.3)])
    scenario["vehicle_types"][0] |= {"available": 6, "boarding_h": 0.05, "alighting_h": 0.03}
    scenario["destinations"][0]["demand"][0]["people"] = 900
    return {"scenario": scenario, "start_time": START.isoformat()}


@pytest.fixture(scope="module")
def timetable(request_):
    return tisem.timetable(request_)


def position(request, timetable, vehicle, at_h):
    scenario = KINDS["timetable"].load(request).task.scenario
    links, nodes = ({each.id: each for each in own} for own in (scenario.links, scenario.nodes))
    routes, track = {route.id: route.links for route in timetable.paths}, []
    for trip in vehicle.trips:
        runs = [(trip.approach.leave_h, trip.approach.links)] if trip.approach else []
        for leave_h, link_ids in [*runs, (trip.depart_h, routes[trip.path])]:
            times_h = leave_h + np.cumsum([0, *(links[m].trip_h.high for m in link_ids)])
            for link, span_h in zip(map(links.get, link_ids), pairwise(times_h), strict=True):
                ends = (nodes[link.from_node], nodes[link.to_node])
                track += [(h, node.lon, node.lat) for h, node in zip(span_h, ends, strict=True)]
    times_h, lons, lats = np.transpose(track)
    return np.interp(at_h, times_h, lons), np.interp(at_h, times_h, lats)


def feed(at_h, *sightings):
    """A sighting is the members of a `VehiclePosition`."""
    header = {"gtfs_realtime_version": "2.0", "timestamp": stamp(at_h)}
    entities = [{"id": str(n), "vehicle": each} for n, each in enumerate(sightings)]
    return FeedMessage(header=header, entity=entities).SerializeToString()


def stamp(at_h):
    return round((START + timedelta(hours=at_h)).timestamp())


def seen(lon=0.01, lat=0.01, **members):
    return {"position": {"longitude": lon, "latitude": lat}, **members}


@pytest.mark.long
@pytest.mark.parametrize("now_min", [16, 21, 24, 30])
def test_the_bus_that_is_held_back_gets_its_delay_and_no_other_does(request_, timetable, now_min):
    rng, now_h, sightings = random.Random(now_min), now_min / 60, []
    held = next(
        v for v in timetable.vehicles for t in v.trips if t.depart_h + 1 / 6 < now_h < t.arrive_h
    )
    for vehicle in timetable.vehicles:
        point = position(request_, timetable, vehicle, now_h - (vehicle is held) / 6)
        noisy = (degrees + rng.gauss(0, 20) * DEGREES_PER_M for degrees in point)
        sightings.append(seen(*noisy, vehicle={"id": vehicle.id}))
    found = tisem.read_positions(feed(now_h, *sightings), timetable)
    news = {"previous": tisem.dump(timetable), "now": found.now, "vehicles": found.vehicles}
    after = tisem.timetable({**request_, **news})
    late_min = {v.id: 60 * (d.until_h - d.from_h) for v in after.vehicles for d in v.delays}
    assert late_min == {held.id: pytest.approx(10, abs=0.3)}


def test_vehicles_are_matched_by_id_label_or_trip_and_the_rest_are_named(timetable):
    sightings = [
        seen(vehicle={"id": "bus-1"}),
        seen(vehicle={"id": "x9", "label": "bus-2"}),
        seen(trip={"trip_id": "bus-3:1"}),
        seen(vehicle={"id": "bus-4"}, timestamp=stamp(0.4)),
        seen(0, 0, vehicle={"id": "bus-5"}),
        seen(vehicle={"id": "tram"}),
    ]
    found = tisem.read_positions(feed(0.5, *sightings), timetable)
    assert set(found.vehicles) == {"bus-1", "bus-2", "bus-3"}
    assert (found.unmatched, found.stale, found.unseen) == (["tram"], ["bus-4"], ["bus-5", "bus-6"])


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "empty"), (b'{"header": {}}', "text"), (feed(0, seen())[:-3], "cut")]
)
def test_what_is_no_feed_is_refused_with_its_cause(timetable, data, cause):
    with pytest.raises(tisem.InvalidInputError, match=cause):
        tisem.read_positions(data, timetable)


def test_the_command_reads_a_feed_and_warns_of_a_bus_in_the_fields(request_, timetable, tmp_path):
    (tmp_path / "first.json").write_text(json.dumps(tisem.dump(timetable)))
    far, other = seen(0.5, 0.5, vehicle={"id": "bus-1"}), seen(vehicle={"label": "tram"})
    (tmp_path / "feed.pb").write_bytes(feed(0.5, far, other))
    words = ["--previous", tmp_path / "first.json", "--positions", tmp_path / "feed.pb", "--json"]
    result = CliRunner().invoke(main, ["timetable", "-", *map(str, words)], json.dumps(request_))
    after = json.loads(result.stdout)
    assert "'tram'" in result.stderr and (after["now_h"], after["changed_vehicles"]) == (0.5, [])
    assert any(
        "bus-1" in each["message"] and "any road" in each["message"] for each in after["warnings"]
    )
