"""The steps of the search that work on a grid of time."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from tisem.model.layout import Ints
from tisem.search.budget import SearchBudget
from tisem.shuttles.bounds.deadlines import deadline_for_all_ms, narrow_down
from tisem.shuttles.bounds.grid import Grid, arcs_per_step, grid_step_ms
from tisem.shuttles.bounds.grid_model import GridModel
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.search.annealing import Annealing
from tisem.shuttles.search.construction import as_roster, completed
from tisem.shuttles.search.lagrangian import LagrangianHeuristic, trips_on
from tisem.shuttles.tuning import TUNING, GridSize
from tisem.shuttles.units import NEVER
from tisem.solvers.base import InfeasibleError
from tisem.solvers.deadline import Deadline


def affordable_grid(seconds: float) -> GridSize:
    arcs = min(TUNING.guiding_grid.arcs, int(seconds * TUNING.arcs_per_second))
    return TUNING.guiding_grid._replace(arcs=arcs)


def useful_grid(
    operation: Operation, horizon_ms: int, size: GridSize, *, is_relaxed: bool
) -> Grid | None:
    """None if one of that size would be too coarse to be of use, or could prove nothing."""
    step_ms = grid_step_ms(operation, max(horizon_ms, 1), *size)
    trip_ms = operation.trip_ms[operation.is_usable]
    is_exact = step_ms == operation.common_step_ms
    if not is_exact and step_ms * TUNING.least_steps_per_trip > np.median(trip_ms):
        return None
    if (is_relaxed and step_ms > trip_ms.min()) or arcs_per_step(operation) > size.arcs:
        return None
    return Grid(operation, horizon_ms, step_ms, is_relaxed=is_relaxed)


def promised_grid(operation: Operation, busy_links: Collection[str]) -> PricedGrid | None:
    """A relaxed one, up to when the last promise falls due that has an end."""
    crowds, is_there = operation.crowds, operation.people > 0
    operation = Operation(replace(operation.task, objective="last_departure"), operation.ways)
    # A headway is at its hardest until the first vehicles are back.
    cycle_ms = 2 * operation.trip_ms[operation.is_usable].max()
    headways_ms = (crowds.all_there_ms + crowds.rows.most_headway_ms + 2 * cycle_ms)[is_there]
    due_ms = np.append(operation.last_depart_ms[is_there[operation.crowd_of]], headways_ms)
    if not (due_ms < NEVER).any() or operation.may_mix:
        return None
    size = affordable_grid(operation.task.scenario.options.time_limit_s)
    grid = useful_grid(operation, int(due_ms[due_ms < NEVER].max()), size, is_relaxed=True)
    return PricedGrid(grid, busy_links) if grid and grid.proves else None


def promises_cleared(
    on: PricedGrid, fleet: Sequence[int] | Ints, budget: SearchBudget, wanted: float = 1
) -> Cleared:
    return on.cleared(on.promises_alone(fleet), budget.deadline, wanted)


class GridSearch:
    def __init__(
        self,
        annealing: Annealing,
        deadline: Deadline,
        shared: Callable[[], PricedGrid | None] | None = None,
    ) -> None:
        """`shared` gives a grid up to the deadline, made for these groups at their largest."""
        self._annealing, self._best, self._operation = (
            annealing,
            annealing.best,
            annealing.best.operation,
        )
        self._shared, self.busy_links = shared, list(self._best.scheduler.watched)
        self._likely_ms = float(
            self._best.expected_ms or self._best.likely_ms
        )  # at which the prices just clear everyone
        self._provable_ms = 0.99 * self._likely_ms
        self._met_ms = NEVER  # the earliest deadline that was met on the grid
        self.has_succeeded = False
        self._grids: dict[GridSize, PricedGrid | None] = {}
        self._size = affordable_grid(deadline.remaining_s)
        self._heuristic = LagrangianHeuristic(self._operation)

    def _priced(self, size: GridSize, reach_ms: int, *, is_relaxed: bool) -> PricedGrid | None:
        known = self._grids.get(size)
        if size not in self._grids or (known and known.grid.horizon_ms < reach_ms):
            horizon_ms = min(int(TUNING.grid_beyond_aim * reach_ms), self._best.ceiling_ms)
            horizon_ms = self._best.deadline_ms or max(horizon_ms, reach_ms)
            grid = useful_grid(self._operation, horizon_ms, size, is_relaxed=is_relaxed)
            self._grids[size] = PricedGrid(grid, self.busy_links) if grid else None
        return self._grids[size]

    def _guiding(self, reach_ms: int) -> PricedGrid | None:
        if self._shared:
            return self._shared()
        return self._priced(self._size, reach_ms, is_relaxed=False)

    def _proving(self, reach_ms: int) -> PricedGrid | None:
        guiding = self._guiding(reach_ms)
        if guiding and guiding.grid.proves:
            return guiding
        return self._priced(TUNING.proving_grid, reach_ms, is_relaxed=True)

    def find_rosters(self, effort: float, budget: SearchBudget, *, is_last: bool = False) -> None:
        """Each aim is half way from the best to what is likely, as only failures take long."""
        best, missed_ms = self._best, 0
        if best.deadline_ms is not None:
            aim_ms = best.deadline_ms
            while self._meets(aim_ms, effort, budget) and not best.is_good_enough:
                # The grid's times are rounded, so what is in time on it may be a little late.
                aim_ms -= (
                    min(best.objective_ms - best.deadline_ms, aim_ms // 50) + aim_ms // 500 + 1
                )
            return
        while not best.is_good_enough:
            high_ms = min(self._met_ms, best.ceiling_ms)
            low_ms = max(self._likely_ms, missed_ms, best.bound_ms)
            latest_ms = high_ms - max(1, int(TUNING.deadline_tolerance * high_ms))
            aim_ms = int(min(latest_ms, (low_ms + high_ms) / 2, TUNING.aim_beyond_likely * low_ms))
            unit_ms = self._operation.common_step_ms
            if aim_ms // unit_ms <= missed_ms // unit_ms:
                aim_ms = latest_ms
            if aim_ms // unit_ms <= missed_ms // unit_ms or not self._guiding(aim_ms):
                return
            if self._meets(aim_ms, effort, budget):
                self._met_ms = aim_ms
            elif effort < 1 and self._met_ms < NEVER and not is_last:
                return  # More effort will do more than a nearer aim.
            else:
                missed_ms = aim_ms

    def _meets(self, aim_ms: int, effort: float, budget: SearchBudget) -> bool:
        budget.deadline.check()
        if not (guiding := self._guiding(aim_ms)):
            return False
        priced = guiding.network_for(aim_ms, self._operation.group_count)
        guide = guiding.find_guide(priced, budget.deadline.share(0.7))
        if guide.share < TUNING.least_share_to_reroute and priced.best.is_everyone:
            guide = guiding.find_guide(priced, budget.deadline.share(0.7))  # It had not settled.
        share = min((guide.share + priced.best.share) / 2, guide.share + TUNING.smoothing_loss)
        self._likely_ms = deadline_for_all_ms(aim_ms, share)
        self._provable_ms = deadline_for_all_ms(aim_ms, priced.best.share)
        if not priced.best.is_everyone and guiding.grid.proves:
            self._best.prove(guiding.grid.next_end_ms(aim_ms))
        if not priced.best.is_everyone or guide.share < TUNING.least_share_to_reroute:
            return False
        if guiding.network.has_headways:
            priced = guiding.evenly_served(priced, guide)
            guide = guiding.find_guide(priced, budget.deadline.share(0.5))
            self._likely_ms = max(
                self._likely_ms, deadline_for_all_ms(aim_ms, guide.share + TUNING.smoothing_loss)
            )
            if guide.share < TUNING.least_share_to_reroute:
                return False
        on_arc, excess = self._heuristic.attempt(guiding, priced, guide, effort, budget.deadline)
        trips = trips_on(guiding.grid, on_arc, self._operation)
        self.has_succeeded |= self._offer(trips) or not excess
        is_near = excess < TUNING.near_excess + TUNING.excess_worth_mending * self._best.trip_count
        if self._best.objective_ms > aim_ms and is_near:
            self._mend(trips, effort * TUNING.mending_effort, budget.deadline.share(0.2))
        return not excess or self._best.objective_ms <= aim_ms

    def _offer(self, trips: Trips) -> bool:
        best, packed = self._best, self._best.scheduler.packed
        is_kept = best.offer_with_holds(completed(packed, trips))
        if self._operation.crowds.has_promises or self._operation.has_hours:
            is_kept |= best.offer(completed(packed, trips, is_planned=True))
        return is_kept

    def _mend(self, trips: Trips, effort: float, deadline: Deadline) -> None:
        roster = self._best.scheduler.held_back(as_roster(self._best.scheduler.packed, trips))
        self._annealing.end_earlier(effort, TUNING.mending, deadline, roster)

    def raise_bound(self, effort: float, budget: SearchBudget) -> None:
        best = self._best
        reach_ms = min(best.ceiling_ms - 1, int(TUNING.aim_beyond_likely * self._likely_ms))
        if self._operation.may_mix or not (
            proving := self._proving(best.deadline_ms or max(reach_ms, best.bound_ms))
        ):
            return
        unit_ms = self._operation.common_step_ms

        def cleared_by(units: int) -> Cleared:
            budget.deadline.check()
            priced = proving.network_for(units * unit_ms, self._operation.group_count)
            return proving.cleared(priced, budget.deadline, effort=effort)

        low, guess = best.bound_ms // unit_ms, int(self._provable_ms) // unit_ms
        high = min(best.ceiling_ms - 1, proving.grid.horizon_ms) // unit_ms + 1
        if best.deadline_ms is not None:
            low = high - 1
        for units, cleared in narrow_down(cleared_by, low, high, guess):
            if not cleared.is_everyone:
                best.prove(proving.grid.next_end_ms(units * unit_ms))
            if best.is_good_enough:
                return

    def branch(self, effort: float, budget: SearchBudget, *, is_whole: bool) -> None:
        """CBC on whole numbers of trips, at the latest deadline that is worth ruling out.

        With whole vehicles on every arc too, it either beats the best schedule or proves it.
        """
        best = self._best
        size = TUNING.whole_grid if is_whole else TUNING.branching_grid
        horizon_ms = best.ceiling_ms - 1 if best.deadline_ms is None else best.deadline_ms
        if self._operation.may_mix or not (
            grid := useful_grid(self._operation, horizon_ms, size, is_relaxed=True)
        ):
            return
        best.report("branch and bound")
        while not best.is_good_enough:
            aim_ms = min(best.objective_ms - 1, horizon_ms)
            if best.deadline_ms is None and not is_whole:
                aim_ms = min(aim_ms, best.bound_ms)
            if grid.next_end_ms(aim_ms) <= best.bound_ms:
                return
            model = GridModel(grid, aim_ms, budget.deadline, self.busy_links, is_whole=is_whole)
            try:
                on_arc = model.solve_whole(budget, int(effort * TUNING.branching_nodes))
            except InfeasibleError:
                best.prove(grid.next_end_ms(aim_ms))
                continue
            if on_arc is None or not is_whole:
                return
            trips = trips_on(grid, on_arc.round().astype(int), self._operation)
            if not self._offer(trips) or best.objective_ms == NEVER:
                return
