"""Runs of the annealing: what each aims at, how hot it starts, and how long it lasts."""

import numpy as np

from tisem.core.deadline import Deadline
from tisem.shuttles.engine.annealing.state import Annealer
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.simulation.cost import rank_by_cards
from tisem.shuttles.engine.tables.randomness import seeded
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.rosters import copied
from tisem.shuttles.search.annealing_tables import new_annealer
from tisem.shuttles.tuning import TUNING, CardRun, Cooling, ServiceRun
from tisem.shuttles.units import MS_PER_H, NEVER


class Annealing:
    """Each run starts from the best schedule, or from a roster, and offers what it finds."""

    def __init__(self, best: Best) -> None:
        self.best = best
        self._rng = seeded(0)

    @property
    def _operation(self) -> Operation:
        return self.best.operation

    def end_earlier(
        self, effort: float, cooling: Cooling, deadline: Deadline, start: Roster | None = None
    ) -> None:
        """Make one run to end earlier. A roster to start from may be short of seats."""
        if self.best.is_good_enough or not self._can_run(deadline):
            return
        operation = self._operation
        annealer = self._new_annealer(start, fixes_times=False)
        settings = annealer.settings[0]
        if operation.crowds.has_promises or operation.has_hours:
            settings.holding_passes = TUNING.holding_passes
            settings.least_batch = 1
        self._aim_lower(annealer)
        trip_ms = self._mean_trip_ms()
        step_ms = min(operation.common_step_ms, trip_ms / TUNING.least_steps_per_trip)
        hottest_ms = max(cooling.heat * trip_ms, cooling.heat_in_steps * step_ms)
        self._cool(annealer, effort, hottest_ms, cooling, deadline)

    def improve_service(self, effort: float, run: ServiceRun, deadline: Deadline) -> None:
        """Make one run that weighs waits, changes of line, driving and money."""
        best = self.best
        if (best.is_good_enough and not run.polishes) or not self._can_run(deadline):
            return
        operation = self._operation
        annealer = self._new_annealer(None, fixes_times=run.fixes_times)
        dearest_per_h = max(
            bus.hire_cost_per_h + TUNING.usual_speed_kmh * bus.hire_cost_per_km
            for bus in operation.task.scenario.vehicle_types
        )
        weights = annealer.weights[0]
        weights.waiting = run.waiting_weight / operation.usual_load
        weights.line_change_ms = run.line_change_ms
        weights.driving = run.driving_weight
        weights.money = run.money_weight * MS_PER_H / dearest_per_h if dearest_per_h else 0
        settings = annealer.settings[0]
        settings.least_batch = 1
        settings.most_batch = 1 + best.trip_count // 2 if run.fixes_times else 1
        settings.least_seat_price_ms = TUNING.service_seat_price_in_trips * self._mean_trip_ms()
        if not (run.fixes_times or operation.is_plain):
            settings.holding_passes = TUNING.holding_passes
        if run.polishes:
            self._polish_within(annealer, best.deadline_ms or best.score.objective_ms)
        elif not operation.counts_waiting:
            self._aim_lower(annealer)
        hottest_ms = run.cooling.heat * self._mean_trip_ms()
        self._cool(annealer, effort, hottest_ms, run.cooling, deadline)

    def keep_cards(self, run: CardRun, limit_ms: int, deadline: Deadline, start: Roster) -> None:
        """Make one run to change fewer cards, with an objective that is within the limit."""
        if not self._can_run(deadline):
            return
        operation = self._operation
        draft = self.best.draft
        assert draft is not None
        fixes_times = run.fixes_times or operation.counts_waiting
        annealer = self._new_annealer(start, fixes_times=fixes_times)
        self._polish_within(annealer, limit_ms)
        status = annealer.status[0]
        status.best_ms = limit_ms
        status.best_cost = rank_by_cards(draft.changed_cards, draft.objective_ms)
        weights = annealer.weights[0]
        weights.card_ms = run.card_in_trips * self._mean_trip_ms()
        if operation.counts_waiting:
            weights.waiting = TUNING.waiting_weight_for_cards / operation.usual_load
        settings = annealer.settings[0]
        settings.least_batch = 1
        settings.most_batch = 1 + draft.changed_cards // TUNING.cards_per_batched_move
        if not (fixes_times or operation.is_plain):
            settings.holding_passes = TUNING.holding_passes
        hottest_ms = run.cooling.heat * self._mean_trip_ms()
        self._cool(annealer, run.effort, hottest_ms, run.cooling, deadline)

    def _can_run(self, deadline: Deadline) -> bool:
        return bool(self.best.trip_count) and self._operation.has_choices and not deadline.passed

    def _new_annealer(self, start: Roster | None, *, fixes_times: bool) -> Annealer:
        best = self.best
        assert best.draft is not None
        roster = start or best.draft.roster
        annealer = new_annealer(best.scheduler.packed, roster, self._rng, fixes_times=fixes_times)
        status = annealer.status[0]
        status.best_fault_ms, status.best_ms = best.score
        settings = annealer.settings[0]
        settings.enough_ms = best.enough_ms
        load_price_ms = TUNING.seat_price_in_trips * self._mean_trip_ms()
        settings.least_seat_price_ms = load_price_ms / self._operation.usual_load
        return annealer

    def _aim_lower(self, annealer: Annealer) -> None:
        """Put the limit at the deadline if there is one, and otherwise a step below the best."""
        best = self.best
        settings = annealer.settings[0]
        weights = annealer.weights[0]
        if best.deadline_ms is not None:
            settings.limit_step_ms = NEVER
            weights.limit_ms = best.deadline_ms
            return
        below_ms = int(TUNING.limit_below_best * best.score.objective_ms)
        settings.limit_step_ms = max(self._operation.common_step_ms, below_ms)
        lowest_useful_ms = min(best.enough_ms, best.objective_ms - 1)
        weights.limit_ms = max(best.objective_ms - settings.limit_step_ms, lowest_useful_ms)

    def _polish_within(self, annealer: Annealer, limit_ms: int) -> None:
        """Make the run seek the least cost among rosters that end by the limit."""
        annealer.settings[0].polishes = True
        annealer.settings[0].enough_ms = -1  # No objective is a reason to stop.
        if not self._operation.counts_waiting:
            annealer.weights[0].limit_ms = annealer.status[0].best_ms = limit_ms

    def _mean_trip_ms(self) -> float:
        draft = self.best.draft
        assert draft is not None
        return max(1.0, self._operation.trip_ms[draft.buses, draft.patterns].mean())

    def _cool(
        self,
        annealer: Annealer,
        effort: float,
        hottest_ms: float,
        cooling: Cooling,
        deadline: Deadline,
    ) -> None:
        """Cool over the work that the effort allows, or faster if the deadline would come first."""
        best = self.best
        packed = best.scheduler.packed
        settings = annealer.settings[0]
        weights = annealer.weights[0]
        status = annealer.status[0]
        least_variety = TUNING.least_variety_with_times if weights.fixes_times else 0
        variety = np.clip(self._operation.can_run.sum() / TUNING.much_variety, least_variety, 1)
        work = int(effort * variety * TUNING.work_per_trip * best.trip_count) + 1
        piece = min(work // TUNING.cooling_steps + 1, TUNING.work_between_looks)
        seconds = deadline.remaining_s
        status.seat_price_ms = TUNING.first_seat_price * settings.least_seat_price_ms
        status.batch = settings.least_batch
        gains = 0
        while status.work < work and not deadline.passed:
            progress = max(status.work / work, 1 - deadline.remaining_s / seconds)
            settings.temperature_ms = hottest_ms * cooling.last_heat**progress
            weights.overrun = cooling.overrun_weight(progress)
            weights.broken_promise = TUNING.broken_weight * weights.overrun
            ENGINE.anneal(packed.problem, annealer, piece)
            if status.gains > gains:
                gains = status.gains
                up_to_ms = status.best_ms if settings.polishes else None
                best.offer(copied(annealer.best), up_to_ms=up_to_ms)
            if best.scheduler.packed is not packed:
                return  # The offer overfilled a road that this run does not watch.
            if not status.best_fault_ms and status.best_ms <= settings.enough_ms:
                return
