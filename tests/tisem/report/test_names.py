"""What people are handed: names, directions, true clock times, feeds and workbooks."""

import io
import re
import zipfile
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import partridge
import pytest
from openpyxl import load_workbook

import tisem
from tests.maps import lon_lat, place
from tests.scenarios import road
from tests.shuttles import shuttle, trips_of
from tisem.report.directions import Navigator
from tisem.report.formats import FORMATS
from tisem.report.parts import report_of
from tisem.schemas.clock import Clock
from tisem.schemas.kinds.table import KINDS

SPRING, AUTUMN = "2027-03-28T01:30:00+01:00", "2027-10-31T00:30:00+02:00"
NAMED = {
    "/name": "Cup night",
    "/nodes/0/name": "North Gate",
    "/nodes/1/name": "Central Station",
    "/links/0/name": "Low Road",
    "/links/1/name": "Low Road",
    "/destinations/0/name": "=1+1",
    "/attribution": "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright",
    "/agency": {"name": "City Buses", "url": "https://example.org"},
}


def exported(form, request):
    kind, timetable = KINDS["timetable"], tisem.timetable(request)
    return timetable, FORMATS[form].export(report_of(kind), timetable, kind.load(request))


def test_cards_and_marshals_sheets_have_names_and_the_clocks_own_times():
    _, html = exported("html", shuttle(NAMED, start_time=SPRING, time_zone="europe/berlin"))
    cards = html.decode().partition("Run card for")[2]
    assert "Board 50 at North Gate" in cards and "Departures from North Gate" in cards
    assert "Go east on Low Road, 7.5 km" in cards and "03:06" in cards
    assert not re.search(r"\b(gate|station|out|back|route-1|02:\d\d)\b", cards)


def test_an_hour_that_comes_twice_says_which_it_is():
    clock = Clock(AUTUMN, "Europe/Berlin")
    assert [clock.time(h) for h in (1, 2, 3, 4)] == ["01:30", "02:30 CEST", "02:30 CET", "03:30"]


def test_an_unknown_zone_is_refused_with_the_nearest():
    with pytest.raises(tisem.InvalidInputError, match="Did you mean 'Europe/Berlin'"):
        tisem.timetable(shuttle(time_zone="Europe/Berlim"))


@pytest.mark.parametrize(
    ("start", "zone"),
    [
        (SPRING, "Europe/Berlin"),
        (AUTUMN, "Europe/Berlin"),
        ("2027-01-09T11:30:00Z", "Australia/Adelaide"),
    ],
)
def test_a_gtfs_library_reads_back_the_names_the_credit_and_the_true_moments(tmp_path, start, zone):
    timetable, content = exported("gtfs", shuttle(NAMED, start_time=start, time_zone=zone))
    (file := tmp_path / "feed.zip").write_bytes(content)
    feed, (day,) = partridge.load_feed(str(file)), partridge.read_service_ids_by_date(str(file))
    assert feed.agency[["agency_name", "agency_timezone"]].values.tolist() == [["City Buses", zone]]
    assert feed.stops.stop_name.tolist() == ["North Gate", "Central Station"]
    assert feed.routes.route_long_name.tolist() == ["North Gate – Central Station"]
    assert "OpenStreetMap" in feed.get("attributions.txt").organization_name[0]
    origin = datetime.combine(day, time(12), ZoneInfo(zone)).astimezone(UTC) - timedelta(hours=12)
    left = feed.stop_times.departure_time[feed.stop_times.stop_sequence == 1]
    assert [origin + timedelta(seconds=seconds) for seconds in left] == [
        datetime.fromisoformat(start) + timedelta(seconds=round(3600 * trip.depart_h))
        for trip in trips_of(timetable)
    ]


def test_in_a_workbook_a_users_text_stays_text():
    _, content = exported("xlsx", shuttle({"/destinations/0/id": "=1+1", "/name": "007"}))
    book = load_workbook(io.BytesIO(content))
    cells = [book["Table"]["D2"], book["Summary"]["B1"], book["Table"]["F2"]]
    assert [(each.value, each.data_type) for each in cells] == [
        ("=1+1", "s"),
        ("007", "s"),
        (50, "n"),
    ]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet3.xml")


def test_directions_name_each_turn_once_and_pass_over_bends_and_slip_roads():
    at = {
        "a": (0, 0),
        "b": (1.2, 0),
        "c": (1.2, 0.5),
        "d": (1.22, 0.53),
        "e": (2, 0.53),
        "f": (2, 0),
    }
    names = {"ab": "Mill Lane", "bc": "Quay Road", "cd": None, "de": "Hill Road", "ef": "Hill Road"}
    km = {"ab": 1.2, "bc": 0.5, "cd": 0.04, "de": 0.78, "ef": 0.53}
    links = [road(*ends, km[ends], name=name) for ends, name in names.items()]
    links[0]["geometry"] = [lon_lat(0.6, 0)]
    roads = {"/links": links, "/nodes": [place(node, *point) for node, point in at.items()]}
    ends = {"/destinations/0/from_node": "a", "/destinations/0/to_node": "f"}
    scenario = KINDS["timetable"].load(shuttle(roads | ends)).scenario
    assert Navigator(scenario).directions("", list(names)).steps == [
        "Go east on Mill Lane, 1.2 km",
        "Left into Quay Road, 540 m",
        "Right into Hill Road, 1.3 km",
    ]
