"""The rest of a night: as good as can be found, and then with as few cards changed as can be."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tisem.search.budget import SearchBudget
from tisem.shuttles.problem.cards import printed_multi_stop_trips
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.replanning.fewest_changes import FewestChanges, mended_cards
from tisem.shuttles.replanning.relaxed_promises import relaxed_to, with_reachable_headways
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.tuning import TUNING


class WholeNight(NamedTuple):
    """Its objective is the later of the past's and the rest's, or else a weighted sum."""

    before_ms: int  # as it was planned before
    least_ms: int = 0
    past_ms: int = 0
    share: float = 1

    def objective_ms(self, rest_ms: int) -> int:
        return max(self.least_ms, self.past_ms + int(self.share * rest_ms))

    def allowed_ms(self, rest_ms: int, gap: float) -> int:
        """The most for the rest that leaves the whole within a gap of this."""
        whole_ms = self.objective_ms(rest_ms) * (1 + gap)
        return max(rest_ms, int((whole_ms - self.past_ms) / (self.share or 1)))


class Replanner:
    """Where promises cannot be kept, `best` has them loosened to what was found."""

    def __init__(self, operation: Operation, budget: SearchBudget, whole: WholeNight) -> None:
        if trips := list(printed_multi_stop_trips(operation)):
            operation = Operation(operation.task, operation.ways.with_multi_stop_trips(trips))
        task = with_reachable_headways(operation)
        self._budget, self._whole, self.has_relaxed_promises = (
            budget,
            whole,
            task is not operation.task,
        )
        operation = Operation(task, operation.ways) if self.has_relaxed_promises else operation
        self._search = ShuttleSearch(operation, budget.share(TUNING.time_for_the_best_rest))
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

    def _start(self) -> None:
        best = self.best
        self.watch(best)
        for roster in (planned := mended_cards(best.scheduler.packed, is_planned=True)):
            best.offer(roster)
        self._search.start()
        for roster in (*planned, *mended_cards(best.scheduler.packed, is_planned=False)):
            best.offer_with_holds(roster)

    def _find_the_best(self) -> None:
        search, seconds = self._search, self._search.budget.deadline.remaining_s
        search.take(partial(search.anneal, TUNING.first_effort), 0.08)
        if search.best.score.fault_ms:
            search.best.likely_ms = self._whole.before_ms
            search.take(search.mend_promises, TUNING.time_for_promises)
        if (schedule := search.best.schedule) and schedule.score.fault_ms:
            task, self.has_relaxed_promises = relaxed_to(schedule), True
            watched = search.best.scheduler.watched
            search = self._search = ShuttleSearch(
                Operation(task, search.operation.ways), search.budget, None, watched
            )
            self.best.offer(schedule.roster)
            self.watch(self.best)
        if search.has_a_use_for_grids and self.best.trip_count > TUNING.loads_of_a_small_case:
            search.take(search.mix_trips, 0.15)
            search.best.likely_ms = self._whole.before_ms
            search.take(
                partial(search.grid_search.negotiate, TUNING.card_effort, is_last=True), 0.85
            )
            left_s = max(search.budget.deadline.remaining_s, 1e-9)
            share = min(1, TUNING.time_for_the_bound * seconds / left_s)
            search.take(partial(search.grid_search.raise_bound, 1), share)
            if (
                search.grid_search.has_succeeded
                and search.budget.deadline.remaining_s < 0.7 * seconds
            ):
                return
        search.run()

    def _keep_cards(self, best_ms: int) -> None:
        limit_ms = self._whole.allowed_ms(best_ms, self._budget.gap * TUNING.gap_for_cards)
        fewer = FewestChanges(self._search.improver, limit_ms)
        fewer.run(self._budget.deadline, with_grids=self._search.has_a_use_for_grids)
