"""What the annealing minimises: first the objective, and then people's waiting."""

from tisem.shuttles.best import Best
from tisem.shuttles.scheduling import Schedule
from tisem.shuttles.ways import NEVER

_TARGET_BELOW_BEST = 0.004


class Earlier:
    """All vehicles' time, and on top of that how far each overruns a target just below the best.

    The latest finish alone would give the search nothing to follow, as few moves change it. The
    overrun's weight may start low, to cut empty running first and even out the work after.
    """

    def __init__(self, best: Best, first_weight: float, last_weight: float) -> None:
        self._best, self._duty_ms = best, best.scheduler.operation.duty_ms
        self._first_weight = self._weight = first_weight
        self._last_weight = last_weight
        self._aim_lower()

    def _aim_lower(self) -> None:
        best = self._best
        step_ms = max(
            best.scheduler.operation.common_step_ms, _TARGET_BELOW_BEST * best.objective_ms
        )
        self.limit_ms = int(
            max(best.objective_ms - step_ms, min(best.enough_ms, best.objective_ms - 1))
        )

    def tighten(self, progress: float) -> bool:
        stage = max(0, round(2.5 * progress - 1.4, 1))
        weight = self._first_weight * (self._last_weight / self._first_weight) ** stage
        changed, self._weight = weight != self._weight, weight
        return changed

    def estimate(self, vehicle: int, duty: list[int], wait_ms: int) -> float:
        finish_ms = self._duty_ms(vehicle, duty) + wait_ms if duty else 0
        return (
            finish_ms
            if finish_ms <= self.limit_ms
            else finish_ms + self._weight * (finish_ms - self.limit_ms)
        )

    def cost(self, schedule: Schedule) -> float:
        overrun_ms = sum(ms - self.limit_ms for ms in schedule.finish_ms if ms > self.limit_ms)
        return sum(schedule.finish_ms) + self._weight * overrun_ms

    def could_be_best(self, latest_ms: int) -> bool:
        return latest_ms < self._best.objective_ms

    def consider(self, schedule: Schedule) -> None:
        if self.could_be_best(schedule.objective_ms) and self._best.offer(schedule.roster):
            self._aim_lower()

    @property
    def is_met(self) -> bool:
        return self._best.is_good_enough


# Against a person's wait: just enough to choose between equals.
_DRIVING_WEIGHT = 0.001


class LessWaiting:
    """The departure times of average loads, and a little of the driving, without ending later."""

    is_met = False

    def __init__(self, best: Best) -> None:
        assert best.schedule is not None
        self._best, self._operation = best, best.scheduler.operation
        self.limit_ms = best.objective_ms
        self._mean_load = sum(self._operation.people) / len(best.schedule.boardings)
        self._best_cost = self.cost(best.schedule)

    def tighten(self, progress: float) -> bool:
        return False

    def _driving_ms(self, vehicle: int, duty: list[int]) -> int:
        bus = self._operation.bus_of[vehicle]
        return (
            self._operation.duty_ms(vehicle, duty)
            + bus.trip_ms[duty[-1]]
            - bus.last_trip_ms[duty[-1]]
        )

    def estimate(self, vehicle: int, duty: list[int], wait_ms: int) -> float:
        if not duty:
            return 0
        bus, venue_of = self._operation.bus_of[vehicle], self._operation.venue_of
        to_venue, now_ms, departures_ms = self._operation.arrival_ms[vehicle], wait_ms, 0
        for route in duty:
            now_ms += to_venue[venue_of[route]]
            departures_ms += now_ms + bus.boarding_ms
            now_ms, to_venue = now_ms + bus.trip_ms[route], bus.onward_ms[route]
        if now_ms - bus.trip_ms[route] + bus.last_trip_ms[route] > self.limit_ms:
            return NEVER
        return departures_ms + _DRIVING_WEIGHT * (now_ms - wait_ms)

    def cost(self, schedule: Schedule) -> float:
        if schedule.objective_ms > self.limit_ms:
            return NEVER
        bus_of = self._operation.bus_of
        waiting_ms = sum(n * (ms + bus_of[v].boarding_ms) for ms, v, _, n in schedule.boardings)
        driving_ms = sum(
            self._driving_ms(*each) for each in enumerate(schedule.roster.duties) if each[1]
        )
        return waiting_ms / self._mean_load + _DRIVING_WEIGHT * driving_ms

    def could_be_best(self, latest_ms: int) -> bool:
        return True

    def consider(self, schedule: Schedule) -> None:
        cost = self.cost(schedule)
        if cost < self._best_cost and self._best.offer(schedule.roster, ties=True):
            self._best_cost = cost
