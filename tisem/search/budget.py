"""What a search may spend and with which solver, and the best that it has found."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from tisem.model.layout import Floats
from tisem.schemas.kinds.job import OnProgress, Progress
from tisem.schemas.scenario.records import Options
from tisem.solvers.base import Solver
from tisem.solvers.cbc import Cbc
from tisem.solvers.deadline import Deadline
from tisem.solvers.highs import Highs

# Differences below this many hours are the solvers' rounding error.
_NEGLIGIBLE_H = 2e-6


def relative_gap(value: float, bound: float) -> float:
    if value == math.inf:
        return math.inf
    return (
        0.0 if value - bound <= _NEGLIGIBLE_H + 1e-9 * abs(value) else (value - bound) / abs(value)
    )


@dataclass(frozen=True)
class Incumbent:
    """The best counts found for one objective, their value, and a bound that nothing can beat."""

    counts: Floats | None = None
    value: float = math.inf
    bound: float = 0.0

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)

    def merged(self, other: "Incumbent") -> "Incumbent":
        """The better counts and the better bound of the two."""
        better = other if other.value < self.value else self
        return replace(better, bound=max(self.bound, other.bound))


@dataclass(frozen=True)
class SearchBudget:
    solver: Solver
    deadline: Deadline
    gap: float
    started_monotonic_s: float
    on_progress: OnProgress | None = None
    # Told of whole answers on the way, in case the last one never comes.
    on_answer: Callable[[Any], object] | None = None
    importing_s: float = 0  # of the time gone, what this kind's libraries took
    subject: str = ""  # what is being searched for, to tell phases apart

    @classmethod
    def of(
        cls,
        options: Options,
        started_monotonic_s: float,
        on_progress: OnProgress | None = None,
        stop: Event | None = None,
        on_answer: Callable[[Any], object] | None = None,
    ) -> "SearchBudget":
        solver = Cbc() if options.solver == "cbc" else Highs()
        deadline = Deadline(started_monotonic_s + options.time_limit_s, stop)
        return cls(solver, deadline, options.gap, started_monotonic_s, on_progress, on_answer)

    @property
    def elapsed_s(self) -> float:
        return round(time.monotonic() - self.started_monotonic_s, 3)

    def share(self, fraction: float) -> "SearchBudget":
        return replace(self, deadline=self.deadline.share(fraction))

    def postponed(self, seconds: float) -> "SearchBudget":
        at_s = self.deadline.at_monotonic_s + seconds
        return replace(self, deadline=replace(self.deadline, at_monotonic_s=at_s))

    def quiet(self) -> "SearchBudget":
        """For a search on the side, whose progress would only confuse."""
        return replace(self, on_progress=None)

    def labelled(self, subject: str) -> "SearchBudget":
        return replace(self, subject=subject)

    def report(self, phase: str, incumbent: Incumbent | None = None) -> None:
        incumbent = incumbent or Incumbent()
        best_h = None if incumbent.counts is None else incumbent.value
        self.report_hours(phase, best_h, incumbent.bound)

    def report_hours(self, phase: str, best_h: float | None, bound_h: float) -> None:
        if self.on_progress:
            label = f"{self.subject}: {phase}" if self.subject else phase
            bound_h = round(min(bound_h, math.inf if best_h is None else best_h), 3)
            self.on_progress(Progress(label, best_h and round(best_h, 3), bound_h or None))
