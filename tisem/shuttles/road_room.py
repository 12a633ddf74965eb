"""Road room in time: in any window, the space that enters a link stays within its room."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping

from tisem.shuttles.ways import Way

_ROUNDING = 1e-9


class LinkEntries:
    """Each entry holds its space for one window."""

    def __init__(self, room: float, window_ms: int) -> None:
        self._room, self._window_ms = room + _ROUNDING, window_ms
        self._times_ms: list[int] = []
        self._spaces: list[float] = []

    def enter(self, at_ms: int, pce: float) -> None:
        index = bisect_right(self._times_ms, at_ms)
        self._times_ms.insert(index, at_ms)
        self._spaces.insert(index, pce)

    def earliest_ms(self, at_ms: int, pce: float) -> int:
        """The first moment from `at_ms` at which a vehicle can enter."""
        times, spaces, window_ms, most = (
            self._times_ms,
            self._spaces,
            self._window_ms,
            self._room - pce,
        )
        oldest, coming = bisect_right(times, at_ms - window_ms), bisect_right(times, at_ms)
        if sum(spaces[oldest : bisect_left(times, at_ms + window_ms)]) <= most:
            return at_ms
        held = sum(spaces[oldest:coming])
        while True:
            while held > most and oldest < coming:  # It must wait until enough has lapsed.
                at_ms, held = times[oldest] + window_ms, held - spaces[oldest]
                oldest += 1
            if coming == len(times) or times[coming] >= at_ms + window_ms:
                return at_ms
            # It would share a window with an entry that is booked for later.
            while oldest < coming and times[oldest] + window_ms <= times[coming]:
                held -= spaces[oldest]
                oldest += 1
            held += spaces[coming]
            coming += 1


def busiest_window(entries: list[tuple[int, float]], window_ms: int) -> float:
    """The most space that enters in any window, from (time, pce) pairs."""
    entries, most, held, oldest = sorted(entries), 0.0, 0.0, 0
    for at_ms, pce in entries:
        while entries[oldest][0] + window_ms <= at_ms:
            held -= entries[oldest][1]
            oldest += 1
        held += pce
        most = max(most, held)
    return most


class RoadBookings:
    """The entries of one schedule into the links that are watched."""

    def __init__(self, watched: Mapping[str, float], window_ms: int) -> None:
        self._entries = {link_id: LinkEntries(room, window_ms) for link_id, room in watched.items()}
        self._watched_on: dict[int, list[tuple[str, LinkEntries, int]]] = {}

    def _steps(self, way: Way) -> list[tuple[str, LinkEntries, int]]:
        if id(way) not in self._watched_on:
            self._watched_on[id(way)] = [
                (link_id, self._entries[link_id], after_ms)
                for link_id, after_ms in zip(way.links, way.entries_ms, strict=True)
                if link_id in self._entries
            ]
        return self._watched_on[id(way)]

    def earliest(self, way: Way, leave_ms: int, pce: float) -> tuple[int, str | None]:
        """When a vehicle can set off and drive the way with no stop, and the link that held it."""
        steps, blamed, checked_ms = self._steps(way) if way.links else (), None, -1
        while checked_ms != leave_ms:
            checked_ms = leave_ms
            for link_id, entries, after_ms in steps:
                if (free_ms := entries.earliest_ms(leave_ms + after_ms, pce) - after_ms) > leave_ms:
                    leave_ms, blamed = free_ms, link_id
        return leave_ms, blamed

    def book(self, way: Way, leave_ms: int, pce: float) -> None:
        for _, entries, after_ms in self._steps(way) if way.links else ():
            entries.enter(leave_ms + after_ms, pce)
