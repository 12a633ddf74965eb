"""The cheapest fleets that clear each crowd in time: the model proposes, and schedules decide.

Whole vehicles clear a little less than the linear models say. So a proposal must clear more than
the crowd by a *margin*, which grows when no schedule is found and shrinks when one is. The bound
uses no margin, and only the failures that are proved.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tisem.model.layout import Ints
from tisem.schemas.wording import number
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import doubt_bound
from tisem.shuttles.hiring.crowd_case import CrowdCase
from tisem.shuttles.hiring.fleets import Counts, Fleet, Market
from tisem.shuttles.hiring.model import HiringModel
from tisem.shuttles.tuning import TUNING
from tisem.solvers.deadline import OutOfTimeError

# Costs that differ by less than this share do so only by the solver's rounding.
_SAME_COST = 1e-8


@dataclass(frozen=True)
class Hire:
    fleets: list[Fleet]  # by case
    cost: float
    bound: float = 0

    @property
    def gap(self) -> float:
        """A bound above the cost is false, and so proves nothing."""
        if self.bound > self.cost * (1 + _SAME_COST) + 1e-9:
            doubt_bound(self.bound, self.cost)
            return 1.0
        gap = (self.cost - self.bound) / self.cost if self.cost else 0
        return round(gap, 9) if gap > _SAME_COST else 0.0


class Hiring:
    def __init__(
        self, cases: Sequence[CrowdCase], probabilities: Sequence[float], market: Market
    ) -> None:
        self._cases, self._probabilities, self._market = cases, probabilities, market
        self._margins = [0 if case.is_small else TUNING.first_margin for case in cases]

    def cheapest(self, start: list[Fleet], budget: SearchBudget, bound: float = 0) -> Hire:
        """No dearer than `start`, which is known to work."""
        self._best = Hire(start, self._cost(start), bound)
        self._has_gained = False
        with suppress(OutOfTimeError):
            if not all(case.cuts for case in self._cases):
                self._clear(start, [0] * len(start), budget.share(0.5))  # for cuts of a real fleet
            self._lower_cost(budget.share(0.85))
        with suppress(OutOfTimeError):
            self._raise_bound(budget)
        return self._best

    def scaled_down(self, budget: SearchBudget) -> Hire:
        """A start, with no model: the fewest of each type with which a marshal could do it.

        Every case must have confirmed the whole fleet.
        """
        available = np.array(self._market.available)
        fleets = [Fleet.all_committed(self._market.available)] * len(self._cases)
        for index, case in enumerate(self._cases):
            used = Fleet.used_by(case.confirmed[fleets[index]]).committed
            too_few, enough = 0, int(min(available.max(), 2 * max(used)))
            while enough - too_few > 1 + enough // 50 and not budget.deadline.passed:
                most = (too_few + enough) // 2
                search = case.search(fleet := Fleet.all_committed(_capped(available, most)), budget)
                search.start()
                if case.learn(fleet, search.best):
                    fleets[index], enough = fleet, most
                else:
                    too_few = most
        return self.without_idle(fleets)

    def without_idle(self, fleets: Sequence[Fleet], bound: float = 0) -> Hire:
        """Of confirmed fleets, only the vehicles that their schedules use."""
        pairs = list(zip(self._cases, fleets, strict=True))
        used = [Fleet.used_by(case.confirmed[fleet]) for case, fleet in pairs]
        most = tuple(np.max([fleet.committed for fleet in used], axis=0).tolist())
        kept = [fleet.with_committed(self._market.committed or most) for fleet in used]
        for (case, fleet), smaller in zip(pairs, kept, strict=True):
            case.cut_down(fleet, smaller)
        return Hire(kept, self._cost(kept), bound)

    def _cost(self, fleets: Sequence[Fleet]) -> float:
        return self._market.expected_cost(fleets, self._probabilities)

    def _model(self, *, only_proved: bool) -> HiringModel:
        model = HiringModel(
            self._market, self._probabilities, self._best.cost, breaks_ties=not only_proved
        )
        for index, case in enumerate(self._cases):
            for cut in case.cuts:
                model.clear_share(index, cut, 1 if only_proved else 1 + self._margins[index])
            for fleet, is_proved in case.failed.items():
                if is_proved or not only_proved:
                    model.outdo(index, fleet)
        return model

    def _prove(self, budget: SearchBudget) -> list[Fleet] | None:
        fleets, bound = self._model(only_proved=True).solve(budget)
        self._best = replace(self._best, bound=max(self._best.bound, bound))
        return fleets

    def _raise_bound(self, budget: SearchBudget) -> None:
        wanted = [TUNING.nearly_everyone] * len(self._cases)
        while self._best.gap > budget.gap and (fleets := self._prove(budget)):
            if self._best.gap > budget.gap and self._clear(fleets, wanted, budget):
                return

    def _clear(self, fleets: list[Fleet], wanted: Sequence[float], budget: SearchBudget) -> bool:
        """If not, the model has new cuts."""
        enough = [
            case.share(fleet, budget, least) >= least
            for case, fleet, least in zip(self._cases, fleets, wanted, strict=True)
        ]
        return all(enough)

    def _lower_cost(self, budget: SearchBudget) -> None:
        failures, is_small = 0.0, all(case.is_small for case in self._cases)
        patience = TUNING.failures_borne_if_small if is_small else TUNING.failures_borne
        while self._best.gap > budget.gap and failures < patience:
            budget.report(f"trying fleets, from a cost of {number(self._best.cost)}")
            slack = 0 if is_small else min(budget.gap, TUNING.proposal_gap)
            fleets, _ = self._model(only_proved=False).solve(budget, slack)
            if fleets is None or self._cost(fleets) >= self._best.cost * (1 - _SAME_COST):
                self._prove(budget)
                if not any(self._margins):
                    return
                least = TUNING.least_margin
                self._margins = [0.6 * margin * (margin > least) for margin in self._margins]
            # Most of a margin will do, which saves many rounds.
            elif self._clear(fleets, [1 - 2e-6 + 0.7 * each for each in self._margins], budget):
                if self._is_confirmed(fleets, budget):
                    self._best = self.without_idle(fleets, self._best.bound)
                    self._has_gained, failures = True, 0
                    self._prove(budget)
                else:
                    failures += 1 if self._has_gained else 0.5

    def _is_confirmed(self, fleets: list[Fleet], budget: SearchBudget) -> bool:
        """Until a first success all cases are tried, and their margins grow faster."""
        late = False
        for index, (case, fleet) in enumerate(zip(self._cases, fleets, strict=True)):
            late_ms = case.confirm(fleet, budget.share(0.5)) - case.deadline_ms
            if late_ms <= 0:
                continue
            late = True
            if not case.is_small:
                margin = self._margins[index] + TUNING.least_margin
                self._margins[index] = margin if self._has_gained else 1.5 * margin
            if case.is_small or self._has_gained:
                break
        return not late


def _capped(available: Ints, most: int) -> Counts:
    return tuple(np.minimum(available, most).tolist())


def cheapest_extras(case: CrowdCase, market: Market, budget: SearchBudget) -> Hire | None:
    """For vehicles already committed. None if all extras are too few."""
    assert market.committed is not None
    spare = tuple(map(int, np.subtract(market.available, market.committed)))
    everything = Fleet(market.committed, tuple(map(min, spare, market.most_extra or spare)))
    if case.confirm(everything, budget.share(0.4), thoroughly=True) > case.deadline_ms:
        return None
    hiring = Hiring([case], [1], market)
    return hiring.cheapest(hiring.without_idle([everything]).fleets, budget)
