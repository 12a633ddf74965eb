"""A timetable as rows, as features on a map, and as trips for a feed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from tisem.report.geojson import link_features, route_feature
from tisem.report.kinds.timetable.details import Details, by_route
from tisem.report.loads import link_loads
from tisem.report.parts import Feature, ScheduledCall, ScheduledTrip
from tisem.report.spreadsheet import reason_rows
from tisem.schemas.clock import Clock
from tisem.schemas.kinds.timetable import Timetable, TimetableRequest


def _headings(clock: Clock, *events: str) -> list[str]:
    return [*(f"{event}_h" for event in events), *(f"{e}_time" for e in events if clock.start)]


def _times(clock: Clock, *hours: float | None) -> list[Any]:
    moments = (None if each is None else clock.moment(each) for each in hours if clock.start)
    return [*hours, *(moment and moment.isoformat() for moment in moments)]


def trip_rows(timetable: Timetable, request: TimetableRequest) -> Iterator[Sequence[Any]]:
    if timetable.last_departure_h is None:
        yield from reason_rows(timetable.status, timetable.reason, timetable.remedies)
        return
    details, ids = Details(timetable, request.task), ("vehicle", "vehicle_type", "trip")
    events = _headings(details.clock, "approach_leave", "board", "depart", "arrive")
    yield (
        *ids,
        "destination",
        "path",
        "passengers",
        *events,
        "line",
        "calls",
        "from_node",
        "to_node",
    )
    for vehicle in details.vehicles:
        for rank, trip in enumerate(vehicle.trips, 1):
            leave_h = trip.approach.leave_h if trip.approach else None
            yield (
                *(
                    vehicle.id,
                    vehicle.vehicle_type,
                    rank,
                    trip.destination,
                    trip.path,
                    trip.passengers,
                ),
                *_times(details.clock, leave_h, trip.board_h, trip.depart_h, trip.arrive_h),
                *(trip.line, len(trip.calls), trip.calls[0].node, trip.calls[-1].node),
            )


def call_rows(timetable: Timetable, request: TimetableRequest) -> Iterator[Sequence[Any]]:
    """One for each crowd that gets on or off at a call."""
    if timetable.last_departure_h is None:
        yield from reason_rows(timetable.status, timetable.reason, timetable.remedies)
        return
    details, ids = Details(timetable, request.task), ("vehicle", "trip", "line", "call", "node")
    yield *ids, "destination", "on", "off", *_headings(details.clock, "start", "end")
    for vehicle in details.vehicles:
        for rank, trip in enumerate(vehicle.trips, 1):
            for step, call in enumerate(trip.calls, 1):
                for crowd in call.off | call.on:
                    yield (
                        *(vehicle.id, rank, trip.line, step, call.node),
                        *(crowd, call.on.get(crowd, 0), call.off.get(crowd, 0)),
                        *_times(details.clock, call.start_h, call.end_h),
                    )


def map_features(timetable: Timetable, request: TimetableRequest) -> Iterator[Feature]:
    trips_on = by_route(timetable)
    for route in timetable.paths:
        trips = trips_on.get((route.destination, route.id), [])
        yield route_feature(route, trips=len(trips), passengers=sum(t.passengers for t in trips))
    runs = (run for v in timetable.vehicles for run in (*(t.approach for t in v.trips), v.home))
    for link_ids, count in Counter(tuple(run.links) for run in runs if run).items():
        yield list(link_ids), {"kind": "empty_run", "trips": count, "links": list(link_ids)}
    yield from link_features(link_loads(timetable.links), request.scenario)


def timed_trips(
    timetable: Timetable, request: TimetableRequest
) -> tuple[Clock, list[ScheduledTrip]]:
    details = Details(timetable, request.task)
    return details.clock, [
        ScheduledTrip(
            vehicle.id,
            details.routes[trip.destination, trip.path],
            trip.line,
            [
                ScheduledCall(str(c.node), c.start_h, c.end_h, bool(c.on), bool(c.off))
                for c in trip.calls
            ],
        )
        for vehicle in details.vehicles
        for trip in vehicle.trips
    ]
