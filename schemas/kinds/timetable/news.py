"""News on the night, with which a timetable is planned again."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from marshmallow import ValidationError

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, unknown_keys
from tisem.schemas.documents.fields import Fields, Flag, InputSchema, Number, described
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.common.live import LinkNews, LiveLinkSchema
from tisem.schemas.kinds.common.shuttles import FleetGroup
from tisem.schemas.kinds.kind import Document, EarlierJob
from tisem.schemas.kinds.timetable.happenings import RoadNews
from tisem.schemas.kinds.timetable.result import Timetable
from tisem.schemas.wording import number

NEWS_FIELDS = ("now_h", "now", "remaining", "vehicles", "more_fleet", "time_limit_s")
_ROAD_FIELDS = ("links", "closures", "road_changes")
_SETTLED_FIELDS = ("scenario", "hired", "people", "level", "end", "fleet", "previous")
# The default time limit grows with the trips, up to the most.
_LEAST_LIMIT_S, _TRIPS_PER_SECOND, _MOST_LIMIT_S = 3, 300, 8


@dataclass(frozen=True)
class VehicleNews:
    out: bool = False
    delay_h: float = 0
    lon: float | None = None
    lat: float | None = None
    bearing: float | None = None
    age_s: float = 0


@dataclass(frozen=True)
class News:
    previous: Timetable
    now_h: float
    remaining: Mapping[str, int]
    vehicles: Mapping[str, VehicleNews]
    more_fleet: list[FleetGroup]


class VehicleNewsSchema(InputSchema):
    """What is known of one vehicle."""

    out = Flag(**described("It does no more."))
    delay_h = Number(0, limits.DELAY_H, **described("It ends what it is doing so much later."))
    lon = Number(-180, 180, **described("Where it is, from which its delay is worked out."))
    lat = Number(-90, 90)
    bearing = Number(0, 360, **described("Degrees from north. It tells out from back."))
    age_s = Number(0, 3600, **described("How long before now it was seen there."))

    def check(self, data: dict[str, Any]) -> None:
        has_position = "lon" in data or "lat" in data
        if (has_position or data.keys() & {"bearing", "age_s"}) and not {
            "lon",
            "lat",
        } <= data.keys():
            raise ValidationError("A position needs both lon and lat.")
        if "delay_h" in data and (has_position or data.get("out")):
            raise ValidationError("Give delay_h alone, without a position or out.")


def start_of(previous: Timetable) -> datetime | None:
    try:
        start = datetime.fromisoformat(previous.start_time) if previous.start_time else None
        if start is None or (start.tzinfo and 1900 < start.year < 3000):
            return start
    except ValueError:
        pass
    raise InvalidInputError([Fault("/previous/start_time", "Expected a time with its offset.")])


def now_h_in(request: Fields, start: datetime | None) -> float:
    """In whole milliseconds."""
    has_moment = "now" in request and start
    hours = (request["now"] - start) / timedelta(hours=1) if has_moment else request.get("now_h", 0)
    return round(round(hours * 3_600_000) / 3_600_000, 7)


def default_limit_s(previous: Timetable) -> float:
    trips = sum(len(vehicle.trips) for vehicle in previous.vehicles)
    return min(_LEAST_LIMIT_S + trips / _TRIPS_PER_SECOND, _MOST_LIMIT_S)


def faults_without_previous(request: Fields) -> Iterator[Fault]:
    for name in (name for name in NEWS_FIELDS if name in request):
        yield Fault(f"/{name}", "This is for planning again. Give timetable_job, or previous.")


def news_faults(request: Fields, previous: Timetable) -> Iterator[Fault]:
    yield from _time_faults(request, previous)
    vehicles = {vehicle.id for vehicle in previous.vehicles} or {""}
    yield from unknown_keys("/vehicles", "vehicle", request.get("vehicles"), vehicles)
    yield from unknown_keys("/remaining", "destination", request.get("remaining"), previous.people)
    if request.get("end", previous.end) != previous.end:
        yield Fault("/end", f"The previous timetable is for the {previous.end} end.")
    counted = request.get("people", previous.people)
    if previous.now_h is None and counted != previous.people:
        yield Fault("/people", "The previous timetable has others. Correct a count with remaining.")
    if "fleet" in request and previous.now_h is None:
        given = [(each.get("vehicle_type"), each.get("count")) for each in request["fleet"] if each]
        if given != [(group.vehicle_type, group.count) for group in previous.fleet]:
            yield Fault("/fleet", "The previous timetable has another. Add to it with more_fleet.")


def _time_faults(request: Fields, previous: Timetable) -> Iterator[Fault]:
    before, at = start_of(previous), "/now" if "now" in request else "/now_h"
    start = request.get("start_time", before)
    if before and start != before:
        yield Fault("/start_time", f"Hour 0 stays as it was, at {previous.start_time}.")
    if ("now" in request) == ("now_h" in request):
        yield Fault(at, "Give either now_h or now.")
    elif "now" in request and not start:
        yield Fault(at, "The timetable has no start_time. Give that, or give now_h.")
    elif (now_h := now_h_in(request, start)) < 0:
        yield Fault(at, f"That is {number(-now_h)} h before the timetable starts.")
    elif now_h > limits.DELAY_H:
        yield Fault(at, f"That is more than {limits.DELAY_H:,} h after the timetable starts.")
    elif now_h < (previous.now_h or 0):
        last_h = number(previous.now_h or 0, 4)
        yield Fault(at, f"That is hour {number(now_h, 4)}, and the last news was of hour {last_h}.")


def _as_previous(its_input: Document, result: Document, request: Document) -> dict[str, Any]:
    """The result has taken in that job's news, and its roads."""
    stale = {*NEWS_FIELDS, *_ROAD_FIELDS, *request}
    parts = {name: value for name, value in its_input.items() if name not in stale}
    if result.get("roads") is None:  # Format 2 has not.
        said = {
            m: LinkNews(**LiveLinkSchema().load(own))
            for m, own in (its_input.get("links") or {}).items()
        }
        said |= dict.fromkeys(result.get("closed_links", ()), LinkNews(closed=True))
        if its_input.get("closures") and not request.get("closures"):
            links = {**(its_input.get("links") or {}), **(request.get("links") or {})}
            parts |= {"closures": its_input["closures"], "links": links}
        else:
            result = {**result, "roads": [dump(RoadNews(0, said, []))]}
    return parts | {"previous": result}


TIMETABLE_BEFORE = EarlierJob("timetable", _SETTLED_FIELDS, _as_previous)
