"""The Pyomo variables of a problem, and the sums that its constraints are made of."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Floats, Ints
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import LimitName
from tisem.solvers.sums import Terms, linear, terms


def as_array(variables: pyo.Var, shape: Any) -> Any:
    """Pyomo variables in an array, so that they are sliced as the counts are."""
    return np.fromiter(variables.values(), object, len(variables)).reshape(shape)


class Variables:
    """x and D, and for each *elastic* kind of limit, variables by which it may give way."""

    def __init__(
        self, model: pyo.Block, problem: Problem, elastic: Collection[LimitName], whole_extras: bool
    ) -> None:
        self.model, self.problem = model, problem
        layer_count, choice_count = problem.least.shape
        whole, real = pyo.NonNegativeIntegers, pyo.NonNegativeReals
        model.committed = pyo.Var(range(choice_count), domain=real if problem.fractional else whole)
        model.extra = pyo.Var(
            range((layer_count - 1) * choice_count), domain=whole if whole_extras else real
        )
        self.counts = np.vstack(
            [as_array(part, (-1, choice_count)) for part in (model.committed, model.extra)]
        )
        model.peak = pyo.VarList()
        model.peak_use = pyo.ConstraintList()
        self._peaks: dict[Any, Any] = {}
        self.slacks = {limit: self._slack_variables(limit) for limit in elastic}

    def _slack_variables(self, limit: LimitName) -> Any:
        layout = self.problem.layout
        unshared = {
            "demand": self.problem.people.shape[1:],
            "preallocation": (layout.choice_count,),
        }
        shape = unshared.get(limit, (len(layout.rows(limit)),))
        # A solver that knows vehicles come whole can round its bound up.
        whole = limit == "fleet" or (limit == "preallocation" and not self.problem.fractional)
        # With one submodel the crowd has been counted, and whole people are left behind.
        whole |= limit == "demand" and len(self.problem.submodels) == 1
        domain = pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals
        variables = pyo.Var(range(int(np.prod(shape))), domain=domain)
        self.model.add_component(f"{limit}_slack", variables)
        return as_array(variables, shape)

    def slack(self, limit: LimitName, index: Any = 0, sign: float = -1) -> Terms:
        """The term by which one limit gives way; nothing unless its kind is elastic."""
        return terms([self.slacks[limit][index]] if limit in self.slacks else [], sign)

    def weighted(self, weights: Floats) -> Terms:
        """Σ weights · counts."""
        present = weights != 0
        return weights[present].tolist(), self.counts[present].tolist()

    def vehicles(
        self, end: int, level: int, choices: Ints | slice, weights: Floats, on_extras: Any = 0
    ) -> Terms:
        """Σ weights · (x + D) + on_extras · D, over some choices of one end at one level."""
        layers = self.problem.layers(end, level)
        per_extra = (weights + on_extras).tolist()
        variables = [variable for n in layers for variable in self.counts[n, choices].tolist()]
        return weights.tolist() + per_extra * (len(layers) - 1), variables

    def shared_use(
        self, limit: LimitName, end: int, level: int, choices: Ints, *weights: Floats
    ) -> Terms:
        """What some choices take from a shared limit; `weights` are as in `vehicles`, by choice.

        With independent levels it is Σ over destinations of the most each takes at any level.
        """
        if not self.problem.independent:
            return self.vehicles(end, level, choices, *(w[choices] for w in weights))
        owners = self.problem.layout.destination_of[choices]
        groups = np.split(choices, np.flatnonzero(np.diff(owners)) + 1)
        return terms(self._peak(limit, end, group, weights) for group in groups)

    def _peak(self, limit: LimitName, end: int, choices: Ints, weights: tuple[Floats, ...]) -> Any:
        # Links that the same paths of a destination use share one variable.
        key = (limit, end, choices.tobytes())
        if key not in self._peaks:
            peak = self._peaks[key] = self.model.peak.add()
            for level in range(self.problem.level_count):
                use = self.vehicles(end, level, choices, *(w[choices] for w in weights))
                self.model.peak_use.add(linear(use, terms([peak], -1)) <= 0)
        return self._peaks[key]
