"""Runs of the annealing: how hot, how long, and with which moves."""

import numpy as np

from tisem.model.layout import Ints
from tisem.shuttles.engine.annealing import Annealer, Control, Standing, State
from tisem.shuttles.engine.arrays import NONE, columns, table
from tisem.shuttles.engine.chance import seeded
from tisem.shuttles.engine.drafts import Draft, Side
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.forecast import CrowdCost, Forecast
from tisem.shuttles.engine.moves import Guide, Move, Sighting
from tisem.shuttles.engine.planning import Progress
from tisem.shuttles.engine.queues import Departure
from tisem.shuttles.engine.roster import Roster, Trip
from tisem.shuttles.engine.scoring import Goal, rank_by_cards
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.rosters import copied, new_seating
from tisem.shuttles.schedules.scheduling import new_lineup, new_night
from tisem.shuttles.tuning import TUNING, Cooling, Keeping, Planning
from tisem.shuttles.units import MS_PER_H, NEVER
from tisem.solvers.deadline import Deadline


class Improver:
    def __init__(self, best: Best) -> None:
        self.best, self._rng = best, seeded(0)

    @property
    def operation(self) -> Operation:
        return self.best.operation

    def cool(
        self, effort: float, how: Cooling, deadline: Deadline, start: Roster | None = None
    ) -> None:
        """One run to end earlier, from the best or from a roster that may be short of seats."""
        if self.best.is_good_enough or not (
            annealer := self._annealer(deadline, start, plans=False)
        ):
            return
        control, trip_ms = annealer.control[0], self._mean_trip_ms()
        if self.operation.crowds.has_promises or self.operation.has_hours:
            control.holding_rounds, control.least_batch = TUNING.holding_rounds, 1
        control.least_seat_price_ms = (
            TUNING.seat_price_in_trips * trip_ms / self.operation.usual_load
        )
        step_ms = min(self.operation.common_step_ms, trip_ms / 4)
        hottest_ms = max(how.heat * trip_ms, how.heat_in_steps * step_ms)
        self._aim_lower(annealer)
        self._run(annealer, effort, hottest_ms, how, deadline)

    def plan(
        self, effort: float, how: Planning, deadline: Deadline, start: Roster | None = None
    ) -> None:
        """One run that weighs the service. As a rule, each trip then has a time of its own."""
        if self.best.is_good_enough and not how.polishes:
            return
        if not (annealer := self._annealer(deadline, start, plans=how.plans)):
            return
        control, goal, best = annealer.control[0], annealer.goal[0], self.best
        types = self.operation.task.scenario.vehicle_types
        dearest = max(
            b.hire_cost_per_h + TUNING.usual_speed_kmh * b.hire_cost_per_km for b in types
        )
        goal.waiting_weight = how.waiting_weight / self.operation.usual_load
        goal.line_change_ms, goal.driving_weight = how.line_change_ms, how.driving_weight
        goal.money_weight = how.money_weight * MS_PER_H / dearest if dearest else 0
        control.most_batch, control.least_batch = 1 + how.plans * best.trip_count // 2, 1
        control.holding_rounds = TUNING.holding_rounds * (
            not how.plans and not self.operation.is_plain
        )
        control.least_seat_price_ms = 10.0 * self._mean_trip_ms()
        if how.polishes:
            goal.polishes, control.enough_ms = True, -1
            if not self.operation.counts_waiting:
                goal.limit_ms = annealer.state[0].best_ms = (
                    best.deadline_ms or best.score.objective_ms
                )
        elif not self.operation.counts_waiting:
            self._aim_lower(annealer)
        self._run(annealer, effort, how.cooling.heat * self._mean_trip_ms(), how.cooling, deadline)

    def keep_cards(self, how: Keeping, limit_ms: int, deadline: Deadline, start: Roster) -> None:
        """One run to change fewer cards, with an objective that is at most so much."""
        operation, draft = self.operation, self.best.draft
        plans = how.plans or operation.counts_waiting
        if not (draft and (annealer := self._annealer(deadline, start, plans=plans))):
            return
        control, goal, state, trip_ms = (
            annealer.control[0],
            annealer.goal[0],
            annealer.state[0],
            self._mean_trip_ms(),
        )
        goal.polishes, goal.card_ms, control.enough_ms = True, how.card_in_trips * trip_ms, -1
        state.best_ms, state.best_cost = (
            limit_ms,
            rank_by_cards(draft.changed_cards, draft.objective_ms),
        )
        goal.limit_ms = NEVER if operation.counts_waiting else limit_ms
        goal.waiting_weight = (
            TUNING.waiting_for_cards if operation.counts_waiting else 0
        ) / operation.usual_load
        control.most_batch, control.least_batch = 1 + draft.changed_cards // 16, 1
        control.holding_rounds = TUNING.holding_rounds * (not plans and not operation.is_plain)
        control.least_seat_price_ms = TUNING.seat_price_in_trips * trip_ms / operation.usual_load
        self._run(annealer, how.effort, how.cooling.heat * trip_ms, how.cooling, deadline)

    def _annealer(
        self, deadline: Deadline, start: Roster | None, *, plans: bool
    ) -> Annealer | None:
        best = self.best
        if not (best.draft and best.trip_count and self.operation.has_choices) or deadline.passed:
            return None
        annealer = new_annealer(
            best.scheduler.packed, start or best.draft.roster, self._rng, plans=plans
        )
        state, annealer.control[0].enough_ms = annealer.state[0], best.enough_ms
        state.best_fault_ms, state.best_ms = best.score
        return annealer

    def _aim_lower(self, annealer: Annealer) -> None:
        best, control, goal = self.best, annealer.control[0], annealer.goal[0]
        below_ms = int(TUNING.limit_below_best * best.score.objective_ms)
        control.limit_step_ms = max(self.operation.common_step_ms, below_ms)
        goal.limit_ms = max(
            best.objective_ms - control.limit_step_ms, min(best.enough_ms, best.objective_ms - 1)
        )
        if best.deadline_ms is not None:
            goal.limit_ms, control.limit_step_ms = best.deadline_ms, NEVER

    def _mean_trip_ms(self) -> float:
        draft = self.best.draft
        assert draft is not None
        return max(1.0, self.operation.trip_ms[draft.buses, draft.patterns].mean())

    def _run(
        self, annealer: Annealer, effort: float, hottest_ms: float, how: Cooling, deadline: Deadline
    ) -> None:
        """Cools over so much work, or faster if the deadline would come first."""
        best, packed = self.best, self.best.scheduler.packed
        control, goal, state = annealer.control[0], annealer.goal[0], annealer.state[0]
        variety = np.clip(self.operation.can_run.sum() / TUNING.much_variety, 0.3 * goal.plans, 1)
        work = int(effort * variety * TUNING.work_per_trip * best.trip_count) + 1
        piece = min(work // TUNING.cooling_steps + 1, TUNING.work_between_looks)
        seconds, gains = deadline.remaining_s, 0
        state.seat_price_ms, state.batch = 3 * control.least_seat_price_ms, control.least_batch
        while state.work < work and not deadline.passed:
            progress = max(state.work / work, 1 - deadline.remaining_s / seconds)
            control.temperature_ms = hottest_ms * how.last_heat**progress
            goal.overrun_weight = how.overrun_weight(progress)
            goal.broken_weight = TUNING.broken_weight * goal.overrun_weight
            ENGINE.anneal(packed.problem, annealer, piece)
            if state.gains > gains:
                gains = state.gains
                best.offer(copied(annealer.best), up_to_ms=state.best_ms if goal.polishes else None)
            if best.scheduler.packed is not packed:
                return  # It has met a road that it knew nothing of.
            if not state.best_fault_ms and state.best_ms <= control.enough_ms:
                return


def new_annealer(packed: Packed, start: Roster, rng: Ints, *, plans: bool = False) -> Annealer:
    problem, operation, rows = packed.problem, packed.operation, len(start.trips)
    used = columns(start.trips)[columns(start.trips).pattern != NONE]
    old, batch = 2 * (rows + 1) * np.arange(2), 1 + len(used) // TUNING.trips_per_batched_move
    longest_ms = int(operation.trip_ms[operation.can_run].max())
    return Annealer(
        control=table(
            Control,
            1,
            most_batch=batch,
            least_batch=batch,
            moves_per_round=max(TUNING.moves_per_round, len(used)),
            focus_chance=TUNING.focus_chance,
            seat_price_step=TUNING.seat_price_step,
        ),
        goal=table(Goal, 1, plans=plans, limit_ms=NEVER),
        state=table(State, 1, best_fault_ms=NEVER, best_ms=NEVER, best_cost=np.inf),
        roster=copied(start),
        kept=copied(start),
        best=copied(start),
        night=new_night(packed, start),
        seating=new_seating(problem),
        draft=Draft(table(Side, 2, old=old, new=old + rows + 1), table(Trip, 4 * (rows + 1))),
        guide=Guide(
            menu=_menu(packed, plans=plans, keeps_cards=bool(used.is_printed.any())),
            usable=np.flatnonzero(operation.can_run.any(axis=0)),
            first_sighting=np.zeros(len(operation.ways.stands) + 1, int),
            sightings=table(Sighting, rows),
            meeting_chance=TUNING.meeting_chance,
            turn_shift_ms=TUNING.time_shift_in_trips * longest_ms
            if plans
            else TUNING.turn_shift_in_boardings * float(operation.boarding_ms.max() + 1),
            plans=plans,
            horizon_ms=int(max(used.turn_ms.max(), operation.crowds.all_there_ms.max()))
            + longest_ms,
        ),
        forecast=_new_forecast(packed, (rows + 1) * problem.most_loadings * plans),
        standings=table(Standing, len(problem.vehicles)),
        rng=rng,
    )


def _new_forecast(packed: Packed, departures: int) -> Forecast:
    crowds = len(packed.problem.crowds)
    return Forecast(
        new_lineup(packed, 2 * departures + 16 * crowds),
        table(CrowdCost, crowds),
        table(Progress, 2),
        table(Departure, departures),
        table(Departure, departures),
        np.zeros(crowds + 1, int),
    )


def _menu(packed: Packed, *, plans: bool, keeps_cards: bool) -> Ints:
    """Only the moves that could change anything."""
    operation, usable = packed.operation, packed.operation.can_run.any(axis=0)
    crowds = len(np.unique(operation.crowd_of[usable]))
    goals = np.unique([operation.crowd_of[usable], operation.stand_of[usable]], axis=1).shape[1]
    sizes = min(2, len(np.unique(operation.seats[operation.bus_of])))
    if operation.runs_part_full.any():
        sizes = 4
    times = {
        Move.RELOCATE: 6,
        Move.SWAP: 6,
        Move.SWAP_TAILS: 6,
        Move.SWAP_STRETCHES: 2 if plans else 6,
        Move.SWAP_GOALS: 12 * (goals > crowds),
        Move.REROUTE: 3 * (usable.sum() > crowds),
        Move.CHANGE_CROWD: sizes,
        Move.ADD: sizes,
        Move.DROP: sizes,
        Move.CHANGE_TURN: 4 * packed.problem.has_waits * (not plans),
        Move.CHANGE_TIME: 12 * plans,
        Move.RESTORE_CARD: 3 * keeps_cards,
    }
    return np.repeat(list(times), list(times.values()))
