"""Which grid of time suits an operation, if any does."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from tisem.core.arrays import Ints
from tisem.core.budget import SearchBudget
from tisem.shuttles.bounds.grid import Grid, arcs_per_step, grid_step_ms
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING, GridSize
from tisem.shuttles.units import NEVER


def affordable_grid(seconds: float) -> GridSize:
    """Return the size of the largest grid on which rosters can be found in so much time."""
    arcs = min(TUNING.guiding_grid.arcs, int(seconds * TUNING.arcs_per_second))
    return TUNING.guiding_grid._replace(arcs=arcs)


def affordable_proving_grid(seconds: float) -> GridSize:
    """Return the size of the finest grid on which a bound can be found in so much time."""
    steps = max(TUNING.guiding_grid.steps, int(seconds * TUNING.proving_steps_per_second))
    return TUNING.proving_grid._replace(steps=min(TUNING.proving_grid.steps, steps))


def useful_grid(
    operation: Operation, horizon_ms: int, size: GridSize, *, is_relaxed: bool
) -> Grid | None:
    """Make a grid, unless one of that size would be too coarse to use, or could prove nothing."""
    horizon_ms = max(horizon_ms, 0)  # A promise can call for a departure before the start.
    step_ms = grid_step_ms(operation, max(horizon_ms, 1), *size)
    trip_ms = operation.trip_ms[operation.is_usable]
    is_exact = step_ms == operation.common_step_ms
    least_steps = TUNING.least_steps_per_trip
    if operation.is_large and not is_relaxed:
        least_steps = TUNING.least_steps_per_trip_if_large
    if not is_exact and step_ms * least_steps > np.median(trip_ms):
        return None
    if (is_relaxed and step_ms > trip_ms.min()) or arcs_per_step(operation) > size.arcs:
        return None
    return Grid(operation, horizon_ms, step_ms, is_relaxed=is_relaxed)


def promised_grid(operation: Operation, busy_links: Collection[str]) -> PricedGrid | None:
    """Make a grid that can prove promises impossible, up to when the last of them falls due."""
    crowds = operation.crowds
    has_people = operation.people > 0
    operation = Operation(replace(operation.task, objective="last_departure"), operation.ways)
    # A headway is at its hardest until the first vehicles are back.
    cycle_ms = 2 * operation.trip_ms[operation.is_usable].max()
    headways_ms = (crowds.all_there_ms + crowds.rows.most_headway_ms + 2 * cycle_ms)[has_people]
    due_ms = np.append(operation.last_depart_ms[has_people[operation.crowd_of]], headways_ms)
    if not (due_ms < NEVER).any() or operation.may_mix:
        return None
    size = affordable_grid(operation.task.scenario.options.time_limit_s)
    grid = useful_grid(operation, int(due_ms[due_ms < NEVER].max()), size, is_relaxed=True)
    return PricedGrid(grid, busy_links) if grid and grid.proves else None


def promises_cleared(
    grid: PricedGrid, fleet: Sequence[int] | Ints, budget: SearchBudget, wanted: float = 1
) -> Cleared:
    """Bound the share of every crowd for which a fleet could keep the promises."""
    return grid.cleared(grid.promises_alone(fleet), budget.deadline, wanted)
