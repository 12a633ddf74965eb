"""A quantity that is known only to lie between two ends."""

from typing import NamedTuple


class Interval(NamedTuple):
    low: float
    high: float


ZERO = Interval(0, 0)
