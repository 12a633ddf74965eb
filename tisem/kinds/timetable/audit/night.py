"""What happens when a timetable is driven as printed. It judges nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tisem.kinds.timetable.audit.roads import Links, Roads
from tisem.model.layout import Floats
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Destination, Node, Path, VehicleType

# Times are printed to 6 decimals of an hour, and scheduled to the millisecond.
SLACK_H = 1e-5


class Drive(NamedTuple):
    links: Links
    leave_h: float
    end_h: float
    start: str | None  # where the vehicle is
    bus: VehicleType
    is_given: bool = False  # by the user, who may have the police's leave for a banned turn


@dataclass(frozen=True)
class Journey:
    """A trip, with what came before it."""

    name: str
    trip: Trip
    bus: VehicleType
    crowd: Destination
    path: Path
    approach: Drive | None
    legs: list[Drive]
    before: "Journey | None"
    free_at: str | None  # where the vehicle is before its empty run, and from when
    free_h: float

    @property
    def venue(self) -> str | None:
        return self.trip.calls[0].node

    @property
    def returns_off_the_map(self) -> bool:
        if self.trip.approach or not self.before:
            return False
        return bool(self.before.path.return_h) or self.free_at is None or self.free_at != self.venue


class Duty(NamedTuple):
    vehicle: Vehicle
    bus: VehicleType
    journeys: list[Journey]
    home: Drive | None

    @property
    def start_h(self) -> float:
        first = self.journeys[0]
        return first.approach.leave_h if first.approach else first.trip.board_h

    @property
    def end_h(self) -> float:
        return self.home.end_h if self.home else self.journeys[-1].trip.calls[-1].end_h


class Load(NamedTuple):
    depart_h: float
    people: int
    first_came_h: float
    last_came_h: float


class Night:
    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        self.task, self.timetable, scenario = task, timetable, task.scenario
        self.roads = Roads(task)
        self.links = self.roads.links
        self.nodes: dict[str | None, Node] = {node.id: node for node in scenario.nodes}
        self.crowds = {each.id: each for each in scenario.destinations}
        self.buses = {bus.id: bus for bus in scenario.vehicle_types}
        self._paths = {(r.destination, r.id): Path(r.id, tuple(r.links)) for r in timetable.paths}
        self._paths |= {(d.id, path.id): path for d in scenario.destinations for path in d.paths}
        self.duties = [self._follow(vehicle) for vehicle in timetable.vehicles if vehicle.trips]
        self.journeys = [each for duty in self.duties for each in duty.journeys]

    def _follow(self, vehicle: Vehicle) -> Duty:
        group, journeys, before = self.task.fleet[vehicle.group], [], None
        bus, node, free_h = self.buses[group.vehicle_type], group.node, group.ready_h
        for trip in vehicle.trips:
            crowd, path = self.crowds[trip.destination], self._paths[trip.destination, trip.path]
            name, run = f"{vehicle.id} at {trip.board_h} h", self._run(trip.approach, node, bus)
            legs = list(self._legs(trip, path.links, bus, is_given=not crowd.finds_paths))
            journeys.append(
                before := Journey(name, trip, bus, crowd, path, run, legs, before, node, free_h)
            )
            node, free_h = self.links[path.links[-1]].to_node, trip.calls[-1].end_h
        return Duty(vehicle, bus, journeys, self._run(vehicle.home, node, bus))

    def _run(self, run: Approach | None, start: str | None, bus: VehicleType) -> Drive | None:
        if not run:
            return None
        links = tuple(run.links)
        return Drive(links, run.leave_h, self.roads.end_h(links, run.leave_h), start, bus)

    def _legs(
        self, trip: Trip, links: Links, bus: VehicleType, *, is_given: bool
    ) -> Iterator[Drive]:
        """Each but the last ends where the path first reaches the next call."""
        for call, following in pairwise(trip.calls):
            steps = len(links)
            if following is not trip.calls[-1]:
                ends = (
                    n for n, m in enumerate(links, 1) if self.links[m].to_node == following.node
                )
                steps = next(ends, steps)
            leg, links = links[:steps], links[steps:]
            yield Drive(
                leg, call.end_h, self.roads.end_h(leg, call.end_h), call.node, bus, is_given
            )

    @cached_property
    def drives(self) -> list[Drive]:
        """On the map, full and empty."""
        on_trips = (drive for each in self.journeys for drive in (each.approach, *each.legs))
        return list(filter(None, [*on_trips, *(duty.home for duty in self.duties)]))

    def return_h(self, journey: Journey) -> float:
        """After it, off the map."""
        given_h, links = journey.path.return_h, journey.path.links
        return self.task.cost_end(given_h) if given_h else self.roads.usual_times_h(links)[-1]

    def passes(self, duty: Duty) -> Counter[Links]:
        """A return that the map does not show is the trip's own road again."""
        routes = [duty.home.links] if duty.home else []
        for each in duty.journeys:
            routes += [each.path.links, each.approach.links if each.approach else ()]
            routes += [each.before.path.links] if each.before and each.returns_off_the_map else []
        return Counter(routes)

    @cached_property
    def loads(self) -> dict[str, list[Load]]:
        """By crowd, in order. People board in the order in which they came."""
        departures: dict[str, list[tuple[float, int]]] = {crowd: [] for crowd in self.crowds}
        for call in (call for each in self.journeys for call in each.trip.calls):
            for crowd, people in call.on.items():
                departures[crowd].append((call.end_h, people))
        loads: dict[str, list[Load]] = {crowd: [] for crowd in self.crowds}
        for crowd, own in departures.items():
            gone, curve, total = (
                0,
                self.task.curve(self.crowds[crowd]),
                max(self.task.people[crowd], 1),
            )
            for depart_h, people in sorted(own):
                came_h = (_hour_of(curve, n / total) for n in (gone + 1, gone + people))
                loads[crowd].append(Load(depart_h, people, *came_h))
                gone += people
        return loads

    @cached_property
    def entries(self) -> dict[str, Floats]:
        """By link, two rows: when vehicles enter it, and their road space."""
        by_route, entries = defaultdict(list), defaultdict(list)
        for drive in self.drives:
            by_route[drive.links].append((drive.leave_h, drive.bus.pce))
        for links, drives in by_route.items():
            leave_h, pce = np.transpose(drives)
            at_h = np.add.outer(self.roads.usual_times_h(links), leave_h)
            if self.roads.change:
                at_h = np.transpose([list(self.roads.times_h(links, h)) for h in leave_h.tolist()])
            for link_id, own_h in zip(links, at_h, strict=False):
                entries[link_id].append((own_h, pce))
        return {link_id: np.concatenate(parts, axis=1) for link_id, parts in entries.items()}

    def busiest_window(self, link_id: str, longer_h: float = 0) -> float:
        at_h, pce = self.entries.get(link_id, np.zeros((2, 0)))
        return most_at_once(at_h, at_h + self.task.scenario.window_h + longer_h, pce)

    @cached_property
    def slack_h(self) -> float:
        """For the end of a drive. A moment that is rounded counts for more on a slow road."""
        return SLACK_H / min([0.2, *(c.speed_factor for c in self.task.all_road_changes)]) * 0.2


def _hour_of(curve: list[tuple[float, float]], share: float) -> float:
    for (from_h, before), (until_h, after) in pairwise(curve):
        if before < after >= share - 1e-12:
            return from_h + (until_h - from_h) * (share - before) / (after - before)
    return curve[-1][0]


def most_at_once(from_h: Floats, until_h: Floats, amounts: Floats) -> float:
    lasts = until_h - from_h > SLACK_H
    moments_h = np.concatenate([until_h[lasts], from_h[lasts] + SLACK_H])
    changes = np.concatenate([-amounts[lasts], amounts[lasts]])
    return float(changes[np.argsort(moments_h, kind="stable")].cumsum().max(initial=0))
