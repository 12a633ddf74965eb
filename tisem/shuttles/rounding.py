"""From fractional flows to duties.

The flows are split into *itineraries*, each a whole day that ends by the deadline. Every vehicle
then takes one, chosen so that together they seat everyone and use the bays as the flows did.
"""

import math
from collections import defaultdict
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats
from tisem.shuttles.operation import Operation
from tisem.shuttles.relaxation import Cleared, Trips
from tisem.shuttles.scheduling import Roster
from tisem.shuttles.seating import most_carried

_PASSES = 12
_MOMENTS = 60
# A bay that is overbooked delays those who come in about this many boardings' time.
_QUEUE_MEMORY = 0.7
# Of a missing load against an overbooked bay. It grows until nobody lacks a seat.
_FIRST_WEIGHT, _WEIGHT_GROWTH = 0.01, 2.5
_NEGLIGIBLE = 1e-6


class Itinerary(NamedTuple):
    group: int
    trips: tuple[Trips, ...]
    vehicles: float


def whole_passengers(operation: Operation, cleared: Cleared) -> list[int]:
    """By lane, and none above the fractional number rounded up."""
    return most_carried(operation, [math.ceil(count - 1e-4) for count in cleared.passengers])


def _itineraries(operation: Operation, cleared: Cleared) -> list[Itinerary]:
    """At each venue, the vehicles that came first leave first."""
    waiting: dict[tuple[int, int], list[tuple[int, int, Itinerary]]] = defaultdict(list)
    order, ended = count(), []

    def arrive(venue: int | None, at_ms: int, itinerary: Itinerary) -> None:
        if venue is None:
            ended.append(itinerary)
        else:
            heappush(
                waiting[operation.groups[itinerary.group].bus, venue],
                (at_ms, next(order), itinerary),
            )

    for (group, venue), vehicles in cleared.starts.items():
        if vehicles > _NEGLIGIBLE:
            arrive(venue, operation.groups[group].arrival_ms[venue], Itinerary(group, (), vehicles))
    for trips in sorted(cleared.trips, key=lambda trips: trips.board_ms):
        queue, wanted, bus = (
            waiting[trips.bus, operation.venue_of[trips.route]],
            trips.count,
            operation.buses[trips.bus],
        )
        back_ms = 0 if trips.next_venue is None else bus.onward_ms[trips.route][trips.next_venue]
        while queue and wanted > _NEGLIGIBLE:
            at_ms, rank, first = heappop(queue)
            taken = min(wanted, first.vehicles)
            wanted -= taken
            if first.vehicles - taken > _NEGLIGIBLE:
                heappush(queue, (at_ms, rank, first._replace(vehicles=first.vehicles - taken)))
            longer = Itinerary(first.group, (*first.trips, trips), taken)
            arrive(trips.next_venue, trips.board_ms + bus.trip_ms[trips.route] + back_ms, longer)
    return ended + [
        itinerary for queue in waiting.values() for *_, itinerary in queue if itinerary.trips
    ]


class Rounding:
    def __init__(self, operation: Operation, cleared: Cleared) -> None:
        self._operation, self._passengers = operation, whole_passengers(operation, cleared)
        idle = (Itinerary(group, (), 0) for group in range(len(operation.groups)))
        self._itineraries = itineraries = [*_itineraries(operation, cleared), *idle]
        self._of_group = [
            np.flatnonzero([each.group == group for each in itineraries])
            for group in range(len(operation.groups))
        ]
        self._vehicles = np.array([each.vehicles for each in itineraries])
        self._seats = np.zeros((len(itineraries), len(operation.lanes)))
        for row, itinerary in enumerate(itineraries):
            for trips in itinerary.trips:
                self._seats[row, operation.lane_of[trips.route]] += operation.buses[trips.bus].seats
        self._load = np.mean([operation.buses[trips.bus].seats for trips in cleared.trips])
        self._bay_use = self._bay_use_by_itinerary(max(trips.board_ms for trips in cleared.trips))

    def _bay_use_by_itinerary(self, last_ms: int) -> Floats:
        """[itinerary, venue and moment]: its boardings, each fading as a queue would."""
        operation, moments_ms = self._operation, np.linspace(0, last_ms, _MOMENTS)
        limited = {
            venue: n for n, venue in enumerate(v for v, bays in enumerate(operation.bays) if bays)
        }
        boarding_ms = max(1, *(bus.boarding_ms for bus in operation.bus_of))
        memory_ms = max(_QUEUE_MEMORY * boarding_ms, last_ms / _MOMENTS)
        use = np.zeros((len(self._itineraries), len(limited), _MOMENTS))
        for row, itinerary in enumerate(self._itineraries):
            for trips in itinerary.trips:
                if (venue := limited.get(operation.venue_of[trips.route])) is not None:
                    since_ms = moments_ms - trips.board_ms
                    weight = operation.buses[trips.bus].boarding_ms / boarding_ms
                    use[row, venue] += (
                        weight * (since_ms >= 0) * np.exp(-np.abs(since_ms) / memory_ms)
                    )
        return use.reshape(len(use), -1) * math.sqrt(last_ms / _MOMENTS / memory_ms)

    def roster(self, rng: Random) -> Roster:
        """Its holds are the flows' times. It may be short of a few seats."""
        operation, chosen = self._operation, self._chosen(rng)
        days = [self._itineraries[row].trips for row in chosen]
        duties = [[trips.route for trips in day] for day in days]
        holds_ms = {vehicle: [trips.board_ms for trips in day] for vehicle, day in enumerate(days)}
        offered = self._seats[chosen].sum(axis=0).astype(int).tolist()
        return Roster(duties, most_carried(operation, offered), holds_ms)

    def _chosen(self, rng: Random) -> list[int]:
        """An itinerary for each vehicle: drawn in proportion, then the best given the others."""
        group_of, chosen = self._operation.group_of, list[int]()
        for group, rows in enumerate(self._of_group):
            marks = np.arange(group_of.count(group)) + rng.uniform(0.01, 0.99)
            chosen += rows[
                np.searchsorted(self._vehicles[rows].cumsum(), marks).clip(max=len(rows) - 1)
            ].tolist()
        short = (self._passengers - self._seats[chosen].sum(axis=0)) / self._load
        crowding = self._bay_use[chosen].sum(axis=0) - self._vehicles @ self._bay_use
        options = [
            (rows, self._seats[rows] / self._load, self._bay_use[rows]) for rows in self._of_group
        ]
        own_crowding = [(use**2).sum(axis=1) for *_, use in options]
        for done in range(_PASSES):
            weight, changed = _FIRST_WEIGHT * _WEIGHT_GROWTH**done, False
            for vehicle in rng.sample(range(len(chosen)), len(chosen)):
                (rows, seats, use), row = options[group_of[vehicle]], chosen[vehicle]
                short, crowding = (
                    short + self._seats[row] / self._load,
                    crowding - self._bay_use[row],
                )
                lacking = np.maximum(short - seats, 0)
                costs = (
                    2 * use @ crowding
                    + own_crowding[group_of[vehicle]]
                    + weight * (lacking * (1 + lacking)).sum(axis=1)
                )
                pick = costs.argmin()
                short, crowding = short - seats[pick], crowding + use[pick]
                chosen[vehicle], changed = rows[pick], changed or rows[pick] != row
            if not changed and short.max() <= _NEGLIGIBLE:
                break
        return chosen
