"""How hot, how long and how often the best schedule is annealed."""

from dataclasses import replace
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from tisem.search.budget import SearchBudget
from tisem.shuttles.aims import Earlier, LessWaiting
from tisem.shuttles.annealing import Annealing
from tisem.shuttles.best import Best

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


class Improver:
    def __init__(self, best: Best, rng: Random) -> None:
        self.best, self.operation, self._rng = best, best.scheduler.operation, rng

    @property
    def variety(self) -> float:
        """From 0 to 1. With few routes and types to choose from, there is little to search."""
        return min(1, len(self.operation.usable) / _MUCH_VARIETY)

    def cool_first(self, budget: SearchBudget, *, patiently: bool) -> None:
        if patiently and self.best.trip_count > _MANY_TRIPS and not self._is_near_the_bound():
            # There is time for only one slow cooling, which gains more than several quick ones.
            self.cool(3 * _FIRST_MOVES_PER_TRIP, budget.share(0.85))
        else:
            self.cool(int(self.variety * _FIRST_MOVES_PER_TRIP / 2), budget.share(0.3))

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
