"""A task in plain numbers: one end of every interval, and lists indexed by number."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import Node, VehicleType
from tisem.shuttles.ways import NEVER, LoadedRoute, Ways, to_ms

Duties = list[list[int]]  # by vehicle


@dataclass(frozen=True)
class BusType:
    """The lists are by route, and hold NEVER where it does not fit the road."""

    seats: int
    pce: float
    boarding_ms: int
    trip_ms: list[int]  # from starting to board until it is free again
    last_trip_ms: list[int]  # the part of that which counts in the objective
    onward_ms: list[list[int]]  # then by venue: the empty run that may follow


@dataclass(frozen=True)
class Group:
    bus: int
    count: int
    place: int
    ready_ms: int
    arrival_ms: list[int]  # by venue


class Operation:
    """A *lane* is one crowd going to one shelter, or to wherever there is no limit on places."""

    def __init__(self, task: ShuttleTask, ways: Ways) -> None:
        self.task, self.ways, self.routes, scenario = task, ways, ways.routes, task.scenario
        nodes: dict[str | None, Node] = {node.id: node for node in scenario.nodes}
        self.people = [task.people[each.id] for each in scenario.destinations]
        self.egress_ms = [to_ms(task.cost_end(each.egress_h)) for each in scenario.destinations]
        self.window_ms = to_ms(scenario.window_h)
        self.bays = [nodes[node].bays if node in nodes else None for node in ways.venues]
        self.venue_of = [route.venue for route in self.routes]
        self.room = {
            link.id: room
            for link in with_live_links(scenario, task.links).links
            if (room := task.supply_end(link.room)) < math.inf
        }

        goals = dict.fromkeys(route.goal for route in self.routes if route.goal in nodes)
        self.shelters = [nodes[goal] for goal in goals if nodes[goal].shelter_capacity is not None]
        # One more shelter, which has places for all, stands for every goal with no limit.
        self.places = [*(node.shelter_capacity or 0 for node in self.shelters), sum(self.people)]
        shelter_of: dict[str | None, int] = {node.id: n for n, node in enumerate(self.shelters)}
        lanes: dict[tuple[int, int], int] = {}
        self.lane_of = [
            lanes.setdefault((r.crowd, shelter_of.get(r.goal, len(self.shelters))), len(lanes))
            for r in self.routes
        ]
        self.lanes = list(lanes)  # each is (crowd, shelter)

        empty_ms = cache(ways.empty_ms)
        self.buses = [self._bus_type(bus, empty_ms) for bus in scenario.vehicle_types]
        numbers = {bus.id: number for number, bus in enumerate(scenario.vehicle_types)}
        self.groups = [
            Group(bus, group.count, place, ready_ms, [ready_ms + ms for ms in from_depot])
            for group in task.fleet
            for bus, place in [(numbers[group.vehicle_type], ways.depot(group.node))]
            for ready_ms, from_depot in [
                (to_ms(group.ready_h), empty_ms(self.buses[bus].pce, place))
            ]
        ]
        self.group_of = [
            n for n, group in enumerate(self.groups) for _ in range(self._useful(group))
        ]
        self.bus_of = [self.buses[self.groups[group].bus] for group in self.group_of]
        self.arrival_ms = [self.groups[group].arrival_ms for group in self.group_of]

    def _bus_type(self, bus: VehicleType, empty_ms: Callable[[float, int], list[int]]) -> BusType:
        task, seats = self.task, int(self.task.supply_end(bus.passengers))
        boarding_ms, alighting_ms = (
            to_ms(task.cost_end(h)) for h in (bus.boarding_h, bus.alighting_h)
        )
        trip_ms, last_trip_ms = [], []
        for route, lane in zip(self.routes, self.lane_of, strict=True):
            fits = all(self.room.get(link_id, math.inf) >= bus.pce for link_id in route.way.links)
            is_wanted = self.people[route.crowd] and self.places[self.lanes[lane][1]]
            start_ms = boarding_ms if fits and seats and is_wanted else NEVER
            trip_ms.append(start_ms + route.way.duration_ms + alighting_ms)
            last_trip_ms.append(start_ms + self.counted_drive_ms(route))
        onward_ms = [empty_ms(bus.pce, route.place) for route in self.routes]
        return BusType(seats, bus.pce, boarding_ms, trip_ms, last_trip_ms, onward_ms)

    def counted_drive_ms(self, route: LoadedRoute) -> int:
        return route.way.duration_ms if self.task.objective == "last_arrival" else 0

    def _useful(self, group: Group) -> int:
        """More vehicles than there could be loads only slow the search."""
        seats = self.buses[group.bus].seats
        if not seats or min(group.arrival_ms) >= NEVER:
            return 0
        return min(group.count, sum(self.people) // seats + len(self.lanes))

    def duty_ms(self, vehicle: int, duty: list[int]) -> int:
        """When a duty ends, as the objective counts it, if it never has to wait."""
        if not duty:
            return 0
        bus, venue_of, to_venue = self.bus_of[vehicle], self.venue_of, self.arrival_ms[vehicle]
        trip_ms, onward_ms, total = bus.trip_ms, bus.onward_ms, 0
        for route in duty:
            total += to_venue[venue_of[route]] + trip_ms[route]
            to_venue = onward_ms[route]
        return total - trip_ms[route] + bus.last_trip_ms[route]

    @cached_property
    def earliest_ms(self) -> list[list[int]]:
        """By type and venue: the first moment at which such a vehicle can be there."""
        earliest = [[NEVER] * len(self.bays) for _ in self.buses]
        for group in (group for group in self.groups if group.count):
            earliest[group.bus] = list(map(min, earliest[group.bus], group.arrival_ms))
        for bus, at_venue in zip(self.buses, earliest, strict=True):
            # Some venues are reached soonest, or only, by way of a trip from another.
            at = np.array(at_venue)
            cycle_ms = np.array(bus.trip_ms)[:, None] + np.array(bus.onward_ms)
            while ((sooner := (at[self.venue_of][:, None] + cycle_ms).min(axis=0)) < at).any():
                at = np.minimum(at, sooner)
            at_venue[:] = at.tolist()
        return earliest

    @cached_property
    def usable(self) -> list[tuple[int, int]]:
        """Each type with each route on which it could make a trip."""
        return [
            (number, route)
            for number, bus in enumerate(self.buses)
            for route, venue in enumerate(self.venue_of)
            if bus.trip_ms[route] < NEVER > self.earliest_ms[number][venue]
        ]

    @cached_property
    def common_step_ms(self) -> int:
        """The largest step of which every duration is a multiple."""
        durations = {ms for group in self.groups for ms in (group.ready_ms, *group.arrival_ms)}
        for number, route in self.usable:
            bus = self.buses[number]
            durations |= {bus.boarding_ms, bus.trip_ms[route], bus.last_trip_ms[route]}
            durations.update(bus.onward_ms[route])
        return math.gcd(*(ms for ms in durations if ms < NEVER)) or 1
