"""A GTFS-Realtime feed of vehicle positions, as news for a timetable."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any

from marshmallow import ValidationError

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.documents.fields import Moment, Number
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.wording import counted, listed

STALE_AFTER_S = 180
_LAST_TIMESTAMP = 32_000_000_000  # in the year 2984. Above it, a feed has given milliseconds


@dataclass(frozen=True)
class Positions:
    """`now` and `vehicles` go into a timetable request as they are."""

    now: str | None
    vehicles: dict[str, dict[str, float]] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)  # the feed's names for them
    stale: list[str] = field(default_factory=list)  # ours, as are the next
    unseen: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        groups = {
            "of the feed matched none of the timetable's": self.unmatched,
            f"had a position over {STALE_AFTER_S // 60} minutes old, which is not used": self.stale,
            "of the timetable had no position": self.unseen,
        }
        return [
            f"{counted(len(names), 'vehicle')} {what}: {listed(list(map(repr, names)), 20)}."
            for what, names in groups.items()
            if names
        ]


def read_positions(feed: bytes, timetable: Timetable, now: datetime | None = None) -> Positions:
    """Vehicles are matched by id, by label, or by a trip id of the timetable's own GTFS.

    With no `now`, it is the feed's own time. Raises InvalidInputError if it is no such feed.
    """
    message = _parsed(feed)
    sightings = [
        each for each in message.entity if each.HasField("vehicle") and not each.is_deleted
    ]
    if message.entity and not any(each.HasField("vehicle") for each in message.entity):
        raise _refusal("The feed has no vehicle positions. Is it one of trip updates or alerts?")
    feed_s = _seconds(message.header.timestamp)
    feed_s = feed_s or max((_seconds(each.vehicle.timestamp) for each in sightings), default=0)
    now_s, unmatched, latest = now.timestamp() if now else feed_s, [], dict[str, Any]()
    ids = {vehicle.id: vehicle.id for vehicle in timetable.vehicles}
    trips = {f"{v.id}:{n + 1}": v.id for v in timetable.vehicles for n in range(len(v.trips))}
    for entity in sorted(sightings, key=lambda each: _seconds(each.vehicle.timestamp)):
        seen = entity.vehicle
        if not (name := _ours(seen, ids, trips)):
            unmatched.append(str(seen.vehicle.label or seen.vehicle.id or entity.id))
        elif _is_on_earth(seen.position):
            latest[name] = seen
    ages_s = {
        name: now_s - (_seconds(s.timestamp) or feed_s or now_s) for name, s in latest.items()
    }
    return Positions(
        datetime.fromtimestamp(now_s, UTC).isoformat() if now_s else None,
        {
            n: _news(s.position, ages_s[n])
            for n, s in latest.items()
            if abs(ages_s[n]) <= STALE_AFTER_S
        },
        list(dict.fromkeys(unmatched)),
        [name for name, age_s in ages_s.items() if abs(age_s) > STALE_AFTER_S],
        [v.id for v in timetable.vehicles if v.id not in latest and v.trips and v.out_h is None],
    )


def with_positions(
    request: Document, feed: bytes, previous: Timetable
) -> tuple[Document, list[str]]:
    """The request with the feed's news, and notes on it. What it says of a vehicle itself holds."""
    found = read_positions(feed, previous, _now_in(request, previous))
    told = request.get("vehicles") or {}
    vehicles = {**found.vehicles, **told} if isinstance(told, dict) else told
    has_time = request.get("now") or request.get("now_h") is not None
    return {
        **request,
        "vehicles": vehicles,
        **({} if has_time else {"now": found.now}),
    }, found.notes


def _now_in(request: Document, previous: Timetable) -> datetime | None:
    """A time that cannot be read is left for the request's own checks to name."""
    with suppress(ValidationError):
        if request.get("now"):
            return Moment().read(request["now"])
        start = Moment().read(previous.start_time or request.get("start_time"))
        return start + timedelta(hours=Number(0, limits.DELAY_H).read(request.get("now_h")))
    return None


def _refusal(detail: str) -> InvalidInputError:
    return InvalidInputError([Fault("/vehicles", detail)])


def _parsed(feed: bytes) -> Any:
    from google.protobuf.message import DecodeError
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    try:
        if (message := FeedMessage.FromString(feed)).header.gtfs_realtime_version:
            return message
    except DecodeError:
        pass
    is_text = feed.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"{", b"<", b"h")
    cause = "It is text, and a feed is binary." if is_text else "It may be cut short, or packed."
    raise _refusal(
        f"The positions are not a GTFS-Realtime feed. {cause if feed else 'It is empty.'}"
    )


def _seconds(timestamp: int) -> float:
    seconds = timestamp if timestamp < _LAST_TIMESTAMP else timestamp / 1000
    return seconds if seconds < _LAST_TIMESTAMP else 0


def _ours(seen: Any, ids: Mapping[str, str], trips: Mapping[str, str]) -> str | None:
    return ids.get(seen.vehicle.id) or ids.get(seen.vehicle.label) or trips.get(seen.trip.trip_id)


def _is_on_earth(position: Any) -> bool:
    """A receiver with no fix says 0, 0."""
    lon, lat = position.longitude, position.latitude
    return bool(lon or lat) and abs(lon) <= 180 and abs(lat) <= 90


def _news(position: Any, age_s: float) -> dict[str, float]:
    """A bearing of exactly 0 is what many feeds give for none."""
    news = {"lon": round(position.longitude, 6), "lat": round(position.latitude, 6)}
    news |= {"bearing": round(position.bearing, 1)} if 0 < position.bearing <= 360 else {}
    return news | ({"age_s": age_s} if age_s > 0 else {})
