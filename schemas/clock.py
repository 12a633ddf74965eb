"""Hours from the start, as people read them."""

from datetime import datetime, timedelta

from tisem.schemas.wording import number


def duration(hours: float) -> str:
    whole_h, minutes = divmod(round(60 * hours), 60)
    if not whole_h:
        return f"{number(60 * hours, 1 if hours < 1 / 6 else 0)} min"
    return f"{whole_h} h {minutes:02} min" if minutes else f"{whole_h} h"


class Clock:
    """The time of day if the start is known, and otherwise hours and minutes from it."""

    def __init__(self, start_time: str | None) -> None:
        self.start = datetime.fromisoformat(start_time) if start_time else None

    def moment(self, hours: float) -> datetime | None:
        return self.start and self.start + timedelta(seconds=round(3600 * hours))

    def time(self, hours: float) -> str:
        """To the nearest minute."""
        if self.start is None:
            return "{}:{:02}".format(*divmod(round(60 * hours), 60))
        return f"{self.start + timedelta(hours=hours, seconds=30):%H:%M}"

    def dated(self, hours: float) -> str:
        """With the weekday, once that is no longer the start's."""
        later = self.start and self.start + timedelta(hours=hours, seconds=30)
        is_another_day = self.start and later and later.date() != self.start.date()
        return f"{self.time(hours)} {later:%a}" if is_another_day else self.time(hours)

    def when(self, hours: float) -> str:
        """For a sentence."""
        return f"at {self.dated(hours)}" if self.start else f"after {duration(hours)}"

    @property
    def axis_title(self) -> str:
        return "Time of day" if self.start else "Hours and minutes from the start"
