"""Where people at a place can board: the nearest road that they can walk to, and a bus stop on."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from tisem.schemas import limits
from tisem.schemas.documents.fields import Fields
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.scenario.segments import METRES_PER_DEGREE, Segments, Spot, offsets_m

# Within this distance, two lines are one street, and a point is at a junction.
SAME_SPOT_M = 0.5
# A place that joins a road so much farther off than the nearest, or so far at all, draws a warning.
_FARTHER_M, _FAR_M = 100, 300


class Kerbs:
    def __init__(self, roads: Roads) -> None:
        self._roads, self._segments = roads, Segments(roads.links, roads.nodes)
        self._is_usable = roads.round_trip_links & roads.links.may_stop
        self.exist = bool(self._is_usable[self._segments.link_of].any())

    def nearest(self, place: Fields) -> list[Spot]:
        """On one street, in each direction. Across water only if there is no other in reach."""
        at, usable = (place["lon"], place["lat"]), self._is_usable
        spots = self._segments.nearest(*at, SAME_SPOT_M, usable)
        if not self.is_across_water(place, spots[0]):
            return spots
        near = self._segments.nearest(*at, limits.PLACE_TO_ROAD_M - spots[0].distance_m, usable)
        dry = [spot for spot in near if not self.is_across_water(place, spot)]
        return [s for s in dry if s.distance_m <= dry[0].distance_m + SAME_SPOT_M] or spots

    def is_across_water(self, place: Fields, spot: Spot) -> bool:
        """A way to a pier crosses one edge of the water, and a way over it crosses two."""
        starts, ends, weights = self._waters
        point, reach = complex(place["lon"], place["lat"]), spot.distance_m / METRES_PER_DEGREE
        near = (starts.imag - point.imag - reach) * (ends.imag - point.imag + reach) <= 0
        near |= (starts.imag - point.imag + reach) * (ends.imag - point.imag - reach) <= 0
        walk, first, last = (
            offsets_m(point, each, point.imag)
            for each in (complex(spot.lon, spot.lat), starts[near], ends[near])
        )
        straddles = (_side(walk, first) > 0) != (_side(walk, last) > 0)
        is_between = _side(last - first, -first) * _side(last - first, walk - first) < 0
        return bool(weights[near][straddles & is_between].sum() >= 2)

    @cached_property
    def _waters(self) -> tuple[Any, Any, Any]:
        """By segment: its ends, and 2 for the middle of a river or 1 for a bank."""
        rows = [
            np.c_[points[:-1], points[1:], np.full(len(line) - 1, 1 + (each.kind == "river"))]
            for each in self._roads.landmarks
            if each.kind in ("river", "water")
            for line in each.lines
            for points in [np.array(line) @ np.array([1, 1j])]
        ]
        starts, ends, weights = np.concatenate([np.zeros((0, 3), complex), *rows]).T
        return starts, ends, weights.real

    def warnings(self, place: Fields, spot: Spot) -> Iterator[Notice]:
        if spot.distance_m < _FARTHER_M:
            return
        (nearest, *_), why = self._segments.nearest(place["lon"], place["lat"], 0), ""
        if spot.distance_m - nearest.distance_m >= _FARTHER_M:
            why = f" The nearest road is {nearest.link.label}, but {self._why_not(nearest)}."
        if why or spot.distance_m >= _FAR_M:
            moved = (
                f"Place {place['id']!r} was moved {spot.distance_m:,.0f} m to {spot.link.label}."
            )
            yield Notice("place_moved", f"{moved}{why} Check that people can walk there.")

    def _why_not(self, spot: Spot) -> str:
        if spot.link.no_stopping:
            return "no bus may stop on it"
        is_usable = self._is_usable[self._roads.links.row_of[spot.link.id]]
        return "it is across water" if is_usable else "it is cut off from the other roads"


def _side(along: Any, point: Any) -> Any:
    """Positive on the left."""
    return (np.conj(along) * point).imag
