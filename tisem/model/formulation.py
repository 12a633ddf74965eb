"""The Pyomo model of a problem: the one statement of the mathematics that solvers see."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Floats, Mask
from tisem.core.deadline import Deadline
from tisem.model import constraints
from tisem.model.cuts import rounding_cuts
from tisem.model.problem import Problem
from tisem.model.seat_units import seat_units
from tisem.model.variables import Variables
from tisem.schemas.scenario.records import LimitName
from tisem.solvers.lp_file import LpFile
from tisem.solvers.sums import Terms, linear, terms


class Formulation:
    """Starts with the demand rows. Shared limits are added by `enforce`, as they come to matter."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        *,
        elastic: Collection[LimitName] = (),
        whole_extras: bool = True,
    ) -> None:
        deadline.check()
        self.problem = problem
        self.model = model = pyo.ConcreteModel()
        model.demand = pyo.ConstraintList()
        model.limits = pyo.ConstraintList()
        model.cuts = pyo.ConstraintList()
        model.goal = pyo.Objective(expr=0)
        self.variables = Variables(model, problem, elastic, whole_extras)
        model.seat_units = pyo.VarList(domain=pyo.NonNegativeIntegers)
        constraints.bound_counts(self.variables)
        for end, level, destination in self._demand_rows(deadline):
            model.demand.add(constraints.meet_demand(self.variables, end, level, destination))

        levels = 1 if problem.independent else problem.level_count
        self.enforced = np.zeros((len(problem.submodels), levels, problem.layout.row_count), bool)
        self._shared: dict[tuple[int, int, int], Any] = {}
        self.lp_file = LpFile(model)
        self._takes_cuts = (
            whole_extras and "demand" not in elastic and "preallocation" not in elastic
        )

    def _demand_rows(self, deadline: Deadline) -> Iterator[tuple[int, ...]]:
        for row in np.ndindex(self.problem.people.shape):
            deadline.check()
            yield row

    def enforce(self, rows: Mask, deadline: Deadline) -> None:
        """Add the shared limits marked by [end, level, row]."""
        for end, level, row in np.argwhere(rows & ~self.enforced).tolist():
            deadline.check()
            self._shared[end, level, row] = self.model.limits.add(
                self._shared_limit(end, level, row)
            )
            self.enforced[end, level, row] = True

    def _shared_limit(self, end: int, level: int, row: int) -> Any:
        layout, variables = self.problem.layout, self.variables
        if row < layout.profit_row:
            return constraints.limit_fleet(variables, end, level, row)
        if row == layout.profit_row:
            return constraints.keep_profit(variables, end, level)
        if row == layout.emission_row:
            return constraints.limit_emission(variables, end, level)
        if row < layout.first_link_row:
            return constraints.limit_shelter(variables, end, level, row - layout.first_shelter_row)
        return constraints.limit_link(variables, end, level, row - layout.first_link_row)

    def add_cuts(self, deadline: Deadline) -> None:
        """Tighten the demand rows, once, where the cuts are valid."""
        if self._takes_cuts:
            self._takes_cuts = False
            for row in self._demand_rows(deadline):
                for cut in rounding_cuts(self.variables, *row):
                    self.model.cuts.add(cut)

    def add_seat_units(self, deadline: Deadline, first_end: int = 0) -> None:
        """Once: have the solver branch on these first, and on one end before the other."""
        problem, layout, ranks = self.problem, self.problem.layout, self.lp_file.branching_ranks
        if ranks or problem.fractional:
            return
        ways = [seat_units(submodel.seats[: len(layout.types)]) for submodel in problem.submodels]
        for end, level, destination in self._demand_rows(deadline):
            choices = layout.choices(destination)
            for units in ways[end]:
                sent = self.variables.vehicles(end, level, choices, units[layout.type_of[choices]])
                total = self.model.seat_units.add()
                self.model.cuts.add(linear(sent, terms([total], -1)) == 0)
                ranks.append((total, 1 if end == first_end else 2 + problem.level_count - level))
        first_layers = self.variables.counts[: 1 + (first_end + 1) * problem.level_count]
        ranks += [(count, 2) for count in first_layers.ravel()]

    def minimise(self, goal: Terms) -> None:
        self.model.goal.set_value(linear(goal))

    def cap(self, goal: Terms, ceiling: float) -> None:
        """Keep what an earlier goal reached, give or take rounding error."""
        if goal[1]:
            self.model.limits.add(linear(goal) <= ceiling + 1e-6 + 1e-10 * abs(ceiling))

    def counts_in(self, by_column: Floats) -> Floats:
        """The part of a solver's answer that belongs to the counts, which are the first columns."""
        return by_column[: self.problem.least.size].reshape(self.problem.least.shape)

    def demand_in(self, by_row: Floats) -> Floats:
        """The part for the demand rows, which come first: [end, level, destination]."""
        return by_row[: self.problem.people.size].reshape(self.problem.people.shape)

    def shared_limits_in(self, by_row: Floats) -> Floats:
        """The part for the shared limits: [end, level, row], and zero where none is enforced."""
        part = np.zeros(self.enforced.shape)
        for at, constraint in self._shared.items():
            part[at] = by_row[self.lp_file.row(constraint)]
        return part

    def goal_at(self, by_column: Floats) -> float:
        goal = self.model.goal.expr
        return float(by_column[self.lp_file.columns(goal.linear_vars)] @ goal.linear_coefs)
