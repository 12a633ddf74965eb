"""What a search may spend and with which solver, and whom it tells of its progress."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from tisem.core.deadline import Deadline
from tisem.schemas.kinds.job import OnProgress, Progress

if TYPE_CHECKING:
    from tisem.solvers.base import Solver


@dataclass(frozen=True)
class SearchBudget:
    solver: "Solver"
    deadline: Deadline
    gap: float
    started_monotonic_s: float
    on_progress: OnProgress | None = None
    # Told of whole answers on the way, in case the last one never comes.
    on_answer: Callable[[Any], object] | None = None
    importing_s: float = 0  # of the time gone, what this kind's libraries took
    subject: str = ""  # what is being searched for, to tell phases apart

    @property
    def elapsed_s(self) -> float:
        return round(time.monotonic() - self.started_monotonic_s, 3)

    def share(self, fraction: float) -> "SearchBudget":
        return replace(self, deadline=self.deadline.share(fraction))

    def postponed(self, seconds: float) -> "SearchBudget":
        at_s = self.deadline.at_monotonic_s + seconds
        return replace(self, deadline=replace(self.deadline, at_monotonic_s=at_s))

    def quiet(self) -> "SearchBudget":
        """Return a budget that reports no progress, as that of a side search would confuse."""
        return replace(self, on_progress=None)

    def labelled(self, subject: str) -> "SearchBudget":
        return replace(self, subject=subject)

    def report(self, phase: str, best_h: float | None = None, bound_h: float = 0) -> None:
        """Tell whoever follows the search of its phase, its best so far and its bound."""
        if self.on_progress:
            label = f"{self.subject}: {phase}" if self.subject else phase
            bound_h = round(min(bound_h, math.inf if best_h is None else best_h), 3)
            self.on_progress(Progress(label, best_h and round(best_h, 3), bound_h or None))
