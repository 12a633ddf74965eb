"""A timetable that comes back as input: read, checked against its scenario, and filled in."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, get_args

from marshmallow import ValidationError

from tisem.schemas import limits
from tisem.schemas.documents.faults import (
    Fault,
    InvalidInputError,
    from_marshmallow,
    pointer,
    refuse_any,
    unknown,
)
from tisem.schemas.documents.fields import zone_names
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.common.live import link_ids
from tisem.schemas.kinds.common.past import Curve
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.kinds.common.shuttles import MOST_GROUPS, Objective, ShuttleTask
from tisem.schemas.kinds.timetable.happenings import RoadNews
from tisem.schemas.kinds.timetable.result import Approach, Call, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Scenario

_LATEST_H = 1e6


def read_previous(document: Any) -> Timetable:
    try:
        return load(Timetable, document)
    except ValidationError as error:
        raise InvalidInputError(from_marshmallow(error.messages, "/previous")) from None


def load_previous(document: Any, scenario: Scenario) -> Timetable:
    """Raises InvalidInputError unless all that it names is in the scenario."""
    previous = read_previous(document)
    if previous.last_departure_h is None:
        raise InvalidInputError([Fault("/previous", "It holds no timetable to plan again.")])
    refuse_any(Fault(f"/previous{at}", detail) for at, detail in _Checks(previous, scenario).all())
    return previous


def curves_in(timetable: Timetable) -> dict[str, Curve]:
    return {
        crowd: [(hours, share) for hours, share in points]
        for crowd, points in timetable.arrivals.items()
    }


def with_calls(timetable: Timetable, task: ShuttleTask) -> Timetable:
    """A result in format 2 lists none."""
    if all(trip.calls for vehicle in timetable.vehicles for trip in vehicle.trips):
        return timetable
    scenario, routes = task.scenario, {(r.destination, r.id): r.links for r in timetable.paths}
    links, crowds = scenario.links.by_id, {d.id: d for d in scenario.destinations}
    buses = {bus.id: bus for bus in scenario.vehicle_types}

    def filled(vehicle: Vehicle, trip: Trip) -> Trip:
        crowd, load = crowds[trip.destination], {trip.destination: trip.passengers}
        route = routes[trip.destination, trip.path]
        venue = crowd.from_node or links[route[0]].from_node
        free_h = round(trip.arrive_h + task.alighting_h(buses[vehicle.vehicle_type], [crowd]), 7)
        first = Call(venue, trip.board_h, trip.depart_h, load, {})
        last = Call(links[route[-1]].to_node, trip.arrive_h, free_h, {}, load)
        return trip if trip.calls else replace(trip, calls=[first, last])

    vehicles = [replace(v, trips=[filled(v, trip) for trip in v.trips]) for v in timetable.vehicles]
    return replace(timetable, vehicles=vehicles)


_Faults = Iterator[tuple[str, str]]


def _unknown(at: str, what: str, names: Iterable[str], known: Collection[str]) -> _Faults:
    return ((at, unknown(what, name, known)) for name in names if name not in known)


def _times(at: str, *hours: float | None) -> _Faults:
    if not all(0 <= (each or 0) <= _LATEST_H for each in hours):
        yield at, f"Its times must be from 0 to {_LATEST_H:,.0f} hours."


class _Checks:
    """Of its shape. Whether it can be driven is for the audit to say."""

    def __init__(self, previous: Timetable, scenario: Scenario) -> None:
        self._previous, self._scenario = previous, scenario
        self._links = scenario.links.row_of
        self._crowds = {each.id for each in scenario.destinations}
        self._routes = {(route.destination, route.id) for route in previous.paths}

    def all(self) -> _Faults:
        previous = self._previous
        counts = previous.people.values()
        if previous.people.keys() != self._crowds or not all(
            0 <= n <= limits.PEOPLE for n in counts
        ):
            yield "/people", "These are not the scenario's crowds. Is it of another request?"
        for name, known in ("objective", Objective), ("end", EndName):
            yield from _unknown(f"/{name}", name, [getattr(previous, name)], get_args(known))
        yield from _unknown(
            "/time_zone", "time zone", filter(None, [previous.time_zone]), zone_names()
        )
        yield from _times("/now_h", previous.now_h)
        yield from self._fleet()
        yield from self._curves()
        for index, route in enumerate(previous.paths):
            yield from _unknown(pointer("paths", index), "link", route.links or [""], self._links)
        for index, news in enumerate(previous.roads or ()):
            yield from self._road_news(pointer("roads", index), news)
        for index, vehicle in enumerate(previous.vehicles):
            yield from self._vehicle(pointer("vehicles", index), vehicle)

    def _fleet(self) -> _Faults:
        fleet, scenario = self._previous.fleet, self._scenario
        nodes = {*scenario.links.junctions, *(str(d.from_node) for d in scenario.destinations)}
        types = {bus.id for bus in scenario.vehicle_types}
        if not 0 < len(fleet) <= MOST_GROUPS:
            yield "/fleet", f"Expected from 1 to {MOST_GROUPS:,} groups."
        for index, group in enumerate(fleet):
            at = pointer("fleet", index)
            yield from _unknown(at, "vehicle type", [group.vehicle_type], types)
            yield from _unknown(at, "node", [group.node] if group.node else [], nodes)
            yield from _times(at, group.ready_h)
            if not 0 <= group.count <= limits.VEHICLES:
                yield at, f"Its count must be from 0 to {limits.VEHICLES:,}."

    def _curves(self) -> _Faults:
        yield from _unknown("/arrivals", "destination", self._previous.arrivals, self._crowds)
        for crowd, points in self._previous.arrivals.items():
            is_sound = points and all(len(point) == 2 for point in points)
            is_sound = is_sound and (points[0][1], points[-1][1]) == (0, 1)
            if not is_sound or any(b[0] < a[0] or b[1] < a[1] for a, b in pairwise(points)):
                yield pointer("arrivals", crowd), "Expected a curve that rises from 0 to 1."
            else:
                yield from _times(pointer("arrivals", crowd), points[0][0], points[-1][0])

    def _road_news(self, at: str, news: RoadNews) -> _Faults:
        named = [*news.links, *(link_id for change in news.changes for link_id in change.links)]
        yield from _unknown(at, "link", named, link_ids(self._scenario))
        yield from _times(
            at, news.from_h, *(h for c in news.changes for h in (c.from_h, c.until_h))
        )
        speeds_kmh = [kmh for live in news.links.values() for kmh in live.speed_kmh or ()]
        if min(speeds_kmh, default=limits.LEAST_SPEED_KMH) < limits.LEAST_SPEED_KMH or not all(
            1e-6 <= change.speed_factor <= 1 for change in news.changes
        ):
            yield at, "It holds a speed that cannot be."

    def _run(self, at: str, run: Approach | None) -> _Faults:
        for part in run.parts if run else ():
            yield from _unknown(at, "link", part.links or [""], self._links)
            yield from _times(at, part.leave_h)

    def _vehicle(self, at: str, vehicle: Vehicle) -> _Faults:
        fleet = self._previous.fleet
        if not (0 <= vehicle.group < len(fleet)) or (
            fleet[vehicle.group].vehicle_type != vehicle.vehicle_type
        ):
            yield at, "Its group is not in the fleet, or is of another type."
        yield from self._run(f"{at}/home", vehicle.home)
        yield from _times(
            at, vehicle.out_h, *(h for d in vehicle.delays for h in (d.from_h, d.until_h))
        )
        for rank, trip in enumerate(vehicle.trips):
            here, calls = at + pointer("trips", rank), trip.calls
            crowds = {trip.destination, *(crowd for call in calls for crowd in call.on | call.off)}
            yield from _unknown(here, "destination", crowds, self._crowds)
            if (trip.destination, trip.path) not in self._routes or len(calls) == 1:
                yield here, "Its path is not among paths, or it has only one call."
            yield from self._run(f"{here}/approach", trip.approach)
            calls_h = (hours for call in calls for hours in (call.start_h, call.end_h))
            yield from _times(
                here, trip.board_h, trip.depart_h, trip.arrive_h, trip.at_venue_h, *calls_h
            )
