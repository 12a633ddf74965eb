"""A grid with its rows, packed for the engine, whole or in part."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from tisem.core.arrays import Floats, Ints
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.grid_rows import carried, shared_rows, shelter_room
from tisem.shuttles.bounds.queue_rows import even_service_rows, queue_rows
from tisem.shuttles.engine.lagrangian.network import SINK, Arc, Entry, Limit, Network, Source
from tisem.shuttles.engine.tables.arrays import offsets, table


class GridNetwork:
    """A grid's arcs, with what each adds to every row.

    A trip to a shelter may leave seats empty. So it has a *twin* arc that carries nobody, and
    any load is a mix of the two. Twins are numbered after the grid's own arcs.
    """

    def __init__(self, grid: Grid, busy_links: Collection[str]) -> None:
        self.grid = grid
        arcs = grid.arcs
        even, self._even_crowd = even_service_rows(grid)
        families = [carried(grid), shelter_room(grid), *shared_rows(grid, busy_links)]
        families += [*queue_rows(grid), even]
        self._due_ms = np.concatenate([np.broadcast_to(f.due_ms, len(f.demand)) for f in families])
        self.first_row = offsets([len(rows.demand) for rows in families])
        self.limits = table(
            Limit,
            self.first_row[-1],
            demand=np.concatenate([rows.demand for rows in families]),
            supply=np.concatenate([rows.supply for rows in families]),
        )
        self._even = slice(*self.first_row[-2:])
        self.limits["demand"][self._even] = 0
        twins = np.sort(families[1].arc)
        self.original = np.concatenate([np.arange(len(arcs)), twins])
        row = np.concatenate([f.row + at for f, at in zip(families, self.first_row, strict=False)])
        arc = np.concatenate([rows.arc for rows in families])
        amount = np.concatenate([rows.amount for rows in families])
        self._entries = csr_array((amount, (arc, row)), (len(arcs), len(self.limits)))[
            self.original
        ]
        of_twins = slice(self._entries.indptr[len(arcs)], None)
        self._entries.data[of_twins] *= self._entries.indices[of_twins] >= self.first_row[2]
        self._entries.eliminate_zeros()
        self._tail = arcs.tail[self.original]
        self._head = arcs.head[self.original]
        self.end_ms = arcs.end_ms[self.original]
        self._order = np.argsort(self._tail, kind="stable")
        self._first_extra = len(self.original)

    def ending_by(self, deadline_ms: int) -> Ints:
        """Return the arcs that end by the deadline, in the order of their tails."""
        return self._order[self.end_ms[self._order] <= deadline_ms]

    @property
    def has_headways(self) -> bool:
        return bool(len(self._even_crowd))

    def until_service_ends(self, arcs: Ints, ends_ms: Ints) -> tuple[Ints, Any]:
        """Return the arcs and the limits that serve each crowd evenly until its time to end."""
        limits = self.limits.copy()
        trips = self.grid.arcs[self.original[arcs]]
        limits["demand"][self._even] = self._due_ms[self._even] < ends_ms[self._even_crowd]
        crowd = self.grid.operation.crowd_of[trips.pattern]
        return arcs[trips.depart_ms <= ends_ms[crowd]], limits

    def promised_limits(self) -> Any:
        """Return the limits with only the demands that promises make due on the grid."""
        limits = self.limits.copy()
        limits["demand"][self._due_ms > self.grid.horizon_ms] = 0
        return limits

    def on_grid(self, arcs: Ints, vehicles: Floats) -> Floats:
        """Add up the vehicles on these arcs by the grid's own arcs, so that twins are merged."""
        return np.bincount(self.original[arcs], vehicles, len(self.grid.arcs)).astype(float)

    def to_choose_from(self, drawn: Ints) -> Ints:
        """Return the drawn arcs, loaded, and all arcs that wait or finish, in order of tails."""
        is_kept = np.zeros(len(self.original), bool)
        is_kept[: len(self.grid.arcs)] = np.isin(self.grid.arcs.act, (Act.WAIT, Act.FINISH))
        is_kept[self.original[drawn]] = is_kept[self._first_extra :] = True
        return self._order[is_kept[self._order]]

    def use(self, arcs: Ints, vehicles: Ints) -> Floats:
        """Return how much of each row is used, with so many vehicles on each of these arcs."""
        return vehicles @ self._entries[arcs]

    def pack(self, arcs: Ints, vehicles: Sequence[int] | Ints) -> tuple[Network, Ints]:
        """Return the engine's network of these arcs, and the arcs in it: all but dead ends."""
        grid = self.grid
        is_left = np.zeros(self.grid.first_node[-1], bool)
        while True:
            is_left[:] = False
            is_left[SINK] = True
            is_left[self._tail[arcs]] = True
            if (leads_on := is_left[self._head[arcs]]).all():
                break
            arcs = arcs[leads_on]
        number = offsets(is_left)  # a node's, among those that are left
        tails = number[self._tail[arcs]]
        entries = self._entries[arcs]
        first_arc = np.searchsorted(tails, np.arange(number[-1] + 1))
        first_node = number[grid.first_node]
        bus = grid.operation.group_bus
        network = Network(
            table(
                Arc,
                len(arcs),
                tail=tails,
                head=number[self._head[arcs]],
                first_entry=entries.indptr[:-1],
                end_entry=entries.indptr[1:],
                is_trip=grid.arcs.act[self.original[arcs]] == Act.TRIP,
            ),
            table(Entry, entries.nnz, row=entries.indices, amount=entries.data),
            self.limits,
            table(
                Source,
                len(bus),
                node=number[grid.source_of],
                vehicles=vehicles,
                first_node=first_node[bus],
                end_node=first_node[bus + 1],
            ),
            first_arc,
        )
        return network, arcs
