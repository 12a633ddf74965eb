"""A task in plain numbers: one end of every interval, and arrays indexed by number."""

import math
from functools import cached_property

import numpy as np

from tisem.model.layout import Ints, Mask
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.records import Node
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.units import NEVER, to_ms


class Operation:
    """A *flow* is one crowd going to one shelter, or to wherever there is no limit on people.

    A *bus* is the number of a vehicle type. Arrays hold NEVER for what cannot be done.
    """

    def __init__(self, task: ShuttleTask, ways: Ways) -> None:
        self.task, self.ways, self.patterns = task, ways, ways.patterns
        self._nodes: dict[str | None, Node] = {node.id: node for node in task.scenario.nodes}
        self._read_crowds()
        self._read_roads()
        self._read_shelters()
        self._read_vehicle_types()
        self._read_fleet()

    def _read_crowds(self) -> None:
        task, crowds = self.task, self.task.scenario.destinations
        self.people = np.array([task.people[each.id] for each in crowds])
        self.egress_ms = np.array([to_ms(task.cost_end(each.egress_h)) for each in crowds])
        venues = (self._nodes.get(node) for node in self.ways.venues)
        self.bays = np.array([(node and node.bays) or 0 for node in venues])  # 0 for no limit

    def _read_roads(self) -> None:
        task, patterns = self.task, self.patterns
        self.window_ms = to_ms(task.scenario.window_h)
        self.road_room = {
            link.id: room
            for link in with_live_links(task.scenario, task.links).links
            if (room := task.supply_end(link.room)) < math.inf
        }
        self.crowd_of = np.array([pattern.crowd for pattern in patterns])
        self.venue_of = np.array([pattern.venue for pattern in patterns])
        self.stand_of = np.array([pattern.stand for pattern in patterns])
        self.drive_ms = np.array([pattern.way.duration_ms for pattern in patterns])
        self.least_room = np.array(
            [min(self.road_room.get(m, math.inf) for m in p.way.links) for p in patterns], float
        )
        self.counts_arrival = task.objective == "last_arrival"

    def _read_shelters(self) -> None:
        goals = map(self._nodes.get, dict.fromkeys(pattern.goal for pattern in self.patterns))
        self.shelters = [node for node in goals if node and node.shelter_capacity is not None]
        # One more shelter, which has room for all, stands for every goal with no limit.
        rooms = [node.shelter_capacity for node in self.shelters]
        self.shelter_room = np.array([*rooms, self.people.sum()])
        numbers: dict[str | None, int] = {node.id: n for n, node in enumerate(self.shelters)}
        self.shelter_of = np.array([numbers.get(p.goal, len(numbers)) for p in self.patterns])
        flows, self.flow_of = np.unique(
            [self.crowd_of, self.shelter_of], axis=1, return_inverse=True
        )
        self.flow_crowd, self.flow_shelter = flows

    def _read_vehicle_types(self) -> None:
        task, types = self.task, self.task.scenario.vehicle_types
        self.seats = np.array([int(task.supply_end(bus.passengers)) for bus in types])
        self.pce = np.array([bus.pce for bus in types], float)
        self.boarding_ms = np.array([to_ms(task.cost_end(bus.boarding_h)) for bus in types])
        self.alighting_ms = np.array([to_ms(task.cost_end(bus.alighting_h)) for bus in types])
        self.gauge_of = np.array(self.ways.gauge_of)
        is_wanted = (self.people[self.crowd_of] > 0) & (self.shelter_room[self.shelter_of] > 0)
        fits = is_wanted & (self.pce[:, None] <= self.least_room) & (self.seats[:, None] > 0)
        full_ms = np.where(fits, self.boarding_ms[:, None], NEVER)
        # [bus, pattern], from starting to board: until it is free, and what the objective counts.
        self.trip_ms = full_ms + self.drive_ms + self.alighting_ms[:, None]
        self.counted_ms = full_ms + self.counts_arrival * self.drive_ms

    def _read_fleet(self) -> None:
        fleet = self.task.fleet
        numbers = {bus.id: number for number, bus in enumerate(self.task.scenario.vehicle_types)}
        self.group_bus = np.array([numbers[group.vehicle_type] for group in fleet])
        self.group_count = np.array([group.count for group in fleet])
        self.group_stand = np.array([self.ways.stand_at[group.node] for group in fleet])
        self.group_ready_ms = np.array([to_ms(group.ready_h) for group in fleet])
        # [group, venue]
        self.arrival_ms = self.group_ready_ms[:, None] + self.empty_ms(
            self.group_bus, self.group_stand
        )
        # More vehicles than there could be loads only slow the search.
        seats = self.seats[self.group_bus]
        loads = self.people.sum() // np.maximum(seats, 1) + len(self.flow_crowd)
        can_serve = (seats > 0) & (self.arrival_ms.min(axis=1) < NEVER)
        self.useful_count = np.minimum(self.group_count, loads) * can_serve
        self.group_of = np.repeat(np.arange(len(fleet)), self.useful_count)  # by vehicle
        self.bus_of = self.group_bus[self.group_of]

    def empty_ms(self, bus: Ints | int, stand: Ints | int) -> Ints:
        """The last axis is the venue that the run goes to."""
        return self.ways.empty_ms[self.gauge_of[bus], stand]

    def usable_room(self, link_id: str) -> float:
        """Where all vehicles take the same space, what whole ones leave over is of no use."""
        room, sizes = self.road_room[link_id], np.unique(self.pce[self.is_usable.any(axis=1)])
        return room if len(sizes) != 1 else float((room + 1e-9) // sizes[0] * sizes[0])

    @cached_property
    def earliest_ms(self) -> Ints:
        """[bus, venue]: the first moment at which such a vehicle can be there."""
        earliest_ms = np.full((len(self.seats), len(self.bays)), NEVER)
        present = self.group_count > 0
        np.minimum.at(earliest_ms, self.group_bus[present], self.arrival_ms[present])
        for bus, at_ms in enumerate(earliest_ms):
            # Some venues are reached soonest, or only, by way of a trip from another.
            while True:
                free_ms = np.full(len(self.ways.stands), NEVER)
                np.minimum.at(free_ms, self.stand_of, at_ms[self.venue_of] + self.trip_ms[bus])
                sooner_ms = (free_ms[:, None] + self.ways.empty_ms[self.gauge_of[bus]]).min(axis=0)
                if not (sooner_ms < at_ms).any():
                    break
                np.minimum(at_ms, sooner_ms, out=at_ms)
        return earliest_ms

    @cached_property
    def is_usable(self) -> Mask:
        """[bus, pattern]: whether the type could make such a trip."""
        return np.maximum(self.trip_ms, self.earliest_ms[:, self.venue_of]) < NEVER

    @cached_property
    def usable(self) -> list[tuple[int, int]]:
        return [(bus, pattern) for bus, pattern in np.argwhere(self.is_usable).tolist()]

    @cached_property
    def usual_load(self) -> float:
        """The unit in which searches count people."""
        return float(np.minimum(self.seats[self.is_usable.any(axis=1)], self.people.max()).mean())

    @property
    def has_choices(self) -> bool:
        """With one type on one pattern, no roster beats sending each vehicle as it comes free."""
        return len(self.usable) > 1

    @cached_property
    def common_step_ms(self) -> int:
        """The largest step of which every duration is a multiple."""
        buses, patterns = np.nonzero(self.is_usable)
        parts = (
            self.arrival_ms[self.group_count > 0],
            self.boarding_ms[buses],
            self.alighting_ms[buses],
            self.drive_ms[patterns],
            self.ways.empty_ms[:, np.unique(self.stand_of[patterns])],
        )
        return math.gcd(*(int(np.gcd.reduce(ms[ms < NEVER])) for ms in parts)) or 1
