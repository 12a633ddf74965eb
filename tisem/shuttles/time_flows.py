"""The model of vehicles flowing through a grid of time. It sees queues, waves and the end game.

Every moment and duration is rounded down to the grid. A vehicle that could make its next trip still
can, and boardings that did not overlap still do not, so each real schedule remains a solution.
"""

import math
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Relaxation, Term, Trips, entries_by_link, usable_room
from tisem.shuttles.ways import NEVER

# For one schedule, and where flows are solved many times.
FINE_COLUMNS, ROUGH_COLUMNS = 45_000, 12_000
_MOST_STEPS = 400
# On a grid so coarse that a typical round trip is fewer steps than this, the model says little.
_FEWEST_STEPS_PER_CYCLE = 6
_EGRESS_CHECKS = 12
_ROWS_PER_WINDOW = 4


def columns_per_step(operation: Operation) -> int:
    return sum(
        max(1, sum(ms < NEVER for ms in operation.buses[bus].onward_ms[route]))
        for bus, route in operation.usable
    )


def grid_step_ms(
    operation: Operation, horizon_ms: int, most_columns: int = FINE_COLUMNS
) -> int | None:
    """The finest grid that is quick to solve, or None if that is too coarse to be of use."""
    # Late trips have nowhere to go on to, which spares about a third of the columns.
    steps = min(_MOST_STEPS, 1.5 * most_columns / max(1, columns_per_step(operation)))
    common_ms, finest_ms = operation.common_step_ms, math.ceil(horizon_ms / steps)
    if common_ms >= finest_ms:
        return common_ms
    cycles_ms = [
        operation.buses[bus].trip_ms[route]
        + min(min(operation.buses[bus].onward_ms[route]), horizon_ms)
        for bus, route in operation.usable
    ]
    # Boarding is short, so rounding it down would cost most.
    boarding_ms = math.gcd(*(operation.buses[bus].boarding_ms for bus, _ in operation.usable))
    step_ms = -(-finest_ms // common_ms) * common_ms
    if any(operation.bays) and boarding_ms >= finest_ms / 1.2:
        step_ms = boarding_ms // max(1, boarding_ms // finest_ms)
    return step_ms if step_ms * _FEWEST_STEPS_PER_CYCLE <= np.median(cycles_ms) else None


class TimeFlows(Relaxation):
    """For schedules that end before the step after `deadline_ms`."""

    is_flow = True

    def __init__(
        self, operation: Operation, deadline_ms: int, step_ms: int, links: Collection[str] = ()
    ) -> None:
        super().__init__(operation)
        self._step_ms, self._last_step = step_ms, deadline_ms // step_ms
        # By type, venue and step: +1 for what leaves, and -1 for what arrives.
        self._balance: dict[tuple[int, int, int], list[Term]] = defaultdict(list)
        self._add_starts()
        self._add_trips()
        self._keep_vehicles()
        self._limit_bays()
        self._wait_for_crowds()
        self._limit_links(links)
        self._carry_everyone()

    def _add_starts(self) -> None:
        latest_ms = (self._last_step + 1) * self._step_ms - 1
        for bus, venue, arrival_ms, start in self._start_vehicles(latest_ms):
            self._balance[bus, venue, arrival_ms // self._step_ms].append((-1, start))

    def _add_trips(self) -> None:
        """A column is a trip at one step, together with the empty run to the next venue."""
        operation, step_ms = self.operation, self._step_ms
        last_steps: dict[tuple[int, int], int] = {}
        for number, route in operation.usable:
            key = number, operation.venue_of[route]
            last = self._last_step - operation.buses[number].last_trip_ms[route] // step_ms
            last_steps[key] = max(last_steps.get(key, -1), last)
        for number, route in operation.usable:
            bus, venue = operation.buses[number], operation.venue_of[route]
            cycles = [(bus.trip_ms[route] + ms) // step_ms for ms in bus.onward_ms[route]]
            first = operation.earliest_ms[number][venue] // step_ms
            for step in range(first, self._last_step - bus.last_trip_ms[route] // step_ms + 1):
                here = number, venue, step
                onward: list[tuple[int, int, int] | None] = [
                    (number, to_venue, step + cycle)
                    for to_venue, cycle in enumerate(cycles)
                    if step + cycle <= last_steps.get((number, to_venue), -1)
                ]
                for there in onward or [None]:
                    count = self._new_trips(number, route, step * step_ms, there and there[1])
                    if there != here:
                        self._balance[here].append((1, count))
                        if there:
                            self._balance[there].append((-1, count))

    def _keep_vehicles(self) -> None:
        """At each venue and step, vehicles that leave or stay ≤ those that arrive or stayed."""
        stayed: dict[tuple[int, int], list[Term]] = {}
        for (bus, venue, _), terms in sorted(self._balance.items()):
            stay = self.model.moves.add()
            self._at_most([*terms, *stayed.get((bus, venue), ()), (1, stay)])
            stayed[bus, venue] = [(-1, stay)]

    def _limit_bays(self) -> None:
        """At each step, Σ trips that are boarding ≤ bays."""
        operation, boarding = self.operation, defaultdict(list)
        for bus, route, board_ms, _, count in self.trips:
            if operation.bays[venue := operation.venue_of[route]]:
                first = board_ms // self._step_ms
                for step in range(first, first + operation.buses[bus].boarding_ms // self._step_ms):
                    boarding[venue, step].append((1, count))
        for (venue, _), terms in boarding.items():
            self._at_most(terms, operation.bays[venue] or 0)

    def _departure_ms(self, trips: Trips) -> int:
        """The real one is less than a step later."""
        return trips.board_ms + self.operation.buses[trips.bus].boarding_ms

    def _wait_for_crowds(self) -> None:
        """Those who reach the kerb after a moment leave after it: Σ seats·later trips ≥ people."""
        operation, by_crowd = self.operation, defaultdict(list)
        for trips in self.trips:
            by_crowd[operation.routes[trips.route].crowd].append(trips)
        for crowd, egress_ms in enumerate(operation.egress_ms):
            for check in range(1, _EGRESS_CHECKS if egress_ms else 0):
                from_ms = egress_ms * check / _EGRESS_CHECKS - self._step_ms
                later = [trips for trips in by_crowd[crowd] if self._departure_ms(trips) > from_ms]
                seats = [(-operation.buses[trips.bus].seats, trips.count) for trips in later]
                people = operation.people[crowd] * (1 - check / _EGRESS_CHECKS)
                self._at_most([*seats, (people, self.model.share)])

    def _limit_links(self, links: Collection[str]) -> None:
        """Σ pce·trips that surely enter a link within one window ≤ its room."""
        operation, window_ms = self.operation, self.operation.window_ms
        stride_ms = max(self._step_ms, window_ms // _ROWS_PER_WINDOW)
        for link_id, after_ms in entries_by_link(operation).items():
            if link_id not in links:
                continue
            columns = [trips for trips in self.trips if trips.route in after_ms]
            entries_ms = [self._departure_ms(trips) + after_ms[trips.route] for trips in columns]
            first_ms, windows = min(entries_ms, default=0), defaultdict(list)
            for trips, entry_ms in zip(columns, entries_ms, strict=True):
                since_ms = entry_ms - first_ms
                earliest = max(0, -((window_ms - self._step_ms - since_ms) // stride_ms))
                for window in range(earliest, since_ms // stride_ms + 1):
                    windows[window].append((operation.buses[trips.bus].pce, trips.count))
            for terms in windows.values():
                self._at_most(terms, usable_room(operation, link_id))
