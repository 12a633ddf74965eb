"""One size of crowd and one deadline, and all that has been learned of which fleets will do."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.schemas.kinds.common.shuttles import ShuttleTask, deadline_figure
from tisem.shuttles.bounds.choosing_grids import (
    affordable_grid,
    promised_grid,
    promises_cleared,
    useful_grid,
)
from tisem.shuttles.bounds.grid_model import GridModel
from tisem.shuttles.bounds.prices import PricedGrid
from tisem.shuttles.bounds.relaxation import Cleared, Relaxation
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.carrying_over import carried_over
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.search.solve import ShuttleSearch, Stage
from tisem.shuttles.sizing.fleets import Fleet
from tisem.shuttles.sizing.running_costs import running_costs
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import A_YEAR_MS, NEVER, to_ms

# Where the operation is not plain, each earlier schedule must be completed and simulated again.
_MOST_SLOW_STARTS = 2


class Cut(NamedTuple):
    """A bound on the share that any fleet clears: `base` + Σ `per_vehicle` × vehicles, by group."""

    base: float
    per_vehicle: Floats


class CrowdCase:
    def __init__(self, task: ShuttleTask, ways: Ways, within_h: float | None) -> None:
        """Take a task, but not its fleet. With no deadline, it is enough to keep the promises."""
        self.asked_task = task
        self.ways = ways
        self.task = replace(
            task, objective=deadline_figure(task.objective) if within_h else "last_departure"
        )
        self.cuts: list[Cut] = []
        self.failed: dict[Fleet, bool] = {}  # whether it is proved that the fleet cannot do it
        self.confirmed: dict[Fleet, Schedule] = {}
        self.busy_links: list[str] = []
        self._shares: dict[Fleet, float] = {}
        self._models: list[Relaxation] = []
        most = tuple(bus.available for bus in task.scenario.vehicle_types)
        self.largest = self.operation(Fleet(most, most))
        promised_ms = self.largest.last_depart_ms[self.largest.is_usable.any(axis=0)].max(initial=0)
        self.deadline_ms = to_ms(within_h) if within_h else int(min(promised_ms, A_YEAR_MS))
        self._running_costs: dict[Fleet, tuple[Schedule, Floats]] = {}
        self.is_small = self.largest.is_small

    def operation(self, fleet: Fleet, ways: Ways | None = None) -> Operation:
        return Operation(replace(self.task, fleet=fleet.groups(self.task)), ways or self.ways)

    def resumed(self, fleet: Fleet, budget: SearchBudget) -> ShuttleSearch:
        """Return a search for the request's own objective, from the fleet's schedule if any."""
        known = self.confirmed.get(fleet)
        task = replace(self.asked_task, fleet=fleet.groups(self.task))
        operation = Operation(task, known.operation.ways if known else self.ways)
        search = ShuttleSearch(operation, budget, None, self.busy_links)
        if known:  # It is timed just as it was, with the same roads watched.
            search.best.take(known.counted_for(operation))
        return search

    def running_cost(self, fleet: Fleet) -> Floats:
        """Return each type's running cost in the schedule of a confirmed fleet."""
        schedule = self.confirmed[fleet]
        known = self._running_costs.get(fleet)
        if not known or known[0] is not schedule:
            self._running_costs[fleet] = schedule, running_costs(schedule)
        return self._running_costs[fleet][1]

    def economise(self, fleet: Fleet, budget: SearchBudget) -> None:
        """Seek fewer hours and kilometres for a confirmed fleet, within the deadline."""
        before = self.confirmed[fleet]
        cost = self.running_cost(fleet).sum()
        search = ShuttleSearch(before.operation, budget.quiet(), self.deadline_ms, self.busy_links)
        search.best.take(before)
        search.annealing.improve_service(
            TUNING.economising_effort, TUNING.for_cost, budget.deadline
        )
        if self.learn(fleet, search.best) and self.running_cost(fleet).sum() > cost:
            self.confirmed[fleet] = before

    def share(self, fleet: Fleet, budget: SearchBudget, wanted: float) -> float:
        """Bound the share that a fleet can clear, as sharply as is needed to compare with `wanted`.

        If that is less than is wanted, there is a cut that says so.
        """
        if not self.largest.people.any():
            return math.inf
        if fleet not in self._shares:
            share = math.inf
            for cleared in self._answers(fleet, budget, wanted):
                base = cleared.share - cleared.per_vehicle @ fleet.by_group
                self.cuts.append(Cut(float(base), cleared.per_vehicle))
                if (share := min(share, cleared.share)) < wanted:
                    return share
            budget.deadline.check()
            self._shares[fleet] = share
        return self._shares[fleet]

    def _answers(self, fleet: Fleet, budget: SearchBudget, wanted: float) -> Iterator[Cleared]:
        """Yield bounds on a fleet's share: by the simplex method, which is exact, and by prices."""
        priced = None if self.is_small else self._proving
        if not self._models and (self.largest.road_room or not priced):
            self._models = list(self._exact_models(budget))
        for model in self._models:
            yield model.solve(budget, fleet.by_group)
        if priced:
            network = priced.network_for(self.deadline_ms, fleet.by_group)
            yield priced.cleared(network, budget.deadline, wanted)
        if self._promised:
            yield promises_cleared(self._promised, fleet.by_group, budget, wanted)

    def _exact_models(self, budget: SearchBudget) -> Iterator[Relaxation]:
        operation = self.largest
        deadline_ms = self.deadline_ms
        yield TripMix(operation, deadline_ms, budget.deadline, self.busy_links)
        if self.is_small or not operation.has_choices:
            grid = useful_grid(operation, deadline_ms, TUNING.simplex_grid, is_relaxed=True)
            if grid:
                yield GridModel(grid, deadline_ms, budget.deadline, self.busy_links)

    def _priced(self, *, is_relaxed: bool) -> PricedGrid | None:
        if not self.largest.has_choices:
            return None
        size = affordable_grid(TUNING.limit_per_fleet * self.task.scenario.options.time_limit_s)
        grid = useful_grid(self.largest, self.deadline_ms, size, is_relaxed=is_relaxed)
        return PricedGrid(grid, self.busy_links) if grid else None

    @cached_property
    def _guiding(self) -> PricedGrid | None:
        return self._priced(is_relaxed=False)

    @cached_property
    def _proving(self) -> PricedGrid | None:
        if self._guiding and self._guiding.grid.proves:
            return self._guiding
        return self._priced(is_relaxed=True)

    @cached_property
    def _promised(self) -> PricedGrid | None:
        return (
            promised_grid(self.largest, self.busy_links) if self.deadline_ms == A_YEAR_MS else None
        )

    def search(self, fleet: Fleet, budget: SearchBudget) -> ShuttleSearch:
        """Return a search for any schedule that meets the deadline, started from those that do."""
        operation = self.operation(fleet)
        search = ShuttleSearch(
            operation, budget.quiet(), self.deadline_ms, self.busy_links, lambda: self._guiding
        )
        newest_first = list(reversed(self.confirmed.values()))
        search.start_from(newest_first if operation.is_plain else newest_first[:_MOST_SLOW_STARTS])
        return search

    def confirm(self, fleet: Fleet, budget: SearchBudget, *, thoroughly: bool = False) -> int:
        """Look for a schedule that meets the deadline, and return when the best one found ends."""
        if fleet not in self.confirmed:
            search = self.search(fleet, budget)
            if search.operation.unserved_crowds:
                self.failed[fleet] = True
                return NEVER
            if not search.best.is_good_enough and (thoroughly or self.is_small):
                search.run(None if thoroughly else TUNING.cycles_for_a_small_case)
            elif not search.best.is_good_enough:
                search.start()
                search.run_stage(Stage.CONFIRM)
            if not self.learn(fleet, search.best):
                self.failed[fleet] = search.best.proved_ms > self.deadline_ms
                return search.best.objective_ms
        return self.confirmed[fleet].objective_ms

    def learn(self, fleet: Fleet, best: Best) -> bool:
        """Note what a search with this fleet has found, and say whether it met the deadline."""
        if new_links := [m for m in best.scheduler.watched if m not in self.busy_links]:
            self.busy_links = [*self.busy_links, *new_links]
            self._models = []
            vars(self).pop("_guiding", None)
            vars(self).pop("_proving", None)
        if best.schedule is None or best.objective_ms > self.deadline_ms:
            return False
        self.confirmed[fleet] = best.schedule
        self.failed.pop(fleet, None)
        return True

    def cut_down(self, fleet: Fleet, to: Fleet) -> None:
        """Confirm a smaller fleet that has every vehicle that a confirmed one really uses."""
        if to != fleet:
            known = self.confirmed[fleet]
            schedule = carried_over(known, self.operation(to, known.operation.ways))
            assert schedule is not None
            self.confirmed[to] = schedule
