"""Hours from the start, as people read them."""

import math
from collections.abc import Callable
from datetime import datetime, timedelta

from tisem.report.charts import Ticks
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

    def axis(
        self, end_h: float, left_px: float, right_px: float
    ) -> tuple[Callable[[float], float], Ticks]:
        """A scale from the start to `end_h`, and its ticks at round times."""
        end_min = max(60 * end_h, 1)
        usual = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
        step_min = next(
            (step for step in usual if end_min <= 7 * step), 1440 * math.ceil(end_min / 10_080)
        )

        def pixel(hours: float) -> float:
            return round(left_px + 60 * hours / end_min * (right_px - left_px), 1)

        first_min = -(60 * self.start.hour + self.start.minute) % step_min if self.start else 0
        minutes = range(first_min, int(end_min + 1e-6) + 1, step_min)
        return pixel, [(pixel(minute / 60), self.time(minute / 60)) for minute in minutes]
