"""How full some drives make each link."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.units import MS_PER_H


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
    """By link. Given the room, only those that could not take all their drives at once.

    The past counts in the windows that it shares with one of these drives.
    """
    by_way, by_link = defaultdict(list), defaultdict(list)
    for number, way in enumerate(drives.ways):
        by_way[id(way)].append(number)
    for numbers in by_way.values():
        way = drives.ways[numbers[0]]
        entries_ms = operation.ways.routing.changes.entries_ms(way, drives.leave_ms[numbers])
        for link_id, at_ms in zip(way.roads, entries_ms, strict=True):
            by_link[link_id].append((numbers, at_ms))
    use, most_pce = {}, drives.pce.max(initial=0)
    for link_id, passing in by_link.items():
        past_h, past_pce = np.reshape(operation.past.entries.get(link_id, ()), (-1, 2)).T
        most = sum(len(numbers) for numbers, _ in passing) * most_pce + past_pce.sum()
        if room is None or most > room.get(link_id, np.inf):
            passed = np.array([number for numbers, _ in passing for number in numbers])
            at_ms = np.concatenate([at_ms for _, at_ms in passing])
            all_ms = np.append(at_ms, np.rint(past_h * MS_PER_H).astype(int))
            pce = np.append(drives.pce[passed], past_pce)
            peak = busiest_window(all_ms, pce, operation.window_ms, len(passed))
            use[link_id] = RoadUse(peak, len(passed), int(np.ptp(at_ms)))
    return use


def busiest_window(at_ms: Ints, pce: Floats, window_ms: int, new: int) -> float:
    """Of those that hold one of the first so many entries."""
    order = np.argsort(at_ms)
    at_ms, before = at_ms[order], np.concatenate([[0], pce[order].cumsum(dtype=np.longdouble)])
    lapsed = np.searchsorted(at_ms, at_ms - window_ms, side="right")
    new_before = np.concatenate([[0], (order < new).cumsum()])
    return float((before[1:] - before[lapsed])[new_before[1:] > new_before[lapsed]].max())
