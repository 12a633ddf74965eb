"""From where a vehicle is to how late it is."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tisem.core.arrays import Floats
from tisem.kinds.timetable.figures.duties import Drive
from tisem.kinds.timetable.figures.replay import Replay
from tisem.kinds.timetable.replanning.standing import Standing
from tisem.schemas import limits
from tisem.schemas.kinds.timetable import VehicleNews
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.segments import METRES_PER_DEGREE, Segments
from tisem.schemas.wording import number
from tisem.shuttles.problem.routing import Routing
from tisem.shuttles.units import NEVER, hours

_ON_ROUTE_M = 150
_NOISE_M = 60  # of a receiver: so much farther than the nearest, a road is as likely
_MOST_DEGREES_OFF = 75
_ON_TIME_H = 1 / 60
# A timetable is at the slow end, so vehicles run ahead of it: by this share of a drive, or by more
# if the intervals allow. Beyond that, a minute early is as unlikely as so many late.
_LEAST_GAIN, _EARLY_WEIGHT = 0.1, 10

Point = tuple[float, float]


@dataclass(frozen=True)
class Track:
    """Straight lines, each passed from one value to another, such as a time."""

    rows: Floats  # lon, lat and the value, at the start and then at the end

    def nearest(self, lon: float, lat: float) -> tuple[Floats, Floats, Floats]:
        """For each: its distance in metres, the value at its nearest point, and its bearing."""
        narrowing = math.cos(math.radians(lat))
        start, end = (
            METRES_PER_DEGREE * (((x - lon + 180) % 360 - 180) * narrowing + 1j * (y - lat))
            for x, y, _ in (self.rows[:, :3].T, self.rows[:, 3:].T)
        )
        step = end - start
        share = np.clip((-start * step.conj()).real / np.maximum(abs(step) ** 2, 1e-9), 0, 1)
        bearing = np.where(abs(step) > 1, 90 - np.degrees(np.angle(step)), np.nan)
        values = self.rows[:, 2] + share * (self.rows[:, 5] - self.rows[:, 2])
        return abs(start + share * step), values, bearing


def _passed(line: Sequence[Point], first: float, last: float) -> Iterator[tuple[float, ...]]:
    narrowing = math.cos(math.radians(line[0][1])) if line else 1
    steps = [math.hypot((b[0] - a[0]) * narrowing, b[1] - a[1]) for a, b in pairwise(line)]
    values = first + (last - first) * np.cumsum([0, *steps]) / (sum(steps) or 1)
    for (a, at_a), (b, at_b) in pairwise(zip(line, values.tolist(), strict=False)):
        yield *a, at_a, *b, at_b


class Locator:
    def __init__(self, replay: Replay, routing: Callable[[], Routing]) -> None:
        self._replay = replay
        self._routing = routing

    def point(self, node_id: str | None) -> Point | None:
        node = self._replay.nodes.get(node_id)
        return (
            (node.lon, node.lat) if node and node.lon is not None and node.lat is not None else None
        )

    def _line(self, link: Link) -> list[Point]:
        start, end = self.point(link.from_node), self.point(link.to_node)
        return [start, *link.geometry, end] if start and end else []

    def _driven(self, drive: Drive) -> Iterator[tuple[str, tuple[float, ...]]]:
        times_h = pairwise(drive.roads.times_h(drive.links, drive.leave_h))
        for link_id, span_h in zip(drive.links, times_h, strict=True):
            line = self._line(self._replay.links[link_id])
            yield from ((link_id, row) for row in _passed(line, *span_h))

    def planned(self, drive: Drive, at_h: float) -> tuple[str, Point | None]:
        """The link that a drive is on then, and where."""
        for link_id, (*start, from_h, lon, lat, until_h) in self._driven(drive):
            if from_h <= at_h < until_h:
                share = (at_h - from_h) / (until_h - from_h)
                ends = zip(start, (lon, lat), strict=True)
                lon, lat = (round(a + share * (b - a), 6) for a, b in ends)
                return link_id, (lon, lat)
        times_h = drive.roads.times_h(drive.links, drive.leave_h)
        return drive.links[min(sum(h <= at_h for h in times_h), len(drive.links)) - 1], None

    def _track(self, own: Standing, seen_h: float) -> Iterator[tuple[float, ...]]:
        """All that it has begun. A stand is one point, at the moment of it that is nearest."""
        links, free_h = self._replay.links, 0.0
        stands = []
        for drive in own.drives:
            stands.append((links[drive.links[0]].from_node, free_h, drive.leave_h))
            free_h = drive.end_h
            yield from (row for _, row in self._driven(drive))
        last = own.node or (own.card[0].venue if own.card else None)
        for node, from_h, until_h in [*stands, (last, free_h, math.inf)]:
            if point := self.point(node):
                yield 2 * (*point, min(max(seen_h, from_h), until_h))

    def take(self, own: Standing, news: VehicleNews) -> Iterator[Notice]:
        """Gives the vehicle its delay, or says why it cannot."""
        assert news.lon is not None and news.lat is not None
        seen_h = own.now_h - news.age_s / 3600
        track = Track(np.reshape(list(self._track(own, seen_h)), (-1, 6)))
        off_m, at_h, bearing = track.nearest(news.lon, news.lat)
        if off_m.min(initial=math.inf) > _ON_ROUTE_M:
            yield from self._off_route(own, news.lon, news.lat, seen_h)
            return
        is_likely = off_m <= off_m.min() + _NOISE_M
        if news.bearing is not None:
            is_against = abs((bearing - news.bearing + 180) % 360 - 180) > _MOST_DEGREES_OFF
            is_likely &= ~is_against if (is_likely & ~is_against).any() else True
        early_h = at_h - seen_h - self._most_gain_h(own, seen_h)
        doubt_h = np.where(is_likely, np.maximum(seen_h - at_h, _EARLY_WEIGHT * early_h), np.inf)
        same_pass = is_likely & (abs(at_h - at_h[doubt_h.argmin()]) <= _ON_TIME_H / 2)
        late_h = seen_h - at_h[np.where(same_pass, off_m, np.inf).argmin()]
        if min(late_h, own.due_h + late_h - own.busy_until_h) >= _ON_TIME_H <= doubt_h.min():
            own.keep_busy(own.due_h + late_h)

    def _most_gain_h(self, own: Standing, seen_h: float) -> float:
        for drive in (each for each in own.drives if each.leave_h <= seen_h < each.end_h):
            links = map(self._replay.links.__getitem__, drive.links)
            fast_h = sum(link.trip_h.low for link in links) or 1e-9
            gain = max(_LEAST_GAIN, (drive.end_h - drive.leave_h) / fast_h - 1)
            return gain * (seen_h - drive.leave_h) + _ON_TIME_H / 2
        return _ON_TIME_H / 2

    @cached_property
    def _all_roads(self) -> Segments:
        return Segments(self._replay.task.scenario.links, self._replay.task.scenario.nodes)

    def _off_route(self, own: Standing, lon: float, lat: float, seen_h: float) -> Iterator[Notice]:
        """It takes the fastest way to where it is next due."""
        spots, name = self._all_roads.nearest(lon, lat, 1), own.vehicle.id
        ahead = [drive for drive in own.drives if drive.end_h > seen_h]
        goal = ahead[0].end_node if ahead else own.node
        goal = goal or (own.card[0].venue if own.card else None)
        if not spots or spots[0].distance_m > limits.PLACE_TO_ROAD_M:
            why = (
                f"is {number(spots[0].distance_m, 0)} m from any road"
                if spots
                else "is on no map, as the nodes have no lon and lat"
            )
            yield Notice("position_unused", f"The position of {name} {why}, so it is passed over.")
            return
        routing, drive_h = self._routing(), math.inf
        size_class = routing.size_class_of[
            self._replay.task.scenario.vehicle_types.index(own.duty.bus)
        ]
        for spot in spots:
            link = self._replay.links[spot.link.id]
            onward_ms = (
                0
                if link.to_node == goal
                else routing.times_ms(size_class, str(link.to_node), [goal])[0]
            )
            rest_h = (1 - spot.along_m / (spot.line_m or 1)) * self._replay.task.cost_end(
                link.trip_h
            )
            drive_h = min(drive_h, rest_h + hours(onward_ms) if onward_ms < NEVER else math.inf)
        if drive_h == math.inf:
            message = f"No open road leads from the position of {name} to where it is due."
            yield Notice("position_unused", f"{message} It is passed over.")
            return
        until_h = seen_h + drive_h + (own.due_h - ahead[0].end_h if ahead else 0)
        if until_h >= max(own.busy_until_h, own.now_h) + _ON_TIME_H:
            own.keep_busy(until_h)
        place = self._replay.task.scenario.place_name(goal)
        yield Notice("off_route", f"{name} is off its route. It is taken to drive on to {place}.")
