"""Bounds on the mean wait."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Ints
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline
from tisem.shuttles.bounds.grid import Grid
from tisem.shuttles.bounds.grid_model import GridFlows
from tisem.shuttles.bounds.grid_rows import shared_rows, trip_arcs
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.units import NEVER
from tisem.solvers.sums import linear, terms

_SOLVER_TOLERANCE = 1e-7


def evident_wait_ms(operation: Operation, first_departure_ms: Ints) -> int:
    """Return the mean wait of everyone, counting only the time until a first departure."""
    crowds = operation.crowds
    waiting_ms = 0.0
    for crowd in np.flatnonzero((operation.people > 0) & (first_departure_ms < NEVER)).tolist():
        own = crowds.points[crowds.rows.first_point[crowd] : crowds.rows.end_point[crowd]]
        own = own[own["people"] >= 0]
        until_ms = first_departure_ms[crowd]
        at_ms = np.append(own["at_ms"][own["at_ms"] < until_ms], until_ms)
        came = np.append(own["people"][: len(at_ms) - 1], crowds.people_by(crowd, until_ms - 1))
        waiting_ms += np.diff(at_ms) @ (came[:-1] + came[1:]) / 2
    return int(waiting_ms / max(operation.people.sum(), 1))


class WaitingModel(GridFlows):
    """Minimise Σ queue·step. Whoever is left at the horizon waits no longer, so any will do.

    It sees the waits that seats, bays and roads cause. It sees none between departures, as a
    sliver of a vehicle can leave at every step.
    """

    def __init__(self, grid: Grid, deadline: Deadline, busy_links: Collection[str]) -> None:
        super().__init__(grid, grid.horizon_ms, deadline)
        operation = grid.operation
        model = self.model
        arcs, crowds, loads = trip_arcs(grid)
        for number, rows in enumerate(shared_rows(grid, busy_links)):
            self._add_rows(number, rows)
        seats = defaultdict(list)
        steps = grid.arcs.depart_ms[arcs] // grid.step_ms
        for arc, crowd, step, load in zip(arcs.tolist(), crowds, steps, loads, strict=True):
            seats[crowd, step].append((-load, self._on_arc[arc]))
        keys = [
            (c, s)
            for c in range(len(operation.people))
            for s in range(grid.horizon_ms // grid.step_ms)
        ]
        model.gone = pyo.Var(keys, domain=pyo.NonNegativeReals)
        model.queue = pyo.Var(keys, domain=pyo.NonNegativeReals)
        for crowd, step in keys:
            gone = model.gone[crowd, step]
            before = [(-1, model.gone[crowd, step - 1])] if step else []
            at_start, at_end = (
                operation.crowds.people_by(crowd, ms) / operation.usual_load
                for ms in (step * grid.step_ms, (step + 2) * grid.step_ms)
            )
            # gone − gone before ≤ Σ seats·trips; gone ≤ those who came; queue ≥ came − gone
            self._row("seats", (crowd, step), [(1, gone), *before, *seats[crowd, step]])
            gone.setub(at_end)
            self._row(
                "queue_length",
                (crowd, step),
                [(-1, model.queue[crowd, step]), (-1, gone)],
                -at_start,
            )
        model.goal.expr = linear(terms(list(model.queue.values())))

    def mean_wait_ms(self, budget: SearchBudget) -> int:
        self._fix_fleet(None)
        loads = budget.solver.relax(self._lp_file, budget.deadline, is_flow=True).objective
        waiting_ms = loads * self.operation.usual_load * self._grid.step_ms
        return int((1 - _SOLVER_TOLERANCE) * waiting_ms / self.operation.people.sum())
