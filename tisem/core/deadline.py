"""Wall-clock time that a piece of work may use."""

import time
from dataclasses import dataclass
from threading import Event


class OutOfTimeError(Exception):
    """The deadline passed in the middle of a step. Its caller goes on with what it has."""


@dataclass(frozen=True)
class Deadline:
    at_monotonic_s: float
    stop: Event | None = None  # once it is set, the time is up

    @classmethod
    def after(cls, seconds: float) -> "Deadline":
        return cls(time.monotonic() + seconds)

    @property
    def remaining_s(self) -> float:
        return 0.0 if self.passed else max(0.0, self.at_monotonic_s - time.monotonic())

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self.at_monotonic_s or bool(self.stop and self.stop.is_set())

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError

    def share(self, fraction: float) -> "Deadline":
        """Return an earlier deadline, which leaves the rest of the time to later steps."""
        return Deadline(time.monotonic() + self.remaining_s * fraction, self.stop)
