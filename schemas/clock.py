"""Hours from the start, as people read them."""

from datetime import UTC, datetime, timedelta
from typing import Protocol
from zoneinfo import ZoneInfo

from tisem.schemas.wording import number


def duration(hours: float) -> str:
    whole_h, minutes = divmod(round(60 * hours), 60)
    if not whole_h:
        return f"{number(60 * hours, 1 if hours < 1 / 6 else 0)} min"
    return f"{whole_h} h {minutes:02} min" if minutes else f"{whole_h} h"


class Timed(Protocol):
    @property
    def start_time(self) -> str | None: ...
    @property
    def time_zone(self) -> str | None: ...


class Clock:
    """The time of day if the start is known, and otherwise hours and minutes from it."""

    def __init__(self, start_time: str | None, time_zone: str | None = None) -> None:
        self.zone = ZoneInfo(time_zone) if time_zone else None
        start = datetime.fromisoformat(start_time) if start_time else None
        self.start = start.astimezone(self.zone) if start and self.zone else start

    @classmethod
    def of(cls, result: Timed) -> "Clock":
        return cls(result.start_time, result.time_zone)

    def _after(self, span: timedelta) -> datetime | None:
        """By way of UTC, as Python would add it to what the clock on the wall shows."""
        return self.start and (self.start.astimezone(UTC) + span).astimezone(self.start.tzinfo)

    def moment(self, hours: float) -> datetime | None:
        return self._after(timedelta(seconds=round(3600 * hours)))

    def time(self, hours: float) -> str:
        """To the nearest minute. One that the night has twice says which it is."""
        if not (then := self._after(timedelta(hours=hours, seconds=30))):
            return "{}:{:02}".format(*divmod(round(60 * hours), 60))
        is_twice = then.utcoffset() != then.replace(fold=1 - then.fold).utcoffset()
        return f"{then:%H:%M %Z}" if is_twice else f"{then:%H:%M}"

    def dated(self, hours: float) -> str:
        """With the weekday, once that is no longer the start's."""
        later = self._after(timedelta(hours=hours, seconds=30))
        is_another_day = self.start and later and later.date() != self.start.date()
        return f"{self.time(hours)} {later:%a}" if is_another_day else self.time(hours)

    def when(self, hours: float) -> str:
        """For a sentence."""
        return f"at {self.dated(hours)}" if self.start else f"after {duration(hours)}"

    @property
    def axis_title(self) -> str:
        return "Time of day" if self.start else "Hours and minutes from the start"
