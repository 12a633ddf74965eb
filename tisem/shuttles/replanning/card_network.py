"""A grid's network on which a vehicle may keep its card, and only so many may change theirs."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from tisem.core.arrays import Floats, Ints, Mask
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.grid_network import GridNetwork
from tisem.shuttles.bounds.queue_rows import even_service
from tisem.shuttles.engine.lagrangian.network import Limit
from tisem.shuttles.engine.tables.arrays import NONE, columns, table
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.tuning import TUNING

_HEADWAYS = -2  # among the families of rows


class CardNetwork(GridNetwork):
    """A grid's network in which a card is one more arc, which takes what all its trips do.

    A last row counts them: Σ cards kept ≥ vehicles − changes allowed.
    """

    def __init__(self, grid: Grid, packed: Packed, can_keep: Mask) -> None:
        """Add an arc for the card of each vehicle that `can_keep` marks."""
        super().__init__(grid, packed.watched)
        operation = grid.operation
        self._cards = packed.cards
        self._printed = columns(packed.problem.earlier.visits).reshape(
            -1, packed.problem.most_calls
        )
        self._boards, self._trips = self._snapped()
        group = operation.group_of[self._cards.vehicle]  # by printed trip
        can = np.bincount(operation.group_of, can_keep, len(operation.group_bus)) > 0
        can[group[self._trips == NONE]] = False
        self.groups = np.flatnonzero(can)
        is_kept = can[group]
        trips = np.flatnonzero(is_kept)
        cards = np.searchsorted(self.groups, group[is_kept])
        self._arcs_of = csr_array(
            (
                np.ones(2 * len(trips)),
                (np.tile(cards, 2), np.append(self._boards[trips], self._trips[trips])),
            ),
            (len(self.groups), len(self.original)),
        )
        end_ms = np.zeros(len(self.groups), int)
        counted_ms = (
            self._printed.start_ms[:, 1] if operation.counts_arrival else self._printed.end_ms[:, 0]
        )
        np.maximum.at(end_ms, cards, counted_ms[trips])
        entries = self._arcs_of @ self._entries + self._empty_seats(packed, cards, trips)
        self._forgive_rounding(entries.sum(axis=0), trips)
        self._add_cards(entries, end_ms)

    def _snapped(self) -> tuple[Ints, Ints]:
        """Return the nearest arcs on which each printed trip boards and drives, or NONE."""
        grid = self.grid
        operation = self.grid.operation
        arcs = self.grid.arcs
        bus = operation.bus_of[self._cards.vehicle]
        pattern = self._cards.pattern
        on_trip = np.flatnonzero(arcs.act == Act.TRIP)
        keys = zip(
            *(arcs[name][on_trip].tolist() for name in ("bus", "pattern", "at_ms")), strict=True
        )
        by_key = dict(zip(keys, on_trip.tolist(), strict=True))
        wanted_ms = grid.steps(self._printed.start_ms[:, 0]) * grid.step_ms

        def nearest_arc(own_bus: int, own_pattern: int, at_ms: int) -> int:
            for offset_ms in (0, grid.step_ms, -grid.step_ms):
                if (key := (own_bus, own_pattern, at_ms + offset_ms)) in by_key:
                    return by_key[key]
            return NONE

        nearest = map(nearest_arc, bus.tolist(), pattern.tolist(), wanted_ms.tolist())
        trips = np.fromiter(nearest, int)
        boards = np.flatnonzero(arcs.act == Act.BOARD)
        into = np.zeros(grid.first_node[-1], int)
        into[arcs.head[boards]] = boards
        return into[arcs.tail[trips]], trips

    def _empty_seats(self, packed: Packed, cards: Ints, trips: Ints) -> Any:
        """Return entries that take cards' empty seats out of the rows of crowds and shelters."""
        operation = self.grid.operation
        pattern = self._cards.pattern[trips]
        crowd = operation.crowd_of[pattern]
        shelter = operation.shelter_of[pattern]
        seats = np.minimum(
            operation.places[operation.bus_of[self._cards.vehicle[trips]], crowd],
            operation.people[crowd],
        )
        empty = np.maximum(0, seats - columns(packed.problem.earlier.printed).passengers[trips])
        counts = shelter < len(operation.shelters)
        rows = np.append(crowd[counts], self.first_row[1] + shelter[counts])
        amounts = np.append(empty[counts], -empty[counts]) / operation.usual_load
        return csr_array(
            (amounts, (np.tile(cards[counts], 2), rows)), (len(self.groups), len(self.limits))
        )

    def _forgive_rounding(self, use: Floats, trips: Ints) -> None:
        """Relax the rows of bays and headways that the cards break only through rounding."""
        operation = self.grid.operation
        limits = columns(self.limits)
        limits.demand[slice(*self.first_row[_HEADWAYS - 1 : -1])] = 0
        shared = slice(self.first_row[2], self.first_row[-5])
        limits.supply[shared] = np.maximum(limits.supply[shared], use[shared])
        rows = operation.crowds.rows
        crowd = operation.crowd_of[self._cards.pattern[trips]]
        left_ms = [
            np.sort(np.append(self._printed.end_ms[trips, 0][crowd == n], ms))
            for n, ms in enumerate(rows.before_ms)
        ]
        for row, (own, from_ms, *_) in enumerate(even_service(self.grid), self._even.start):
            after = np.searchsorted(left_ms[own], from_ms)
            if not use[row] and 0 < after < len(left_ms[own]):
                gap_ms = left_ms[own][after] - left_ms[own][after - 1]
                limits.supply[row] = gap_ms <= min(
                    rows.most_headway_ms[own], rows.most_wait_ms[own]
                )

    def _add_cards(self, entries: Any, end_ms: Ints) -> None:
        grid = self.grid
        count = len(self.groups)
        finishing = np.searchsorted(grid.arcs.tail, grid.source_of[self.groups])
        kept = csr_array(np.repeat([0, -TUNING.card_size], [len(self.original), count])[:, None])
        self._entries = hstack([vstack([self._entries, entries]), kept], format="csr")
        self.limits = np.concatenate([self.limits, table(Limit, 1)], dtype=self.limits.dtype)
        self.original = np.append(self.original, finishing)
        self._tail = grid.arcs.tail[self.original]
        self._head = grid.arcs.head[self.original]
        self.end_ms = np.append(self.end_ms, end_ms)
        self._order = np.argsort(self._tail, kind="stable")

    def allow(self, changes: int) -> None:
        self.limits["supply"][-1] = TUNING.card_size * (changes - len(self.grid.operation.group_of))

    def on_grid(self, arcs: Ints, vehicles: Floats) -> Floats:
        on_card = np.bincount(arcs, vehicles, len(self.original))[self._first_extra :]
        return super().on_grid(arcs, vehicles) + (on_card @ self._arcs_of)[: len(self.grid.arcs)]

    def to_choose_from(self, drawn: Ints) -> Ints:
        arcs = super().to_choose_from(drawn)
        return arcs[self.end_ms[arcs] <= self.deadline_ms]

    def ending_by(self, deadline_ms: int) -> Ints:
        self.deadline_ms = deadline_ms
        return super().ending_by(deadline_ms)

    def kept_trips(self, on_arc: Ints) -> Mask:
        """Say for each printed trip whether its card is kept."""
        kept = self.groups[on_arc[self._first_extra :] > 0]
        return np.isin(self.grid.operation.group_of[self._cards.vehicle], kept)
