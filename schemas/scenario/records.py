"""The scenario as typed records. `loading.load_scenario` makes them from JSON."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, get_args

from tisem.schemas.documents.intervals import ZERO, Interval

Method = Literal["two_step", "robust"]
DemandLevels = Literal["joint", "independent"]
SolverName = Literal["cbc", "highs"]
LimitName = Literal["demand", "fleet", "link", "profit", "emission", "preallocation", "shelter"]
Promise = Literal["leave_by_h", "arrive_by_h", "max_wait_h", "max_headway_h"]
PROMISES: tuple[Promise, ...] = get_args(Promise)


@dataclass(frozen=True)
class Notice:
    """Something the reader should know before acting on a result."""

    code: Annotated[str, "Stable name of the kind of warning."]
    message: str


@dataclass(frozen=True)
class EmissionCurve:
    """Grams of CO per km at speed v: alpha + beta·v + gamma·v²."""

    alpha: float
    beta: float
    gamma: float

    def extremes(self, speed_kmh: Interval) -> Interval:
        """The least and greatest rate over a speed interval, which may hold the turning point."""
        speeds = [speed_kmh.low, speed_kmh.high]
        if (
            self.gamma
            and speed_kmh.low < (turning := -self.beta / (2 * self.gamma)) < speed_kmh.high
        ):
            speeds.append(turning)
        rates = [self.alpha + (self.beta + self.gamma * speed) * speed for speed in speeds]
        return Interval(min(rates), max(rates))


@dataclass(frozen=True)
class VehicleType:
    id: str
    available: int
    passengers: Interval
    pce: float = 1
    extra_time_h: Interval = ZERO
    extra_cost: Interval = ZERO
    cost_per_km: Interval = ZERO
    min_profit: Interval = ZERO
    idle_emission_g_per_h: Interval = ZERO
    emission_g_per_km: EmissionCurve | Interval | None = None
    boarding_h: Interval | None = None
    alighting_h: Interval | None = None
    hire_cost: float = 1
    hire_cost_per_h: float = 0
    min_hire_h: float = 0
    hire_cost_per_km: float = 0
    wheelchair_places: int = 0
    depot: str | None = None
    ready_h: float = 0
    shift_h: float | None = None
    max_driving_h: float | None = None
    break_h: float | None = None

    def cost(self, shift_h: float, km: float) -> float:
        """Of hiring one."""
        hourly = self.hire_cost_per_h * max(shift_h, self.min_hire_h)
        return self.hire_cost + hourly + self.hire_cost_per_km * km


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


@dataclass(frozen=True)
class DemandLevel:
    """One size of crowd, and how likely it is."""

    level: str
    people: Interval
    probability: float


@dataclass(frozen=True)
class Path:
    id: str
    links: tuple[str, ...]
    preallocated: Mapping[str, Interval] = field(default_factory=dict)
    return_h: Interval | None = None


@dataclass(frozen=True)
class Destination:
    id: str
    demand: tuple[DemandLevel, ...]
    paths: tuple[Path, ...] = ()
    name: str | None = None
    from_node: str | None = None
    to_nodes: tuple[str, ...] = ()  # a `to_node` is read as the only one
    egress_h: Interval = ZERO
    fares: Mapping[str, float] = field(default_factory=dict)
    # True where the user left the paths to us, and so more may be added.
    finds_paths: bool = False
    ready_h: float = 0
    arrivals: tuple[tuple[float, float], ...] = ()  # (hours, share at the kerb)
    leave_by_h: float | None = None
    arrive_by_h: float | None = None
    max_wait_h: float | None = None
    max_headway_h: float | None = None
    wheelchair: bool = False
    vehicle_types: tuple[str, ...] = ()  # with none, any
    boarding_h: Interval | None = None
    alighting_h: Interval | None = None

    @property
    def promises(self) -> dict[Promise, float]:
        return {name: h for name in PROMISES if (h := getattr(self, name)) is not None}


@dataclass(frozen=True)
class RoadChange:
    """Some links are slowed or closed for a time."""

    links: tuple[str, ...] = ()  # with none, every link
    from_h: float = 0
    until_h: float = math.inf
    speed_factor: float = 1
    closed: bool = False


@dataclass(frozen=True)
class Line:
    id: str
    stops: tuple[str, ...]
    name: str | None = None

    def runs(self, *nodes: str | None) -> bool:
        """Whether these are among its stops, in this order."""
        stops: Iterator[str | None] = iter(self.stops)
        return all(node in stops for node in nodes)


@dataclass(frozen=True)
class Options:
    """The options in force."""

    method: Method = "two_step"
    demand_levels: DemandLevels = "joint"
    fractional_preallocation: bool = False
    solver: SolverName = "cbc"
    gap: float = 0.01
    time_limit_s: float = 300
    paths_per_destination: int = 4
    keep_to_line: bool = False
    max_stops: int | None = None


@dataclass(frozen=True)
class Scenario:
    """Every destination lists the same levels in the same order. Probabilities sum to 1."""

    vehicle_types: tuple[VehicleType, ...]
    links: tuple[Link, ...]
    destinations: tuple[Destination, ...]
    name: str | None = None
    nodes: tuple[Node, ...] = ()
    banned_turns: frozenset[tuple[str, str]] = frozenset()  # from one link into another
    emission_cap_g: Interval | None = None
    window_h: float = 1
    options: Options = Options()
    warnings: tuple[Notice, ...] = ()
    attribution: str | None = None
    # The ids in the document's own links, nodes and places, where it has such a list.
    given_ids: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    road_changes: tuple[RoadChange, ...] = ()
    lines: tuple[Line, ...] = ()

    @property
    def levels(self) -> list[str]:
        return [level.level for level in self.destinations[0].demand]

    def place_name(self, node: str | None, otherwise: str = "the venue") -> str:
        return self._place_names.get(node) or node or otherwise

    def crowd_name(self, crowd: str) -> str:
        return self._crowd_names.get(crowd) or crowd

    @cached_property
    def _place_names(self) -> dict[str | None, str | None]:
        return {node.id: node.name for node in self.nodes if node.name}

    @cached_property
    def _crowd_names(self) -> dict[str, str | None]:
        return {each.id: each.name for each in self.destinations}

    @property
    def has_fares(self) -> bool:
        return bool(self.destinations[0].fares)

    @property
    def has_emission_rates(self) -> bool:
        return all(bus.emission_g_per_km is not None for bus in self.vehicle_types)
