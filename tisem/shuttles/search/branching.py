"""Branch and bound on a small grid, which beats the best schedule or proves it."""

from tisem.core.budget import SearchBudget
from tisem.shuttles.bounds.choosing_grids import useful_grid
from tisem.shuttles.bounds.grid_model import GridModel
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.construction import offer_completed
from tisem.shuttles.search.lagrangian import trips_on
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER
from tisem.solvers.base import InfeasibleError


def branch_and_bound(best: Best, effort: float, budget: SearchBudget) -> None:
    """Ask the solver for whole vehicles that end before the best, until it proves that none do."""
    operation = best.operation
    horizon_ms = best.ceiling_ms - 1 if best.deadline_ms is None else best.deadline_ms
    if operation.may_mix:
        return
    if not (grid := useful_grid(operation, horizon_ms, TUNING.branching_grid, is_relaxed=True)):
        return
    best.report("branch and bound")
    while not best.is_good_enough:
        aim_ms = min(best.objective_ms - 1, horizon_ms)
        if grid.next_end_ms(aim_ms) <= best.bound_ms:
            return
        model = GridModel(grid, aim_ms, budget.deadline, best.scheduler.watched, is_whole=True)
        try:
            on_arc = model.solve_whole(budget, int(effort * TUNING.branching_nodes))
        except InfeasibleError:
            best.prove(grid.next_end_ms(aim_ms))
            continue
        if on_arc is None:
            return
        trips = trips_on(grid, on_arc.round().astype(int), operation)
        if not offer_completed(best, trips) or best.objective_ms == NEVER:
            return
