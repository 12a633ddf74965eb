"""The cheapest fleets that clear each crowd in time: the model proposes, and schedules decide.

Whole vehicles clear a little less than the linear models say. So a proposal must clear more than
the crowd by a *margin*, which grows when no schedule is found and shrinks when one is. The bound
uses no margin, and only the failures that are proved.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tisem.schemas.wording import number
from tisem.search.budget import SearchBudget
from tisem.shuttles.crowd_case import CrowdCase, Fleet
from tisem.shuttles.hiring_model import HiringModel, Market
from tisem.solvers.deadline import OutOfTimeError

_FIRST_MARGIN, _LEAST_MARGIN = 0.03, 0.004
# A margin grows by more than a schedule was late, as each try costs seconds.
_CAUTION, _MOST_LATENESS = 1.5, 0.1
# Failures in a row after which the search stops. A small case is worth trying out in full.
_PATIENCE, _PATIENCE_IF_SMALL = 3, 60
# The bound is raised until its own fleets clear this much.
_NEARLY_EVERYONE = 0.997
# What the model adds to break ties, as a share of a cost, is less than this.
_SAME_COST = 2e-5


@dataclass(frozen=True)
class Hire:
    fleets: list[Fleet]  # by case
    cost: float
    bound: float = 0

    @property
    def gap(self) -> float:
        gap = (self.cost - self.bound) / self.cost if self.cost else 0
        return round(gap, 9) if gap > _SAME_COST else 0.0


class Hiring:
    def __init__(
        self, cases: Sequence[CrowdCase], probabilities: Sequence[float], market: Market
    ) -> None:
        self._cases, self._probabilities, self._market = cases, probabilities, market
        self._margins = [0 if case.is_small else _FIRST_MARGIN for case in cases]

    def cheapest(self, start: list[Fleet], budget: SearchBudget) -> Hire:
        """No dearer than `start`, which is known to work."""
        self._start, self._best = start, Hire(start, self._cost(start))
        with suppress(OutOfTimeError):
            self._raise_bound(budget.share(0.35))
        with suppress(OutOfTimeError):
            self._lower_cost(budget.share(0.95))
        with suppress(OutOfTimeError):
            self._prove(budget)
        return self._best

    def _cost(self, fleets: Sequence[Fleet]) -> float:
        return self._market.expected_cost(fleets, self._probabilities)

    def _model(self, *, only_proved: bool) -> HiringModel:
        model = HiringModel(self._market, self._probabilities)
        for index, case in enumerate(self._cases):
            for cut in case.cuts:
                model.clear_share(index, cut, 1 if only_proved else 1 + self._margins[index])
            for fleet, is_proved in case.failed.items():
                if is_proved or not only_proved:
                    model.outdo(index, fleet)
        return model

    def _prove(self, budget: SearchBudget) -> list[Fleet] | None:
        fleets, bound = self._model(only_proved=True).solve(budget)
        if fleets:
            bound = min(bound, self._cost(fleets))
        self._best = replace(self._best, bound=min(self._best.cost, max(self._best.bound, bound)))
        return fleets

    def _raise_bound(self, budget: SearchBudget) -> None:
        while (fleets := self._prove(budget)) and self._best.gap > budget.gap:
            shares = [
                case.share(fleet, budget, _NEARLY_EVERYONE)
                for case, fleet in zip(self._cases, fleets, strict=True)
            ]
            if min(shares) >= _NEARLY_EVERYONE:
                return

    def _lower_cost(self, budget: SearchBudget) -> None:
        failures, is_small = 0, all(case.is_small for case in self._cases)
        while self._best.gap > budget.gap and failures < (
            _PATIENCE_IF_SMALL if is_small else _PATIENCE
        ):
            budget.report(f"trying fleets, from a cost of {number(self._best.cost)}")
            fleets, _ = self._model(only_proved=False).solve(budget)
            if fleets is None or self._cost(fleets) >= self._best.cost * (1 - 1e-9):
                if not any(self._margins):
                    return
                self._margins = [
                    margin * 0.6 * (margin > _LEAST_MARGIN) for margin in self._margins
                ]
            elif self._keeps_its_margins(fleets, budget):
                if self._is_confirmed(fleets, budget):
                    self._best, failures = (
                        replace(self._best, fleets=fleets, cost=self._cost(fleets)),
                        0,
                    )
                else:
                    failures += 1
                self._prove(budget)

    def _keeps_its_margins(self, fleets: list[Fleet], budget: SearchBudget) -> bool:
        """If not, the model has new cuts. Most of a margin will do, which saves many rounds."""
        wanted = [1 - 2e-6 + 0.8 * margin for margin in self._margins]
        shares = [
            case.share(fleet, budget, least)
            for case, fleet, least in zip(self._cases, fleets, wanted, strict=True)
        ]
        return all(share >= least for share, least in zip(shares, wanted, strict=True))

    def _is_confirmed(self, fleets: list[Fleet], budget: SearchBudget) -> bool:
        """Until a first success all cases are tried, and their margins grow faster."""
        late, has_gained = False, self._best.fleets is not self._start
        for index, (case, fleet) in enumerate(zip(self._cases, fleets, strict=True)):
            late_ms = case.confirm(fleet, budget.share(0.3)).objective_ms - case.deadline_ms
            if late_ms <= 0:
                continue
            late = True
            if not case.is_small:
                lateness = min(late_ms / case.deadline_ms, _MOST_LATENESS)
                least = _LEAST_MARGIN if has_gained else _FIRST_MARGIN / 2
                self._margins[index] += least + _CAUTION * lateness
            if case.is_small or has_gained:
                break
        return not late


def cheapest_extras(case: CrowdCase, market: Market, budget: SearchBudget) -> Hire | None:
    """For vehicles already committed. None if all extras are too few."""
    assert market.committed is not None
    spare = tuple(map(int, np.subtract(market.available, market.committed)))
    everything = Fleet(market.committed, tuple(map(min, spare, market.most_extra or spare)))
    if case.confirm(everything, budget.share(0.4), thoroughly=True).objective_ms > case.deadline_ms:
        return None
    return Hiring([case], [1], market).cheapest([everything], budget)
