"""What the two linear models of an operation have in common.

Each asks what *share* of every crowd could be cleared by a deadline if vehicles could be split. Any
real schedule is a solution with a share of 1, so a share below 1 proves that none meets the
deadline. Vehicles of a type are alike, so the variables count trips and do not follow vehicles.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pyomo.core as pyo

from tisem.model.layout import Floats
from tisem.model.variables import linear
from tisem.search.budget import SearchBudget
from tisem.shuttles.operation import Operation
from tisem.solvers.base import StoppingRule
from tisem.solvers.lp_file import LpFile

Term = tuple[float, Any]  # a coefficient and its variable

# Some trips take no time, so the share needs a limit of its own.
MOST_SHARE = 3
_SOLVER_TOLERANCE = 1e-6


class Trips(NamedTuple):
    """A column: trips of one type on one route."""

    bus: int
    route: int
    board_ms: int  # 0 in a model with no time in it
    next_venue: int | None  # None after a duty's last trip, and in a model with no time in it
    count: Any


@dataclass(frozen=True)
class Cleared:
    """A model's optimum."""

    share: float
    share_per_vehicle: list[float]  # by group: no more than this is gained from one vehicle more
    starts: dict[tuple[int, int], float]  # vehicles, by group and first venue
    trips: list[Trips]  # those that are made, each with its number
    passengers: list[float]  # by lane, scaled to a share of 1

    @property
    def is_everyone(self) -> bool:
        return self.share >= 1 - _SOLVER_TOLERANCE


