"""Links as straight segments on Earth, to measure from a point."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, starmap
from typing import Any

import numpy as np

from tisem.schemas.scenario.link_table import Links, Mask
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.topology import spans

METRES_PER_DEGREE = 111_195
_FIRST_REACH_M = 60


@dataclass(frozen=True)
class Spot:
    """The point of a link that is nearest to some other point."""

    link: Link
    lon: float
    lat: float
    distance_m: float
    segment: int  # of the link's line
    along_m: float
    line_m: float  # as drawn, which need not be the link's `length_km`


def offsets_m(start: Any, end: Any, lat: Any) -> Any:
    """Metres east and north, as x + y·j, between points given as lon + lat·j."""
    degrees = end - start
    east = ((degrees.real + 180) % 360 - 180) * np.cos(np.radians(lat))
    return (east + 1j * degrees.imag) * METRES_PER_DEGREE


def line_m(line: Iterable[tuple[float, float]]) -> float:
    points = pairwise(starmap(complex, line))
    return float(sum(abs(offsets_m(a, b, (a.imag + b.imag) / 2)) for a, b in points))


class Segments:
    """Arrays by segment. Points are lon + lat·j. A link that is not on Earth is left out."""

    def __init__(self, links: Links, nodes: Nodes) -> None:
        starts, ends = np.append(nodes.points(links.junctions), np.nan)[links.ends]
        self.links, (first, end) = links, links.shapes
        counts = (end - first + 1) * ~np.isnan(starts + ends)
        self.link_of, self._first = (
            np.repeat(np.arange(len(links)), counts),
            counts.cumsum() - counts,
        )
        points, after = np.append(links.points @ np.array([1, 1j]), 0), spans(first, counts)
        self.starts, self.ends, drawn = points[after - 1], points[after], counts > 0
        self.starts[self._first[drawn]] = starts[drawn]
        self.ends[(self._first + counts - 1)[drawn]] = ends[drawn]
        self._lats = (
            np.minimum(self.starts.imag, self.ends.imag),
            np.maximum(self.starts.imag, self.ends.imag),
        )

    @cached_property
    def spans_m(self) -> Any:
        return offsets_m(self.starts, self.ends, self.starts.imag)

    @cached_property
    def lines_m(self) -> Any:
        """By link."""
        return np.bincount(self.link_of, np.abs(self.spans_m), len(self.links))

    def project(self, points: Any, segments: Any) -> tuple[Any, Any]:
        """How far along its segment each point lies, as a share, and how far from it in metres."""
        spans_m = offsets_m(self.starts[segments], self.ends[segments], points.imag)
        to_points_m = offsets_m(self.starts[segments], points, points.imag)
        shares = (to_points_m * spans_m.conj()).real / np.maximum(np.abs(spans_m) ** 2, 1e-12)
        return shares, np.abs(to_points_m - shares.clip(0, 1) * spans_m)

    def nearest(
        self, lon: float, lat: float, slack_m: float, among: Mask | None = None
    ) -> list[Spot]:
        """On the nearest of these links, and then on each that is at most `slack_m` further off."""
        reach_m, (south, north) = _FIRST_REACH_M, self._lats
        while True:
            reach = (reach_m + slack_m) / METRES_PER_DEGREE
            band = np.flatnonzero((south <= lat + reach) & (north >= lat - reach))
            band = band if among is None else band[among[self.link_of[band]]]
            shares, distances_m = self.project(complex(lon, lat), band)
            if (least_m := distances_m.min(initial=np.inf)) <= reach_m or reach > 180:
                break
            reach_m = min(least_m, 8 * reach_m)
        near = np.flatnonzero(distances_m <= least_m + slack_m)
        spots: dict[int, Spot] = {}
        for n in near[np.argsort(distances_m[near], kind="stable")].tolist():
            if (link := int(self.link_of[band[n]])) not in spots:
                spots[link] = self._spot(int(band[n]), shares[n].clip(0, 1), distances_m[n])
        return list(spots.values())

    def _spot(self, segment: int, share: float, distance_m: float) -> Spot:
        link, start = int(self.link_of[segment]), self.starts[segment]
        step, rank = self.ends[segment] - start, segment - int(self._first[link])
        lon = (start.real + share * ((step.real + 180) % 360 - 180) + 180) % 360 - 180
        own = slice(self._first[link], np.searchsorted(self.link_of, link, "right"))
        lengths_m = np.abs(offsets_m(self.starts[own], self.ends[own], self.starts[own].imag))
        return Spot(
            self.links[link],
            round(float(lon), 7),
            round(float(start.imag + share * step.imag), 7),
            float(distance_m),
            rank,
            float(lengths_m[:rank].sum() + share * lengths_m[rank]),
            float(lengths_m.sum()),
        )
