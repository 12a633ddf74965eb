"""What the phases of a search can do. `solve` says when each is done, and for how long."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property

from tisem.core.arrays import Ints
from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.shuttles.bounds.choosing_grids import promised_grid, promises_cleared, useful_grid
from tisem.shuttles.bounds.deadlines import deadline_for_all_ms, evident_bound_ms, narrow_down
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.bounds.waiting import WaitingModel
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.multi_stop_trips import listed_multi_stop_trips
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.carrying_over import carried_over, partly_carried_over
from tisem.shuttles.schedules.rosters import most_carried, nearest_shelters, whole_crowds
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.scheduling import Scheduler
from tisem.shuttles.search.annealing import Annealing
from tisem.shuttles.search.branching import branch_and_bound
from tisem.shuttles.search.construction import completed, greedy_rosters, on_fewest_lines
from tisem.shuttles.search.grid_search import GridSearch
from tisem.shuttles.search.multi_stop import MultiStopSearch
from tisem.shuttles.search.reassignment import with_fewest_line_changes
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER

# Where a grid will say more, the trip mix stops at its first proof after this share of its time.
_TRIP_MIX_PATIENCE = 0.2


class Techniques:
    """One operation's search. `best` always holds a true bound, and the best schedule if any.

    A method that is a phase takes an effort and a budget, and may raise OutOfTimeError.
    """

    def __init__(
        self,
        operation: Operation,
        budget: SearchBudget,
        deadline_ms: int | None = None,
        busy_links: Iterable[str] = (),
        shared_grid: Callable[[], PricedGrid | None] | None = None,
    ) -> None:
        self.budget = budget
        self.best = Best(Scheduler(operation, busy_links), budget, deadline_ms)
        self.best.bound_ms = self.best.likely_ms = evident_bound_ms(operation)
        self.annealing = Annealing(self.best)
        self.cycle = 0  # how many cycles of the search have been completed
        self._shared_grid = shared_grid
        self._grid_search: GridSearch | None = None
        self._has_started = False

    @property
    def operation(self) -> Operation:
        return self.best.operation

    @property
    def has_a_use_for_grids(self) -> bool:
        """Say whether models of plain trips, up to a deadline, can bound or guide the search."""
        operation = self.operation
        has_full_loads = operation.people.mean() >= TUNING.loads_for_a_grid * operation.usual_load
        is_plain = has_full_loads or not operation.may_mix
        return bool(is_plain and self.best.bound_ms < NEVER and not operation.counts_waiting)

    @property
    def has_shared_grid(self) -> bool:
        return bool(self._shared_grid and self._shared_grid())

    @property
    def grid_search(self) -> GridSearch:
        """Return the search on grids. It is made again whenever another road is watched."""
        if not self._grid_search or self._grid_search.busy_links != self.best.scheduler.watched:
            self._grid_search = GridSearch(self.annealing, self.budget.deadline, self._shared_grid)
        return self._grid_search

    @cached_property
    def _multi_stop(self) -> MultiStopSearch:
        return MultiStopSearch(self.best)

    def start_from(self, earlier: Iterable[Schedule | None]) -> None:
        """Take over schedules of the same crowds, made with another fleet or tighter limits."""
        if self.operation.unserved_crowds:
            return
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
        """Make the first schedules, greedily. It takes the time that it needs, and only once."""
        if self._has_started:
            return
        self._has_started = True
        operation = self.operation
        self.best.report("making a first schedule")
        if operation.may_mix:
            self.best.add_multi_stop_trips(listed_multi_stop_trips(operation))
        self._construct(nearest_shelters(operation))
        if not self.best.schedule and operation.shelters:
            self._construct(whole_crowds(operation))
        if not self.best.schedule and operation.task.scenario.options.keep_to_line:
            self.best.offer_with_holds(on_fewest_lines(self.best.scheduler.packed))

    def _construct(self, passengers: Ints) -> None:
        for roster in greedy_rosters(self.best.scheduler.packed, passengers):
            self.best.offer_with_holds(roster)
            is_slow = self.best.trip_count > TUNING.most_trips_past_the_limit
            if self.best.is_good_enough or (is_slow and self.budget.deadline.passed):
                return

    def mix_trips(self, _effort: float, budget: SearchBudget) -> None:
        """Get a first bound from the trip mix, and start again with its split among shelters."""
        operation = self.operation
        best = self.best
        best.report("mixing trips")
        unit_ms = operation.end_step_ms
        low = -(-best.bound_ms // unit_ms)
        high = best.ceiling_ms // unit_ms
        if best.deadline_ms is not None:
            low = best.deadline_ms // unit_ms
            high = low + 1
        splits = []
        patience = budget.deadline.share(_TRIP_MIX_PATIENCE)

        def cleared_by(units: int) -> Cleared:
            mix = TripMix(operation, units * unit_ms, budget.deadline, best.scheduler.watched)
            cleared = mix.solve(budget)
            if cleared.is_everyone:
                splits.append(mix.passengers())
            return cleared

        guess = int(TUNING.first_deadline_tried * high)
        with suppress(OutOfTimeError):
            for units, cleared in narrow_down(cleared_by, low, high, guess):
                best.likely_ms = deadline_for_all_ms(units * unit_ms, cleared.share)
                if not cleared.is_everyone:
                    best.prove((units + 1) * unit_ms)
                    if operation.has_choices:
                        patience.check()
        if splits and operation.shelters:
            self._construct(most_carried(operation, splits[-1]))

    def bound_waiting(self, _effort: float, budget: SearchBudget) -> None:
        """Bound the mean wait by the queues that seats, bays and roads must cause."""
        best = self.best
        draft = best.draft
        if self.operation.may_mix or not draft:
            return
        horizon_ms = int(draft.trips.depart_ms.max())
        grid = useful_grid(self.operation, horizon_ms, TUNING.waiting_grid, is_relaxed=True)
        if grid and grid.proves:
            best.report("bounding the waits")
            model = WaitingModel(grid, budget.deadline, best.scheduler.watched)
            best.prove(model.mean_wait_ms(budget))

    def test_promises(self, _effort: float, budget: SearchBudget) -> None:
        """Prove that the promises cannot be kept, if prices can."""
        self.best.report("testing the promises")
        grid = promised_grid(self.operation, self.best.scheduler.watched)
        if grid and not promises_cleared(grid, self.operation.group_count, budget).is_everyone:
            self.best.prove(NEVER)

    def follow_prices(self, effort: float, budget: SearchBudget) -> None:
        """Find earlier rosters by the Lagrangian heuristic."""
        self.best.report("choosing duties by their prices")
        self.grid_search.find_rosters(effort, budget)

    def follow_prices_to_the_end(self, effort: float, budget: SearchBudget) -> None:
        """Do the same where no cycle with more effort will follow."""
        self.best.report("choosing duties by their prices")
        self.grid_search.find_rosters(effort, budget, is_last=True)

    def climb_bound(self, _effort: float, budget: SearchBudget) -> None:
        self.best.report("pricing bays and seats")
        self.grid_search.climb_bound(budget)

    def raise_bound(self, effort: float, budget: SearchBudget) -> None:
        self.best.report("pricing bays and seats")
        self.grid_search.raise_bound(effort**0.5, budget)

    def branch(self, effort: float, budget: SearchBudget) -> None:
        branch_and_bound(self.best, effort, budget)

    def choose_stops(self, effort: float, budget: SearchBudget) -> None:
        self.best.report("choosing stops")
        self._multi_stop.improve(effort, budget.deadline)

    def mend_promises(self, effort: float, budget: SearchBudget) -> None:
        self.best.report("improving")
        self.annealing.improve_service(effort, TUNING.for_promises, budget.deadline)

    def reheat(self, effort: float, budget: SearchBudget) -> None:
        """Seek less waiting far from the best: in hot runs, the first with no fixed times.

        Trips with times of their own seldom change their order, as all later ones must then move.
        """
        self.best.report("improving")
        runs = TUNING.for_waiting_reheated
        for done, run in enumerate(runs):
            deadline = budget.deadline.share(1 / (len(runs) - done))
            self.annealing.improve_service(effort, run, deadline)

    def anneal(self, effort: float, budget: SearchBudget) -> None:
        """Improve the objective by annealing, and before that mend any broken promise."""
        best = self.best
        best.report("improving")
        if self.operation.counts_waiting:
            effort *= TUNING.waiting_effort
            self.annealing.improve_service(effort, TUNING.for_waiting, budget.deadline)
            return
        if best.score.fault_ms:
            self.mend_promises(effort, budget.share(0.5))
        has_waits = best.scheduler.packed.problem.has_waits
        coolings = TUNING.coolings if has_waits else TUNING.coolings_with_no_waits
        for done, cooling in enumerate(coolings):
            deadline = budget.deadline.share(1 / (len(coolings) - done))
            self.annealing.end_earlier(effort, cooling, deadline)

    def shorten_waits(self, effort: float, budget: SearchBudget) -> None:
        self.annealing.improve_service(effort, TUNING.for_less_waiting, budget.deadline)

    def reassign_trips(self, _effort: float, budget: SearchBudget) -> None:
        """Share the same trips out among vehicles with the fewest changes of line."""
        budget.deadline.check()
        if self.best.draft:
            self._offer_if_no_worse(with_fewest_line_changes(self.best.draft))

    def simplify_duties(self, effort: float, budget: SearchBudget) -> None:
        """Seek fewer changes of line and less driving, and then drop holds that are needless."""
        best = self.best
        self.annealing.improve_service(effort, TUNING.for_fewer_changes, budget.deadline)
        if best.draft:
            self._offer_if_no_worse(best.scheduler.held_back(best.draft.in_turn()))

    def _offer_if_no_worse(self, roster: Roster) -> None:
        before = self.best.draft
        if before and self.best.offer(roster, up_to_ms=before.objective_ms):
            after = self.best.draft or before
            if after.score == before.score and after.waiting_ms > before.waiting_ms:
                self.best.take(before)
