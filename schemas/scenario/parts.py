"""One link, one node and one landmark. A whole network keeps the first two in tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tisem.schemas.documents.intervals import ZERO, Interval

Point = tuple[float, float]  # lon, lat
LandmarkKind = Literal[
    "water", "river", "railway", "station", "stadium", "hospital", "school", "car_park"
]


@dataclass(frozen=True)
class Link:
    id: str
    length_km: float
    speed_kmh: Interval
    capacity: float | None = None
    from_node: str | None = None
    to_node: str | None = None
    tolls: Mapping[str, float] = field(default_factory=dict)
    background_traffic: Interval = ZERO
    signal_delay_h: Interval = ZERO
    toll_delay_h: Interval = ZERO
    name: str | None = None
    geometry: tuple[tuple[float, float], ...] = ()  # (lon, lat) between its two nodes
    copy_of: str | None = None
    no_stopping: bool = False
    part_of: "Link | None" = None  # where a place has cut that link

    @property
    def whole_road(self) -> str:
        """The id of the link that this one is, or is a part or a copy of."""
        return self.copy_of or (self.part_of or self).id

    @property
    def stretch(self) -> tuple[str, str]:
        """The same for all links that lie on the very same piece of road."""
        return self.whole_road, self.id.removeprefix((self.part_of or self).id)

    @property
    def label(self) -> str:
        """What a message calls it."""
        return f"{self.name} (link {self.id!r})" if self.name else f"link {self.id!r}"

    @property
    def room(self) -> Interval:
        """Road space left for buses, in heavy and in light traffic. Never negative."""
        capacity = float("inf") if self.capacity is None else self.capacity
        traffic = self.background_traffic
        return Interval(max(0, capacity - traffic.high), max(0, capacity - traffic.low))

    @property
    def delay_h(self) -> Interval:
        signal, toll = self.signal_delay_h, self.toll_delay_h
        return Interval(signal.low + toll.low, signal.high + toll.high)

    @property
    def trip_h(self) -> Interval:
        speed, delay = self.speed_kmh, self.delay_h
        return Interval(
            self.length_km / speed.high + delay.low, self.length_km / speed.low + delay.high
        )


@dataclass(frozen=True)
class Node:
    id: str
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None
    through: bool = True
    bays: int | None = None
    shelter_capacity: int | None = None
    name: str | None = None
    alighting_bays: int | None = None

    @property
    def called(self) -> str:
        return self.name or self.id


@dataclass(frozen=True)
class Landmark:
    """Each of `lines` is one point, a line, or for water the edge of an area."""

    kind: LandmarkKind
    lines: list[list[Point]]
    name: str | None = None
