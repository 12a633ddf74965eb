"""The model with no time in it: counts of trips, against hours of vehicles, bays and roads.

It solves at once, and gives a bound, each crowd's split among shelters, and first prices.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from tisem.core.arrays import Ints
from tisem.core.deadline import Deadline
from tisem.shuttles.bounds.relaxation import Relaxation, Term, Trips
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Run
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import A_YEAR_MS, MS_PER_H, NEVER

_ANYWHERE = -1  # in place of a venue, where they are not told apart


class _Runs(NamedTuple):
    """A column of the model, which counts one type's empty runs from a stand to a venue."""

    bus: int
    stand: int
    venue: int
    variable: Any


class TripMix(Relaxation):
    def __init__(
        self,
        operation: Operation,
        deadline_ms: int,
        deadline: Deadline,
        busy_links: Collection[str] = (),
    ) -> None:
        super().__init__(operation, deadline)
        self._deadline_ms = deadline_ms
        for name in ("starts", "trips", "empty_runs"):
            self.model.add_component(name, pyo.VarList(domain=pyo.NonNegativeReals))
        _, stands, venues = operation.ways.empty_ms.shape
        self._tells_venues_apart = len(operation.seats) * stands * venues <= TUNING.most_mixed_runs
        # By type and venue or stand: +1 for what leaves, and -1 for what arrives.
        self._at_venue: dict[tuple[int, int], list[Term]] = defaultdict(list)
        self._at_stand: dict[tuple[int, int], list[Term]] = defaultdict(list)
        self._hours: dict[int, list[Term]] = defaultdict(list)
        self._rested_hours: dict[int, list[Term]] = defaultdict(list)
        self._shift_hours: dict[int, list[Term]] = defaultdict(list)
        self._runs: list[_Runs] = []
        self._add_starts()
        self._add_trips()
        self._add_empty_runs()
        self._keep_vehicles()
        self._limit_bays()
        if operation.counts_arrival:
            self._limit_alighting_bays()
        self._limit_loaded_trips()
        for link_id in busy_links if self._tells_venues_apart else ():
            self._limit_empty_runs(link_id)
        self._carry_everyone()

    def _onward(self, by_venue_ms: Any) -> list[tuple[int, int]]:
        """Return the venues that are reached by the deadline, each with its time."""
        pairs = (
            enumerate(by_venue_ms) if self._tells_venues_apart else [(_ANYWHERE, by_venue_ms.min())]
        )
        return [(venue, int(ms)) for venue, ms in pairs if ms <= self._deadline_ms]

    def _spend(self, bus: int, variable: Any, ms: int, driving_ms: int, shift_ms: int) -> None:
        """Charge a column with time before the deadline, with driving, and with time of a shift."""
        operation = self.operation
        if (most_ms := operation.most_driving_ms[bus]) < NEVER:
            resting_ms = driving_ms * (operation.break_ms[bus] / most_ms)
            self._rested_hours[bus].append(((ms + resting_ms) / MS_PER_H, variable))
        self._hours[bus].append((ms / MS_PER_H, variable))
        if operation.shift_ms[bus] < NEVER:
            self._shift_hours[bus].append((shift_ms / MS_PER_H, variable))

    def _add_starts(self) -> None:
        """Add columns for where each group's vehicles go first, with Σ starts ≤ vehicles."""
        operation = self.operation
        first_ms = self.operation.crowds.ready_ms.min()
        for group, bus in enumerate(operation.group_bus.tolist()):
            starts: list[Term] = [(-1, self.model.vehicles[group])]
            for venue, arrival_ms in self._onward(operation.arrival_ms[group]):
                start = self.model.starts.add()
                empty_ms = arrival_ms - operation.group_ready_ms[group]
                starts.append((1, start))
                self._at_venue[bus, venue].append((-1, start))
                # A driver's first spell at the wheel needs no break before it.
                self._spend(
                    bus,
                    start,
                    max(arrival_ms, first_ms) - self._deadline_ms,
                    -operation.most_driving_ms[bus],
                    empty_ms - operation.shift_ms[bus],
                )
            self._row("fleet", group, starts)

    def _add_trips(self) -> None:
        """Add the columns of trips. A vehicle's last trip has its own, as less of it counts."""
        operation = self.operation
        first_ms = operation.first_board_ms
        boarding_ms = operation.boarding_ms[:, operation.venue_of]
        spare_ms = self._deadline_ms - first_ms
        back_ms = operation.ways.empty_ms.min(axis=2)[operation.size_class_of][
            :, operation.stand_of
        ]
        is_usable = operation.is_usable & (first_ms + boarding_ms <= operation.last_depart_ms)
        home_ms = np.array(list(map(operation.home_ms, range(len(first_ms)))))[
            :, operation.stand_of
        ]
        for is_last, in_time, trip_ms in (
            (True, (operation.counted_ms <= spare_ms) & (home_ms < NEVER), operation.counted_ms),
            (False, operation.trip_ms + back_ms + boarding_ms.min() <= spare_ms, operation.trip_ms),
        ):
            for bus, number in np.argwhere(is_usable & in_time).tolist():
                self._deadline.check()
                pattern = operation.patterns[number]
                count = self.model.trips.add()
                venue = pattern.venue if self._tells_venues_apart else _ANYWHERE
                self.trips.append(Trips(bus, number, count))
                self._at_venue[bus, venue].append((1, count))
                driving_ms = operation.drive_ms[number] * (operation.counts_arrival or not is_last)
                shift_ms = operation.trip_ms[bus, number] + home_ms[bus, number] * is_last
                self._spend(bus, count, trip_ms[bus, number], driving_ms, shift_ms)
                if not is_last:
                    self._at_stand[bus, pattern.stand].append((-1, count))

    def _add_empty_runs(self) -> None:
        for (bus, stand), terms in self._at_stand.items():
            for venue, empty_ms in self._onward(self.operation.empty_ms(bus, stand)):
                run = self.model.empty_runs.add()
                self._runs.append(_Runs(bus, stand, venue, run))
                terms.append((1, run))
                self._at_venue[bus, venue].append((-1, run))
                self._spend(bus, run, empty_ms, empty_ms, empty_ms)

    def _keep_vehicles(self) -> None:
        """Add rows that make as many vehicles leave each venue and each stand as reach it.

        A type works no longer than it is there: Σ hours·trips ≤ Σ (deadline − ready)·starts. The
        same holds with the breaks that its driving calls for, and for its shifts.
        """
        for family, balances in ("at_venue", self._at_venue), ("at_stand", self._at_stand):
            for key, terms in balances.items():
                self._row(family, key, terms, exactly=True)
        for family, by_bus in (
            ("vehicle_hours", self._hours),
            ("hours_with_breaks", self._rested_hours),
            ("shifts", self._shift_hours),
        ):
            for bus, terms in by_bus.items():
                self._row(family, bus, terms)

    def _departures_ms(self, trips: Trips) -> tuple[int, int]:
        """Return the earliest and the latest that such a trip can leave."""
        operation = self.operation
        last_ms = self._deadline_ms - operation.counts_arrival * operation.drive_ms[trips.pattern]
        first_ms = operation.first_board_ms[trips.bus, trips.pattern] + self._boarding_ms(trips)
        return first_ms, min(last_ms, operation.last_depart_ms[trips.pattern])

    def _boarding_ms(self, trips: Trips) -> int:
        return self.operation.boarding_ms[trips.bus, self.operation.venue_of[trips.pattern]]

    def _by_stop(self, stop_of: Ints) -> dict[int, list[Trips]]:
        by_stop = defaultdict(list)
        for trips in self.trips:
            by_stop[int(stop_of[trips.pattern])].append(trips)
        return {stop: columns for stop, columns in by_stop.items() if stop != NONE}

    def _limit_bays(self) -> None:
        """Add Σ boarding·trips ≤ bays × the time from the first boarding to the last departure."""
        operation = self.operation
        for stop, columns in self._by_stop(operation.boarding_stop[operation.venue_of]).items():
            first_ms = min(operation.first_board_ms[t.bus, t.pattern] for t in columns)
            open_ms = max(self._departures_ms(trips)[1] for trips in columns) - first_ms
            use = [(self._boarding_ms(trips) / MS_PER_H, trips.variable) for trips in columns]
            self._row("bays", stop, use, operation.bays[stop] * open_ms / MS_PER_H)

    def _limit_alighting_bays(self) -> None:
        """Add Σ alighting·trips ≤ bays × the time from the first arrival to the deadline.

        The last vehicle in each bay need only have begun by then.
        """
        operation = self.operation
        for stop, columns in self._by_stop(operation.alighting_stop).items():
            first_ms = min(
                self._departures_ms(t)[0] + operation.drive_ms[t.pattern] for t in columns
            )
            use = [
                (operation.alighting_ms[t.bus, t.pattern] / MS_PER_H, t.variable) for t in columns
            ]
            open_h = (self._deadline_ms - first_ms) / MS_PER_H + max(hours for hours, _ in use)
            self._row("alighting_bays", stop, use, operation.bays[stop] * open_h)

    def _limit_loaded_trips(self) -> None:
        """Add Σ pce·trips ≤ room × the windows that it takes to cover all their entries."""
        operation = self.operation
        by_pattern = defaultdict(list)
        for trips in self.trips:
            by_pattern[trips.pattern].append(trips)
        for link_id, after_ms in _narrowest_links(operation).items():
            if columns := [trips for pattern in after_ms for trips in by_pattern[pattern]]:
                moments = [m + after_ms[t.pattern] for t in columns for m in self._departures_ms(t)]
                # On slow roads, an entry may be later than that by any time.
                moments += [A_YEAR_MS] * (operation.has_changes and any(after_ms.values()))
                windows = 1 + (max(moments) - min(moments)) // operation.window_ms
                use = [(operation.pce[trips.bus], trips.variable) for trips in columns]
                self._row("road_room", link_id, use, windows * operation.usable_room(link_id))

    def _limit_empty_runs(self, link_id: str) -> None:
        """Limit the empty runs that have no way round a link to its room. Others may avoid it."""
        operation = self.operation
        use = []
        moments = []
        free_ms = operation.earliest_ms[:, operation.venue_of] + operation.trip_ms
        for bus, stand, venue, run in self._runs:
            self._deadline.check()
            size_class = operation.ways.size_class_of[bus]
            after_ms = operation.ways.forced_entry_ms(Run(size_class, stand, venue), link_id)
            if after_ms is not None:
                first_ms = free_ms[bus, operation.stand_of == stand].min(initial=NEVER) + after_ms
                rest_ms = operation.empty_ms(bus, stand)[venue] - after_ms
                moments.append(
                    (first_ms, self._deadline_ms - rest_ms - operation.boarding_ms[bus, venue])
                )
                use.append((operation.pce[bus], run))
        if use:
            span_ms = max(last for _, last in moments) - min(first for first, _ in moments)
            windows = max(0, 1 + span_ms // operation.window_ms)
            self._row("road_room_back", link_id, use, windows * operation.usable_room(link_id))


def _narrowest_links(operation: Operation) -> dict[str, dict[int, int]]:
    """Return the narrowest of the links that the same patterns use, and when each enters it."""
    entries: dict[str, dict[int, int]] = defaultdict(dict)
    for number, pattern in enumerate(operation.patterns):
        for link_id, after_ms in zip(pattern.roads, pattern.legs[0].entries_ms, strict=False):
            if link_id in operation.road_room:
                entries[link_id][number] = after_ms
    by_room = sorted(entries, key=operation.road_room.__getitem__, reverse=True)
    narrowest = {frozenset(entries[link_id]): link_id for link_id in by_room}
    return {link_id: entries[link_id] for link_id in narrowest.values()}
