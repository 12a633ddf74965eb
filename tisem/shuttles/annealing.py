"""Simulated annealing on the duties.

A move is judged first by an estimate in which each vehicle waits as long as it did, which takes
microseconds. Where vehicles hold each other up, the moves that pass are then scheduled in batches,
and a batch that proves worse is taken back. People may be left without a seat on the way, at a
price, as changing the mix of vehicle sizes takes several moves.
"""

import math
from random import Random
from typing import Protocol

from tisem.shuttles.moves import Move, Moves
from tisem.shuttles.scheduling import Roster, Schedule, Scheduler
from tisem.shuttles.seating import Seating, TripChange
from tisem.solvers.deadline import Deadline

_MOVES_PER_ROUND = 400
_TRIPS_PER_BATCHED_MOVE = 150
_FOCUS_ON_LATE_VEHICLES = 0.3
_COOLING = 0.15  # the last temperature over the first
# Of a load with no seats, in trips. It rises for as long as anyone lacks one.
_LEAST_PRICE, _PRICE_STEP = 2, 1.04


class Aim(Protocol):
    """What is minimised, in milliseconds."""

    limit_ms: int  # vehicles that finish later than this get most of the attention

    def estimate(self, vehicle: int, duty: list[int], wait_ms: int) -> float:
        """One vehicle's part, if it waits so long in all."""

    def cost(self, schedule: Schedule) -> float: ...

    def consider(self, schedule: Schedule) -> None:
        """Told of each schedule that seats everyone. It may then lower `limit_ms`."""

    def tighten(self, progress: float) -> bool:
        """Told how far the cooling has come. Returns whether the costs have changed."""

    def could_be_best(self, latest_ms: int) -> bool: ...

    @property
    def is_met(self) -> bool: ...


