"""The best schedule so far, and the bound that none can beat."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import MultiStopTrip, Ways
from tisem.shuttles.schedules.rosters import make_roster, seats_everyone
from tisem.shuttles.schedules.schedule import WORST, Schedule, Score
from tisem.shuttles.schedules.scheduling import Scheduler
from tisem.shuttles.units import A_YEAR_MS, MS_PER_H, NEVER


class FalseBoundWarning(RuntimeWarning):
    """A fault in TISEM, which tests take for an error. The answer stands, with no proof."""


def doubt_bound(bound: float, found: float) -> None:
    warnings.warn(
        f"A bound of {bound} is above the {found} found.", FalseBoundWarning, stacklevel=2
    )


class Best:
    """A search's best schedule and bound, in which only schedules that keep every promise count."""

    def __init__(
        self, scheduler: Scheduler, budget: SearchBudget, deadline_ms: int | None = None
    ) -> None:
        """Start with none. Given a deadline, it is enough to meet it, or to prove that none can."""
        self.scheduler = scheduler
        self._budget = budget
        self.deadline_ms = deadline_ms
        self.draft: Schedule | None = None  # which may overwork a driver
        self.bound_ms = 0
        self.phase = ""
        self.likely_ms = 0  # where the bound is heading, if its search was cut short
        self.expected_ms = 0  # the objective of a timetable before some news, if there was one
        self.on_news: Callable[[], object] = lambda: None

    @property
    def operation(self) -> Operation:
        return self.scheduler.operation

    @property
    def schedule(self) -> Schedule | None:
        return self.draft if self.draft and self.draft.keeps_hours else None

    @property
    def score(self) -> Score:
        return self.draft.score if self.draft else WORST

    @property
    def objective_ms(self) -> int:
        return NEVER if self.score.fault_ms else self.score.objective_ms

    @property
    def ceiling_ms(self) -> int:
        """Return the objective or, while promises are broken, a time by which they may be kept."""
        if self.draft and self.score.fault_ms:
            return max(2 * self.score.objective_ms, self.bound_ms + 1) % NEVER
        return min(self.objective_ms, A_YEAR_MS)

    @property
    def trip_count(self) -> int:
        return len(self.draft.trips) if self.draft else 0

    @property
    def proved_ms(self) -> int:
        """Return the bound, or 0 if a schedule has shown it to be false."""
        if self.bound_ms > self.objective_ms:
            doubt_bound(self.bound_ms, self.objective_ms)
            return 0
        return self.bound_ms

    @property
    def enough_ms(self) -> int:
        if self.deadline_ms is not None:
            return self.deadline_ms
        return int(min(NEVER - 1, self.proved_ms / max(1e-9, 1 - self._budget.gap)))

    @property
    def is_good_enough(self) -> bool:
        is_hopeless = self.deadline_ms is not None and self.proved_ms > self.deadline_ms
        return is_hopeless or self.objective_ms <= self.enough_ms

    def work_on(self, ways: Ways) -> None:
        """Change to other ways, which must have the patterns of the schedule that is kept next."""
        if ways is not self.operation.ways:
            self.scheduler = Scheduler(Operation(self.operation.task, ways), self.scheduler.watched)

    def add_multi_stop_trips(self, trips: Iterable[MultiStopTrip]) -> None:
        self.work_on(self.operation.ways.with_multi_stop_trips(trips))

    def offer(self, roster: Roster | None, *, up_to_ms: int | None = None) -> bool:
        """Keep a roster that seats everyone and is better, or ends by `up_to_ms`. Say if it did."""
        if roster is None or not seats_everyone(self.scheduler.packed.problem, roster):
            return False
        below = self.score if up_to_ms is None else Score(self.score.fault_ms, up_to_ms + 1)
        if schedule := self.scheduler.schedule(roster, below):
            self.take(schedule)
        return schedule is not None

    def offer_with_holds(self, roster: Roster | None) -> bool:
        """Offer a roster as it is, and again with the holds that it needs in place of its own."""
        is_kept = self.offer(roster)
        operation = self.operation
        if roster and (operation.crowds.has_promises or operation.has_hours):
            is_kept |= self.offer(self.scheduler.held_back(roster))
        return is_kept

    def offer_trips_of(self, other: Schedule) -> bool:
        """Offer the duties of another search for the same crowds and fleet, with fresh holds.

        A pattern's number holds only in the ways that gave it, so multi-stop trips are added here,
        and numbered again.
        """
        theirs = other.operation.ways
        driven = set(other.patterns.tolist())
        trips = {n: trip for trip, n in theirs.multi_stop_numbers.items() if n in driven}
        self.add_multi_stop_trips(trips.values())
        numbers = np.arange(len(theirs.patterns))
        for number, trip in trips.items():
            numbers[number] = self.operation.ways.multi_stop_numbers[trip]
        made = other.as_trips._replace(pattern=numbers[other.patterns])
        return self.offer_with_holds(make_roster(self.operation, made, other.roster.passengers))

    def take(self, schedule: Schedule) -> None:
        """Make a schedule of this operation the best, whatever its score."""
        is_news = schedule.score < self.score
        self.draft = schedule
        if is_news:
            self.report(self.phase)

    def prove(self, bound_ms: int) -> None:
        """Raise the bound to one for plain trips, unless trips with several stops could beat it."""
        self.likely_ms = max(self.likely_ms, min(int(bound_ms), NEVER))
        if not self.operation.may_mix:
            self.bound_ms = max(self.bound_ms, min(int(bound_ms), NEVER))

    def report(self, phase: str) -> None:
        self.phase = phase
        best_h = self.objective_ms / MS_PER_H if self.objective_ms < NEVER else None
        self._budget.report(phase, best_h, self.proved_ms % NEVER / MS_PER_H)
        self.on_news()
