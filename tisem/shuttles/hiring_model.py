"""The two stages in Pyomo: vehicles committed for every crowd, and extras for each.

What a fleet can clear enters as the cuts that each crowd's linear models have given, as in the
L-shaped method of stochastic programming, and as the fleets that have been tried and found wanting.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.model.variables import linear, terms
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.search.budget import SearchBudget
from tisem.shuttles.crowd_case import Counts, Cut, Fleet
from tisem.solvers.base import InfeasibleError, StoppingRule
from tisem.solvers.deadline import OutOfTimeError
from tisem.solvers.lp_file import LpFile

# Of the dearest vehicle's cost. Among equal costs it prefers fewer vehicles, and committed ones.
_TIE_BREAK = 1e-6
_TOLERANCE = 1e-6
_MOST_NODES = 20_000


@dataclass(frozen=True)
class Market:
    """What may be hired, and at what price. All are by vehicle type."""

    hire_cost: Sequence[float]
    extra_cost: Sequence[float]  # the whole cost of an extra
    available: Counts
    committed: Counts | None = None  # if that is already settled
    most_extra: Counts | None = None

    @classmethod
    def of(cls, task: ShuttleTask) -> "Market":
        types = task.scenario.vehicle_types
        return cls(
            [bus.hire_cost for bus in types],
            [bus.hire_cost + task.cost_end(bus.extra_cost) for bus in types],
            tuple(bus.available for bus in types),
        )

    def expected_cost(self, fleets: Sequence[Fleet], probabilities: Sequence[float]) -> float:
        extras = (
            p * np.dot(self.extra_cost, f.extra) for f, p in zip(fleets, probabilities, strict=True)
        )
        return float(np.dot(self.hire_cost, fleets[0].committed) + sum(extras))


class HiringModel:
    def __init__(self, market: Market, probabilities: Sequence[float]) -> None:
        """Minimise Σ hire cost·committed + Σ probability·extra cost·extras."""
        self._model = model = pyo.ConcreteModel()
        types, cases = range(len(market.available)), range(len(probabilities))
        model.committed = pyo.Var(types, domain=pyo.NonNegativeIntegers)
        model.extra = pyo.Var(cases, types, domain=pyo.NonNegativeIntegers)
        model.exceeds = pyo.VarList(domain=pyo.Binary)
        model.rows = pyo.ConstraintList()
        self._committed = list(model.committed.values())
        self._extra = [[model.extra[case, bus] for bus in types] for case in cases]
        tie_break = _TIE_BREAK * (max(market.extra_cost) or 1)
        costs = [(np.add(market.hire_cost, tie_break).tolist(), self._committed)]
        for probability, extra in zip(probabilities, self._extra, strict=True):
            weights = probability * (np.array(market.extra_cost) + tie_break) + tie_break / 10
            costs.append((weights.tolist(), extra))
            self._limit_fleet(market, extra)
        model.goal = pyo.Objective(expr=linear(*costs))

    def _limit_fleet(self, market: Market, extra: list[Any]) -> None:
        """committed + extras ≤ available, and whatever is settled stays so."""
        for bus, available in enumerate(market.available):
            self._model.rows.add(linear(([1, 1], [self._committed[bus], extra[bus]])) <= available)
            if market.committed:
                self._committed[bus].bounds = (market.committed[bus],) * 2
            if market.most_extra:
                extra[bus].setub(market.most_extra[bus])

    def clear_share(self, case: int, cut: Cut, share: float) -> None:
        """base + Σ per vehicle·vehicles ≥ share. Scaled, for the solver's tolerances."""
        scale = max(cut.per_vehicle) or 1
        gains = [gain / scale for gain in cut.per_vehicle]
        fleet = [*self._committed, *self._extra[case]]
        self._model.rows.add(linear((gains, fleet)) >= (share - _TOLERANCE - cut.base) / scale)

    def outdo(self, case: int, failed: Fleet) -> None:
        """Some type has more committed than in a fleet that failed, or more in all."""
        ways = []
        for bus, (committed, in_all) in enumerate(
            zip(failed.committed, failed.in_all, strict=True)
        ):
            own = self._committed[bus]
            for counted_in, had in (([own], committed), ([own, self._extra[case][bus]], in_all)):
                ways.append(self._model.exceeds.add())
                self._model.rows.add(linear(terms(counted_in), ([-had - 1], ways[-1:])) >= 0)
        self._model.rows.add(linear(terms(ways)) >= 1)

    def solve(self, budget: SearchBudget) -> tuple[list[Fleet] | None, float]:
        """The cheapest fleets found, and a bound on the cost: infinite if there are none."""
        lp_file = LpFile(self._model)
        try:
            answer = budget.solver.branch(
                lp_file, StoppingRule(budget.deadline, nodes=_MOST_NODES), None
            )
        except InfeasibleError:
            return None, math.inf
        if answer.values is None:
            raise OutOfTimeError
        values = answer.values.round().astype(int)
        committed, *extras = (
            tuple(values[lp_file.columns(part)].tolist())
            for part in (self._committed, *self._extra)
        )
        return [Fleet(committed, extra) for extra in extras], answer.bound * (1 - 1e-9)