class Annealing:
    def __init__(self, scheduler: Scheduler, aim: Aim, start: Roster, rng: Random) -> None:
        self._scheduler, self._operation, self._aim = scheduler, scheduler.operation, aim
        self._rng, self._moves = rng, Moves(self._operation, rng)
        self._seating = Seating(self._operation, start.duties, start.passengers)
        self._duties, self.work = list(start.duties), 0
        trips = [
            (bus, r)
            for bus, duty in zip(self._operation.bus_of, start.duties, strict=True)
            for r in duty
        ]
        self.trip_ms = max(1.0, sum(bus.trip_ms[route] for bus, route in trips) / len(trips))
        self._least_price_ms = (
            _LEAST_PRICE * self.trip_ms * len(trips) / sum(bus.seats for bus, _ in trips)
        )
        self._price_ms = 3 * self._least_price_ms  # of a person with no seat
        self._batch = 1 + len(trips) // _TRIPS_PER_BATCHED_MOVE
        self._start, self._trip_count = start, len(trips)
        self._accept(self._scheduled())

    def run(self, moves: int, hottest_ms: float, deadline: Deadline) -> None:
        """Cools over so many moves, or faster if the deadline would come first."""
        seconds, rounds = deadline.remaining_s, max(1, moves // _MOVES_PER_ROUND)
        for done in range(rounds):
            if self._aim.is_met or deadline.passed:
                return
            progress = max(done / rounds, 1 - deadline.remaining_s / seconds)
            if self._aim.tighten(progress):
                self._accept(self._scheduled())
            self._round(hottest_ms * _COOLING**progress)
            step = _PRICE_STEP**2 if self._seating.unmet else 1 / _PRICE_STEP
            self._price_ms = min(
                max(self._price_ms * step, self._least_price_ms), 1000 * self._least_price_ms
            )

    def _accept(self, schedule: Schedule) -> None:
        """Take a schedule of the present duties as the one that estimates start from."""
        if not self._seating.unmet:
            self._aim.consider(schedule)
        duty_ms, estimate = self._operation.duty_ms, self._aim.estimate
        self._schedule, self._unmet, self._cost = (
            schedule,
            self._seating.unmet,
            self._aim.cost(schedule),
        )
        self._waits_ms = [
            finish_ms - duty_ms(vehicle, duty)
            for vehicle, (duty, finish_ms) in enumerate(
                zip(self._duties, schedule.finish_ms, strict=True)
            )
        ]
        self._costs = list(map(estimate, range(len(self._duties)), self._duties, self._waits_ms))
        self._finish_ms = schedule.finish_ms[:]
        self._pending: list[list[TripChange]] = []

    def _round(self, temperature_ms: float) -> None:
        random, duties, propose = self._rng.random, self._duties, self._moves.propose
        estimate, seating, log = self._aim.estimate, self._seating, math.log
        late = [v for v, ms in enumerate(self._finish_ms) if ms > self._aim.limit_ms]
        self.work += _MOVES_PER_ROUND
        self._moves.look_at(duties)
        has_waits = self._scheduler.has_waits
        for _ in range(_MOVES_PER_ROUND):
            focus = late and random() < _FOCUS_ON_LATE_VEHICLES
            a = late[int(random() * len(late))] if focus else int(random() * len(duties))
            if not duties[a] or not (move := propose(duties, a)):
                continue
            a, duty_a, b, duty_b, reseats = move
            costs, waits_ms = self._costs, self._waits_ms
            cost_a = cost_b = estimate(a, duty_a, waits_ms[a])
            change = cost_a - costs[a]
            if a != b:
                cost_b = estimate(b, duty_b, waits_ms[b])
                change += cost_b - costs[b]
            allowed, unmet = -temperature_ms * log(1 - random()), seating.unmet
            if change > allowed + (self._price_ms * unmet if reseats else 0):
                continue
            changes = self._trip_changes(move) if reseats else []
            if changes:
                seating.change(changes)
            if change + self._price_ms * (seating.unmet - unmet) > allowed:
                if changes:
                    seating.undo()
                continue
            duties[a], duties[b], costs[a], costs[b] = duty_a, duty_b, cost_a, cost_b
            if has_waits:
                self._pending.append(changes)
                if len(self._pending) >= self._batch:
                    self._settle(temperature_ms)
                    seating = self._seating
            else:
                self._note_unhindered(a, b)

    def _trip_changes(self, move: Move) -> list[TripChange]:
        lane_of, changes = self._operation.lane_of, []
        for vehicle, new in {move[0]: move[1], move[2]: move[3]}.items():
            seats, gone = self._operation.bus_of[vehicle].seats, self._duties[vehicle][:]
            for route in new:
                if route in gone:
                    gone.remove(route)
                else:
                    changes.append((lane_of[route], seats, 1))
            changes += [(lane_of[route], -seats, -1) for route in gone]
        return changes

    def _scheduled(self) -> Schedule:
        # A trip takes about as long as a move, or three times that with road room to look after.
        self.work += self._trip_count * (3 if self._scheduler.watched else 1)
        duties, start = self._duties[:], self._start
        holds_ms = {v: ms for v, ms in start.holds_ms.items() if duties[v] is start.duties[v]}
        return self._scheduler.schedule(Roster(duties, self._seating.passengers[:], holds_ms))

    def _note_unhindered(self, a: int, b: int) -> None:
        """With no waits the estimate is exact, and only a new best needs a schedule."""
        for vehicle in (a, b):
            self._finish_ms[vehicle] = self._operation.duty_ms(vehicle, self._duties[vehicle])
        if not self._seating.unmet and self._aim.could_be_best(max(self._finish_ms)):
            self._accept(self._scheduled())

    def _settle(self, temperature_ms: float) -> None:
        schedule = self._scheduled()
        change = (
            self._aim.cost(schedule)
            - self._cost
            + self._price_ms * (self._seating.unmet - self._unmet)
        )
        if change <= -temperature_ms * math.log(1 - self._rng.random()):
            self._accept(schedule)
            return
        before = self._schedule.roster
        for vehicle, duty in enumerate(before.duties):
            if self._duties[vehicle] is not duty:
                self._duties[vehicle] = duty
                self._costs[vehicle] = self._aim.estimate(vehicle, duty, self._waits_ms[vehicle])
        if len(self._pending) == 1 and self._pending[0]:
            self._seating.undo()
        elif any(self._pending):
            self._seating = Seating(self._operation, before.duties, before.passengers)
        self._pending = []
