"""The best schedule so far, and the bound that none can beat."""

from dataclasses import replace

from tisem.search.budget import SearchBudget
from tisem.shuttles.scheduling import Roster, Schedule, Scheduler
from tisem.shuttles.seating import Seating
from tisem.shuttles.ways import MS_PER_H, NEVER


class Best:
    def __init__(
        self, scheduler: Scheduler, budget: SearchBudget, deadline_ms: int | None = None
    ) -> None:
        """With a deadline, any schedule that meets it is good enough, and so is a proof of none."""
        self.scheduler, self._budget, self.deadline_ms = scheduler, budget, deadline_ms
        self.schedule: Schedule | None = None
        self.objective_ms, self.bound_ms, self.phase = NEVER, 0, ""

    @property
    def trip_count(self) -> int:
        return len(self.schedule.boardings) if self.schedule else 0

    @property
    def enough_ms(self) -> int:
        if self.deadline_ms is not None:
            return self.deadline_ms
        return int(min(NEVER - 1, self.bound_ms / max(1e-9, 1 - self._budget.gap)))

    @property
    def is_good_enough(self) -> bool:
        return self.objective_ms <= self.enough_ms or self.bound_ms > self.enough_ms

    def offer(self, roster: Roster | None, *, ties: bool = False) -> bool:
        """Keep a roster if it seats everyone and is better. Returns whether it was kept."""
        if roster is None:
            return False
        seating = Seating(self.scheduler.operation, roster.duties, roster.passengers)
        if seating.unmet:
            return False
        roster = replace(roster, passengers=seating.passengers)
        schedule = self.scheduler.checked(roster)
        if schedule.objective_ms >= self.objective_ms + ties:
            return False
        is_news = schedule.objective_ms < self.objective_ms
        self.schedule, self.objective_ms = schedule, schedule.objective_ms
        if is_news:
            self.report(self.phase)
        return True

    def prove(self, bound_ms: int) -> None:
        self.bound_ms = max(self.bound_ms, bound_ms)

    def report(self, phase: str) -> None:
        self.phase = phase
        best_h = self.objective_ms / MS_PER_H if self.schedule else None
        self._budget.report_hours(phase, best_h, self.bound_ms / MS_PER_H)
