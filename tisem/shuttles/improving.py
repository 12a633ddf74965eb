"""Runs of the annealing: how hot, how long, and with which moves."""

import numpy as np

from tisem.model.layout import Ints
from tisem.shuttles.best import Best
from tisem.shuttles.engine.annealing import Annealer, Control, Standing, State
from tisem.shuttles.engine.arrays import NONE, columns, table
from tisem.shuttles.engine.chance import seeded
from tisem.shuttles.engine.drafts import Draft, Side
from tisem.shuttles.engine.loading import ENGINE
from tisem.shuttles.engine.moves import Guide, Move, Sighting
from tisem.shuttles.engine.roster import Roster, Trip
from tisem.shuttles.engine.scoring import Goal
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.rosters import copied, new_seating
from tisem.shuttles.scheduling import new_night
from tisem.shuttles.tuning import TUNING, Cooling
from tisem.shuttles.units import NEVER
from tisem.solvers.deadline import Deadline


class Improver:
    def __init__(self, best: Best) -> None:
        self.best, self.operation, self._rng = best, best.operation, seeded(0)

    def cool(
        self, effort: float, how: Cooling, deadline: Deadline, start: Roster | None = None
    ) -> None:
        """One run, from the best schedule or from a roster that may be short of seats."""
        best = self.best
        if not self._can_anneal(deadline) or best.is_good_enough:
            return
        assert best.schedule is not None
        annealer = new_annealer(best.scheduler.packed, start or best.schedule.roster, self._rng)
        control, goal, trip_ms = annealer.control[0], annealer.goal[0], self._mean_trip_ms()
        step_ms = self.operation.common_step_ms
        control.enough_ms, annealer.state[0].best_ms = best.enough_ms, best.objective_ms
        control.limit_step_ms = max(step_ms, int(TUNING.limit_below_best * best.objective_ms))
        goal.limit_ms = max(
            best.objective_ms - control.limit_step_ms, min(best.enough_ms, best.objective_ms - 1)
        )
        if best.deadline_ms is not None:
            goal.limit_ms, control.limit_step_ms = best.deadline_ms, NEVER
        control.least_seat_price_ms = TUNING.seat_price_in_trips * trip_ms / goal.usual_load
        hottest_ms = max(how.heat * trip_ms, how.heat_in_steps * min(step_ms, trip_ms / 4))
        self._run(annealer, effort, hottest_ms, how, deadline)

    def polish(self, effort: float, deadline: Deadline) -> None:
        """Less waiting and then less driving, without ending later."""
        best = self.best
        if not self._can_anneal(deadline):
            return
        assert best.schedule is not None
        annealer = new_annealer(best.scheduler.packed, best.schedule.roster, self._rng)
        control, goal = annealer.control[0], annealer.goal[0]
        goal.polishes, goal.limit_ms = True, best.objective_ms
        control.enough_ms, control.batch, annealer.state[0].best_ms = -1, 1, best.objective_ms
        control.least_seat_price_ms = 10.0 * best.objective_ms + 1  # Nobody is left behind.
        self._run(annealer, effort, 1, TUNING.cold, deadline)

    def _can_anneal(self, deadline: Deadline) -> bool:
        return bool(self.best.trip_count and self.operation.has_choices and not deadline.passed)

    def _mean_trip_ms(self) -> float:
        schedule = self.best.schedule
        assert schedule is not None
        return max(1.0, self.operation.trip_ms[schedule.buses, schedule.patterns].mean())

    def _run(
        self, annealer: Annealer, effort: float, hottest_ms: float, how: Cooling, deadline: Deadline
    ) -> None:
        """Cools over so much work, or faster if the deadline would come first."""
        best, packed = self.best, self.best.scheduler.packed
        control, goal, state = annealer.control[0], annealer.goal[0], annealer.state[0]
        variety = min(1, len(self.operation.usable) / TUNING.much_variety)
        work = int(effort * variety * TUNING.work_per_trip * best.trip_count) + 1
        piece = min(work // TUNING.cooling_steps + 1, TUNING.work_between_looks)
        seconds, gains = deadline.remaining_s, 0
        state.seat_price_ms = 3 * control.least_seat_price_ms
        while state.work < work and state.best_ms > control.enough_ms and not deadline.passed:
            progress = max(state.work / work, 1 - deadline.remaining_s / seconds)
            control.temperature_ms = hottest_ms * TUNING.last_heat**progress
            goal.overrun_weight = how.overrun_weight(progress)
            ENGINE.anneal(packed.problem, annealer, piece)
            if state.gains > gains:
                gains = state.gains
                best.offer(copied(annealer.best), ties=bool(goal.polishes))
                if best.scheduler.packed is not packed:
                    return  # It has overfilled a road that it knew nothing of.


def new_annealer(packed: Packed, start: Roster, rng: Ints) -> Annealer:
    problem, operation, rows = packed.problem, packed.operation, len(start.trips)
    trips = int((columns(start.trips).pattern != NONE).sum())
    old = 2 * (rows + 1) * np.arange(2)
    return Annealer(
        control=table(
            Control,
            1,
            batch=1 + trips // TUNING.trips_per_batched_move,
            moves_per_round=max(TUNING.moves_per_round, trips),
            focus_chance=TUNING.focus_chance,
            seat_price_step=TUNING.seat_price_step,
        ),
        goal=table(Goal, 1, driving_weight=TUNING.driving_weight, usual_load=operation.usual_load),
        state=table(State, 1, best_ms=NEVER, best_cost=NEVER),
        roster=copied(start),
        kept=copied(start),
        best=copied(start),
        night=new_night(packed, start),
        seating=new_seating(problem),
        draft=Draft(table(Side, 2, old=old, new=old + rows + 1), table(Trip, 4 * (rows + 1))),
        guide=Guide(
            menu=_menu(packed),
            usable=np.flatnonzero(operation.is_usable.any(axis=0)),
            first_sighting=np.zeros(len(operation.ways.stands) + 1, int),
            sightings=table(Sighting, rows),
            meeting_chance=TUNING.meeting_chance,
            turn_shift_ms=TUNING.turn_shift_in_boardings * float(operation.boarding_ms.max() + 1),
        ),
        standings=table(Standing, len(problem.vehicles)),
        rng=rng,
    )


def _menu(packed: Packed) -> Ints:
    """Only the moves that could change anything."""
    operation, usable = packed.operation, packed.operation.is_usable.any(axis=0)
    crowds = len(np.unique(operation.crowd_of[usable]))
    goals = np.unique([operation.crowd_of[usable], operation.stand_of[usable]], axis=1).shape[1]
    sizes = min(2, len(np.unique(operation.seats[operation.bus_of])))
    times = {
        Move.RELOCATE: 6,
        Move.SWAP: 6,
        Move.SWAP_TAILS: 6,
        Move.SWAP_STRETCHES: 6,
        Move.SWAP_GOALS: 12 * (goals > crowds),
        Move.REROUTE: 3 * (usable.sum() > crowds),
        Move.CHANGE_CROWD: sizes,
        Move.ADD: sizes,
        Move.DROP: sizes,
        Move.CHANGE_TURN: 4 * packed.problem.has_waits,
    }
    return np.repeat(list(times), list(times.values()))
