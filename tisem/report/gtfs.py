"""Timed trips as a GTFS feed, for journey planners and vehicle systems."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from tisem.report.geojson import Lines
from tisem.report.parts import ExportError, Report, ScheduledTrip
from tisem.schemas.kinds.kind import Request
from tisem.schemas.scenario.records import Scenario

_BUS, _NO_STOP = 3, 1  # GTFS's codes for the kind of route, and for no pick-up or no drop-off
# GTFS wants a zone's name, and we know only an offset. These zones never change theirs.
_ZONES_BY_MINUTES = {
    210: "Asia/Tehran",
    270: "Asia/Kabul",
    330: "Asia/Kolkata",
    345: "Asia/Kathmandu",
    390: "Asia/Yangon",
    570: "Australia/Darwin",
    **{60 * hours: f"Etc/GMT{-hours:+}" for hours in range(-12, 15)},
    0: "Etc/UTC",
}


def render(report: Report, result: Any, request: Request) -> bytes:
    assert report.timed_trips is not None
    clock, trips = report.timed_trips(result)
    if not trips:
        raise ExportError("There are no trips to export.")
    # With no start time, hour 0 is today's midnight.
    start = clock.start or datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    zone = _ZONES_BY_MINUTES.get((start.utcoffset() or timedelta()) // timedelta(minutes=1))
    start = start if zone else start.astimezone(UTC)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as feed:
        for name, rows in _tables(trips, request.scenario, start, zone or "Etc/UTC").items():
            text = io.StringIO()
            csv.writer(text).writerows([_one_line(cell) for cell in row] for row in rows)
            feed.writestr(f"{name}.txt", text.getvalue())
    return archive.getvalue()


def _one_line(cell: Any) -> Any:
    return re.sub(r"[\t\r\n]", " ", cell) if isinstance(cell, str) else cell


def _tables(
    trips: Sequence[ScheduledTrip], scenario: Scenario, start: datetime, zone: str
) -> dict[str, list[Sequence[Any]]]:
    links, nodes = {m.id: m for m in scenario.links}, {node.id: node for node in scenario.nodes}
    names = {each.id: each.name or each.id for each in scenario.destinations}
    routes = {(trip.route.destination, trip.route.id): trip.route for trip in trips}
    ids = {key: f"route-{number}" for number, key in enumerate(routes, 1)}
    ends = {
        key: (links[r.links[0]].from_node, links[r.links[-1]].to_node) for key, r in routes.items()
    }
    stops = dict.fromkeys(str(node) for pair in ends.values() for node in pair)
    lines = Lines(scenario)

    def time(hours: float) -> str:
        """Past midnight, GTFS counts on: 25:10:00."""
        seconds = 3600 * start.hour + 60 * start.minute + start.second + round(3600 * hours)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    trip_rows, stop_times, numbers = [], [], Counter[str]()
    for trip in trips:
        numbers[trip.vehicle] += 1
        key, trip_id = (
            (trip.route.destination, trip.route.id),
            f"{trip.vehicle}:{numbers[trip.vehicle]}",
        )
        trip_rows.append((ids[key], "event", trip_id, names[key[0]], trip.vehicle, ids[key]))
        stop_times += [
            (trip_id, time(trip.board_h), time(trip.depart_h), ends[key][0], 1, 0, _NO_STOP),
            (trip_id, time(trip.arrive_h), time(trip.arrive_h), ends[key][1], 2, _NO_STOP, 0),
        ]
    return {
        "agency": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            ("shuttles", scenario.name or "Shuttles", "https://example.com", zone),
        ],
        "calendar_dates": [
            ("service_id", "date", "exception_type"),
            ("event", f"{start:%Y%m%d}", 1),
        ],
        "stops": [
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            *((name, name, nodes[name].lat, nodes[name].lon) for name in stops),
        ],
        "routes": [
            ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type"),
            *((ids[key], "shuttles", "", f"{names[key[0]]} by {key[1]}", _BUS) for key in routes),
        ],
        "trips": [
            ("route_id", "service_id", "trip_id", "trip_headsign", "block_id", "shape_id"),
            *trip_rows,
        ],
        "stop_times": [
            (
                "trip_id",
                "arrival_time",
                "departure_time",
                "stop_id",
                "stop_sequence",
                "pickup_type",
                "drop_off_type",
            ),
            *stop_times,
        ],
        "shapes": [
            ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"),
            *(
                (ids[key], lat, lon, number)
                for key, route in routes.items()
                for number, (lon, lat) in enumerate(lines.along(route.links), 1)
            ),
        ],
    }
