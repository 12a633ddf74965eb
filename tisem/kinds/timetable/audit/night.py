"""What happens when a timetable is driven as printed. It judges nothing."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats, Ints, Mask
from tisem.kinds.timetable.audit.roads import Links, Roads
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Destination, Path, VehicleType

# Times are printed to 6 decimals of an hour, and scheduled to the millisecond.
SLACK_H = 1e-5


class Drive(NamedTuple):
    links: Links
    leave_h: float
    end_h: float
    start: str | None  # where the vehicle is
    bus: VehicleType
    state: int  # of the roads, as they were known when it was planned
    is_given: bool = False  # by the user, who may have the police's leave for a banned turn


@dataclass(frozen=True)
class Journey:
    """A trip, with what came before it."""

    name: str
    trip: Trip
    bus: VehicleType
    crowd: Destination
    path: Path
    approach: list[Drive]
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


class Spell(NamedTuple):
    """A time in which a driver is not resting."""

    from_h: float
    until_h: float
    driving_h: float
    node: str | None  # where it ends


class Duty(NamedTuple):
    vehicle: Vehicle
    bus: VehicleType
    journeys: list[Journey]
    home: list[Drive]

    @property
    def drives(self) -> list[Drive]:
        return [*(d for each in self.journeys for d in (*each.approach, *each.legs)), *self.home]

    @property
    def starts_h(self) -> list[float]:
        """Of each trip, and of each empty run on the map."""
        runs = [*(run for each in self.journeys for run in each.approach), *self.home]
        return sorted([*(run.leave_h for run in runs), *(j.trip.board_h for j in self.journeys)])

    @property
    def out_for_h(self) -> float:
        return (self.end_h or 0) - (self.start_h or 0)

    @property
    def start_h(self) -> float | None:
        first = self.journeys[0] if self.journeys else None
        runs = first.approach if first else self.home
        return runs[0].leave_h if runs else first.trip.board_h if first else None

    @property
    def end_h(self) -> float | None:
        last = self.journeys[-1] if self.journeys else None
        return self.home[-1].end_h if self.home else last.trip.calls[-1].end_h if last else None


class Load(NamedTuple):
    depart_h: float
    people: int
    first_came_h: float
    last_came_h: float


class Night:
    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        self.task, self.timetable, scenario = task, timetable, task.scenario
        self.roads = [Roads(task.on_roads(state)) for state in task.road_states]
        self._states_from_h = [state.from_h for state in task.later_roads]
        self.links, self.nodes = self.roads[0].links, scenario.nodes.by_id
        self.crowds = {each.id: each for each in scenario.destinations}
        self.buses = {bus.id: bus for bus in scenario.vehicle_types}
        self._paths = {(r.destination, r.id): Path(r.id, tuple(r.links)) for r in timetable.paths}
        self._paths |= {(d.id, path.id): path for d in scenario.destinations for path in d.paths}
        self.duties = [self._follow(vehicle) for vehicle in timetable.vehicles]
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
            held_h = (d.until_h for d in vehicle.delays if abs(d.from_h - free_h) < SLACK_H)
            free_h = max(held_h, default=free_h)
        return Duty(vehicle, bus, journeys, self._run(vehicle.home, node, bus))

    def _state_at(self, hours: float) -> int:
        return bisect_right(self._states_from_h, hours)

    def _run(self, run: Approach | None, start: str | None, bus: VehicleType) -> list[Drive]:
        drives = []
        for part in run.parts if run else ():
            links, state = tuple(part.links), self._state_at(part.leave_h)
            end_h = self.roads[state].end_h(links, part.leave_h)
            drives.append(Drive(links, part.leave_h, end_h, start, bus, state))
            start = self.links[links[-1]].to_node
        return drives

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
            leg, links, state = links[:steps], links[steps:], self._state_at(trip.board_h)
            end_h = self.roads[state].end_h(leg, call.end_h)
            yield Drive(leg, call.end_h, end_h, call.node, bus, state, is_given)

    @cached_property
    def drives(self) -> list[Drive]:
        """On the map, full and empty."""
        return [drive for duty in self.duties for drive in duty.drives]

    def return_h(self, journey: Journey) -> float:
        """After it, off the map."""
        given_h, links = journey.path.return_h, journey.path.links
        usual_h = min(roads.usual_times_h(links)[-1] for roads in self.roads)
        return self.task.cost_end(given_h) if given_h else usual_h

    def spells(self, duty: Duty) -> list[Spell]:
        """In order."""

        def empty(runs: list[Drive]) -> Iterator[Spell]:
            for links, leave_h, end_h, *_ in runs:
                yield Spell(leave_h, end_h, end_h - leave_h, self.links[links[-1]].to_node)

        spells = list[Spell]()
        for each in duty.journeys:
            spells += empty(each.approach)
            if each.before and each.returns_off_the_map:
                return_h = self.return_h(each.before)
                spells.append(Spell(each.free_h, each.free_h + return_h, return_h, each.venue))
            last, driving_h = each.trip.calls[-1], sum(d.end_h - d.leave_h for d in each.legs)
            spells.append(Spell(each.trip.board_h, last.end_h, driving_h, last.node))
        spells += empty(duty.home)
        for delay in (each for each in duty.vehicle.delays if each.on_the_road):
            if begun := bisect_left(spells, delay.from_h - SLACK_H, key=lambda spell: spell.from_h):
                late = spells[begun - 1]
                spells[begun - 1] = late._replace(until_h=max(late.until_h, delay.until_h))
        return spells

    def is_home(self, duty: Duty) -> bool:
        """In the end. With no depot, it is so anywhere."""
        last = duty.home or (duty.journeys[-1].legs if duty.journeys else [])
        return not last or duty.bus.depot in (None, self.links[last[-1].links[-1]].to_node)

    def is_past(self, duty: Duty) -> bool:
        """Whether all its trips had begun at the last news, so that it can only go home."""
        now_h = self.timetable.now_h
        return now_h is not None and all(each.trip.board_h < now_h for each in duty.journeys)

    def passes(self, duty: Duty) -> Counter[Links]:
        """A return that the map does not show is the trip's own road again."""
        routes = [run.links for run in duty.home]
        for each in duty.journeys:
            routes += [each.path.links, *(run.links for run in each.approach)]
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
    def _entries(self) -> tuple[list[str], Floats]:
        """The roads, and for each entry its road's number, its time, its space and its state."""
        by_route, numbers, parts = defaultdict(list), dict[str, int](), [np.zeros((4, 0))]
        for drive in self.drives:
            by_route[drive.links, drive.state].append((drive.leave_h, drive.bus.pce, drive.state))
        for (links, state), drives in by_route.items():
            (leave_h, *rest), roads = np.transpose(drives), self.roads[state]
            at_h = np.add.outer(roads.usual_times_h(links), leave_h)
            if roads.change:
                at_h = np.transpose([list(roads.times_h(links, h)) for h in leave_h.tolist()])
            road_ids = map(self.task.scenario.links.road_id, links)  # Copies share their room.
            own = np.c_[[numbers.setdefault(road_id, len(numbers)) for road_id in road_ids]]
            parts.append(np.reshape(np.broadcast_arrays(own, at_h[:-1], *rest), (4, -1)))
        return list(numbers), np.concatenate(parts, axis=1)

    @property
    def driven_roads(self) -> list[str]:
        """The links whose room some drive takes."""
        return self._entries[0]

    def busiest_windows(self, longer_h: float = 0, state: int | None = None) -> dict[str, float]:
        """By link. With a state: of the windows that a drive planned in it then entered."""
        road_ids, (road, at_h, pce, states) = self._entries
        until_h, counts = at_h + self.task.scenario.window_h + longer_h, None
        if state is not None:
            pce, counts = pce * (states <= state), states == state
        peaks = most_at_once(road.astype(int), at_h, until_h, pce, counts)
        return dict(zip(road_ids, peaks.tolist(), strict=True))

    @cached_property
    def slack_h(self) -> float:
        """For the end of a drive. A moment that is rounded counts for more on a slow road."""
        changes = [
            *self.task.all_road_changes,
            *(c for s in self.task.later_roads for c in s.changes),
        ]
        return SLACK_H / min([0.2, *(change.speed_factor for change in changes)]) * 0.2


def _hour_of(curve: list[tuple[float, float]], share: float) -> float:
    for (from_h, before), (until_h, after) in pairwise(curve):
        if before < after >= share - 1e-12:
            return from_h + (until_h - from_h) * (share - before) / (after - before)
    return curve[-1][0]


def most_at_once(
    place: Ints, from_h: Floats, until_h: Floats, amounts: Floats, counts: Mask | None = None
) -> Floats:
    """By place, counting from 0. With `counts`, only while one of those lasts."""
    lasts, most = until_h - from_h > SLACK_H, np.zeros(place.max(initial=-1) + 1)
    places = np.tile(place[lasts], 2)
    order = np.lexsort((np.concatenate([until_h[lasts], from_h[lasts] + SLACK_H]), places))

    def held(each: Floats) -> Floats:
        changes = np.concatenate([-each[lasts], each[lasts]])[order]
        return changes.cumsum(dtype=np.longdouble).astype(float)

    is_counted = True if counts is None else held(counts.astype(float)) > 0
    np.maximum.at(most, places[order], held(amounts) * is_counted)
    return most
