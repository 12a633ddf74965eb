"""The two stages in Pyomo: vehicles committed for every crowd, and extras for each.

What a fleet can clear enters as the cuts that each crowd's linear models have given, as in the
L-shaped method of stochastic programming, and as the fleets that have been tried and found wanting.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo

from tisem.core.budget import SearchBudget
from tisem.core.deadline import OutOfTimeError
from tisem.shuttles.sizing.crowd_case import Cut
from tisem.shuttles.sizing.fleets import Fleet, Market
from tisem.shuttles.sizing.running_costs import RunningCostBound
from tisem.shuttles.tuning import TUNING
from tisem.solvers.base import InfeasibleError, StoppingRule
from tisem.solvers.lp_file import LpFile
from tisem.solvers.sums import linear, terms

# The cost to beat is given this size, at which the solvers' tolerances are far below a vehicle.
_SCALED_COST = 1e6
# These two are on that scale.
_TIE_BREAK = 1e-3
_COST_TOLERANCE = 1e-4
_SHARE_TOLERANCE = 1e-6


class HiringModel:
    def __init__(
        self, market: Market, probabilities: Sequence[float], to_beat: float, *, breaks_ties: bool
    ) -> None:
        """Minimise Σ hire cost·committed + Σ probability·(extra cost·extras + running cost).

        With `breaks_ties` it prefers fewer vehicles, and committed ones, and so proves nothing.
        """
        self._model = model = pyo.ConcreteModel()
        types = range(len(market.available))
        cases = range(len(probabilities))
        model.committed = pyo.Var(types, domain=pyo.NonNegativeIntegers)
        model.extra = pyo.Var(cases, types, domain=pyo.NonNegativeIntegers)
        model.exceeds = pyo.VarList(domain=pyo.Binary)
        for name in ("available", "cleared", "exceeding", "outdone", "running"):
            model.add_component(name, pyo.ConstraintList())
        self._committed = list(model.committed.values())
        self._extra = [[model.extra[case, bus] for bus in types] for case in cases]
        self._limit_fleet(market)

        self._scale = _SCALED_COST / (to_beat or 1)
        tie_break = _TIE_BREAK * breaks_ties
        chances = np.array(probabilities)[:, None]
        costs = np.vstack([market.hire_cost, chances * market.extra_cost]) * self._scale
        # A vehicle that alone costs far more than the best is as good as forbidden.
        costs = np.minimum(costs, 2 * _SCALED_COST) + tie_break * np.vstack([[1], chances + 0.1])
        variables = [self._committed, *self._extra]
        model.running_cost = pyo.Var(cases, domain=pyo.NonNegativeReals)
        running = list(probabilities), list(model.running_cost.values())
        model.goal = pyo.Objective(
            expr=linear(*zip(costs.tolist(), variables, strict=True), running)
        )

    def _limit_fleet(self, market: Market) -> None:
        """Add committed + extras ≤ available, and fix whatever is settled already."""
        for bus, available in enumerate(market.available):
            if market.committed:
                self._committed[bus].bounds = (market.committed[bus],) * 2
            for extra in self._extra:
                self._model.available.add(
                    linear(terms([self._committed[bus], extra[bus]])) <= available
                )
                if market.most_extra:
                    extra[bus].setub(market.most_extra[bus])

    def clear_share(self, case: int, cut: Cut, share: float) -> None:
        """Add a cut: base + Σ per vehicle·vehicles ≥ share. It is scaled for the solver's sake."""
        scale = cut.per_vehicle.max() or 1
        gains = linear(((cut.per_vehicle / scale).tolist(), [*self._committed, *self._extra[case]]))
        self._model.cleared.add(gains >= float((share - _SHARE_TOLERANCE - cut.base) / scale))

    def bound_running_costs(self, case: int, bound: RunningCostBound) -> None:
        """Add the row: running cost + Σ per vehicle·vehicles ≥ base."""
        spared = np.tile(bound.per_vehicle * self._scale, 2).tolist()
        total = linear(
            (spared, [*self._committed, *self._extra[case]]),
            terms([self._model.running_cost[case]]),
        )
        self._model.running.add(total >= float(bound.base * self._scale))

    def outdo(self, case: int, failed: Fleet) -> None:
        """Demand more of some type than a failed fleet had, either committed or in all."""
        model = self._model
        ways = []
        for own, extra, committed, in_all in zip(
            self._committed, self._extra[case], failed.committed, failed.in_all, strict=True
        ):
            for counted, had in (([own], committed), ([own, extra], in_all)):
                ways.append(model.exceeds.add())
                model.exceeding.add(linear(terms(counted), ([-had - 1], ways[-1:])) >= 0)
        model.outdone.add(linear(terms(ways)) >= 1)

    def solve(self, budget: SearchBudget, gap: float = 0) -> tuple[list[Fleet] | None, float]:
        """Return the cheapest fleets found and a bound on the cost, infinite if there are none."""
        lp_file = LpFile(self._model)
        stop = StoppingRule(budget.deadline, gap, TUNING.hiring_nodes)
        try:
            answer = budget.solver.branch(lp_file, stop, None)
        except InfeasibleError:
            return None, math.inf
        if answer.values is None:
            raise OutOfTimeError
        values = answer.values.round().astype(int)
        committed, *extras = (
            tuple(values[lp_file.columns(part)].tolist())
            for part in (self._committed, *self._extra)
        )
        fleets = [Fleet(committed, extra) for extra in extras]
        return fleets, (answer.bound - _COST_TOLERANCE) / self._scale
