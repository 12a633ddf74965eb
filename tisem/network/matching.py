"""Which links a shape on the map means."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import shapely

from tisem.core.arrays import Ints
from tisem.network.graph import RoadGraph
from tisem.schemas.kinds.common.closures import Line, Shape
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.segments import METRES_PER_DEGREE, Segments, Spot, offsets_m

# Two drawings of one road differ by at most this much.
_NEAR_M, _MOST_ANGLE_DEGREES = 20, 30
# Of the roads beside a point, only those this close to the nearest count.
_SLACK_M = 2
# A link counts once this much of it is covered, or half of it, or half of the shape.
_ENOUGH_M = 20
_STEP_M, _MOST_STEPS = 2, 20_000
# The road between an event's two ends is at most this many times as long as a straight line.
_MOST_WINDING = 3


class Matcher:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._segments = segments = Segments(scenario.links, scenario.nodes)
        self._boxes = [
            extreme(part(segments.starts), part(segments.ends))
            for extreme in (np.minimum, np.maximum)
            for part in (np.real, np.imag)
        ]

    def _touching(self, shapes: Any, predicate: str | None = None) -> tuple[Ints, Ints]:
        """Pairs of a shape and a segment. Only those near the shapes are worth an index."""
        (west, south, east, north), own = shapely.total_bounds(shapes), self._boxes
        near = np.flatnonzero(
            (own[0] <= east) & (own[1] <= north) & (own[2] >= west) & (own[3] >= south)
        )
        ends = np.stack([self._segments.starts[near], self._segments.ends[near]], axis=1)
        index = shapely.STRtree(shapely.linestrings(np.stack([ends.real, ends.imag], axis=2)))
        shape, found = index.query(shapes, predicate)
        return shape, near[found]

    def links(self, shape: Shape, *, one_way: bool) -> list[str]:
        """With `one_way`, a line means only the links that run in the order of its points."""
        if not len(self._segments.link_of):
            return []
        if shape.type == "Polygon":
            area = shapely.make_valid(shapely.Polygon(shape.coordinates[0], shape.coordinates[1:]))
            return self._ids(self._segments.link_of[self._touching([area], "intersects")[1]])
        if shape.type == "LineString":
            lines = [shape.coordinates] if one_way else [shape.coordinates, shape.coordinates[::-1]]
            return [link_id for line in lines for link_id in self._along(line)]
        if shape.type == "MultiPoint" and one_way:
            return self._between(shape.coordinates[0], shape.coordinates[-1])
        return []

    def _ids(self, links: Ints) -> list[str]:
        return [self._segments.links.ids[number] for number in np.unique(links)]

    def _along(self, line: Line) -> list[str]:
        """Walks the line in small steps. Each counts for the nearest road that goes its way."""
        segments, corners = self._segments, np.array([complex(*point) for point in line])
        spans_m = offsets_m(corners[:-1], corners[1:], corners[:-1].imag)
        reached_m = np.r_[0, np.abs(spans_m).cumsum()]
        if not (length_m := reached_m[-1]):
            return []
        step_count = min(int(length_m / _STEP_M) + 1, _MOST_STEPS)
        at_m = (np.arange(step_count) + 0.5) * length_m / step_count
        points, headings = (
            np.interp(at_m, reached_m, corners),
            spans_m[np.searchsorted(reached_m, at_m) - 1],
        )

        reach = _NEAR_M / METRES_PER_DEGREE / np.cos(np.radians(points.imag))
        lon, lat = points.real, points.imag
        step, segment = self._touching(
            shapely.box(lon - reach, lat - reach, lon + reach, lat + reach)
        )
        shares, distances_m = segments.project(points[step], segment)
        turn = np.abs(np.angle(segments.spans_m[segment] / headings[step], deg=True))
        fits = (
            (distances_m <= _NEAR_M) & (turn <= _MOST_ANGLE_DEGREES) & (shares >= 0) & (shares <= 1)
        )
        nearest_m = np.full(step_count, np.inf)
        np.minimum.at(nearest_m, step[fits], distances_m[fits])
        fits &= (distances_m <= nearest_m[step] + _SLACK_M) & (segments.spans_m[segment] != 0)

        links, _ = np.unique([segments.link_of[segment[fits]], step[fits]], axis=1)
        covered_m = np.bincount(links, minlength=len(segments.links)) * length_m / step_count
        enough_m = np.minimum(segments.lines_m / 2, min(_ENOUGH_M, length_m / 2))
        return self._ids(np.flatnonzero((covered_m > 0) & (covered_m >= enough_m)))

    def _between(self, first: tuple[float, float], last: tuple[float, float]) -> list[str]:
        """The shortest drive from one point to the other."""
        starts, ends = (
            [spot for spot in self._segments.nearest(*point, _NEAR_M) if spot.distance_m <= _NEAR_M]
            for point in (first, last)
        )
        straight_m = abs(offsets_m(complex(*first), complex(*last), first[1]))
        longest_m = _MOST_WINDING * straight_m + _NEAR_M
        drives = (
            (sum(metres for _, metres, _ in legs) + 2 * (start.distance_m + end.distance_m), legs)
            for start, end in product(starts, ends)
            if (legs := self._legs(start, end, longest_m))
        )
        _, legs = min(drives, default=(0, []))
        return [
            link_id
            for link_id, metres, whole_m in legs
            if metres >= min(_ENOUGH_M, whole_m / 2, straight_m / 2)
        ]

    def _legs(self, start: Spot, end: Spot, longest_m: float) -> list[tuple[str, float, float]]:
        """Each link of the drive, the metres driven on it, and its whole length."""
        if start.link is end.link and start.along_m <= end.along_m:
            return [(start.link.id, end.along_m - start.along_m, start.line_m)]
        graph, lengths_m = self._graph
        route = graph.route(
            graph.tree(lengths_m, start.link.to_node, longest_m), end.link.from_node
        )
        if not route and start.link.to_node != end.link.from_node:
            return []
        legs = [
            (start.link.id, start.line_m - start.along_m, start.line_m),
            *((graph.links[n].id, lengths_m[n], lengths_m[n]) for n in route),
            (end.link.id, end.along_m, end.line_m),
        ]
        return legs if sum(metres for _, metres, _ in legs) <= longest_m else []

    @cached_property
    def _graph(self) -> tuple[RoadGraph, np.ndarray]:
        graph = RoadGraph(self._scenario)
        return graph, 1000 * graph.links.column("length_km")
