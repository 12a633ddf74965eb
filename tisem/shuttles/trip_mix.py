"""The model with no time in it: trips by type and route, against hours of vehicles, bays and roads.

It solves at once at any size, and gives a bound and the split of each crowd among shelters.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Relaxation, Term, Trips, entries_by_link, usable_room
from tisem.shuttles.ways import MS_PER_H, NEVER


class TripMix(Relaxation):
    def __init__(
        self, operation: Operation, deadline_ms: int, busy_links: Collection[str] = ()
    ) -> None:
        super().__init__(operation)
        self._deadline_ms = deadline_ms
        self._balance: dict[tuple[int, str, int], list[Term]] = defaultdict(list)
        self._hours: dict[int, list[Term]] = defaultdict(list)
        self._runs: list[tuple[int, int, int, Any]] = []  # type, place, venue and variable
        self._add_starts()
        self._add_trips()
        for terms in self._balance.values():
            # As many vehicles leave each venue and each place as reach it.
            self._at_most(terms, exactly=True)
        for terms in self._hours.values():
            # A type works no longer than it is there: Σ hours·trips ≤ Σ (deadline − ready)·starts.
            self._at_most(terms)
        self._limit_bays()
        self._limit_links()
        for link_id in busy_links:
            self._limit_empty_runs(link_id)
        self._carry_everyone()

    def _add_starts(self) -> None:
        for bus, venue, arrival_ms, start in self._start_vehicles(self._deadline_ms):
            self._balance[bus, "venue", venue].append((-1, start))
            self._hours[bus].append(((arrival_ms - self._deadline_ms) / MS_PER_H, start))

    def _add_trips(self) -> None:
        """A vehicle's last trip has a column of its own, as less of it counts."""
        operation, places = self.operation, {}
        for number, route in operation.usable:
            bus, venue, place = (
                operation.buses[number],
                operation.venue_of[route],
                operation.routes[route].place,
            )
            spare_ms = self._deadline_ms - operation.earliest_ms[number][venue]
            goes_on = bus.trip_ms[route] + min(bus.onward_ms[route]) + bus.boarding_ms <= spare_ms
            for is_last, trip_ms in ((True, bus.last_trip_ms[route]), (False, bus.trip_ms[route])):
                if trip_ms <= spare_ms and (is_last or goes_on):
                    count = self._new_trips(number, route)
                    self._balance[number, "venue", venue].append((1, count))
                    self._hours[number].append((trip_ms / MS_PER_H, count))
                    if not is_last:
                        self._balance[number, "place", place].append((-1, count))
                        places[number, place] = bus.onward_ms[route]
        for (number, place), onward_ms in places.items():
            for venue, empty_ms in enumerate(onward_ms):
                if empty_ms <= self._deadline_ms:
                    run = self.model.moves.add()
                    self._runs.append((number, place, venue, run))
                    self._balance[number, "place", place].append((1, run))
                    self._balance[number, "venue", venue].append((-1, run))
                    self._hours[number].append((empty_ms / MS_PER_H, run))

    def _departures_ms(self, trips: Trips) -> tuple[int, int]:
        """The earliest and the latest that such a trip can leave."""
        operation = self.operation
        first_ms = operation.earliest_ms[trips.bus][operation.venue_of[trips.route]]
        last_ms = self._deadline_ms - operation.counted_drive_ms(operation.routes[trips.route])
        return first_ms + operation.buses[trips.bus].boarding_ms, last_ms

    def _limit_bays(self) -> None:
        """Σ boarding·trips ≤ bays × the time from the first boarding to the last departure."""
        operation, by_venue = self.operation, defaultdict(list)
        for trips in self.trips:
            by_venue[operation.venue_of[trips.route]].append(trips)
        for venue, columns in by_venue.items():
            if bays := operation.bays[venue]:
                first_ms = min(earliest_ms[venue] for earliest_ms in operation.earliest_ms)
                open_ms = max(self._departures_ms(trips)[1] for trips in columns) - first_ms
                use = [(operation.buses[t.bus].boarding_ms / MS_PER_H, t.count) for t in columns]
                self._at_most(use, bays * open_ms / MS_PER_H)

    def _limit_links(self) -> None:
        """Σ pce·trips ≤ room × the windows that it takes to cover all their entries."""
        operation, by_route = self.operation, defaultdict(list)
        for trips in self.trips:
            by_route[trips.route].append(trips)
        by_room = sorted(
            entries_by_link(operation).items(), key=lambda item: -operation.room[item[0]]
        )
        narrowest = {frozenset(entries): (link_id, entries) for link_id, entries in by_room}
        for link_id, after_ms in narrowest.values():
            if columns := [trips for route in after_ms for trips in by_route[route]]:
                moments = [ms + after_ms[t.route] for t in columns for ms in self._departures_ms(t)]
                windows = 1 + (max(moments) - min(moments)) // operation.window_ms
                use = [(operation.buses[trips.bus].pce, trips.count) for trips in columns]
                self._at_most(use, windows * usable_room(operation, link_id))

    def _limit_empty_runs(self, link_id: str) -> None:
        """The same for the empty runs that have no way round a link. Others may take any road."""
        operation, use, moments = self.operation, [], []
        free_ms: dict[tuple[int, int], int] = {}
        for number, route in operation.usable:
            key = number, operation.routes[route].place
            end_ms = (
                operation.earliest_ms[number][operation.venue_of[route]]
                + operation.buses[number].trip_ms[route]
            )
            free_ms[key] = min(free_ms.get(key, NEVER), end_ms)
        for number, place, venue, run in self._runs:
            bus = operation.buses[number]
            if (
                after_ms := operation.ways.forced_entry_ms(bus.pce, place, venue, link_id)
            ) is not None:
                rest_ms = (
                    operation.ways.empty_ms(bus.pce, place)[venue] - after_ms + bus.boarding_ms
                )
                moments += [(free_ms[number, place] + after_ms, self._deadline_ms - rest_ms)]
                use.append((bus.pce, run))
        if use:
            span_ms = max(last for _, last in moments) - min(first for first, _ in moments)
            windows = max(0, 1 + span_ms // operation.window_ms)
            self._at_most(use, windows * usable_room(operation, link_id))
