"""The cheapest fleets that clear each crowd in time: the model proposes, and schedules decide.

Whole vehicles clear a little less than the linear models say. So a proposal must clear more than
the crowd by a *margin*, which grows when no schedule is found and shrinks when one is. The bound
uses no margin, and only the failures that are proved.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.schemas.wording import number
from tisem.shuttles.schedules.best import doubt_bound
from tisem.shuttles.search.solve import Stage
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Counts, Fleet, Market
from tisem.shuttles.sizing.model import HiringModel
from tisem.shuttles.sizing.running_costs import running_cost_bound
from tisem.shuttles.tuning import TUNING

# Costs that differ by less than this share do so only by the solver's rounding.
_SAME_COST = 1e-8
# A fleet that the hiring model proposes may miss its cuts by this share, through its tolerances.
_SHARE_SLACK = 2e-6


class _TimeShares(NamedTuple):
    """The most that each step of a sizing takes, as a share of the time that is left to it."""

    first_cuts: float = 0.5
    lowering_cost: float = 0.85
    lowering_cost_before_trimming: float = 0.5
    raising_bound_before_trimming: float = 0.15
    one_trim: float = 0.4
    one_case_of_a_trim: float = 0.5
    confirming: float = 0.5
    confirming_if_not_plain: float = 0.2
    economising: float = 0.3
    confirming_all_extras: float = 0.4
    confirming_a_start: float = 0.3
    economising_a_start: float = 0.4


_SHARES = _TimeShares()


@dataclass(frozen=True)
class Hire:
    fleets: list[Fleet]  # by case
    cost: float
    bound: float = 0

    @property
    def gap(self) -> float:
        """Return the share of the cost that is not proved. A bound above it proves nothing."""
        if self.bound > self.cost * (1 + _SAME_COST) + 1e-9:
            doubt_bound(self.bound, self.cost)
            return 1.0
        gap = (self.cost - self.bound) / self.cost if self.cost else 0
        return round(gap, 9) if gap > _SAME_COST else 0.0


class Hiring:
    def __init__(
        self, cases: Sequence[CrowdCase], probabilities: Sequence[float], market: Market
    ) -> None:
        self._cases = cases
        self._probabilities = probabilities
        self._market = market
        self._margins = [0 if case.is_small else TUNING.first_margin for case in cases]

    def cheapest(self, start: list[Fleet], budget: SearchBudget, bound: float = 0) -> Hire:
        """Improve on `start`, which is known to work. With running costs, it must be confirmed."""
        self._best = Hire(start, self.cost(start), bound)
        self._has_gained = False
        is_plain = (
            all(case.largest.is_plain for case in self._cases)
            and not self._market.has_running_costs
        )
        with suppress(OutOfTimeError):
            if not all(case.cuts for case in self._cases):
                # This gives the model the cuts of a real fleet to start from.
                self._clear(start, [0] * len(start), budget.share(_SHARES.first_cuts))
            share = _SHARES.lowering_cost if is_plain else _SHARES.lowering_cost_before_trimming
            self._lower_cost(budget.share(share))
        with suppress(OutOfTimeError):
            self._raise_bound(
                budget.share(1 if is_plain else _SHARES.raising_bound_before_trimming)
            )
        if not is_plain:
            self._trim(budget)
        return self._best

    def _trim(self, budget: SearchBudget) -> None:
        """Try a vehicle fewer or later while that works, for rules that the models leave out."""
        tried = set[tuple[Fleet, ...]]()
        while self._best.gap > budget.gap and not budget.deadline.passed:
            prices = self._prices()
            cost = partial(prices.expected_cost, probabilities=self._probabilities)
            near = (
                fleets
                for fleets in _neighbours(self._best.fleets, self._market)
                if fleets not in tried
            )
            fleets = min(near, key=cost, default=None)
            if not fleets or cost(fleets) >= cost(self._best.fleets):
                return
            tried.add(fleets)
            budget.report(f"trimming the fleet, from a cost of {number(self._best.cost)}")
            pairs = list(zip(self._cases, fleets, strict=True))
            own = budget.share(_SHARES.one_trim)
            if not any(fleet in case.failed for case, fleet in pairs) and all(
                case.confirm(fleet, own.share(_SHARES.one_case_of_a_trim)) <= case.deadline_ms
                for case, fleet in pairs
            ):
                self._take(list(fleets), own)

    def _take(self, fleets: list[Fleet], budget: SearchBudget) -> bool:
        """Keep confirmed fleets if they prove cheaper than the best, and say whether they did."""
        hire = self.economised(fleets, budget, self._best.bound)
        is_cheaper = hire.cost < self._best.cost
        if is_cheaper:
            self._best = hire
        return is_cheaper

    def economised(self, fleets: list[Fleet], budget: SearchBudget, bound: float = 0) -> Hire:
        for done, (case, fleet) in enumerate(zip(self._cases, fleets, strict=True)):
            if self._market.has_running_costs:
                case.economise(fleet, budget.share(1 / (len(fleets) - done)))
        return self.without_idle(fleets, bound)

    def scaled_down(self, budget: SearchBudget) -> Hire:
        """Return a first hire: the fewest of each type with which a greedy roster will do.

        Every case must have confirmed the whole fleet.
        """
        available = np.array(self._market.available)
        fleets = [Fleet.all_committed(self._market.available)] * len(self._cases)
        for index, case in enumerate(self._cases):
            used = Fleet.used_by(case.confirmed[fleets[index]]).committed
            too_few = 0
            enough = int(min(available.max(), 2 * max(used)))
            while (
                enough - too_few > 1 + enough // TUNING.first_hire_precision
                and not budget.deadline.passed
            ):
                most = (too_few + enough) // 2
                fleet = Fleet.all_committed(_capped(available, most))
                search = case.search(fleet, budget)
                search.start()
                if not case.largest.is_plain:
                    search.run_stage(Stage.GLANCE)
                if case.learn(fleet, search.best):
                    fleets[index] = fleet
                    enough = most
                else:
                    too_few = most
        return self.without_idle(fleets)

    def without_idle(self, fleets: Sequence[Fleet], bound: float = 0) -> Hire:
        """Return the hire of only those vehicles that the confirmed fleets' schedules use."""
        pairs = list(zip(self._cases, fleets, strict=True))
        used = [Fleet.used_by(case.confirmed[fleet]) for case, fleet in pairs]
        most = tuple(np.max([fleet.committed for fleet in used], axis=0).tolist())
        kept = [fleet.with_committed(self._market.committed or most) for fleet in used]
        for (case, fleet), smaller in zip(pairs, kept, strict=True):
            case.cut_down(fleet, smaller)
        return Hire(kept, self.cost(kept), bound)

    def cost(self, fleets: Sequence[Fleet]) -> float:
        return self._market.expected_cost(fleets, self._probabilities) + float(
            self._running_costs(fleets).sum()
        )

    def _running_costs(self, fleets: Sequence[Fleet]) -> Floats:
        """Return each type's expected running cost."""
        if not self._market.has_running_costs:
            return np.zeros(len(self._market.available))
        pairs = zip(self._cases, fleets, strict=True)
        return np.dot(self._probabilities, [case.running_cost(fleet) for case, fleet in pairs])

    def _prices(self) -> Market:
        """Return the prices, with the running costs of each vehicle in the best fleets added."""
        running = self._running_costs(self._best.fleets)
        vehicles = np.dot(self._probabilities, [fleet.in_all for fleet in self._best.fleets])
        usual = running.sum() / max(vehicles.sum(), 1)
        return self._market.dearer_by(
            np.where(running, running / np.maximum(vehicles, 1e-9), usual)
        )

    def _model(self, *, only_proved: bool) -> HiringModel:
        market = self._market if only_proved else self._prices()
        model = HiringModel(
            market, self._probabilities, self._best.cost, breaks_ties=not only_proved
        )
        for index, case in enumerate(self._cases):
            for cut in () if only_proved and case.largest.may_mix else case.cuts:
                model.clear_share(index, cut, 1 if only_proved else 1 + self._margins[index])
            for fleet, is_proved in case.failed.items():
                if is_proved or not only_proved:
                    model.outdo(index, fleet)
            if only_proved and market.has_running_costs:
                model.bound_running_costs(index, running_cost_bound(case.largest))
        return model

    def _prove(self, budget: SearchBudget) -> list[Fleet] | None:
        fleets, bound = self._model(only_proved=True).solve(budget)
        self._best = replace(self._best, bound=max(self._best.bound, bound))
        return fleets

    def _raise_bound(self, budget: SearchBudget) -> None:
        wanted = [TUNING.nearly_everyone] * len(self._cases)
        while self._best.gap > budget.gap and (fleets := self._prove(budget)):
            if (
                self._cases[0].largest.may_mix
                or self._best.gap <= budget.gap
                or self._clear(fleets, wanted, budget)
            ):
                return

    def _clear(self, fleets: list[Fleet], wanted: Sequence[float], budget: SearchBudget) -> bool:
        """Say whether each fleet may clear its wanted share. One that cannot leaves a cut."""
        enough = [
            case.share(fleet, budget, least) >= least
            for case, fleet, least in zip(self._cases, fleets, wanted, strict=True)
        ]
        return all(enough)

    def _lower_cost(self, budget: SearchBudget) -> None:
        failures = 0.0
        is_small = all(case.is_small for case in self._cases)
        patience = TUNING.failures_borne_if_small if is_small else TUNING.failures_borne
        while self._best.gap > budget.gap and failures < patience:
            budget.report(f"trying fleets, from a cost of {number(self._best.cost)}")
            slack = 0 if is_small else min(budget.gap, TUNING.proposal_gap)
            fleets, _ = self._model(only_proved=False).solve(budget, slack)
            cost = partial(self._prices().expected_cost, probabilities=self._probabilities)
            if fleets is None or cost(fleets) >= cost(self._best.fleets) * (1 - _SAME_COST):
                self._prove(budget)
                if not any(self._margins):
                    return
                least = TUNING.least_margin
                self._margins = [
                    TUNING.margin_shrinkage * margin if margin > least else 0
                    for margin in self._margins
                ]
            elif self._clear(fleets, self._wanted_shares(), budget):
                if self._is_confirmed(fleets, budget):
                    if not self._take(fleets, budget.share(_SHARES.economising)):
                        return
                    self._has_gained = True
                    failures = 0
                    self._prove(budget)
                else:
                    failures += 1 if self._has_gained else TUNING.weight_of_early_failure

    def _wanted_shares(self) -> list[float]:
        """Return what each case must clear. Most of a margin will do, to save many proposals."""
        return [1 - _SHARE_SLACK + TUNING.enough_of_margin * margin for margin in self._margins]

    def _is_confirmed(self, fleets: list[Fleet], budget: SearchBudget) -> bool:
        """Say whether every fleet has a schedule in time, and widen the margin of one that has not.

        Until a first success all cases are tried, and their margins grow faster.
        """
        is_late = False
        for index, (case, fleet) in enumerate(zip(self._cases, fleets, strict=True)):
            share = _SHARES.confirming if case.largest.is_plain else _SHARES.confirming_if_not_plain
            if case.confirm(fleet, budget.share(share)) <= case.deadline_ms:
                continue
            is_late = True
            if not case.is_small:
                margin = self._margins[index] + TUNING.least_margin
                self._margins[index] = (
                    margin if self._has_gained else TUNING.early_margin_growth * margin
                )
            if case.is_small or self._has_gained:
                break
        return not is_late


