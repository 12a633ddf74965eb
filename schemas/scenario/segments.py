"""Links as straight segments on Earth, to measure from a point."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tisem.schemas.scenario.records import Link
from tisem.schemas.scenario.roads import Roads

METRES_PER_DEGREE = 111_195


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


class Segments:
    """Arrays by segment. Points are lon + lat·j. A link that is not on Earth is left out."""

    def __init__(self, roads: Roads, links: Iterable[Link]) -> None:
        lines = [(link, line) for link in links if (line := roads.line_of(link))]
        self.links = [link for link, _ in lines]
        self.starts = np.array([complex(*p) for _, line in lines for p in line[:-1]], complex)
        self.ends = np.array([complex(*p) for _, line in lines for p in line[1:]], complex)
        self.link_of = np.repeat(np.arange(len(lines)), [len(line) - 1 for _, line in lines])
        self.spans_m = offsets_m(self.starts, self.ends, self.starts.imag)
        self.lines_m = np.bincount(self.link_of, np.abs(self.spans_m))
        self._first = np.searchsorted(self.link_of, np.arange(len(lines)))

    def project(self, points: Any, segments: Any) -> tuple[Any, Any]:
        """How far along its segment each point lies, as a share, and how far from it in metres."""
        spans_m = offsets_m(self.starts[segments], self.ends[segments], points.imag)
        to_points_m = offsets_m(self.starts[segments], points, points.imag)
        shares = (to_points_m * spans_m.conj()).real / np.maximum(np.abs(spans_m) ** 2, 1e-12)
        return shares, np.abs(to_points_m - shares.clip(0, 1) * spans_m)

    def nearest(self, lon: float, lat: float, slack_m: float) -> list[Spot]:
        """On the nearest link, and then on each that is at most `slack_m` further off."""
        shares, distances_m = self.project(complex(lon, lat), slice(None))
        near = np.flatnonzero(distances_m <= distances_m.min() + slack_m)
        spots: dict[int, Spot] = {}
        for segment in near[np.argsort(distances_m[near], kind="stable")].tolist():
            if (link := int(self.link_of[segment])) not in spots:
                spots[link] = self._spot(segment, shares[segment].clip(0, 1), distances_m[segment])
        return list(spots.values())

    def _spot(self, segment: int, share: float, distance_m: float) -> Spot:
        link, start, step = (
            self.link_of[segment],
            self.starts[segment],
            self.ends[segment] - self.starts[segment],
        )
        lon = (start.real + share * ((step.real + 180) % 360 - 180) + 180) % 360 - 180
        *before_m, own_m = np.abs(self.spans_m[self._first[link] : segment + 1]).tolist()
        return Spot(
            self.links[link],
            round(float(lon), 7),
            round(float(start.imag + share * step.imag), 7),
            float(distance_m),
            len(before_m),
            float(sum(before_m) + share * own_m),
            float(self.lines_m[link]),
        )