class Relaxation:
    """A subclass adds its columns to `trips` and its rows, and then calls `_carry_everyone`."""

    is_flow: ClassVar = False

    def __init__(self, operation: Operation) -> None:
        self.operation, self.trips = operation, list[Trips]()
        self._starts: dict[tuple[int, int], Any] = {}
        self.model = model = pyo.ConcreteModel()
        model.share = pyo.Var(bounds=(0, MOST_SHARE))
        model.vehicles = pyo.Var(range(len(operation.groups)), domain=pyo.NonNegativeReals)
        model.passengers = pyo.Var(range(len(operation.lanes)), domain=pyo.NonNegativeReals)
        model.trips = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.starts = pyo.VarList(domain=pyo.NonNegativeIntegers)
        model.moves = pyo.VarList(domain=pyo.NonNegativeReals)
        model.rows = pyo.ConstraintList()
        # Scaled, as the solvers take a very small reduced cost for none.
        self._scale = max(1000, sum(operation.people) // 10)
        model.goal = pyo.Objective(expr=linear(([-self._scale], [model.share])))
        self._lp_file = LpFile(model)

    def _new_trips(
        self, bus: int, route: int, board_ms: int = 0, next_venue: int | None = None
    ) -> Any:
        self.trips.append(Trips(bus, route, board_ms, next_venue, self.model.trips.add()))
        return self.trips[-1].count

    def _at_most(self, terms: Sequence[Term], limit: float = 0, *, exactly: bool = False) -> None:
        if terms:
            total = linear(([weight for weight, _ in terms], [variable for _, variable in terms]))
            self.model.rows.add(total == limit if exactly else total <= limit)

    def _start_vehicles(self, latest_ms: int) -> Iterator[tuple[int, int, int, Any]]:
        """Where each group's vehicles go first: Σ starts ≤ vehicles.

        Yields each start's type, venue, time of arrival and variable.
        """
        for number, group in enumerate(self.operation.groups):
            starts = []
            for venue, arrival_ms in enumerate(group.arrival_ms):
                if arrival_ms <= latest_ms:
                    start = self._starts[number, venue] = self.model.starts.add()
                    starts.append((1, start))
                    yield group.bus, venue, arrival_ms, start
            self._at_most([*starts, (-1, self.model.vehicles[number])])

    def _carry_everyone(self) -> None:
        operation, model = self.operation, self.model
        by_lane, by_crowd = defaultdict(list), defaultdict(list)
        for trips in self.trips:
            lane, seats = operation.lane_of[trips.route], operation.buses[trips.bus].seats
            crowd, shelter = operation.lanes[lane]
            seats = min(seats, operation.people[crowd], operation.places[shelter])
            by_lane[lane].append((seats, trips.count))
            by_crowd[crowd].append((seats, trips.count))
        to_shelter, from_crowd = defaultdict(list), defaultdict(list)
        for lane, (crowd, shelter) in enumerate(operation.lanes):
            # A lane's passengers have seats: passengers ≤ Σ seats·trips.
            self._at_most([(1, model.passengers[lane]), *((-s, n) for s, n in by_lane[lane])])
            to_shelter[shelter].append((1, model.passengers[lane]))
            from_crowd[crowd].append((-1, model.passengers[lane]))
        for shelter, node in enumerate(operation.shelters):
            # Σ passengers ≤ places. Like every limit on people, it is scaled with the share.
            self._at_most([*to_shelter[shelter], (-(node.shelter_capacity or 0), model.share)])
        for crowd, people in enumerate(operation.people):
            if people:
                self._at_most([*from_crowd[crowd], (people, model.share)])
                self._count_whole_trips(people, by_crowd[crowd])

    def _count_whole_trips(self, people: int, seated: Sequence[Term]) -> None:
        """Nobody rides in part of a vehicle, and no vehicle runs for nobody: Σ trips ≤ people.

        For each size s, Σ seats·trips ≥ people is tightened by mixed-integer rounding, as in
        `tisem.model.cuts`.
        """
        share, sizes = self.model.share, {int(seats) for seats, _ in seated}
        for size in sizes:
            if rest := people % size:
                weights = {s: s // size + min(s % size, rest) / rest for s in sizes}
                rounded = [(-weights[int(seats)], count) for seats, count in seated]
                self._at_most([*rounded, (math.ceil(people / size), share)])
        if people < 4 * max(sizes, default=0) or max(sizes, default=0) == 1:
            self._at_most([*((1, count) for _, count in seated), (-people, share)])

    def solve(self, budget: SearchBudget, fleet: Sequence[int] | None = None) -> Cleared:
        """For the operation's own fleet, or these numbers by group. Raises OutOfTimeError."""
        vehicles = self._fix_fleet(fleet)
        answer = budget.solver.relax(self._lp_file, budget.deadline, is_flow=self.is_flow)
        gains = -answer.reduced_costs[self._lp_file.columns(vehicles)] / self._scale
        return self._cleared(answer.values, np.maximum(gains, 0).tolist())

    def solve_whole(self, budget: SearchBudget, nodes: int) -> Cleared | None:
        """With whole trips. None if the nodes ran out. Raises InfeasibleError or OutOfTimeError."""
        self._fix_fleet(None)
        self._lp_file.set_bounds(self.model.share, 1, 1)
        stop = StoppingRule(budget.deadline, nodes=nodes)
        values = budget.solver.branch(self._lp_file, stop, None).values
        return None if values is None else self._cleared(values, [])

    def _fix_fleet(self, fleet: Sequence[int] | None) -> list[Any]:
        vehicles = list(self.model.vehicles.values())
        counts = [group.count for group in self.operation.groups] if fleet is None else fleet
        for variable, count in zip(vehicles, counts, strict=True):
            self._lp_file.set_bounds(variable, count, count)
        return vehicles

    def _cleared(self, values: Floats, share_per_vehicle: list[float]) -> Cleared:
        def of(variables: Iterable[Any]) -> Floats:
            return values[self._lp_file.columns(list(variables))]

        (share,) = of([self.model.share]).tolist()
        counts = of(trips.count for trips in self.trips)
        made = [self.trips[n]._replace(count=counts[n]) for n in np.flatnonzero(counts > 1e-6)]
        passengers = of(self.model.passengers.values()) / max(share, _SOLVER_TOLERANCE)
        starts = dict(zip(self._starts, of(self._starts.values()).tolist(), strict=True))
        return Cleared(share, share_per_vehicle, starts, made, passengers.tolist())


def usable_room(operation: Operation, link_id: str) -> float:
    """Where all vehicles take the same space, what is left over from whole ones is of no use."""
    room, sizes = operation.room[link_id], {operation.buses[bus].pce for bus, _ in operation.usable}
    return room if len(sizes) != 1 else (room + 1e-9) // min(sizes) * min(sizes)


def entries_by_link(operation: Operation) -> dict[str, dict[int, int]]:
    """For each link that has a limit: the loaded routes on it, and how long after departure."""
    entries: dict[str, dict[int, int]] = defaultdict(dict)
    for number, route in enumerate(operation.routes):
        for link_id, after_ms in zip(route.way.links, route.way.entries_ms, strict=True):
            if link_id in operation.room:
                entries[link_id][number] = after_ms
    return entries
