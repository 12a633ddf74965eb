"""How full some drives make each link."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.problem.ways import Way


class Drives(NamedTuple):
    ways: list[Way]
    leave_ms: Ints
    pce: Floats


class RoadUse(NamedTuple):
    peak: float  # the most road space that enters in any window
    entries: int
    span_ms: int  # from the first entry to the last


def road_use(
    drives: Drives, window_ms: int, room: Mapping[str, float] | None = None
) -> dict[str, RoadUse]:
    """By link. Given the room, only those that could not take all their drives at once."""
    by_way, by_link = defaultdict(list), defaultdict(list)
    for number, way in enumerate(drives.ways):
        by_way[id(way)].append(number)
    for numbers in by_way.values():
        way = drives.ways[numbers[0]]
        for link_id, after_ms in zip(way.links, way.entries_ms, strict=True):
            by_link[link_id].append((numbers, after_ms))
    use, most_pce = {}, drives.pce.max(initial=0)
    for link_id, passing in by_link.items():
        counts = [len(numbers) for numbers, _ in passing]
        if room is None or sum(counts) * most_pce > room.get(link_id, np.inf):
            passed = np.array([number for numbers, _ in passing for number in numbers])
            at_ms = drives.leave_ms[passed] + np.repeat([ms for _, ms in passing], counts)
            peak = busiest_window(at_ms, drives.pce[passed], window_ms)
            use[link_id] = RoadUse(peak, len(passed), int(np.ptp(at_ms)))
    return use


def busiest_window(at_ms: Ints, pce: Floats, window_ms: int) -> float:
    order = np.argsort(at_ms)
    at_ms, before = at_ms[order], np.concatenate([[0], pce[order].cumsum(dtype=np.longdouble)])
    lapsed = np.searchsorted(at_ms, at_ms - window_ms, side="right")
    return float((before[1:] - before[lapsed]).max())
