"""Timed trips as a GTFS feed, for journey planners and vehicle systems."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from tisem.report.geojson import Lines
from tisem.report.parts import ExportError, Report, ScheduledTrip
from tisem.schemas.kinds.kind import Request
from tisem.schemas.scenario.parts import Node
from tisem.schemas.scenario.records import Agency, Scenario

_BUS, _NO_STOP = 3, 1  # GTFS's codes for the kind of route, and for no pick-up or no drop-off
# GTFS wants a zone's name, and a request may give only an offset. These zones never change theirs.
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
    clock, trips = report.timed_trips(result, request)
    if not trips:
        raise ExportError("There are no trips to export.")
    zone = clock.zone or _zone_with_the_offset(clock.start)
    # With no start time, hour 0 is today's midnight.
    start = clock.start or datetime.now(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as feed:
        for name, rows in _tables(trips, request.scenario, start, zone).items():
            text = io.StringIO()
            csv.writer(text).writerows([_one_line(cell) for cell in row] for row in rows)
            feed.writestr(f"{name}.txt", text.getvalue())
    return archive.getvalue()


def _zone_with_the_offset(start: datetime | None) -> ZoneInfo:
    minutes = ((start and start.utcoffset()) or timedelta()) // timedelta(minutes=1)
    return ZoneInfo(_ZONES_BY_MINUTES.get(minutes, "Etc/UTC"))


def _service_day(start: datetime, zone: ZoneInfo) -> tuple[date, int]:
    """And the start in its seconds. They count from 12 hours before noon, which a change moves."""
    day = start.astimezone(zone).date()
    while (
        seconds := start.timestamp() - datetime.combine(day, time(12), zone).timestamp() + 12 * 3600
    ) < 0:
        day -= timedelta(days=1)
    return day, round(seconds)


def _route_names(trips: Sequence[ScheduledTrip], scenario: Scenario) -> dict[tuple[str, str], str]:
    """By its ends. Those that share them are told apart by the street that they keep to longest."""
    names, links = {}, scenario.links.by_id
    for _, route, _, calls in trips:
        ends = (scenario.place_name(call.node) for call in (calls[0], calls[-1]))
        names[route.destination, route.id] = " – ".join(ends), route.links
    uses = Counter(
        (ends, m) for ends, own in {(e, tuple(m)) for e, m in names.values()} for m in own
    )
    shared = Counter(ends for ends, _ in names.values())

    def told_apart(ends: str, link_ids: Sequence[str]) -> str:
        metres = Counter[str | None]()
        for link in (links[m] for m in link_ids if uses[ends, m] == 1 and shared[ends] > 1):
            metres[link.name] += round(1000 * link.length_km) * bool(link.name)
        return next((f"{ends} by {street}" for street, _ in (+metres).most_common(1)), ends)

    return {key: told_apart(*own) for key, own in names.items()}


def _credits(scenario: Scenario) -> dict[str, list[Sequence[Any]]]:
    if not scenario.attribution:
        return {}
    address = re.search(r"(?:https?://)?((?:[\w-]+\.)+[a-z]{2,}/[^\s,)]*)", scenario.attribution)
    heading = "attribution_id", "organization_name", "is_producer", "attribution_url"
    return {
        "attributions": [
            heading,
            ("roads", scenario.attribution, 1, address and f"https://{address[1]}"),
        ]
    }


def _one_line(cell: Any) -> Any:
    return re.sub(r"[\t\r\n]", " ", cell) if isinstance(cell, str) else cell


def _tables(
    trips: Sequence[ScheduledTrip], scenario: Scenario, start: datetime, zone: ZoneInfo
) -> dict[str, list[Sequence[Any]]]:
    nodes = scenario.nodes.by_id
    names, (day, start_s) = _route_names(trips, scenario), _service_day(start, zone)
    agency = scenario.agency or Agency(scenario.name or "Shuttles", "https://example.com")
    paths = {(trip.route.destination, trip.route.id): trip.route for trip in trips}
    ids = {key: f"route-{number}" for number, key in enumerate(paths, 1)}
    line_names = {line.id: line.name or line.id for line in scenario.lines}
    stops = {
        call.node: nodes.get(call.node, Node(call.node)) for trip in trips for call in trip.calls
    }
    lines = Lines(scenario)

    def clock(hours: float) -> str:
        """Past midnight, GTFS counts on: 25:10:00."""
        seconds = start_s + round(3600 * hours)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    routes, trip_rows, stop_times, numbers = dict[str, str](), [], [], Counter[str]()
    for vehicle, path, line, calls in trips:
        numbers[vehicle] += 1
        trip_id, shape = f"{vehicle}:{numbers[vehicle]}", ids[path.destination, path.id]
        route = f"line-{line}" if line else shape
        routes[route] = line_names[line] if line else names[path.destination, path.id]
        towards = stops[calls[-1].node].called
        trip_rows.append((route, "event", trip_id, towards, vehicle, shape))
        for rank, (node, start_h, end_h, picks_up, sets_down) in enumerate(calls, 1):
            times = clock(start_h), clock(end_h if rank < len(calls) else start_h)
            stop_times.append(
                (trip_id, *times, node, rank, _NO_STOP * (not picks_up), _NO_STOP * (not sets_down))
            )
    return {
        "agency": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone", "agency_phone"),
            ("shuttles", agency.name, agency.url, zone.key, agency.phone),
        ],
        **_credits(scenario),
        "calendar_dates": [
            ("service_id", "date", "exception_type"),
            ("event", f"{day:%Y%m%d}", 1),
        ],
        "stops": [
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            *((stop.id, stop.called, stop.lat, stop.lon) for stop in stops.values()),
        ],
        "routes": [
            ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type"),
            *((route, "shuttles", "", name, _BUS) for route, name in routes.items()),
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
                for key, path in paths.items()
                for number, (lon, lat) in enumerate(lines.along(path.links), 1)
            ),
        ],
    }
