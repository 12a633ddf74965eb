"""The scenario as typed records. `loading.load_scenario` makes them from JSON."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, get_args

from tisem.schemas.documents.intervals import ZERO, Interval
from tisem.schemas.scenario.link_table import Links
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.parts import Landmark
from tisem.schemas.scenario.topology import Topology
from tisem.schemas.scenario.turns import Turns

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

    def cost(self, hired_h: float, km: float) -> float:
        """Of hiring one."""
        hourly = self.hire_cost_per_h * max(hired_h, self.min_hire_h)
        return self.hire_cost + hourly + self.hire_cost_per_km * km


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
    def called(self) -> str:
        return self.name or self.id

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
class Agency:
    name: str
    url: str
    phone: str | None = None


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
    links: Links
    banned_turns: Turns
    destinations: tuple[Destination, ...]
    name: str | None = None
    nodes: Nodes = field(default_factory=Nodes)
    emission_cap_g: Interval | None = None
    window_h: float = 1
    options: Options = Options()
    warnings: tuple[Notice, ...] = ()
    attribution: str | None = None
    # The ids in the document's own links, nodes and places, where it has such a list.
    given_ids: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    road_changes: tuple[RoadChange, ...] = ()
    lines: tuple[Line, ...] = ()
    landmarks: Sequence[Landmark] = ()
    agency: Agency | None = None

    def topology(self, *, any_turn: bool = False) -> Topology:
        return self.banned_turns.topology(self.nodes, any_turn=any_turn)

    def has_way(self, start: str | None, goal: str | None) -> bool:
        """On any road, open or not, and by any turn."""
        return any(self.topology(any_turn=is_so).leads(start, goal) for is_so in (False, True))

    @property
    def levels(self) -> list[str]:
        return [level.level for level in self.destinations[0].demand]

    def place_name(self, node: str | None, otherwise: str = "the venue") -> str:
        return self._place_names.get(node) or node or otherwise

    def crowd_name(self, crowd: str) -> str:
        return self._crowd_names.get(crowd) or crowd

    @cached_property
    def _place_names(self) -> dict[str | None, str | None]:
        return {node.id: node.name for node in self.nodes.marked if node.name}

    @cached_property
    def _crowd_names(self) -> dict[str, str | None]:
        return {each.id: each.name for each in self.destinations}

    @property
    def has_fares(self) -> bool:
        return bool(self.destinations[0].fares)

    @property
    def has_emission_rates(self) -> bool:
        return all(bus.emission_g_per_km is not None for bus in self.vehicle_types)
