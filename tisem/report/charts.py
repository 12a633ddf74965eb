"""The geometry of charts with two axes, in pixels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, ClassVar

from tisem.report.labels import shortened
from tisem.schemas.clock import Clock
from tisem.schemas.wording import number, value_text

WIDTH_PX, HEIGHT_PX = 640, 280
LEFT_PX, RIGHT_PX, TOP_PX, BOTTOM_PX = 72, WIDTH_PX - 16, 20, HEIGHT_PX - 46
MOST_SERIES = 6  # as many as there are colours that everyone can tell apart
_INSET_PX = 28
Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class Band:
    runs: list[list[tuple[float, float, float]]]  # x, and y of the low and high ends, with no gaps
    missing: list[float]  # x where there is no value


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    x_ticks: Ticks
    y_ticks: Ticks
    bands: Sequence[Band] = ()
    columns: Sequence[tuple[float, float, float]] = ()  # left, right and top
    curves: Sequence[list[tuple[float, float]]] = ()
    dots: Sequence[tuple[float, float]] = ()
    marks: Sequence[tuple[float, str]] = ()

    macro: ClassVar = "chart"


def axis(
    values: Sequence[float], start_px: float, end_px: float
) -> tuple[Callable[[float], float], Ticks]:
    """A scale that covers the values, and its ticks at round numbers."""
    low, high = min(values), max(values)
    rough = ((high - low) or abs(high) or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= rough)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)

    def pixel(value: float) -> float:
        return round(start_px + (value / step - first) / (last - first) * (end_px - start_px), 1)

    return pixel, [(pixel(n * step), number(n * step, 6)) for n in range(first, last + 1)]


def band(line: list[tuple[float, list[float]]], y: Callable[[float], float]) -> Band:
    stretches = groupby(line, key=lambda point: bool(point[1]))
    runs = [
        [(x, y(low), y(high)) for x, (low, high) in run] for planned, run in stretches if planned
    ]
    return Band(runs, [x for x, ends in line if not ends])


def positions(values: list[Any]) -> tuple[dict[str, float], Ticks]:
    """Numbers lie to scale, and anything else evenly. Ticks that would collide are left out."""
    by_text = {value_text(value): value for value in values}
    numeric = all(type(value) in (int, float) for value in values)
    places = {text: value if numeric else n for n, (text, value) in enumerate(by_text.items())}
    low, high, width_px = (
        min(places.values()),
        max(places.values()),
        RIGHT_PX - LEFT_PX - 2 * _INSET_PX,
    )
    x_of = {
        text: round(
            LEFT_PX + _INSET_PX + width_px * ((place - low) / (high - low) if high > low else 0.5),
            1,
        )
        for text, place in places.items()
    }
    ticks: Ticks = []
    for x, text in sorted((x, shortened(text, 12)) for text, x in x_of.items()):
        if not ticks or x - ticks[-1][0] > 4 * (len(text) + len(ticks[-1][1])) + 6:
            ticks.append((x, text))
    return x_of, ticks


def time_axis(
    clock: Clock, end_h: float, left_px: float, right_px: float
) -> tuple[Callable[[float], float], Ticks]:
    """A scale from the start to `end_h`, and its ticks at round times."""
    end_min = max(60 * end_h, 1)
    usual = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
    step_min = next(
        (step for step in usual if end_min <= 7 * step), 1440 * math.ceil(end_min / 10_080)
    )

    def pixel(hours: float) -> float:
        return round(left_px + 60 * hours / end_min * (right_px - left_px), 1)

    first_min = -(60 * clock.start.hour + clock.start.minute) % step_min if clock.start else 0
    minutes = range(first_min, int(end_min + 1e-6) + 1, step_min)
    return pixel, [(pixel(minute / 60), clock.time(minute / 60)) for minute in minutes]
