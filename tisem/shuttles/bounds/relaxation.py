"""What the two Pyomo models of an operation have in common.

Each asks what *share* of every crowd could be cleared by a deadline if vehicles could be split. Any
real schedule is a solution with a share of 1, so a share below 1 proves that none meets the
deadline. Vehicles of a type are alike, so the variables count trips and do not follow vehicles.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Floats, Ints
from tisem.core.budget import SearchBudget
from tisem.core.deadline import Deadline
from tisem.shuttles.problem.operation import Operation
from tisem.solvers.base import LpSolution
from tisem.solvers.lp_file import LpFile
from tisem.solvers.sums import linear

Term = tuple[float, Any]  # a coefficient and its variable

# Some trips take no time, so the share needs a limit of its own.
MOST_SHARE = 3
_SOLVER_TOLERANCE = 1e-6


class Trips(NamedTuple):
    """A column of a model, which counts the trips of one type on one pattern."""

    bus: int
    pattern: int
    variable: Any


@dataclass(frozen=True)
class Cleared:
    """A bound on the share that a fleet clears, which grows by `per_vehicle` with each one more."""

    share: float
    per_vehicle: Floats  # by group

    @property
    def is_everyone(self) -> bool:
        return self.share >= 1 - _SOLVER_TOLERANCE


class Relaxation:
    """A linear model, whose subclass adds columns and rows and then calls `_carry_everyone`."""

    def __init__(self, operation: Operation, deadline: Deadline) -> None:
        """Start the model. Building may raise OutOfTimeError, as a large one takes seconds."""
        self.operation = operation
        self.trips = list[Trips]()
        self._deadline = deadline
        self.model = model = pyo.ConcreteModel()
        model.share = pyo.Var(bounds=(0, MOST_SHARE))
        model.vehicles = pyo.Var(range(len(operation.group_bus)), domain=pyo.NonNegativeReals)
        model.passengers = pyo.Var(range(len(operation.flow_crowd)), domain=pyo.NonNegativeReals)
        # Scaled, as the solvers take a very small reduced cost for none.
        self._scale = max(1000, int(operation.people.sum()) // 10)
        model.goal = pyo.Objective(expr=linear(([-self._scale], [model.share])))
        self._lp_file = LpFile(model)
        self._solution: LpSolution

    def _row(
        self,
        family: str,
        key: Hashable,
        terms: Sequence[Term],
        limit: float = 0,
        *,
        exactly: bool = False,
    ) -> None:
        """Add the row Σ terms ≤ limit, as `model.<family>[key]`."""
        self._deadline.check()
        if self.model.component(family) is None:
            self.model.add_component(family, pyo.Constraint(pyo.Any))
        if terms:
            total = linear(([float(weight) for weight, _ in terms], [each for _, each in terms]))
            limit = float(limit)
            self.model.component(family)[key] = total == limit if exactly else total <= limit

    def _carry_everyone(self) -> None:
        operation = self.operation
        model = self.model
        most = np.minimum(
            operation.people[operation.flow_crowd], operation.shelter_room[operation.flow_shelter]
        )
        seats = np.minimum(operation.places[:, operation.flow_crowd], most).tolist()
        flow_of = operation.flow_of.tolist()
        by_flow = defaultdict(list)
        for bus, pattern, variable in self.trips:
            by_flow[flow_of[pattern]].append((seats[bus][flow_of[pattern]], variable))
        seated, carried, sheltered = (defaultdict[int, list[Term]](list) for _ in range(3))
        for flow, passengers in model.passengers.items():
            # passengers ≤ Σ seats·trips
            self._row("seats", flow, [(1, passengers), *((-s, n) for s, n in by_flow[flow])])
            seated[operation.flow_crowd[flow]] += by_flow[flow]
            carried[operation.flow_crowd[flow]].append((-1, passengers))
            sheltered[operation.flow_shelter[flow]].append((1, passengers))
        for shelter, room in enumerate(operation.shelter_room[:-1].tolist()):
            # Σ passengers ≤ room. Like every limit on people, it is scaled with the share.
            self._row("shelter_room", shelter, [*sheltered[shelter], (-room, model.share)])
        for crowd, people in enumerate(operation.people.tolist()):
            if people:
                self._row("carried", crowd, [*carried[crowd], (people, model.share)])
                self._count_whole_trips(crowd, people, seated[crowd])

    def _count_whole_trips(self, crowd: int, people: int, seated: Sequence[Term]) -> None:
        """Add rows that allow no part of a vehicle, and no empty trip: Σ trips ≤ people.

        For each size s, Σ seats·trips ≥ people is tightened by mixed-integer rounding, as in
        `tisem.model.cuts`.
        """
        share = self.model.share
        sizes = {int(seats) for seats, _ in seated}
        for size in sizes:
            if rest := people % size:
                weights = {s: s // size + min(s % size, rest) / rest for s in sizes}
                terms = [(-weights[int(seats)], count) for seats, count in seated]
                self._row("whole_loads", (crowd, size), [*terms, (math.ceil(people / size), share)])
        if people < 4 * max(sizes, default=0) or max(sizes, default=0) == 1:
            self._row("no_empty_trip", crowd, [*((1, n) for _, n in seated), (-people, share)])

    def solve(self, budget: SearchBudget, fleet: Sequence[int] | None = None) -> Cleared:
        """Bound the share for the operation's fleet or the given one, or raise OutOfTimeError."""
        vehicles = self._fix_fleet(fleet)
        self._solution = budget.solver.relax(self._lp_file, budget.deadline, is_flow=True)
        gains = -self._solution.reduced_costs[self._lp_file.columns(vehicles)] / self._scale
        (share,) = self._values([self.model.share])
        return Cleared(float(share), np.maximum(gains, 0))

    def _fix_fleet(self, fleet: Sequence[int] | None) -> list[Any]:
        vehicles = list(self.model.vehicles.values())
        counts = self.operation.group_count.tolist() if fleet is None else fleet
        for variable, count in zip(vehicles, counts, strict=True):
            self._lp_file.set_bounds(variable, count, count)
        return vehicles

    def _values(self, variables: Iterable[Any]) -> Floats:
        return self._solution.values[self._lp_file.columns(list(variables))]

    def passengers(self) -> Ints:
        """Return each flow's people in the last solution, scaled to a share of 1 and rounded up."""
        share = max(self._values([self.model.share])[0], _SOLVER_TOLERANCE)
        return np.ceil(self._values(self.model.passengers.values()) / share - 1e-4).astype(int)

    def prices(self, family: str) -> dict[Any, float]:
        """Return how much the last solution's share grows with each limit of a family, by key."""
        rows = self.model.component(family) or {}
        duals = self._solution.duals
        return {key: abs(duals[self._lp_file.row(row)]) / self._scale for key, row in rows.items()}
