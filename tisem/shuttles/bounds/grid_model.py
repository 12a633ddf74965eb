"""The grid as a Pyomo model. It sees queues, waves and the end game, with whole trips."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.grid_rows import Rows, shared_rows
from tisem.shuttles.bounds.queue_rows import queue_rows
from tisem.shuttles.bounds.relaxation import Relaxation, Term, Trips
from tisem.shuttles.engine.lagrangian.network import SINK
from tisem.solvers.base import StoppingRule


class GridFlows(Relaxation):
    """A Pyomo model with a number of vehicles on each arc that ends by a deadline."""

    def __init__(
        self,
        grid: Grid,
        deadline_ms: int,
        deadline: Deadline,
        *,
        is_whole: bool = False,
    ) -> None:
        super().__init__(grid.operation, deadline)
        self._grid = grid
        self._arcs = np.flatnonzero(grid.arcs.end_ms <= deadline_ms)
        domain = pyo.NonNegativeIntegers if is_whole else pyo.NonNegativeReals
        self.model.on_arc = pyo.Var(self._arcs.tolist(), domain=domain)
        self._on_arc: dict[int, Any] = dict(self.model.on_arc.items())
        self._keep_vehicles()

    def _keep_vehicles(self) -> None:
        """Add a row for each node: vehicles that leave ≤ those that arrive. The rest finish."""
        arcs = self._grid.arcs[self._arcs]
        balance = defaultdict[int, list[Term]](list)
        for group, node in enumerate(self._grid.source_of.tolist()):
            balance[node].append((-1, self.model.vehicles[group]))
        ends = zip(arcs.tail.tolist(), arcs.head.tolist(), self._on_arc.values(), strict=True)
        for tail, head, variable in ends:
            balance[tail].append((1, variable))
            balance[head].append((-1, variable))
        balance.pop(SINK)
        for node, terms in balance.items():
            self._row("at_node", node, terms)

    def _add_rows(self, number: int, rows: Rows) -> None:
        shape = len(rows.demand), len(self._grid.arcs)
        matrix = csr_array((rows.amount, (rows.row, rows.arc)), shape)[:, self._arcs]
        variables = np.fromiter(self._on_arc.values(), object, len(self._arcs))
        for row, (demand, supply) in enumerate(zip(rows.demand, rows.supply, strict=True)):
            own = slice(*matrix.indptr[row : row + 2])
            terms = list(zip(matrix.data[own], variables[matrix.indices[own]], strict=True))
            terms += [(demand, self.model.share)] * bool(demand)
            self._row(rows.name, (number, row), terms, supply)


class GridModel(GridFlows):
    """The whole grid in Pyomo, with whole trips, and whole vehicles on arcs if `is_whole`."""

    def __init__(
        self,
        grid: Grid,
        deadline_ms: int,
        deadline: Deadline,
        busy_links: Collection[str] = (),
        *,
        is_whole: bool = False,
    ) -> None:
        super().__init__(grid, deadline_ms, deadline, is_whole=is_whole)
        self._count_trips()
        for number, rows in enumerate([*shared_rows(grid, busy_links), *queue_rows(grid)]):
            self._add_rows(number, rows)
        self._carry_everyone()

    def _count_trips(self) -> None:
        """Add each type's trips on a pattern as Σ vehicles on its arcs, to branch on first."""
        arcs = self._grid.arcs[self._arcs]
        by_kind = defaultdict(list)
        is_trip = arcs.act == Act.TRIP
        kinds = zip(arcs.bus[is_trip].tolist(), arcs.pattern[is_trip].tolist(), strict=True)
        for kind, arc in zip(kinds, self._arcs[is_trip].tolist(), strict=True):
            by_kind[kind].append((1, self._on_arc[arc]))
        self.model.trips = pyo.Var(list(by_kind), domain=pyo.NonNegativeIntegers)
        for kind, terms in by_kind.items():
            self.trips.append(Trips(*kind, self.model.trips[kind]))
            self._row("count", kind, [*terms, (-1, self.model.trips[kind])], exactly=True)
        self._lp_file.branching_ranks = [(trips.variable, 1) for trips in self.trips]

    def solve_whole(self, budget: SearchBudget, nodes: int) -> Floats | None:
        """Return the vehicles on each arc, or None if the nodes run out.

        It raises InfeasibleError if there is no solution.
        """
        self._fix_fleet(None)
        self._lp_file.set_bounds(self.model.share, 1, 1)
        stop = StoppingRule(budget.deadline, nodes=nodes)
        if (values := budget.solver.branch(self._lp_file, stop, None).values) is None:
            return None
        vehicles = np.zeros(len(self._grid.arcs))
        vehicles[self._arcs] = values[self._lp_file.columns(list(self._on_arc.values()))]
        return vehicles
