"""How full some drives make each link."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats, Ints, Mask
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.problem.road_room import RoadRoom
from tisem.shuttles.units import MS_PER_H, NEVER


class Drives(NamedTuple):
    ways: list[Way]
    leave_ms: Ints
    pce: Floats


class RoadUse(NamedTuple):
    peak: float  # the most road space that enters in any window
    entries: int
    span_ms: int  # from the first entry to the last


def road_use(
    drives: Drives, operation: Operation, room: RoadRoom | None = None
) -> dict[str, RoadUse]:
    """Return each link's use. Given the room, leave out links that can take all drives at once.

    The past counts in the windows that it shares with one of these drives.
    """
    links = operation.task.scenario.links
    rows, at_ms, pce = _entries(drives, operation)
    past = [
        (links.row_of[link_id], round(hours * MS_PER_H), own_pce)
        for link_id, entries in operation.past.entries.items()
        for hours, own_pce in entries
    ]
    past_rows, past_ms, past_pce = np.reshape(past, (-1, 3)).T
    is_new = np.arange(len(rows) + len(past)) < len(rows)
    is_wanted = np.bincount(rows, minlength=len(links)) > 0
    rows = np.append(rows, past_rows.astype(int))
    at_ms = np.append(at_ms, past_ms.astype(int))
    pce = np.append(pce, past_pce)
    if room is not None:
        is_wanted &= np.bincount(rows, pce, len(links)) > room.by_row
    if not (kept := is_wanted[rows]).any():
        return {}
    rows = rows[kept]
    at_ms = at_ms[kept]
    pce = pce[kept]
    is_new = is_new[kept]
    roads, first, road = np.unique(rows, return_index=True, return_inverse=True)
    first_ms = np.full(len(roads), NEVER)
    last_ms = np.zeros(len(roads), int)
    np.minimum.at(first_ms, road[is_new], at_ms[is_new])
    np.maximum.at(last_ms, road[is_new], at_ms[is_new])
    peaks = busiest_windows(road, at_ms, pce, is_new, operation.window_ms)
    columns = peaks, np.bincount(road[is_new]), last_ms - first_ms
    uses = list(map(RoadUse, *(column.tolist() for column in columns)))
    return {links.ids[roads[n]]: uses[n] for n in np.argsort(first).tolist()}


def _entries(drives: Drives, operation: Operation) -> tuple[Ints, Ints, Floats]:
    """Return the road's row, the moment and the road space of each entry of a drive into a road."""
    by_way = defaultdict(list)
    parts = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    for number, way in enumerate(drives.ways):
        by_way[id(way)].append(number)
    for numbers in by_way.values():
        way = drives.ways[numbers[0]]
        routing = operation.ways.routing
        at_ms = routing.changes.entries_ms(way, drives.leave_ms[numbers])
        rows = np.repeat(way.road_rows, len(numbers))
        pce = np.tile(drives.pce[numbers], len(at_ms))
        parts.append((rows, at_ms.ravel(), pce))
    rows, at_ms, pce = map(np.concatenate, zip(*parts, strict=True))
    return rows, at_ms, pce


def busiest_windows(road: Ints, at_ms: Ints, pce: Floats, is_new: Mask, window_ms: int) -> Floats:
    """Return each road's most road space in a window that holds a new entry. Roads count from 0."""
    # Each road's times are offset, so that one sort handles all roads.
    keys = road * (int(np.ptp(at_ms)) + window_ms + 1) + at_ms
    order = np.argsort(keys)
    keys = keys[order]
    before = np.concatenate([[0], pce[order].cumsum(dtype=np.longdouble)])
    new_before = np.concatenate([[0], is_new[order].cumsum()])
    lapsed = np.searchsorted(keys, keys - window_ms, side="right")
    held = (before[1:] - before[lapsed]) * (new_before[1:] > new_before[lapsed])
    return np.maximum.reduceat(held.astype(float), np.flatnonzero(np.diff(road[order], prepend=-1)))
