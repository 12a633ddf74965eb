"""How many people go down each lane, given the seats that trips offer and the shelters' places."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from tisem.shuttles.operation import Duties, Operation

# One trip more or less: its lane, and the change in seats and in trips.
TripChange = tuple[int, int, int]


def most_carried(operation: Operation, most_by_lane: Sequence[int]) -> list[int]:
    """People by lane: a maximum flow from the crowds to the shelters."""
    people, places = operation.people, operation.places
    source, sink = len(people) + len(places), len(people) + len(places) + 1
    lanes = [(crowd, len(people) + shelter) for crowd, shelter in operation.lanes]
    edges = [(source, crowd) for crowd in range(len(people))] + lanes
    edges += [(len(people) + shelter, sink) for shelter in range(len(places))]
    limits = np.minimum([*people, *most_by_lane, *places], sum(people)).astype(np.int32)
    graph = csr_array((limits, np.array(edges, np.int32).T), (sink + 1, sink + 1))
    return maximum_flow(graph, source, sink).flow[tuple(np.array(lanes).T)].tolist()


def nearest_shelters(operation: Operation) -> list[int]:
    """People by lane, the shortest drives first. It leaves someone out only if every way does."""
    left, places = list(operation.people), list(operation.places)
    passengers, open_lanes = [0] * len(operation.lanes), [0] * len(operation.lanes)
    for _, route in sorted(operation.usable, key=lambda u: operation.routes[u[1]].way.duration_ms):
        lane = operation.lane_of[route]
        crowd, shelter = operation.lanes[lane]
        taken, open_lanes[lane] = min(left[crowd], places[shelter]), operation.people[crowd]
        passengers[lane] += taken
        left[crowd] -= taken
        places[shelter] -= taken
    return most_carried(operation, open_lanes) if any(left) else passengers


class Seating:
    """Follows the trips as they change. `unmet` counts the unseated, and empty trips' seats."""

    def __init__(self, operation: Operation, duties: Duties, passengers: Sequence[int]) -> None:
        self._people, self._lanes = operation.people, operation.lanes
        self.passengers, self._places = list(passengers), list(operation.places)
        self.seats, self._trips = [0] * len(passengers), [0] * len(passengers)
        for bus, duty in zip(operation.bus_of, duties, strict=True):
            for route in duty:
                self.seats[operation.lane_of[route]] += bus.seats
                self._trips[operation.lane_of[route]] += 1
        self._lanes_of: list[list[tuple[int, int]]] = [[] for _ in self._people]
        for lane, (crowd, shelter) in enumerate(self._lanes):
            self._lanes_of[crowd].append((lane, shelter))
            self._places[shelter] -= passengers[lane]
        self._unmet_by_crowd, self.unmet = dict[int, int](), 0
        for crowd in range(len(self._people)):
            self._reseat([crowd])

    def change(self, changes: list[TripChange]) -> None:
        """`undo` takes back the last call."""
        crowds = {self._lanes[lane][0] for lane, _, _ in changes}.union(self._unmet_by_crowd)
        before = [(lane, self.passengers[lane]) for c in crowds for lane, _ in self._lanes_of[c]]
        self._last = changes, before, self._places[:], self._unmet_by_crowd.copy(), self.unmet
        for lane, seats, trips in changes:
            self.seats[lane] += seats
            self._trips[lane] += trips
        self._reseat(crowds)

    def undo(self) -> None:
        changes, before, self._places, self._unmet_by_crowd, self.unmet = self._last
        for lane, seats, trips in changes:
            self.seats[lane] -= seats
            self._trips[lane] -= trips
        for lane, passengers in before:
            self.passengers[lane] = passengers

    def _reseat(self, crowds: Collection[int]) -> None:
        """One person for each trip, and then the rest, to the emptiest shelters first."""
        passengers, places, trips = self.passengers, self._places, self._trips
        for crowd in crowds:
            for lane, shelter in self._lanes_of[crowd]:
                places[shelter] += passengers[lane]
                passengers[lane] = 0
        for crowd in crowds:
            left, empty_seats = self._people[crowd], 0
            served = [pair for pair in self._lanes_of[crowd] if trips[pair[0]]]
            if len(served) > 1:
                served.sort(key=lambda pair: -places[pair[1]])
            for wanted in (trips, self.seats):
                for lane, shelter in served:
                    taken = min(wanted[lane] - passengers[lane], left, places[shelter])
                    passengers[lane] += taken
                    places[shelter] -= taken
                    left -= taken
            for lane, _ in served:
                if passengers[lane] < trips[lane]:
                    empty_seats += (
                        (trips[lane] - passengers[lane]) * self.seats[lane] // trips[lane]
                    )
            self.unmet += left + empty_seats - self._unmet_by_crowd.pop(crowd, 0)
            if left + empty_seats:
                self._unmet_by_crowd[crowd] = left + empty_seats
