"""The best schedule so far, and the bound that none can beat."""

import warnings
from collections.abc import Callable

from tisem.search.budget import SearchBudget
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.rosters import seats_everyone
from tisem.shuttles.scheduling import Schedule, Scheduler
from tisem.shuttles.units import MS_PER_H, NEVER


class FalseBoundWarning(RuntimeWarning):
    """A fault in TISEM, which tests take for an error. The answer stands, with no proof."""


def doubt_bound(bound: float, found: float) -> None:
    warnings.warn(
        f"A bound of {bound} is above the {found} found.", FalseBoundWarning, stacklevel=2
    )


class Best:
    def __init__(
        self, scheduler: Scheduler, budget: SearchBudget, deadline_ms: int | None = None
    ) -> None:
        """With a deadline, any schedule that meets it is good enough, and so is a proof of none."""
        self.scheduler, self._budget, self.deadline_ms = scheduler, budget, deadline_ms
        self.schedule: Schedule | None = None
        self.objective_ms, self.bound_ms, self.phase = NEVER, 0, ""
        self.likely_ms = 0  # where the bound is heading, if its search was cut short
        self.on_news: Callable[[], object] = lambda: None

    @property
    def operation(self) -> Operation:
        return self.scheduler.operation

    @property
    def trip_count(self) -> int:
        return len(self.schedule.trips) if self.schedule else 0

    @property
    def proved_ms(self) -> int:
        """The bound, or 0 if a schedule has shown it to be false."""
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
        return self.objective_ms <= self.enough_ms or self.proved_ms > self.enough_ms

    def offer(self, roster: Roster | None, *, ties: bool = False) -> bool:
        """Keep a roster if it seats everyone and is better. Returns whether it was kept."""
        if roster is None or not seats_everyone(self.scheduler.packed.problem, roster):
            return False
        schedule = self.scheduler.schedule(roster, min(NEVER, self.objective_ms + ties))
        if schedule:
            self.take(schedule)
        return schedule is not None

    def take(self, schedule: Schedule) -> None:
        """One that has been made for this operation."""
        is_news = schedule.objective_ms < self.objective_ms
        self.schedule, self.objective_ms = schedule, schedule.objective_ms
        if is_news:
            self.report(self.phase)

    def prove(self, bound_ms: int) -> None:
        self.bound_ms = max(self.bound_ms, min(int(bound_ms), NEVER))
        self.likely_ms = max(self.likely_ms, self.bound_ms)

    def report(self, phase: str) -> None:
        self.phase = phase
        best_h = self.objective_ms / MS_PER_H if self.schedule else None
        self._budget.report_hours(phase, best_h, self.proved_ms / MS_PER_H)
        self.on_news()
