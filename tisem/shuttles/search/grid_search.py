"""The search by prices on a grid of time: which deadlines to aim at, and which to rule out."""

from collections.abc import Callable

from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline
from tisem.shuttles.bounds.choosing_grids import (
    affordable_grid,
    affordable_proving_grid,
    useful_grid,
)
from tisem.shuttles.bounds.deadlines import deadline_for_all_ms, narrow_down
from tisem.shuttles.bounds.grid import arcs_per_step, grid_step_ms
from tisem.shuttles.bounds.prices import GuidingPrices, PricedGrid, PricedNetwork
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.search.annealing import Annealing
from tisem.shuttles.search.construction import as_roster, offer_completed
from tisem.shuttles.search.lagrangian import LagrangianHeuristic, trips_on
from tisem.shuttles.tuning import TUNING, GridSize
from tisem.shuttles.units import NEVER


class GridSearch:
    """Rosters are sought on a *guiding* grid, and bounds on a *proving* one, which rounds down."""

    def __init__(
        self,
        annealing: Annealing,
        deadline: Deadline,
        shared: Callable[[], PricedGrid | None] | None = None,
    ) -> None:
        """`shared` gives a guiding grid up to the deadline, for these groups at their largest."""
        best = annealing.best
        self.busy_links = list(best.scheduler.watched)
        self.has_succeeded = False
        self._annealing = annealing
        self._best = best
        self._operation = best.operation
        self._deadline = deadline
        self._shared = shared
        self._likely_ms = best.expected_ms or best.likely_ms  # when prices just clear everyone
        self._provable_ms = int(TUNING.first_proof_below_likely * self._likely_ms)
        self._met_ms = NEVER  # the earliest aim that was met on the grid
        self._grids: dict[tuple[GridSize, bool], PricedGrid | None] = {}
        self._size = affordable_grid(deadline.remaining_s)
        self._proving_size = affordable_proving_grid(deadline.remaining_s)
        self._heuristic = LagrangianHeuristic(self._operation)

    def _grid(self, size: GridSize, reach_ms: int, *, is_relaxed: bool) -> PricedGrid | None:
        """Return a grid that reaches so far. It is kept, with its prices, while it does."""
        key = size, is_relaxed
        known = self._grids.get(key)
        if key not in self._grids or (known and known.grid.horizon_ms < reach_ms):
            horizon_ms = min(int(TUNING.grid_beyond_aim * reach_ms), self._best.ceiling_ms)
            horizon_ms = self._best.deadline_ms or max(horizon_ms, reach_ms)
            grid = useful_grid(self._operation, horizon_ms, size, is_relaxed=is_relaxed)
            self._grids[key] = PricedGrid(grid, self.busy_links) if grid else None
        return self._grids[key]

    def _guiding(self, reach_ms: int) -> PricedGrid | None:
        if self._shared:
            return self._shared()
        return self._grid(self._size, reach_ms, is_relaxed=False)

    def _proving(self, reach_ms: int) -> PricedGrid | None:
        """Return the finest grid that proves, or None if none does or there is no time for it."""
        if self._operation.may_mix:
            return None
        guiding = self._guiding(reach_ms)
        if guiding and guiding.grid.proves:
            return guiding
        steps = reach_ms // grid_step_ms(self._operation, max(reach_ms, 1), *self._proving_size)
        affordable_arcs = TUNING.arcs_per_second * self._deadline.remaining_s
        if steps * arcs_per_step(self._operation) > affordable_arcs:
            return None
        return self._grid(self._proving_size, reach_ms, is_relaxed=True)

    def find_rosters(self, effort: float, budget: SearchBudget, *, is_last: bool = False) -> None:
        """Aim between the best and what is likely, again and again, as only failures take long."""
        best = self._best
        if best.deadline_ms is not None:
            self._meet_deadline(best.deadline_ms, effort, budget)
            return
        missed_ms = 0
        while not best.is_good_enough and (aim_ms := self._next_aim_ms(missed_ms)):
            if not self._guiding(aim_ms):
                return
            if self._meets(aim_ms, effort, budget):
                self._met_ms = aim_ms
            elif effort < 1 and self._met_ms < NEVER and not is_last:
                return  # More effort will do more than a nearer aim.
            else:
                missed_ms = aim_ms

    def _meet_deadline(self, deadline_ms: int, effort: float, budget: SearchBudget) -> None:
        aim_ms = deadline_ms
        while self._meets(aim_ms, effort, budget) and not self._best.is_good_enough:
            # The grid's times are rounded, so what is in time on it may be a little late.
            late_ms = min(self._best.objective_ms - deadline_ms, TUNING.rounding_loss * aim_ms)
            aim_ms -= int(late_ms + TUNING.deadline_tolerance * aim_ms) + 1

    def _next_aim_ms(self, missed_ms: int) -> int | None:
        """Return the next deadline to try, or None if none lies between the missed and the met."""
        high_ms = min(self._met_ms, self._best.ceiling_ms)
        low_ms = max(self._likely_ms, missed_ms, self._best.bound_ms)
        latest_ms = high_ms - max(1, int(TUNING.deadline_tolerance * high_ms))
        has_priced = bool(missed_ms or self.has_succeeded)
        is_near = self._operation.is_large and has_priced
        beyond = TUNING.aim_beyond_likely_if_large if is_near else TUNING.aim_beyond_likely
        half_way_ms = int(min(latest_ms, (low_ms + high_ms) / 2, beyond * low_ms))
        unit_ms = self._operation.common_step_ms
        for aim_ms in (half_way_ms, latest_ms):
            if aim_ms // unit_ms > missed_ms // unit_ms:
                return aim_ms
        return None

    def _meets(self, aim_ms: int, effort: float, budget: SearchBudget) -> bool:
        """Seek a roster that ends by the aim, offer it, and say whether it does so on the grid."""
        budget.deadline.check()
        grid = self._guiding(aim_ms)
        if not (grid and (found := self._promising_prices(grid, aim_ms, effort, budget.deadline))):
            return False
        on_arc, excess = self._heuristic.attempt(grid, *found, effort, budget.deadline)
        trips = trips_on(grid.grid, on_arc, self._operation)
        is_kept = offer_completed(self._best, trips)
        self.has_succeeded |= is_kept or not excess
        if self._operation.is_large:
            # It takes long to rid a large grid of all excess, and the last of it costs little.
            tolerance_ms = TUNING.steps_past_aim_if_large * grid.grid.step_ms
            return not excess or self._best.objective_ms <= aim_ms + tolerance_ms
        near_excess = TUNING.near_excess + TUNING.excess_worth_mending * self._best.trip_count
        if self._best.objective_ms > aim_ms and excess < near_excess:
            self._mend(trips, effort, budget.deadline.share(TUNING.time_to_mend))
        return not excess or self._best.objective_ms <= aim_ms

    def _promising_prices(
        self, grid: PricedGrid, aim_ms: int, effort: float, deadline: Deadline
    ) -> tuple[PricedNetwork, GuidingPrices] | None:
        """Price the grid for an aim. Return None if the prices say that it is not worth trying."""
        priced = grid.network_for(aim_ms, self._operation.group_count)
        guide = grid.find_guide(priced, deadline.share(TUNING.time_to_price))
        if guide.share < TUNING.least_share_to_reroute and priced.best.is_everyone:
            guide = grid.find_guide(priced, deadline.share(TUNING.time_to_price))  # to settle
        share = min((guide.share + priced.best.share) / 2, guide.share + TUNING.smoothing_loss)
        if self._operation.is_large:  # There, the smoothed share is slow to follow a new aim.
            share = max(share, priced.best.share - TUNING.bound_surplus)
        self._likely_ms = deadline_for_all_ms(aim_ms, share)
        self._provable_ms = deadline_for_all_ms(aim_ms, priced.best.share)
        if not priced.best.is_everyone:
            if grid.grid.proves:
                self._best.prove(grid.grid.next_end_ms(aim_ms))
            return None
        # A large operation has time for few attempts, so brief ones must be safe.
        is_cautious = self._operation.is_large and self._best.deadline_ms is None and effort < 1
        if is_cautious and share < TUNING.safe_share:
            return None
        if grid.network.has_headways and guide.share >= TUNING.least_share_to_reroute:
            priced = grid.evenly_served(priced, guide)
            guide = grid.find_guide(priced, deadline.share(TUNING.time_to_price))
            evenly_ms = deadline_for_all_ms(aim_ms, guide.share + TUNING.smoothing_loss)
            self._likely_ms = max(self._likely_ms, evenly_ms)
        return (priced, guide) if guide.share >= TUNING.least_share_to_reroute else None

    def _mend(self, trips: Trips, effort: float, deadline: Deadline) -> None:
        """Anneal trips that nearly seat everyone in time."""
        scheduler = self._best.scheduler
        roster = scheduler.held_back(as_roster(scheduler.packed, trips))
        self._annealing.end_earlier(
            effort * TUNING.mending_effort, TUNING.mending, deadline, roster
        )

    def climb_bound(self, budget: SearchBudget) -> None:
        """Raise the bound quickly and from below, so that each try proves more.

        A try just under the true bound proves most, but takes long, and proves nothing if it is cut
        short. These stay clear of it, by aiming below the deadline that the last share points to.
        """
        best = self._best
        if not (grid := self._proving(best.ceiling_ms)):
            return
        aim_ms = max(best.bound_ms, int(TUNING.first_climb * best.ceiling_ms))
        while best.bound_ms <= aim_ms < best.ceiling_ms and not best.is_good_enough:
            priced = grid.network_for(aim_ms, self._operation.group_count)
            try:
                grid.find_guide(priced, budget.deadline)
            finally:
                if not priced.best.is_everyone:
                    best.prove(grid.grid.next_end_ms(aim_ms))
            self._likely_ms = self._provable_ms = deadline_for_all_ms(aim_ms, priced.best.share)
            next_ms = int(TUNING.climb_below_likely * self._likely_ms)
            if next_ms < (1 + TUNING.least_climb) * best.bound_ms:
                return
            aim_ms = min(next_ms, best.ceiling_ms - 1)

    def raise_bound(self, effort: float, budget: SearchBudget) -> None:
        """Seek the latest deadline that prices can rule out."""
        best = self._best
        reach_ms = min(best.ceiling_ms - 1, int(TUNING.aim_beyond_likely * self._likely_ms))
        if not (grid := self._proving(best.deadline_ms or max(reach_ms, best.bound_ms))):
            return
        unit_ms = self._operation.common_step_ms

        def cleared_by(units: int) -> Cleared:
            budget.deadline.check()
            priced = grid.network_for(units * unit_ms, self._operation.group_count)
            return grid.cleared(priced, budget.deadline, effort=effort)

        high = min(best.ceiling_ms - 1, grid.grid.horizon_ms) // unit_ms + 1
        low = best.bound_ms // unit_ms if best.deadline_ms is None else high - 1
        for units, cleared in narrow_down(cleared_by, low, high, self._provable_ms // unit_ms):
            if not cleared.is_everyone:
                best.prove(grid.grid.next_end_ms(units * unit_ms))
            if best.is_good_enough:
                return
