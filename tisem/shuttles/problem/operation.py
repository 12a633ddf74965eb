"""A task in plain numbers: one end of every interval, and arrays indexed by number."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Ints, Mask
from tisem.schemas.kinds.common.past import Past
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.scenario.parts import Node
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.problem.crowds import Crowds
from tisem.shuttles.problem.patterns import Pattern
from tisem.shuttles.problem.road_room import RoadRoom
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER, to_ms


class Stop(NamedTuple):
    """The bays of one sort at one node."""

    node: Node
    field: str  # `bays` or `alighting_bays`


class Operation:
    """A task's crowds, stops, vehicles and patterns, as arrays.

    A *flow* is one crowd going to one shelter, or to wherever there is no limit on people.
    A *bus* is the number of a vehicle type. Arrays hold NEVER for what cannot be done. By pattern,
    a crowd, a flow and a shelter are those of its first loading.
    """

    def __init__(self, task: ShuttleTask, ways: Ways) -> None:
        self.task = task
        self.ways = ways
        self.patterns = ways.patterns
        self._nodes: dict[str | None, Node] = {n.id: n for n in task.scenario.nodes.marked}
        self.crowds = Crowds(task)
        self.past = task.past or Past(0)
        self.now_ms = to_ms(self.past.now_h)
        self.people: Ints = self.crowds.rows.people.copy()
        self._read_roads()
        self._read_stops()
        self._read_shelters()
        self._read_vehicle_types()
        self._time_patterns()
        self._read_fleet()

    def _read_roads(self) -> None:
        task = self.task
        patterns = self.patterns
        self.window_ms = to_ms(task.scenario.window_h)
        self.road_room = RoadRoom(task)
        self.crowd_of = np.array([pattern.crowd for pattern in patterns])
        self.venue_of = np.array([pattern.venue for pattern in patterns])
        self.stand_of = np.array([pattern.stand for pattern in patterns])
        self.drive_ms = np.array([sum(leg.duration_ms for leg in p.legs) for p in patterns])
        self.least_room = np.array([self.road_room.least(pattern.roads) for pattern in patterns])
        self.counts_arrival = task.objective == "last_arrival"
        self.counts_waiting = task.objective == "mean_wait"
        self.has_changes = bool(self.ways.routing.changes.all)

    def _read_stops(self) -> None:
        self._stops: dict[Stop, int] = {}
        self.stops_of = [
            [
                self._stop(
                    node,
                    "bays" if any(each.on == call for each in p.loadings) else "alighting_bays",
                )
                for call, node in enumerate(p.nodes)
            ]
            for p in self.patterns
        ]
        self.boarding_stop = np.array([self._stop(v.node, "bays") for v in self.ways.venues])
        self.alighting_stop = np.array([stops[-1] for stops in self.stops_of])  # by pattern
        self.stops = list(self._stops)
        self.bays = np.array([getattr(*stop) for stop in self.stops], int)

    def _stop(self, node_id: str | None, field: str) -> int:
        """Return the number of a node's bays of one sort, or NONE where there is no limit."""
        if (node := self._nodes.get(node_id)) and getattr(node, field):
            return self._stops.setdefault(Stop(node, field), len(self._stops))
        return NONE

    def _read_shelters(self) -> None:
        plain = self.patterns[: self.ways.plain_count]
        goals = map(self._nodes.get, dict.fromkeys(pattern.nodes[-1] for pattern in plain))
        self.shelters = [node for node in goals if node and node.shelter_capacity is not None]
        # One more shelter, which has room for all, stands for every goal with no limit.
        rooms = [node.shelter_capacity for node in self.shelters]
        self.shelter_room = np.array([*rooms, self.people.sum()])
        numbers: dict[str | None, int] = {node.id: n for n, node in enumerate(self.shelters)}
        pairs = [
            [(each.crowd, numbers.get(p.nodes[each.off], len(numbers))) for each in p.loadings]
            for p in self.patterns
        ]
        flows = {pair: n for n, pair in enumerate(sorted({p for own in pairs for p in own}))}
        self.flows_of = [[flows[pair] for pair in own] for own in pairs]  # by pattern and loading
        self.flow_crowd, self.flow_shelter = np.transpose(list(flows))
        self.flow_of = np.array([own[0] for own in self.flows_of])
        self.shelter_of = self.flow_shelter[self.flow_of]

    def _read_vehicle_types(self) -> None:
        task = self.task
        types = self.task.scenario.vehicle_types
        crowds = self.task.scenario.destinations
        self.pce = np.array([bus.pce for bus in types], float)
        self.size_class_of = np.array(self.ways.size_class_of)
        self.shift_ms = np.array([to_ms(bus.shift_h) for bus in types])
        self.most_driving_ms = np.array([to_ms(bus.max_driving_h) for bus in types])
        self.break_ms = np.array([to_ms(bus.break_h) for bus in types])
        self.has_hours = bool((np.minimum(self.shift_ms, self.most_driving_ms) < NEVER).any())
        homes = {node: len(self.ways.venues) + n for n, node in enumerate(self.ways.depots)}
        self.depot_of = np.array([homes.get(bus.depot or "", NONE) for bus in types])
        # [bus, crowd]
        self.places = np.array([[task.places(bus, each) for each in crowds] for bus in types])
        self.boarding_ms_by_crowd, self.alighting_ms_by_crowd = (
            np.array([[to_ms(hours(bus, [each])) for each in crowds] for bus in types])
            for hours in (task.boarding_h, task.alighting_h)
        )
        self.seats = (self.places * (self.people > 0)).max(axis=1)  # the most of any one crowd
        self.boarding_ms = np.zeros((len(types), len(self.ways.venues)), int)  # of plain trips
        plain = slice(self.ways.plain_count)
        self.boarding_ms[:, self.venue_of[plain]] = self.boarding_ms_by_crowd[
            :, self.crowd_of[plain]
        ]
        self.alighting_ms = self.alighting_ms_by_crowd[:, self.crowd_of]  # [bus, pattern]

    def dwell_ms(self, pattern: Pattern) -> Ints:
        """Return the dwell by bus and call: the longest alighting plus the longest boarding."""
        off_ms, on_ms = np.zeros((2, len(self.pce), len(pattern.nodes)), int)
        for crowd, on, off, _ in pattern.loadings:
            np.maximum(on_ms[:, on], self.boarding_ms_by_crowd[:, crowd], out=on_ms[:, on])
            np.maximum(off_ms[:, off], self.alighting_ms_by_crowd[:, crowd], out=off_ms[:, off])
        return off_ms + on_ms

    def _time_patterns(self) -> None:
        """Work out, by bus and pattern, how long a trip takes and how much of that is counted."""
        is_wanted = (self.people[self.crowd_of] > 0) & (self.shelter_room[self.shelter_of] > 0)
        fits = is_wanted & (self.places[:, self.crowd_of] > 0)
        depart_ms = self.boarding_ms[:, self.venue_of]
        arrive_ms = depart_ms + self.drive_ms
        free_ms = arrive_ms + self.alighting_ms
        for number in range(self.ways.plain_count, len(self.patterns)):
            pattern = self.patterns[number]
            dwell_ms = self.dwell_ms(pattern)
            legs_ms = [0, *(w.duration_ms for w in pattern.legs)]
            end_ms = (dwell_ms + legs_ms).cumsum(axis=1)
            depart_ms[:, number] = end_ms[:, pattern.loadings[-1].on]
            free_ms[:, number] = end_ms[:, -1]
            arrive_ms[:, number] = end_ms[:, -1] - dwell_ms[:, -1]
            fits[:, number] &= self._have_places(pattern)
        fits &= (self.pce[:, None] <= self.least_room) & (
            self.drive_ms <= self.most_driving_ms[:, None]
        )
        fits &= free_ms <= self.shift_ms[:, None]
        self.trip_ms = np.where(fits, free_ms, NEVER)
        self.counted_ms = np.where(fits, arrive_ms if self.counts_arrival else depart_ms, NEVER)

    def _have_places(self, pattern: Pattern) -> Mask:
        """Say for each bus whether it has the places for every leg of a multi-stop pattern."""
        crowds = self.task.scenario.destinations
        fits = np.ones(len(self.pce), bool)
        aboard = np.zeros((2, len(pattern.nodes)), int)
        for crowd, on, off, most in pattern.loadings:
            aboard[int(crowds[crowd].wheelchair), on:off] += most or 0
        for crowd, *_ in pattern.loadings:
            fits &= self.places[:, crowd] >= aboard[int(crowds[crowd].wheelchair)].max()
        return fits

    def _read_fleet(self) -> None:
        fleet = self.task.fleet
        numbers = {bus.id: number for number, bus in enumerate(self.task.scenario.vehicle_types)}
        self.group_bus = np.array([numbers[group.vehicle_type] for group in fleet])
        self.group_count = np.array([group.count for group in fleet])
        self.group_stand = np.array([self.ways.stand_at[group.node] for group in fleet])
        self.group_ready_ms = np.array([to_ms(group.ready_h) for group in fleet])
        is_out = np.zeros(len(fleet), bool)
        for group, own in self.past.vehicles.items():
            stand = self.ways.stand_after_trip.get(group, self.group_stand[group])
            self.group_stand[group] = stand
            is_out[group] = own.out_h is not None
        # A return off the map needs no word to the driver, and so may have begun before now.
        returns = np.array([bool(self.ways.stands[stand].returns) for stand in self.group_stand])
        self.group_ready_ms = np.maximum(self.group_ready_ms, self.now_ms * ~returns)
        # [group, venue]
        self.arrival_ms = self.group_ready_ms[:, None] + self.empty_ms(
            self.group_bus, self.group_stand
        )
        # More vehicles than there could be loads only slow the search. The count does not depend on
        # promises or the objective, so a roster means the same with others.
        full = self.people // np.maximum(self.places, 1)
        part_full = np.minimum(self.people, TUNING.part_loads * (full + 12))
        loads = (np.where(self.crowds.is_arriving, part_full, full) * (self.places > 0)).sum(axis=1)
        loads += len(self.flow_crowd)
        can_serve = (self.seats[self.group_bus] > 0) & (self.arrival_ms.min(axis=1) < NEVER)
        self.useful_count = np.minimum(self.group_count, loads[self.group_bus]) * (
            can_serve | is_out
        )
        self.group_of = np.repeat(np.arange(len(fleet)), self.useful_count)  # by vehicle
        self.bus_of = self.group_bus[self.group_of]

    @cached_property
    def runs_part_full(self) -> Mask:
        """Say for each crowd whether it can pay not to wait for a full load."""
        rows = self.crowds.rows
        is_promised = np.minimum(rows.most_wait_ms, rows.most_headway_ms) < NEVER
        return self.crowds.is_arriving & (is_promised | self.counts_waiting)

    def empty_ms(self, bus: Ints | int, stand: Ints | int) -> Ints:
        """Return the time of the empty runs from a stand. The last axis is the venue."""
        return self.ways.empty_ms[self.size_class_of[bus], stand]

    def home_ms(self, bus: int) -> Ints:
        """Return the time of the run to the depot from each stand, or 0 if there is no depot."""
        runs_ms = self.ways.run_ms[self.size_class_of[bus]]
        return runs_ms[:, self.depot_of[bus]] * (self.depot_of[bus] != NONE)

    def usable_room(self, link_id: str) -> float:
        """Return a link's room, less any remainder that vehicles of one size cannot use."""
        room = self.road_room[link_id]
        sizes = np.unique(self.pce[self.is_usable.any(axis=1)])
        return room if len(sizes) != 1 else float((room + 1e-9) // sizes[0] * sizes[0])

    @cached_property
    def earliest_ms(self) -> Ints:
        """Return the first moment at which a vehicle can be at a venue, by bus and venue."""
        earliest_ms = np.full(self.boarding_ms.shape, NEVER)
        present = self.group_count > 0
        np.minimum.at(earliest_ms, self.group_bus[present], self.arrival_ms[present])
        for bus, at_ms in enumerate(earliest_ms):
            # Some venues are reached soonest, or only, by way of a trip from another.
            while True:
                free_ms = np.full(len(self.ways.stands), NEVER)
                np.minimum.at(free_ms, self.stand_of, at_ms[self.venue_of] + self.trip_ms[bus])
                sooner_ms = (free_ms[:, None] + self.ways.empty_ms[self.size_class_of[bus]]).min(
                    axis=0
                )
                if not (sooner_ms < at_ms).any():
                    break
                np.minimum(at_ms, sooner_ms, out=at_ms)
        return earliest_ms

    @cached_property
    def first_board_ms(self) -> Ints:
        """Return the first moment at which a trip can board, by bus and pattern."""
        return np.maximum(self.earliest_ms[:, self.venue_of], self.crowds.ready_ms[self.crowd_of])

    @cached_property
    def last_depart_ms(self) -> Ints:
        """Return the latest departure that keeps the crowd's promises, by plain pattern."""
        rows = self.crowds.rows
        crowd = self.crowd_of
        by_crowd_ms = np.minimum(rows.leave_by_ms, self.crowds.all_there_ms + rows.most_wait_ms)
        latest_ms = np.minimum(by_crowd_ms[crowd], rows.arrive_by_ms[crowd] - self.drive_ms)
        return np.where(latest_ms > NEVER // 2, NEVER, latest_ms)

    @cached_property
    def can_run(self) -> Mask:
        """Say, by bus and pattern, whether the type could make such a trip."""
        return np.maximum(self.trip_ms, self.first_board_ms) < NEVER

    @cached_property
    def is_usable(self) -> Mask:
        """Say, by bus and pattern, whether the pattern is plain and the type could run it."""
        return self.can_run & (np.arange(len(self.patterns)) < self.ways.plain_count)

    @cached_property
    def unserved_crowds(self) -> list[int]:
        served = self.crowd_of[self.is_usable.any(axis=0)]
        return np.setdiff1d(np.flatnonzero(self.people), served).tolist()

    @cached_property
    def usual_load(self) -> float:
        """Return the mean load of a full vehicle, the unit in which searches count people."""
        loads = np.minimum(self.seats[self.is_usable.any(axis=1)], self.people.max())
        return float(loads.mean()) if len(loads) else 1

    @property
    def is_small(self) -> bool:
        """Say whether there are so few loads that the solver can try them out in full."""
        loads = max(self.people.sum() / max(1, self.seats.max()), np.count_nonzero(self.people))
        return bool(loads <= TUNING.loads_of_a_small_case)

    @property
    def is_large(self) -> bool:
        """Say whether there are so many loads that moving single trips gains little."""
        return bool(self.people.sum() > TUNING.loads_of_a_large_case * self.usual_load)

    @cached_property
    def may_mix(self) -> bool:
        """Say whether trips may make more calls or mix crowds, unseen by the linear models."""
        scenario = self.task.scenario
        if len(scenario.destinations) == 1 and len(scenario.destinations[0].to_nodes) < 2:
            return False
        return bool(scenario.lines or scenario.options.max_stops)

    @property
    def is_plain(self) -> bool:
        """Say whether the linear models see all that makes the operation hard."""
        return not (self.may_mix or self.has_hours or self.crowds.has_promises)

    @cached_property
    def has_choices(self) -> bool:
        """Say whether a roster could beat sending each vehicle as it comes free."""
        is_simple = self.is_plain and not (self.has_changes or self.counts_waiting)
        if is_simple and not self.task.past:
            return bool(self.can_run.sum() > 1)
        return bool(self.can_run.any())

    @cached_property
    def common_step_ms(self) -> int:
        """Return the largest step of which every duration is a multiple."""
        buses, patterns = np.nonzero(self.can_run)
        parts = (
            self.arrival_ms[self.group_count > 0],
            self.boarding_ms[buses, self.venue_of[patterns]],
            self.alighting_ms[buses, patterns],
            self.drive_ms[patterns],
            self.ways.empty_ms[:, np.unique(self.stand_of[patterns])],
            self.crowds.ready_ms,
            self.crowds.rows.most_headway_ms,
            np.ones(int(self.has_changes), int),
        )
        return math.gcd(*(int(np.gcd.reduce(ms[ms < NEVER])) for ms in parts)) or 1

    @property
    def end_step_ms(self) -> int:
        """Return a step of which the best schedule's objective is a multiple."""
        is_ragged = self.road_room or self.crowds.is_arriving.any() or self.has_hours
        is_ragged = is_ragged or self.past.calls
        return 1 if is_ragged else self.common_step_ms
