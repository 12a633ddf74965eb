"""The best that the search for a plan has found, and how near to its bound that is."""

import math
from dataclasses import dataclass, replace

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget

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
        """Return the better counts and the better bound of this incumbent and another."""
        better = other if other.value < self.value else self
        return replace(better, bound=max(self.bound, other.bound))

    def report(self, budget: SearchBudget, phase: str) -> None:
        """Tell whoever follows the search of its phase, and of this value and bound."""
        budget.report(phase, None if self.counts is None else self.value, self.bound)
