"""How full some drives make each link."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Way


class Drives(NamedTuple):
    ways: list[Way]
    leave_ms: Ints
    pce: Floats


class RoadUse(NamedTuple):
    peak: float  # the most road space that enters in any window
    entries: int
    span_ms: int  # from the first entry to the last


def road_use(
    drives: Drives, operation: Operation, room: Mapping[str, float] | None = None
) -> dict[str, RoadUse]:
    """By link. Given the room, only those that could not take all their drives at once."""
    by_way, by_link = defaultdict(list), defaultdict(list)
    for number, way in enumerate(drives.ways):
        by_way[id(way)].append(number)
    for numbers in by_way.values():
        way = drives.ways[numbers[0]]
        entries_ms = operation.ways.routing.changes.entries_ms(way, drives.leave_ms[numbers])
        for link_id, at_ms in zip(way.links, entries_ms, strict=True):
            by_link[link_id].append((numbers, at_ms))
    use, most_pce = {}, drives.pce.max(initial=0)
    for link_id, passing in by_link.items():
        counts = [len(numbers) for numbers, _ in passing]
        if room is None or sum(counts) * most_pce > room.get(link_id, np.inf):
            passed = np.array([number for numbers, _ in passing for number in numbers])
            at_ms = np.concatenate([at_ms for _, at_ms in passing])
            peak = busiest_window(at_ms, drives.pce[passed], operation.window_ms)
            use[link_id] = RoadUse(peak, len(passed), int(np.ptp(at_ms)))
    return use


def busiest_window(at_ms: Ints, pce: Floats, window_ms: int) -> float:
    order = np.argsort(at_ms)
    at_ms, before = at_ms[order], np.concatenate([[0], pce[order].cumsum(dtype=np.longdouble)])
    lapsed = np.searchsorted(at_ms, at_ms - window_ms, side="right")
    return float((before[1:] - before[lapsed]).max())
