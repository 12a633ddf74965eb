"""The rest of a timetable: as good as can be found, and then with the fewest cards changed."""

from collections.abc import Callable
from typing import NamedTuple

from tisem.core.budget import SearchBudget
from tisem.shuttles.problem.cards import printed_multi_stop_trips
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.replanning.fewest_changes import FewestChanges, mended_cards
from tisem.shuttles.replanning.relaxed_promises import relaxed_to, with_reachable_headways
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.search.solve import ShuttleSearch, Stage
from tisem.shuttles.tuning import TUNING


class WholeEvent(NamedTuple):
    """The whole event joins the trips already driven to those that are planned again.

    Its objective is the later of the two parts' objectives, or else their weighted sum.
    """

    before_ms: int  # as it was planned before
    least_ms: int = 0
    past_ms: int = 0
    share: float = 1

    def objective_ms(self, rest_ms: int) -> int:
        return max(self.least_ms, self.past_ms + int(self.share * rest_ms))

    def allowed_ms(self, rest_ms: int, gap: float) -> int:
        """Return the most for the rest that leaves the whole within a gap of this."""
        whole_ms = self.objective_ms(rest_ms) * (1 + gap)
        return max(rest_ms, int((whole_ms - self.past_ms) / (self.share or 1)))


class Replanner:
    """Plans the rest of an event. Promises that cannot be kept are relaxed in `best`."""

    def __init__(self, operation: Operation, budget: SearchBudget, whole: WholeEvent) -> None:
        if trips := list(printed_multi_stop_trips(operation)):
            operation = Operation(operation.task, operation.ways.with_multi_stop_trips(trips))
        task = with_reachable_headways(operation)
        self.has_relaxed_promises = task is not operation.task
        if self.has_relaxed_promises:
            operation = Operation(task, operation.ways)
        self._budget = budget
        self._whole = whole
        self._search = self._new_search(operation, budget.share(TUNING.time_for_the_best_rest), [])
        self.watch: Callable[[Best], object] = lambda _best: None

    @property
    def best(self) -> Best:
        return self._search.best

    def run(self) -> Best:
        self._start()
        self._find_the_best()
        if not self.best.schedule:
            self._search.budget = self._budget
            self._search.run()
        if self.best.schedule:
            self._keep_cards(self.best.schedule.objective_ms)
        return self.best

    def _new_search(
        self, operation: Operation, budget: SearchBudget, busy_links: list[str]
    ) -> ShuttleSearch:
        search = ShuttleSearch(operation, budget, None, busy_links)
        search.best.expected_ms = self._whole.before_ms
        return search

    def _start(self) -> None:
        """Offer the cards as they are, mended, beside a greedy start."""
        best = self.best
        self.watch(best)
        planned = mended_cards(best.scheduler.packed, is_planned=True)
        for roster in planned:
            best.offer(roster)
        self._search.start()
        for roster in (*planned, *mended_cards(best.scheduler.packed, is_planned=False)):
            best.offer_with_holds(roster)

    def _find_the_best(self) -> None:
        seconds = self._search.budget.deadline.remaining_s
        self._search.run_stage(Stage.GLANCE)
        self._search.run_stage(Stage.MEND)
        schedule = self.best.schedule
        if schedule and schedule.score.fault_ms:
            self._relax_promises(schedule)
        search = self._search
        if search.has_a_use_for_grids and self.best.trip_count > TUNING.loads_of_a_small_case:
            search.run_stage(Stage.AFTER_NEWS)
            has_time = search.budget.deadline.remaining_s >= TUNING.time_worth_more_cycles * seconds
            if search.grid_search.has_succeeded and not has_time:
                return
        search.run()

    def _relax_promises(self, schedule: Schedule) -> None:
        """Go on with only what this schedule keeps, so that the search turns to the objective."""
        operation = Operation(relaxed_to(schedule), self._search.operation.ways)
        self._search = self._new_search(operation, self._search.budget, self.best.scheduler.watched)
        self.has_relaxed_promises = True
        self.best.offer(schedule.roster)
        self.watch(self.best)

    def _keep_cards(self, best_ms: int) -> None:
        limit_ms = self._whole.allowed_ms(best_ms, self._budget.gap * TUNING.gap_for_cards)
        fewest = FewestChanges(self._search.annealing, limit_ms)
        fewest.run(self._budget.deadline, with_grids=self._search.has_a_use_for_grids)
