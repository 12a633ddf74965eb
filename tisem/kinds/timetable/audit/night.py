"""What happens when a timetable is driven as printed. It judges nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Destination, Node, Path, VehicleType

# Times are printed to 6 decimals of an hour, and scheduled to the millisecond.
SLACK_H = 1e-5


class Drive(NamedTuple):
    links: tuple[str, ...]
    leave_h: float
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
    venue: str | None
    goal: str | None
    before: "Journey | None"
    free_at: str | None  # where the vehicle is before its empty run, and from when
    free_h: float

    @property
    def returns_off_the_map(self) -> bool:
        if self.trip.approach or not self.before:
            return False
        return bool(self.before.path.return_h) or self.free_at is None or self.free_at != self.venue


class Night:
    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        self.task, self.timetable, scenario = task, timetable, task.scenario
        self.links = {link.id: link for link in with_live_links(scenario, task.links).links}
        self.nodes: dict[str | None, Node] = {node.id: node for node in scenario.nodes}
        self.crowds = {each.id: each for each in scenario.destinations}
        self.buses = {bus.id: bus for bus in scenario.vehicle_types}
        self._paths = {(r.destination, r.id): Path(r.id, tuple(r.links)) for r in timetable.paths}
        self._paths |= {(d.id, path.id): path for d in scenario.destinations for path in d.paths}
        self._link_h = cache(lambda link_id: task.cost_end(self.links[link_id].trip_h))
        self.drive_h = cache(lambda links: sum(map(self._link_h, links)))
        self.journeys = [each for vehicle in timetable.vehicles for each in self._follow(vehicle)]

    def _follow(self, vehicle: Vehicle) -> Iterator[Journey]:
        group = self.task.fleet[vehicle.group]
        bus, node, free_h, before = self.buses[group.vehicle_type], group.node, group.ready_h, None
        for trip in vehicle.trips:
            crowd, path = self.crowds[trip.destination], self._paths[trip.destination, trip.path]
            venue = crowd.from_node or self.links[path.links[0]].from_node
            end = self.links[path.links[-1]].to_node
            goal = end or (crowd.to_nodes[0] if len(crowd.to_nodes) == 1 else None)
            name = f"{vehicle.id} at {trip.board_h} h"
            before = Journey(name, trip, bus, crowd, path, venue, goal, before, node, free_h)
            yield before
            node, free_h = end, trip.arrive_h + self.task.cost_end(bus.alighting_h)

    @cached_property
    def drives(self) -> list[Drive]:
        """On the map, full and empty."""
        drives = []
        for each in self.journeys:
            trip, is_given = each.trip, not each.crowd.finds_paths
            if run := trip.approach:
                drives.append(Drive(tuple(run.links), run.leave_h, each.free_at, each.bus))
            drives.append(Drive(each.path.links, trip.depart_h, each.venue, each.bus, is_given))
        return drives

    @cached_property
    def departures(self) -> dict[str, list[tuple[float, int]]]:
        """By crowd, in order: when each load leaves, and its people."""
        by_crowd: dict[str, list[tuple[float, int]]] = {crowd: [] for crowd in self.crowds}
        for each in self.journeys:
            by_crowd[each.crowd.id].append((each.trip.depart_h, each.trip.passengers))
        return {crowd: sorted(loads) for crowd, loads in by_crowd.items()}

    @cached_property
    def entries(self) -> dict[str, Floats]:
        """By link, two rows: when vehicles enter it, and their road space."""
        by_route, entries = defaultdict(list), defaultdict(list)
        for drive in self.drives:
            by_route[drive.links].append((drive.leave_h, drive.bus.pce))
        for links, drives in by_route.items():
            leave_h, pce = np.transpose(drives)
            offsets_h = accumulate(map(self._link_h, links), initial=0)
            for link_id, after_h in zip(links, offsets_h, strict=False):
                entries[link_id].append((leave_h + after_h, pce))
        return {link_id: np.concatenate(parts, axis=1) for link_id, parts in entries.items()}

    def busiest_window(self, link_id: str, longer_h: float = 0) -> float:
        at_h, pce = self.entries.get(link_id, np.zeros((2, 0)))
        return most_at_once(at_h, at_h + self.task.scenario.window_h + longer_h, pce)


def most_at_once(from_h: Floats, until_h: Floats, amounts: Floats) -> float:
    lasts = until_h - from_h > SLACK_H
    moments_h = np.concatenate([until_h[lasts], from_h[lasts] + SLACK_H])
    changes = np.concatenate([-amounts[lasts], amounts[lasts]])
    return float(changes[np.argsort(moments_h, kind="stable")].cumsum().max(initial=0))
