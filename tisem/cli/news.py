"""The flags that need the previous timetable: a time of day, and a feed of positions."""

import re
from collections.abc import Callable
from typing import IO, Any

import click
from marshmallow import ValidationError

from tisem.cli import computing
from tisem.schemas.clock import Clock
from tisem.schemas.documents.fields import Moment, Zone
from tisem.schemas.kinds.timetable import Timetable, read_previous

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")
Request = dict[str, Any]
Fetch = Callable[[str], Any]  # a finished job's result


def _previous(request: Request, fetch: Fetch | None, flag: str) -> Timetable:
    if request.get("previous") is not None:
        return read_previous(request["previous"])
    job_id = request.get("timetable_job")
    if fetch and isinstance(job_id, str) and isinstance(result := fetch(job_id), Timetable):
        return result
    raise click.UsageError(f"{flag} needs --previous, or --server and a timetable's timetable_job.")


def with_now(text: str, request: Request, fetch: Fetch | None) -> Request:
    """A time of day is the first such since the start, or half a day before the last news."""
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        return request | {"now": text}
    previous, (hour, minute) = _previous(request, fetch, "--now"), map(int, match.groups())
    if not (start_time := previous.start_time or request.get("start_time")):
        return request | {"now_h": hour + minute / 60}
    with computing.as_messages(ValidationError):
        start, zone = Moment().read(start_time), request.get("time_zone") or previous.time_zone
        clock = Clock(start.isoformat(), zone and Zone().read(zone))
    first = 60 * max(0, int(previous.now_h or 0) - 12)
    later = (
        clock.moment((minutes - start.second / 60) / 60)
        for minutes in range(first, first + 48 * 60)
    )
    now = next(each for each in later if each and (each.hour, each.minute) == (hour, minute))
    return request | {"now": now.isoformat()}


def with_feed(file: IO[bytes], request: Request, fetch: Fetch | None) -> Request:
    from tisem.client.positions import with_positions

    told, notes = with_positions(request, file.read(), _previous(request, fetch, "--positions"))
    for note in notes:
        click.echo(note, err=True)
    return dict(told)
