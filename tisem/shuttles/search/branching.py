"""Branch and bound on a small grid, which beats the best schedule or proves it."""

from tisem.search.budget import SearchBudget
from tisem.shuttles.bounds.choosing_grids import useful_grid
from tisem.shuttles.bounds.grid_model import GridModel
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.construction import offer_completed
from tisem.shuttles.search.lagrangian import trips_on
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER
from tisem.solvers.base import InfeasibleError


def branch(best: Best, effort: float, budget: SearchBudget, *, has_whole_vehicles: bool) -> None:
    """Ask the solver for whole numbers of trips, at the latest deadline worth ruling out.

    With whole vehicles on every arc too, a solution is a roster, which is offered.
    """
    operation = best.operation
    size = TUNING.whole_grid if has_whole_vehicles else TUNING.branching_grid
    horizon_ms = best.ceiling_ms - 1 if best.deadline_ms is None else best.deadline_ms
    if operation.may_mix or not (grid := useful_grid(operation, horizon_ms, size, is_relaxed=True)):
        return
    best.report("branch and bound")
    while not best.is_good_enough:
        aim_ms = min(best.objective_ms - 1, horizon_ms)
        if best.deadline_ms is None and not has_whole_vehicles:
            aim_ms = min(aim_ms, best.bound_ms)
        if grid.next_end_ms(aim_ms) <= best.bound_ms:
            return
        busy_links = best.scheduler.watched
        model = GridModel(grid, aim_ms, budget.deadline, busy_links, is_whole=has_whole_vehicles)
        try:
            on_arc = model.solve_whole(budget, int(effort * TUNING.branching_nodes))
        except InfeasibleError:
            best.prove(grid.next_end_ms(aim_ms))
            continue
        if on_arc is None or not has_whole_vehicles:
            return
        trips = trips_on(grid, on_arc.round().astype(int), operation)
        if not offer_completed(best, trips) or best.objective_ms == NEVER:
            return
