"""The steps of the search, from the quickest to the most thorough."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.bounds import evident_bound_ms, narrow_down
from tisem.shuttles.greedy import greedy_roster
from tisem.shuttles.improving import Improver
from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Cleared
from tisem.shuttles.rounding import Rounding, whole_passengers
from tisem.shuttles.scheduling import Scheduler
from tisem.shuttles.seating import nearest_shelters
from tisem.shuttles.time_flows import (
    FINE_COLUMNS,
    ROUGH_COLUMNS,
    TimeFlows,
    columns_per_step,
    grid_step_ms,
)
from tisem.shuttles.trip_mix import TripMix
from tisem.shuttles.ways import A_YEAR_MS, NEVER
from tisem.solvers.base import InfeasibleError
from tisem.solvers.deadline import OutOfTimeError

_MIX_TOLERANCE, _FLOW_TOLERANCE = 0.002, 0.003
# The flows' first deadline, over the trip mix's bound.
_USUAL_QUEUEING = 1.06
_ROUNDINGS = 20
# Flows that clear 1% more than the crowd can end about this many per cent earlier.
_SPARE_IN_TIME, _MOST_SPARE = 0.75, 0.1
_WITHIN_REACH = 1.015  # of a deadline, for the annealing
_MOST_COLUMNS_TO_BRANCH_ON = 3_000
_BRANCHING_NODES = 200


class ShuttleSearch:
    """`best` always holds a schedule that keeps every rule, or none, and a true bound."""

    def __init__(
        self, operation: Operation, budget: SearchBudget, deadline_ms: int | None = None
    ) -> None:
        self.operation, self.budget, self._rng = operation, budget, Random(0)
        self.best = Best(Scheduler(operation), budget, deadline_ms)
        self.improver = Improver(self.best, self._rng)
        self.best.prove(evident_bound_ms(operation))

    @classmethod
    def resuming(cls, earlier: Best, budget: SearchBudget) -> "ShuttleSearch":
        """From a schedule that met a deadline, to go on to the earliest time."""
        search = cls(earlier.scheduler.operation, budget)
        search.best.scheduler = earlier.scheduler
        search.best.offer(earlier.schedule.roster if earlier.schedule else None)
        return search

    def run(self, *, patiently: bool = True) -> Best:
        self.start()
        self.take(self.mix_trips, 0.25)
        self.take(
            partial(self.follow_flows, most_columns=FINE_COLUMNS if patiently else ROUGH_COLUMNS),
            0.6,
        )
        self.take(partial(self.improver.cool_first, patiently=patiently), 1)
        if patiently:
            self.take(self.branch, 0.4)
            self.take(self.improver.anneal, 1)
        return self.best

    def take(self, step: Callable[[SearchBudget], object], share: float) -> None:
        """Give a step a share of the time that is left, unless there is no more need."""
        if not self.best.is_good_enough:
            with suppress(OutOfTimeError):
                step(self.budget.share(share))

    def start(self) -> None:
        self.best.report("making a first schedule")
        self.best.offer(greedy_roster(self.operation, nearest_shelters(self.operation)))

    def mix_trips(self, budget: SearchBudget) -> None:
        operation, best = self.operation, self.best
        best.report("mixing trips")
        # With nothing but bays to wait for, the best schedule ends on the common grid.
        unit_ms = 1 if operation.room or any(operation.egress_ms) else operation.common_step_ms
        low, high = -(-best.bound_ms // unit_ms), min(best.objective_ms, A_YEAR_MS) // unit_ms

        def cleared_by(deadline: int) -> Cleared:
            budget.deadline.check()
            return TripMix(operation, deadline * unit_ms, best.scheduler.watched).solve(budget)

        mix = None
        with suppress(OutOfTimeError):
            for deadline, cleared in narrow_down(
                cleared_by, low, high, int(0.7 * high), _MIX_TOLERANCE
            ):
                if cleared.is_everyone:
                    mix = cleared
                else:
                    best.prove((deadline + 1) * unit_ms)
        if mix:
            self.follow_mix(mix, budget)

    def follow_mix(self, mix: Cleared, _budget: SearchBudget) -> None:
        self.best.offer(greedy_roster(self.operation, whole_passengers(self.operation, mix)))

    def follow_flows(self, budget: SearchBudget, most_columns: int) -> None:
        best = self.best
        if not (
            step_ms := grid_step_ms(
                self.operation, min(best.objective_ms, int(1.2 * best.bound_ms)), most_columns
            )
        ):
            return
        best.report("following flows through time")

        def cleared_by(step: int) -> Cleared:
            budget.deadline.check()
            return self._flows(step, step_ms).solve(budget)

        low, high = best.bound_ms // step_ms, min(best.objective_ms, 4 * best.bound_ms) // step_ms
        guess = min(int(_USUAL_QUEUEING * low), (low + high) // 2)
        for step, cleared in narrow_down(cleared_by, low, high, guess, _FLOW_TOLERANCE):
            if cleared.is_everyone:
                self.round(cleared, budget)
            else:
                best.prove((step + 1) * step_ms)
            if best.is_good_enough:
                return
        # Flows that only just clear everyone are hard to round, so some with time to spare follow.
        step = math.ceil(1.01 * best.bound_ms / step_ms)
        if best.objective_ms > 1.025 * step * step_ms and (cleared := cleared_by(step)).is_everyone:
            self.round(cleared, budget)

    def round_early_flows(self, at_deadline: Cleared, budget: SearchBudget) -> None:
        """Rounding loses a few steps of the grid, so what is to spare goes into ending early."""
        deadline_ms = self.best.enough_ms
        step_ms = grid_step_ms(self.operation, deadline_ms, ROUGH_COLUMNS) or NEVER
        spare_ms = _SPARE_IN_TIME * min(at_deadline.share - 1, _MOST_SPARE) * deadline_ms
        for steps_early in range(round(spare_ms / step_ms), 0, -1):
            budget.deadline.check()
            cleared = self._flows(deadline_ms // step_ms - steps_early, step_ms).solve(budget)
            if cleared.is_everyone:
                self.round(cleared, budget, _ROUNDINGS // 2)
            if self.best.objective_ms <= _WITHIN_REACH * deadline_ms:
                return
        self.round(at_deadline, budget)

    def _flows(self, step: int, step_ms: int) -> TimeFlows:
        return TimeFlows(self.operation, step * step_ms, step_ms, self.best.scheduler.watched)

    def round(self, cleared: Cleared, budget: SearchBudget, tries: int = _ROUNDINGS) -> None:
        rounding = Rounding(self.operation, cleared)
        for _ in range(tries):
            if self.best.is_good_enough or budget.deadline.passed:
                return
            roster = rounding.roster(self._rng)
            self.best.offer(roster)
            self.best.offer(replace(roster, holds_ms={}))

    def branch(self, budget: SearchBudget) -> None:
        """For a small case: whole trips on the grid either beat the best, or prove it."""
        operation, best = self.operation, self.best
        while best.schedule and not best.is_good_enough:
            step_ms = grid_step_ms(operation, best.objective_ms) or NEVER
            step = min(best.objective_ms - step_ms, best.deadline_ms or NEVER) // step_ms
            is_large = step * columns_per_step(operation) > 10 * _MOST_COLUMNS_TO_BRANCH_ON
            if is_large or (step + 1) * step_ms <= best.bound_ms:
                return
            if len((flows := self._flows(step, step_ms)).trips) > _MOST_COLUMNS_TO_BRANCH_ON:
                return
            best.report("branch and bound")
            try:
                cleared = flows.solve_whole(budget, _BRANCHING_NODES)
            except InfeasibleError:
                best.prove((step + 1) * step_ms)
                return
            if not (cleared and best.offer(Rounding(operation, cleared).roster(self._rng))):
                return
