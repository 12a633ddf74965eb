"""A chart with one row for each vehicle, and time across."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from tisem.report.charts import Ticks, time_axis
from tisem.report.labels import shortened
from tisem.schemas.clock import Clock

_LEFT_PX, _RIGHT_PX, _TOP_PX = 96, 944, 26
_ROW_PX, _LEAST_ROW_PX, _USUAL_HEIGHT_PX = 16, 2, 900
_LABEL_PX = 14

Span = tuple[str, float, float]  # a style in report.css, and from when to when in hours


@dataclass(frozen=True)
class Gantt:
    title: str
    height_px: float
    ticks: Ticks
    labels: Ticks
    outlines: dict[str, str]  # by style: one SVG path, as thousands of elements are slow to draw

    macro: ClassVar = "gantt"


def gantt(title: str, rows: Mapping[str, Sequence[Span]], clock: Clock) -> Gantt:
    x, ticks = time_axis(
        clock,
        max((end_h for spans in rows.values() for *_, end_h in spans), default=0),
        _LEFT_PX,
        _RIGHT_PX,
    )
    row_px = max(_LEAST_ROW_PX, min(_ROW_PX, _USUAL_HEIGHT_PX // (len(rows) or 1)))
    outlines, labels, labelled_every = defaultdict(list), [], math.ceil(_LABEL_PX / row_px)
    for number, (name, spans) in enumerate(rows.items()):
        top_px = _TOP_PX + number * row_px
        if number % labelled_every == 0:
            labels.append((top_px + 0.4 * row_px, shortened(name, 12)))
        for style, start_h, end_h in spans:
            if end_h > start_h:
                outlines[style].append(
                    f"M{x(start_h)},{top_px}H{x(end_h)}v{0.8 * row_px:g}H{x(start_h)}z"
                )
    height_px = _TOP_PX + len(rows) * row_px + 4
    return Gantt(
        title,
        height_px,
        ticks,
        labels,
        {style: "".join(parts) for style, parts in outlines.items()},
    )
