"""The steps of the search, from the quickest to the most thorough."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from tisem.search.budget import SearchBudget
from tisem.shuttles.aims import Earlier, LessWaiting
from tisem.shuttles.annealing import Annealing
from tisem.shuttles.best import Best
from tisem.shuttles.bounds import evident_bound_ms, narrow_down
from tisem.shuttles.greedy import greedy_roster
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
_MOST_COLUMNS_TO_BRANCH_ON = 3_000
_BRANCHING_NODES = 200

_FIRST_MOVES_PER_TRIP, _SLOWING = 1_000, 1.5


class _Cooling(NamedTuple):
    heat: float  # the first temperature, as a share of a trip
    heat_in_steps: float  # and at least this many steps of the common grid, or nothing would move
    first_weight: float  # of an overrun
    last_weight: float


_HOT, _WARM = _Cooling(0.27, 0, 15, 15), _Cooling(0.06, 1.6, 4, 4)
# Where all duties end together, only less empty running can help. That is cut first, and the work
# is evened out after.
_COLD = _Cooling(0.012, 0.5, 0.25, 4)
_EVEN_DUTIES, _NEAR_THE_BOUND = 0.97, 1.1
# Work with no gain, in moves, after which the search stops: by trips squared, and at most.
_PATIENCE, _MOST_PATIENCE = 2_000, 4_000_000
_MUCH_VARIETY, _MANY_TRIPS = 12, 1_000
_POLISHING_MOVES_PER_TRIP = 300


class ShuttleSearch:
    """`best` always holds a schedule that keeps every rule, or none, and a true bound."""

    def __init__(
        self, operation: Operation, budget: SearchBudget, deadline_ms: int | None = None
    ) -> None:
        self.operation, self.budget, self._rng = operation, budget, Random(0)
        self.best = Best(Scheduler(operation), budget, deadline_ms)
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
        if patiently and self.best.trip_count > _MANY_TRIPS and not self._is_near_the_bound():
            # There is time for only one slow cooling, which gains more than several quick ones.
            self.take(partial(self.cool, 3 * _FIRST_MOVES_PER_TRIP), 0.85)
        else:
            self.take(partial(self.cool, int(self.variety * _FIRST_MOVES_PER_TRIP / 2)), 0.3)
        if patiently:
            self.take(self.branch, 0.4)
            self.take(self.anneal, 1)
        return self.best

    @property
    def variety(self) -> float:
        """From 0 to 1. With few routes and types to choose from, there is little to search."""
        return min(1, len(self.operation.usable) / _MUCH_VARIETY)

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

    def round_flows_that_end_early(self, budget: SearchBudget) -> None:
        """Rounding loses a step or two of the grid, so flows for a deadline aim before it."""
        deadline_ms = self.best.enough_ms
        if not (step_ms := grid_step_ms(self.operation, deadline_ms, ROUGH_COLUMNS)):
            return
        for steps_early in (1, 2, 3):
            budget.deadline.check()
            cleared = self._flows(deadline_ms // step_ms - steps_early, step_ms).solve(budget)
            if cleared.is_everyone:
                self.round(cleared, budget)
            if self.best.is_good_enough or not cleared.is_everyone:
                return

    def _flows(self, step: int, step_ms: int) -> TimeFlows:
        return TimeFlows(self.operation, step * step_ms, step_ms, self.best.scheduler.watched)

    def round(self, cleared: Cleared, budget: SearchBudget) -> None:
        rounding = Rounding(self.operation, cleared)
        for _ in range(_ROUNDINGS):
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

    def anneal(self, budget: SearchBudget) -> None:
        """Cool again and again, ever more slowly, until that has long stopped gaining."""
        best, fruitless_work, moves_per_trip = self.best, 0, _FIRST_MOVES_PER_TRIP
        for done in count() if best.schedule else ():
            budget.deadline.check()
            before_ms, turns = best.objective_ms, [_WARM, _HOT]
            if self._duties_are_even() and not best.scheduler.has_waits:
                turns = [_COLD, _COLD, _COLD, _WARM, _COLD, _COLD, _COLD, _HOT]
            fruitless_work += self.cool(moves_per_trip, budget, turns[done % len(turns)])
            if best.objective_ms < before_ms:
                fruitless_work = 0
            else:
                moves_per_trip = int(moves_per_trip * _SLOWING)
            if best.is_good_enough or fruitless_work > self._patience():
                return

    def _is_near_the_bound(self) -> bool:
        return self.best.objective_ms < _NEAR_THE_BOUND * (
            self.best.deadline_ms or self.best.bound_ms
        )

    def _duties_are_even(self) -> bool:
        assert self.best.schedule is not None
        return bool(np.mean(self.best.schedule.finish_ms) > _EVEN_DUTIES * self.best.objective_ms)

    def _patience(self) -> float:
        return self.variety * min(_PATIENCE * self.best.trip_count**2, _MOST_PATIENCE)

    def cool(self, moves_per_trip: int, budget: SearchBudget, how: _Cooling | None = None) -> int:
        """One run of the annealing, from the best schedule. Returns its work, counted in moves."""
        best = self.best
        if not best.schedule or best.is_good_enough or budget.deadline.passed:
            return 0
        best.report("improving")
        how = how or (_WARM if self._is_near_the_bound() else _HOT)
        aim = Earlier(best, how.first_weight, how.last_weight)
        annealing = Annealing(best.scheduler, aim, best.schedule.roster, self._rng)
        step_ms = min(self.operation.common_step_ms, annealing.trip_ms / 4)
        hottest_ms = max(how.heat * annealing.trip_ms, how.heat_in_steps * step_ms)
        annealing.run(moves_per_trip * best.trip_count, hottest_ms, budget.deadline)
        return annealing.work

    def lessen_waiting(self, budget: SearchBudget) -> None:
        best = self.best
        if best.schedule and best.trip_count:
            best.report("shortening waits")
            self._release_holds(budget)
            annealing = Annealing(
                best.scheduler, LessWaiting(best), best.schedule.roster, self._rng
            )
            annealing.run(_POLISHING_MOVES_PER_TRIP * best.trip_count, 1, budget.deadline)
            self._release_holds(budget.share(0.5))

    def _release_holds(self, budget: SearchBudget) -> None:
        """Keep only those without which it would end later."""
        best = self.best
        assert best.schedule is not None
        best.offer(replace(best.schedule.roster, holds_ms={}), ties=True)
        for vehicle in list(best.schedule.roster.holds_ms):
            if not budget.deadline.passed:
                holds_ms = {
                    v: ms for v, ms in best.schedule.roster.holds_ms.items() if v != vehicle
                }
                best.offer(replace(best.schedule.roster, holds_ms=holds_ms), ties=True)
