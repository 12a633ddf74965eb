"""The search for one operation: start, bound, improve, polish."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import count

from tisem.model.layout import Ints
from tisem.search.budget import SearchBudget
from tisem.shuttles.bounds.deadlines import deadline_for_all_ms, evident_bound_ms, narrow_down
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.bounds.waiting import WaitingModel
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.multi_stop_trips import listed_multi_stop_trips
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.carrying_over import carried_over, partly_carried_over
from tisem.shuttles.schedules.rosters import (
    make_roster,
    most_carried,
    nearest_shelters,
    whole_crowds,
)
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.scheduling import Scheduler
from tisem.shuttles.search.annealing import Improver
from tisem.shuttles.search.construction import completed, marshalled, on_fewest_lines
from tisem.shuttles.search.grid_search import (
    GridSearch,
    promised_grid,
    promises_cleared,
    useful_grid,
)
from tisem.shuttles.search.multi_stop import RoundSearch, can_choose_stops
from tisem.shuttles.search.reassignment import relinked
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER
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
        self.budget, self._shared_grid, self._has_started = budget, shared_grid, False
        self.best = Best(Scheduler(operation, busy_links), budget, deadline_ms)
        self.best.bound_ms = self.best.likely_ms = evident_bound_ms(operation)
        self.improver = Improver(self.best)
        self._grid_search: GridSearch | None = None
        self._round_search: RoundSearch | None = None

    @property
    def operation(self) -> Operation:
        return self.best.operation

    def run(self, rounds: int | None = None) -> Best:
        """Each round tries harder than the last, until several in a row have gained nothing."""
        best, fruitless = self.best, 0
        self.start()
        self.take(partial(self.anneal, TUNING.first_effort), 0.04)
        self.take(self.mix_trips if self.has_a_use_for_grids else self.bound_waiting, 0.3)
        for done in count() if rounds is None else range(rounds):
            if best.is_good_enough or self.budget.deadline.passed or fruitless == TUNING.patience:
                break
            before = best.score, best.bound_ms
            effort = TUNING.first_round_effort * TUNING.effort_growth**done
            self._round(done, min(effort, TUNING.most_effort))
            fruitless = 0 if (best.score, best.bound_ms) != before else fruitless + 1
        return best

    def run_briefly(self, *, with_models: bool = True) -> Best:
        """For a figure that needs no proof."""
        self.start()
        if can_choose_stops(self.operation):
            self.take(partial(self.find_rounds, TUNING.first_effort), 0.5)
        if with_models and self.operation.has_choices and self.has_a_use_for_grids:
            self.take(self.mix_trips, 0.2)
            self.take(partial(self.negotiate, TUNING.brief_effort), 0.8)
        self.take(partial(self.anneal, TUNING.first_effort), 1)
        return self.best

    def _round(self, done: int, effort: float) -> None:
        best = self.best
        if best.score.fault_ms and not done:
            self.take(self.test_promises, 0.2)
        if best.draft and done == (0 if best.bound_ms == NEVER else 2) and best.score.fault_ms:
            self.take(self.hurry, 0.4)
        if can_choose_stops(self.operation):
            self.take(partial(self.find_rounds, effort), 0.3 if self.has_a_use_for_grids else 0.85)
            effort *= 1 if self.has_a_use_for_grids else TUNING.annealing_beside_a_grid
        if self.has_a_use_for_grids:
            self._use_grids(done, effort)
        if self.grid_search.has_succeeded and best.scheduler.packed.problem.has_waits:
            effort *= 1 if best.score.fault_ms else TUNING.annealing_beside_a_grid
        self.take(partial(self.anneal, effort), 0.9)

    @property
    def has_a_use_for_grids(self) -> bool:
        operation = self.operation
        has_full_loads = operation.people.mean() >= TUNING.loads_for_a_grid * operation.usual_load
        is_plain = has_full_loads or not operation.may_mix
        return bool(is_plain and self.best.bound_ms < NEVER and not operation.counts_waiting)

    def _use_grids(self, done: int, effort: float) -> None:
        if self.operation.has_choices:
            self.take(partial(self.negotiate, effort), 0.7 if done else 0.85)
            self.take(lambda budget: self.grid_search.raise_bound(effort**0.5, budget), 0.4)
        if done or not self.operation.has_choices:
            share = 0.1 if done == 1 else 0.3
            self.take(partial(self.grid_search.branch, effort, is_whole=True), share)
            self.take(partial(self.grid_search.branch, effort, is_whole=False), share)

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
            if best.is_good_enough:
                return
            if schedule.operation.ways is not self.operation.ways:
                if schedule.score >= best.score:
                    continue
                best.draft = None
                best.work_on(schedule.operation.ways)
            if own := carried_over(schedule, self.operation):
                if own.score < best.score:
                    best.take(own)
                best.offer_with_holds(own.in_turn())
            elif not self.operation.is_plain:
                trips = partly_carried_over(schedule, self.operation)
                best.offer(completed(best.scheduler.packed, trips, is_planned=True))

    def start(self) -> None:
        if self._has_started:
            return
        self._has_started, operation = True, self.operation
        self.best.report("making a first schedule")
        if operation.may_mix:
            self.best.add_multi_stop_trips(listed_multi_stop_trips(operation))
        self._marshal(nearest_shelters(operation))
        if not self.best.schedule and operation.shelters:
            self._marshal(whole_crowds(operation))
        if not self.best.schedule and operation.task.scenario.options.keep_to_line:
            self.best.offer_with_holds(on_fewest_lines(self.best.scheduler.packed))

    def _marshal(self, passengers: Ints) -> None:
        for roster in marshalled(self.best.scheduler.packed, passengers):
            self.best.offer_with_holds(roster)
            is_slow = self.best.trip_count > TUNING.most_trips_past_the_limit
            if self.best.is_good_enough or (is_slow and self.budget.deadline.passed):
                return

    def mix_trips(self, budget: SearchBudget) -> None:
        operation, best = self.operation, self.best
        best.report("mixing trips")
        unit_ms = operation.end_step_ms
        low, high = -(-best.bound_ms // unit_ms), best.ceiling_ms // unit_ms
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

    def test_promises(self, budget: SearchBudget) -> None:
        """Proves that they cannot be kept, if the prices can."""
        self.best.report("testing the promises")
        found = promised_grid(self.operation, self.best.scheduler.watched)
        if found and not promises_cleared(found, self.operation.group_count, budget).is_everyone:
            self.best.prove(NEVER)

    def mend_promises(self, budget: SearchBudget) -> None:
        """Only for as long as any is broken."""
        steps = [partial(self.improver.plan, 1, TUNING.for_promises, budget.deadline.share(0.4))]
        steps += [partial(self.negotiate, TUNING.brief_effort, budget)] * self.has_a_use_for_grids
        for step in steps:
            if self.best.score.fault_ms:
                step()

    def find_rounds(self, effort: float, budget: SearchBudget) -> None:
        self.best.report("choosing stops")
        self._round_search = self._round_search or RoundSearch(self.best, budget.deadline)
        self._round_search.improve(effort, budget.deadline)

    def hurry(self, budget: SearchBudget) -> None:
        """Where promises are broken, the quickest night is a good one to start from."""
        if quickest := without_promises(self.best, budget).draft:
            self.best.offer_with_holds(
                make_roster(self.operation, quickest.as_trips, quickest.roster.passengers)
            )

    def bound_waiting(self, budget: SearchBudget) -> None:
        best, draft = self.best, self.best.draft
        if self.operation.may_mix or not self.operation.counts_waiting or not draft:
            return
        horizon_ms = int(draft.trips.depart_ms.max())
        grid = useful_grid(self.operation, horizon_ms, TUNING.waiting_grid, is_relaxed=True)
        if grid and grid.proves:
            best.report("bounding the waits")
            model = WaitingModel(grid, budget.deadline, best.scheduler.watched)
            best.prove(model.mean_wait_ms(budget))

    def anneal(self, effort: float, budget: SearchBudget) -> None:
        best, improver = self.best, self.improver
        best.report("improving")
        if self.operation.counts_waiting:
            improver.plan(TUNING.waiting_effort * effort, TUNING.for_waiting, budget.deadline)
            return
        if best.score.fault_ms:
            improver.plan(effort, TUNING.for_promises, budget.deadline.share(0.5))
        plan = TUNING.coolings if best.scheduler.packed.problem.has_waits else TUNING.free_coolings
        for done, how in enumerate(plan):
            improver.cool(effort, how, budget.deadline.share(1 / (len(plan) - done)))

    def polish(self, budget: SearchBudget) -> None:
        """Less waiting, fewer changes of line and less driving, with nothing lost for it."""
        best, effort = self.best, TUNING.polishing_effort
        best.report("shortening waits")
        if not self.operation.runs_part_full.any():
            self.improver.plan(effort, TUNING.for_less_waiting, budget.deadline.share(0.6))
        if best.draft and self.operation.has_choices and not budget.deadline.passed:
            self._offer_if_no_worse(relinked(best.draft))
        self.improver.plan(effort, TUNING.for_fewer_changes, budget.deadline)
        if best.draft and self.operation.has_choices:  # No hold is left for nothing.
            self._offer_if_no_worse(best.scheduler.held_back(best.draft.in_turn()))

    def _offer_if_no_worse(self, roster: Roster) -> None:
        before = self.best.draft
        if before and self.best.offer(roster, up_to_ms=before.objective_ms):
            after = self.best.draft or before
            if after.score == before.score and after.waiting_ms > before.waiting_ms:
                self.best.take(before)


def without_promises(best: Best, budget: SearchBudget) -> Best:
    """A brief search, from the best that there is with them."""
    operation = Operation(best.operation.task.without_promises(), best.operation.ways)
    search = ShuttleSearch(operation, budget.quiet(), None, best.scheduler.watched)
    if draft := best.draft:
        search.best.offer(draft.roster)
        search.best.offer(draft.in_turn())
    return search.run_briefly()
