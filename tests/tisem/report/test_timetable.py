"""A timetable's exports, over HTTP, for a shuttle that runs on past midnight."""

import csv
import json
import re
from datetime import date

import partridge
import pytest

from tests.shuttles import shuttle


@pytest.fixture(scope="module")
def export(service):
    streets = {"/links/0/name": "Quay Street", "/links/1/name": "Mill Lane"}
    request = shuttle(streets, start_time="2026-05-30T22:45:00+02:00")
    job = service.client.wait(service.client.submit("timetable", request).id, 60)
    return lambda form: service.client.export(job.id, form)


def test_a_run_card_has_clock_times_and_streets(export):
    card = export("html").decode().split("Run card for bus-1<")[1].split("</section>")[0]
    cells = re.findall(r"<td[^>]*>([^<]+)", card)
    assert cells[:5] == ["22:45", "Board 50 at gate", "22:48", "Leave for station", "A"]
    assert cells[7:10] == ["23:06", "Drive empty to gate", "B"]
    assert cells[-2:] == ["00:51 Sun", "Set down at station"]
    assert re.search("Route A.*Quay Street.*Route B.*Mill Lane", card, re.S)


def test_csv_has_a_row_for_each_trip(export):
    rows = list(csv.DictReader(export("csv").decode("utf-8-sig").splitlines()))
    assert (len(rows), sum(int(row["passengers"]) for row in rows)) == (40, 2000)
    assert max(row["depart_time"] for row in rows) == "2026-05-31T00:36:00+02:00"


def test_geojson_has_the_route_and_the_way_back(export):
    route, back, *_ = json.loads(export("geojson"))["features"]
    assert (route["properties"]["trips"], back["properties"]) == (
        40,
        {"kind": "empty_run", "trips": 30, "links": ["back"]},
    )
    assert back["geometry"]["coordinates"] == [[10.1, 50], [10, 50]]


def test_a_gtfs_library_reads_the_feed_back(export, tmp_path):
    path = tmp_path / "feed.zip"
    path.write_bytes(export("gtfs"))
    feed = partridge.load_feed(str(path))
    assert partridge.read_trip_counts_by_date(str(path)) == {date(2026, 5, 30): 40}
    assert feed.trips.groupby("block_id").size().tolist() == [4] * 10
    assert feed.stop_times.arrival_time.max() == (24 * 60 + 51) * 60
    assert (list(feed.stops.stop_id), len(feed.shapes)) == (["gate", "station"], 2)
    assert list(feed.agency.agency_timezone) == ["Etc/GMT-2"]