def _neighbours(fleets: list[Fleet], market: Market) -> Iterator[tuple[Fleet, ...]]:
    """Yield fleets with one vehicle fewer. An extra may stand in for a committed one."""
    for step in np.eye(len(market.available), dtype=int):
        committed = tuple((fleets[0].committed - step).tolist())
        for level, fleet in enumerate(fleets):
            if min(extra := tuple((fleet.extra - step).tolist())) >= 0:
                yield (*fleets[:level], fleet._replace(extra=extra), *fleets[level + 1 :])
        by_size = sorted(range(len(fleets)), key=lambda level: sum(fleets[level].in_all))
        if min(committed) < 0 or market.committed:
            continue
        for spared in range(len(fleets) + 1):
            if spared == len(fleets) or market.most_extra is None:
                yield tuple(
                    fleet._replace(committed=committed)
                    if level in by_size[:spared]
                    else fleet.with_committed(committed)
                    for level, fleet in enumerate(fleets)
                )


def _capped(available: Ints, most: int) -> Counts:
    return tuple(np.minimum(available, most).tolist())


def cheapest_extras(case: CrowdCase, market: Market, budget: SearchBudget) -> Hire | None:
    """Find the cheapest extras for the committed vehicles, or return None if all are too few."""
    assert market.committed is not None
    spare = tuple(map(int, np.subtract(market.available, market.committed)))
    everything = Fleet(market.committed, tuple(map(min, spare, market.most_extra or spare)))
    to_confirm = budget.share(_SHARES.confirming_all_extras)
    if case.confirm(everything, to_confirm, thoroughly=True) > case.deadline_ms:
        return None
    hiring = Hiring([case], [1], market)
    first = hiring.economised([everything], budget.share(_SHARES.economising))
    return hiring.cheapest(first.fleets, budget)


def cheapest_from(
    case: CrowdCase, market: Market, start: Fleet, budget: SearchBudget
) -> Hire | None:
    """Find the cheapest hire for a crowd, starting from a fleet that cleared a harder one.

    Return None if vehicles have running costs and no fleet is confirmed to meet the deadline.
    """
    hiring = Hiring([case], [1], market)
    if not market.has_running_costs:
        return hiring.cheapest([start], budget)
    to_confirm = budget.share(_SHARES.confirming_a_start)
    if case.confirm(start, to_confirm, thoroughly=True) > case.deadline_ms:
        return None
    first = hiring.economised([start], budget.share(_SHARES.economising_a_start))
    return hiring.cheapest(first.fleets, budget)
