"""One size of crowd and one deadline, and all that has been learned of which fleets will do."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tisem.schemas.kinds.common.shuttles import FleetGroup, ShuttleTask
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.carrying_over import carried_over
from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Cleared, Relaxation
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.time_flows import ROUGH_COLUMNS, TimeFlows, grid_step_ms
from tisem.shuttles.trip_mix import TripMix
from tisem.shuttles.ways import Ways, to_ms

Counts = tuple[int, ...]  # by vehicle type

_FEW_TRIPS = 60
_MOVES_PER_TRIP = 400


class Fleet(NamedTuple):
    committed: Counts
    extra: Counts

    @property
    def by_group(self) -> Counts:
        return (*self.committed, *self.extra)

    @property
    def in_all(self) -> Counts:
        return tuple(map(sum, zip(*self, strict=True)))


@dataclass(frozen=True)
class Cut:
    """No fleet clears a larger share than `base` + Σ `per_vehicle` × its vehicles, by group."""

    base: float
    per_vehicle: list[float]


def fleet_groups(task: ShuttleTask, fleet: Fleet) -> list[FleetGroup]:
    """Each type's committed vehicles, and then each type's extras."""
    types = task.scenario.vehicle_types
    return [
        *(FleetGroup(bus.id, n) for bus, n in zip(types, fleet.committed, strict=True)),
        *(
            FleetGroup(bus.id, n, ready_h=task.cost_end(bus.extra_time_h))
            for bus, n in zip(types, fleet.extra, strict=True)
        ),
    ]


class CrowdCase:
    def __init__(self, task: ShuttleTask, ways: Ways, within_h: float) -> None:
        """The task's own fleet is not used."""
        self.task, self.ways, self.deadline_ms = task, ways, to_ms(within_h)
        self.cuts: list[Cut] = []
        self.failed: dict[Fleet, bool] = {}  # whether it is proved that the fleet cannot do it
        self.confirmed: dict[Fleet, Best] = {}
        self._answers: dict[tuple[Relaxation, Fleet], Cleared] = {}
        self._busy_links: dict[str, float] = {}
        self._models: list[Relaxation] = []
        most = tuple(bus.available for bus in task.scenario.vehicle_types)
        self._with_every_vehicle = self.operation(Fleet(most, most))
        seats = max(bus.seats for bus in self._with_every_vehicle.buses)
        self.is_small = sum(task.people.values()) <= _FEW_TRIPS * seats

    def operation(self, fleet: Fleet) -> Operation:
        return Operation(replace(self.task, fleet=fleet_groups(self.task, fleet)), self.ways)

    def share(self, fleet: Fleet, budget: SearchBudget, wanted: float) -> float:
        """The most of the crowd that the linear models let it clear. Each answer leaves a cut."""
        if not any(self.task.people.values()):
            return math.inf
        share = math.inf
        for model in self._built_models():
            if share >= wanted:
                if (model, fleet) not in self._answers:
                    budget.deadline.check()
                    answer = self._answers[model, fleet] = model.solve(budget, fleet.by_group)
                    gains = answer.share_per_vehicle
                    self.cuts.append(
                        Cut(answer.share - float(np.dot(gains, fleet.by_group)), gains)
                    )
                share = min(share, self._answers[model, fleet].share)
        return share

    def _built_models(self) -> list[Relaxation]:
        operation, deadline_ms = self._with_every_vehicle, self.deadline_ms
        if not self._models:
            self._models.append(TripMix(operation, deadline_ms, self._busy_links))
            if step_ms := grid_step_ms(operation, deadline_ms, ROUGH_COLUMNS):
                self._models.append(TimeFlows(operation, deadline_ms, step_ms, self._busy_links))
        return self._models

    def confirm(self, fleet: Fleet, budget: SearchBudget, *, thoroughly: bool = False) -> Best:
        """Look for a schedule that meets the deadline, and note the outcome."""
        if fleet in self.confirmed:
            return self.confirmed[fleet]
        search = ShuttleSearch(
            self.operation(fleet), replace(budget, on_progress=None), self.deadline_ms
        )
        best = search.best
        best.scheduler.watched |= self._busy_links
        for earlier in reversed(self.confirmed.values()):
            for roster in () if best.is_good_enough else carried_over(earlier, search.operation):
                best.offer(roster)
        if not best.is_good_enough:
            self._search(search, fleet, thoroughly=thoroughly or self.is_small)
        if best.objective_ms <= self.deadline_ms:
            self.confirmed[fleet] = best
        else:
            self.failed[fleet] = best.bound_ms > self.deadline_ms
        if best.scheduler.watched.keys() - self._busy_links.keys():
            self._busy_links, self._models = dict(best.scheduler.watched), []
        return best

    def _search(self, search: ShuttleSearch, fleet: Fleet, *, thoroughly: bool) -> None:
        search.start()
        if not self.is_small:
            search.take(partial(self.share, fleet, wanted=1), 0.3)
        for model in self._models:
            if (cleared := self._answers.get((model, fleet))) and cleared.is_everyone:
                follow = search.round_early_flows if model.is_flow else search.follow_mix
                search.take(partial(follow, cleared), 0.6)
        if thoroughly:
            search.run()
        else:
            search.take(partial(search.improver.cool, _MOVES_PER_TRIP), 1)
