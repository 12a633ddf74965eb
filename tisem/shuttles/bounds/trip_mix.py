"""The model with no time in it: counts of trips, against hours of vehicles, bays and roads.

It solves at once, and gives a bound, each crowd's split among shelters, and first prices.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from tisem.shuttles.bounds.relaxation import Relaxation, Term, Trips
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Run
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H, NEVER
from tisem.solvers.deadline import Deadline

_ANYWHERE = -1  # in place of a venue, where they are not told apart


class _Runs(NamedTuple):
    """A column: empty runs of one type."""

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
        self._runs: list[_Runs] = []
        self._add_starts()
        self._add_trips()
        self._add_empty_runs()
        self._keep_vehicles()
        self._limit_bays()
        self._limit_loaded_trips()
        for link_id in busy_links if self._tells_venues_apart else ():
            self._limit_empty_runs(link_id)
        self._carry_everyone()

    def _onward(self, by_venue_ms: Any) -> list[tuple[int, int]]:
        """The venues that are reached by the deadline, each with its time."""
        pairs = (
            enumerate(by_venue_ms) if self._tells_venues_apart else [(_ANYWHERE, by_venue_ms.min())]
        )
        return [(venue, int(ms)) for venue, ms in pairs if ms <= self._deadline_ms]

    def _add_starts(self) -> None:
        """Where each group's vehicles go first: Σ starts ≤ vehicles."""
        for group, bus in enumerate(self.operation.group_bus.tolist()):
            starts: list[Term] = [(-1, self.model.vehicles[group])]
            for venue, arrival_ms in self._onward(self.operation.arrival_ms[group]):
                start = self.model.starts.add()
                starts.append((1, start))
                self._at_venue[bus, venue].append((-1, start))
                self._hours[bus].append(((arrival_ms - self._deadline_ms) / MS_PER_H, start))
            self._row("fleet", group, starts)

    def _add_trips(self) -> None:
        """A vehicle's last trip has a column of its own, as less of it counts."""
        operation = self.operation
        spare_ms = self._deadline_ms - operation.earliest_ms[:, operation.venue_of]
        back_ms = operation.ways.empty_ms.min(axis=2)[operation.gauge_of][:, operation.stand_of]
        goes_on = operation.trip_ms + back_ms + operation.boarding_ms[:, None] <= spare_ms
        for is_last, in_time, trip_ms in (
            (True, operation.counted_ms <= spare_ms, operation.counted_ms),
            (False, goes_on, operation.trip_ms),
        ):
            for bus, number in np.argwhere(operation.is_usable & in_time).tolist():
                self._deadline.check()
                pattern, count = operation.patterns[number], self.model.trips.add()
                venue = pattern.venue if self._tells_venues_apart else _ANYWHERE
                self.trips.append(Trips(bus, number, count))
                self._at_venue[bus, venue].append((1, count))
                self._hours[bus].append((trip_ms[bus, number] / MS_PER_H, count))
                if not is_last:
                    self._at_stand[bus, pattern.stand].append((-1, count))

    def _add_empty_runs(self) -> None:
        for (bus, stand), terms in self._at_stand.items():
            for venue, empty_ms in self._onward(self.operation.empty_ms(bus, stand)):
                run = self.model.empty_runs.add()
                self._runs.append(_Runs(bus, stand, venue, run))
                terms.append((1, run))
                self._at_venue[bus, venue].append((-1, run))
                self._hours[bus].append((empty_ms / MS_PER_H, run))

    def _keep_vehicles(self) -> None:
        """As many leave each venue and each stand as reach it.

        A type works no longer than it is there: Σ hours·trips ≤ Σ (deadline − ready)·starts.
        """
        for family, balances in ("at_venue", self._at_venue), ("at_stand", self._at_stand):
            for key, terms in balances.items():
                self._row(family, key, terms, exactly=True)
        for bus, terms in self._hours.items():
            self._row("vehicle_hours", bus, terms)

    def _departures_ms(self, trips: Trips) -> tuple[int, int]:
        """The earliest and the latest that such a trip can leave."""
        operation = self.operation
        first_ms = operation.earliest_ms[trips.bus, operation.venue_of[trips.pattern]]
        last_ms = self._deadline_ms - operation.counts_arrival * operation.drive_ms[trips.pattern]
        return first_ms + operation.boarding_ms[trips.bus], last_ms

    def _limit_bays(self) -> None:
        """Σ boarding·trips ≤ bays × the time from the first boarding to the last departure."""
        operation, by_venue = self.operation, defaultdict(list)
        for trips in self.trips:
            by_venue[operation.patterns[trips.pattern].venue].append(trips)
        for venue, columns in by_venue.items():
            if bays := operation.bays[venue]:
                first_ms = operation.earliest_ms[:, venue].min()
                open_ms = max(self._departures_ms(trips)[1] for trips in columns) - first_ms
                use = [(operation.boarding_ms[t.bus] / MS_PER_H, t.variable) for t in columns]
                self._row("bays", venue, use, bays * open_ms / MS_PER_H)

    def _limit_loaded_trips(self) -> None:
        """Σ pce·trips ≤ room × the windows that it takes to cover all their entries."""
        operation, by_pattern = self.operation, defaultdict(list)
        for trips in self.trips:
            by_pattern[trips.pattern].append(trips)
        for link_id, after_ms in _narrowest_links(operation).items():
            if columns := [trips for pattern in after_ms for trips in by_pattern[pattern]]:
                moments = [m + after_ms[t.pattern] for t in columns for m in self._departures_ms(t)]
                windows = 1 + (max(moments) - min(moments)) // operation.window_ms
                use = [(operation.pce[trips.bus], trips.variable) for trips in columns]
                self._row("road_room", link_id, use, windows * operation.usable_room(link_id))

    def _limit_empty_runs(self, link_id: str) -> None:
        """The same for the empty runs that have no way round a link. Others may take any road."""
        operation, use, moments = self.operation, [], []
        free_ms = operation.earliest_ms[:, operation.venue_of] + operation.trip_ms
        for bus, stand, venue, run in self._runs:
            self._deadline.check()
            gauge = operation.ways.gauge_of[bus]
            after_ms = operation.ways.forced_entry_ms(Run(gauge, stand, venue), link_id)
            if after_ms is not None:
                first_ms = free_ms[bus, operation.stand_of == stand].min(initial=NEVER) + after_ms
                rest_ms = operation.empty_ms(bus, stand)[venue] - after_ms
                moments.append((first_ms, self._deadline_ms - rest_ms - operation.boarding_ms[bus]))
                use.append((operation.pce[bus], run))
        if use:
            span_ms = max(last for _, last in moments) - min(first for first, _ in moments)
            windows = max(0, 1 + span_ms // operation.window_ms)
            self._row("road_room_back", link_id, use, windows * operation.usable_room(link_id))


def _narrowest_links(operation: Operation) -> dict[str, dict[int, int]]:
    """Of the links that the same patterns use, the narrowest: when each pattern enters it."""
    entries: dict[str, dict[int, int]] = defaultdict(dict)
    for number, pattern in enumerate(operation.patterns):
        for link_id, after_ms in zip(pattern.way.links, pattern.way.entries_ms, strict=True):
            if link_id in operation.road_room:
                entries[link_id][number] = after_ms
    by_room = sorted(entries, key=operation.road_room.__getitem__, reverse=True)
    narrowest = {frozenset(entries[link_id]): link_id for link_id in by_room}
    return {link_id: entries[link_id] for link_id in narrowest.values()}
