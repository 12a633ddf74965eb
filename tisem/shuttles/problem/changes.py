"""Each link's periods: when it is slowed, and when it is closed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from tisem.core.arrays import Ints
from tisem.schemas.scenario.records import RoadChange
from tisem.shuttles.engine.tables.arrays import NONE, table
from tisem.shuttles.engine.tables.problem import Period
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.units import NEVER, to_ms

Numbers = tuple[int, ...]  # of changes


class Changes:
    def __init__(self, changes: Sequence[RoadChange]) -> None:
        self.all = changes
        self.by_link = defaultdict[str, Numbers](tuple)
        for number, change in enumerate(changes):
            for link_id in change.links:
                self.by_link[link_id] += (number,)
        self.by_link.default_factory = None
        self._everywhere = [change for change in changes if not change.links]
        self._rows: list[tuple[int, int, float, bool]] = []
        self._first: dict[Numbers, int] = {}
        self._first_period(())

    def met_by(self, links: Iterable[str]) -> Numbers:
        """Return the numbers of the changes that name any of these links."""
        return tuple(dict.fromkeys(n for link_id in links for n in self.by_link.get(link_id, ())))

    def stretches(self, links: Sequence[str], ends_ms: Sequence[int]) -> list[tuple[int, int]]:
        """Return the duration and the first period of each run of links with the same changes."""
        stretches = []
        start = 0
        for numbers, run in groupby(self.by_link.get(link_id, ()) for link_id in links):
            end = start + len(list(run))
            stretches.append((ends_ms[end] - ends_ms[start], self._first_period(numbers)))
            start = end
        return stretches

    def entries_ms(self, way: Way, leave_ms: Ints) -> Ints:
        """Return when vehicles that leave at these times enter each link, by link and vehicle."""
        ends_ms = np.array([*way.entries_ms, way.duration_ms])
        at_ms = ends_ms[:, None] + leave_ms
        start_ms = 0
        for duration_ms, period in self.stretches(way.links, ends_ms.tolist()) if self.all else ():
            is_on = (start_ms <= ends_ms) & (ends_ms <= start_ms + duration_ms)
            at_ms[is_on] = self._exits_ms(period, leave_ms, ends_ms[is_on, None] - start_ms)
            leave_ms = at_ms[is_on][-1]
            start_ms = start_ms + duration_ms
        return at_ms[:-1]

    def _exits_ms(self, period: int, enter_ms: Ints, duration_ms: Ints) -> Ints:
        """Return when drives end, with the engine's rounding, which decides who shares a window."""
        now_ms, left_ms = np.broadcast_arrays(enter_ms, duration_ms.astype(float))
        exit_ms = np.full(now_ms.shape, NONE)
        for _, until_ms, factor, _ in self._rows[period:]:
            reach_ms = np.maximum(0, until_ms - now_ms) * factor
            ends = (exit_ms == NONE) & ((left_ms <= reach_ms) | (until_ms >= NEVER))
            exit_ms[ends] = (now_ms + (left_ms / factor + 0.5).astype(int))[ends]
            if until_ms >= NEVER:
                break
            now_ms = np.maximum(now_ms, until_ms)
            left_ms = left_ms - reach_ms
        return exit_ms

    def periods(self) -> Any:
        """Return the engine's table of periods, for all the stretches made so far."""
        names = ("from_ms", "until_ms", "speed_factor", "is_closed")
        return table(
            Period, len(self._rows), **dict(zip(names, zip(*self._rows, strict=True), strict=True))
        )

    def _first_period(self, numbers: Numbers) -> int:
        if numbers not in self._first:
            self._first[numbers] = len(self._rows)
            changes = [*self._everywhere, *map(self.all.__getitem__, numbers)]
            spans = [(to_ms(c.from_h), to_ms(c.until_h), c) for c in changes]
            edges_ms = sorted({0, NEVER, *(ms for *ends_ms, _ in spans for ms in ends_ms)})
            for from_ms, until_ms in pairwise(edges_ms):
                now = [change for first, last, change in spans if first <= from_ms < last]
                factor = min((change.speed_factor for change in now), default=1)
                self._rows.append((from_ms, until_ms, factor, any(c.closed for c in now)))
        return self._first[numbers]
