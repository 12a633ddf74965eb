"""The search for one operation: start, bound, improve, polish."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import count

from tisem.model.layout import Ints
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.bounds.deadlines import deadline_for_all_ms, evident_bound_ms, narrow_down
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.carrying_over import carried_over
from tisem.shuttles.first_rosters import marshalled
from tisem.shuttles.grid_search import GridSearch
from tisem.shuttles.improving import Improver
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.rosters import most_carried, nearest_shelters
from tisem.shuttles.scheduling import Schedule, Scheduler
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import A_YEAR_MS
from tisem.solvers.deadline import OutOfTimeError


class ShuttleSearch:
    """`best` always holds a schedule that keeps every rule, or none, and a true bound."""

    def __init__(
        self,
        operation: Operation,
        budget: SearchBudget,
        deadline_ms: int | None = None,
        busy_links: Iterable[str] = (),
        shared_grid: Callable[[], PricedGrid | None] | None = None,
    ) -> None:
        self.operation, self.budget, self._shared_grid = operation, budget, shared_grid
        self.best = Best(Scheduler(operation, busy_links), budget, deadline_ms)
        self.best.prove(evident_bound_ms(operation))
        self.improver = Improver(self.best)
        self._grid_search: GridSearch | None = None

    def run(self, rounds: int | None = None) -> Best:
        """Each round tries harder than the last, until several in a row have gained nothing."""
        best, fruitless = self.best, 0
        self.start()
        self.take(partial(self.anneal, TUNING.first_effort), 0.04)
        self.take(self.mix_trips, 0.3)
        for done in count() if rounds is None else range(rounds):
            if best.is_good_enough or self.budget.deadline.passed or fruitless == TUNING.patience:
                break
            before = best.objective_ms, best.bound_ms
            effort = TUNING.first_round_effort * TUNING.effort_growth**done
            self._round(done, min(effort, TUNING.most_effort))
            fruitless = 0 if (best.objective_ms, best.bound_ms) != before else fruitless + 1
        return best

    def run_briefly(self, *, with_models: bool = True) -> Best:
        """For a figure that needs no proof."""
        self.start()
        if with_models and self.operation.has_choices:
            self.take(self.mix_trips, 0.2)
            self.take(partial(self.negotiate, TUNING.brief_effort), 0.8)
        self.take(partial(self.anneal, TUNING.first_effort), 1)
        return self.best

    def _round(self, done: int, effort: float) -> None:
        if self.operation.has_choices:
            self.take(partial(self.negotiate, effort), 0.7 if done else 0.85)
            self.take(lambda budget: self.grid_search.raise_bound(effort**0.5, budget), 0.4)
        if done or not self.operation.has_choices:
            share = 0.1 if done == 1 else 0.3
            self.take(partial(self.grid_search.branch, effort, is_whole=True), share)
            self.take(partial(self.grid_search.branch, effort, is_whole=False), share)
        if self.grid_search.has_succeeded and self.best.scheduler.packed.problem.has_waits:
            effort *= TUNING.annealing_beside_a_grid
        self.take(partial(self.anneal, effort), 0.9)

    def take(self, step: Callable[[SearchBudget], object], share: float) -> None:
        """Give a step a share of the time that is left, unless there is no more need."""
        if not (self.best.is_good_enough or self.budget.deadline.passed):
            with suppress(OutOfTimeError):
                step(self.budget.share(share))

    @property
    def grid_search(self) -> GridSearch:
        if not self._grid_search or self._grid_search.busy_links != self.best.scheduler.watched:
            self._grid_search = GridSearch(self.improver, self.budget.deadline, self._shared_grid)
        return self._grid_search

    def start_from(self, earlier: Iterable[Schedule | None]) -> None:
        """Schedules of the same crowds, with another fleet, or with limits that are no easier."""
        best = self.best
        for schedule in filter(None, earlier):
            if not best.is_good_enough and (own := carried_over(schedule, self.operation)):
                if own.objective_ms < best.objective_ms:
                    best.take(own)
                best.offer(own.in_turn())

    def start(self) -> None:
        self.best.report("making a first schedule")
        self._marshal(nearest_shelters(self.operation))

    def _marshal(self, passengers: Ints) -> None:
        for roster in marshalled(self.best.scheduler.packed, passengers):
            self.best.offer(roster)
            is_slow = self.best.trip_count > TUNING.most_trips_past_the_limit
            if self.best.is_good_enough or (is_slow and self.budget.deadline.passed):
                return

    def mix_trips(self, budget: SearchBudget) -> None:
        operation, best = self.operation, self.best
        best.report("mixing trips")
        # With nothing but bays to wait for, the best schedule ends on the common grid.
        unit_ms = (
            1 if operation.road_room or operation.egress_ms.any() else operation.common_step_ms
        )
        low, high = -(-best.bound_ms // unit_ms), min(best.objective_ms, A_YEAR_MS) // unit_ms
        if best.deadline_ms is not None:
            low = best.deadline_ms // unit_ms
            high = low + 1
        passengers, more_tries = [], budget.deadline.share(0.2)

        def cleared_by(deadline: int) -> Cleared:
            mix = TripMix(operation, deadline * unit_ms, budget.deadline, best.scheduler.watched)
            if (cleared := mix.solve(budget)).is_everyone:
                passengers.append(mix.passengers())
            return cleared

        tries = narrow_down(cleared_by, low, high, int(0.7 * high), TUNING.deadline_tolerance)
        with suppress(OutOfTimeError):
            for deadline, cleared in tries:
                best.likely_ms = deadline_for_all_ms(deadline * unit_ms, cleared.share)
                if not cleared.is_everyone:
                    best.prove((deadline + 1) * unit_ms)
                    if operation.has_choices:  # A grid will say more.
                        more_tries.check()
        if passengers and operation.shelters:
            self._marshal(most_carried(operation, passengers[-1]))

    def negotiate(self, effort: float, budget: SearchBudget) -> None:
        self.grid_search.negotiate(effort, budget)

    def anneal(self, effort: float, budget: SearchBudget) -> None:
        best = self.best
        best.report("improving")
        plan = TUNING.coolings if best.scheduler.packed.problem.has_waits else TUNING.free_coolings
        for done, how in enumerate(plan):
            self.improver.cool(effort, how, budget.deadline.share(1 / (len(plan) - done)))

    def polish(self, budget: SearchBudget, effort: float = 1) -> None:
        self.best.report("shortening waits")
        self.improver.polish(effort * TUNING.polishing_effort, budget.deadline)
