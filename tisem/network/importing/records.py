"""What an import is told, and what the readers of each format hand on."""

from dataclasses import dataclass, field
from pathlib import Path

from tisem.schemas.scenario.bus_size import USUAL_BUS, BusSize

BUS_USES = ("all", "auto", "bus", "coach", "psv", "transit", "drive", "vehicle", "motor_vehicle")

MAP_FLAGS = ("bbox", "speed_percent", "height_m", "width_m", "length_m", "weight_t", "coaches")

Point = tuple[float, float]


class NetworkFileError(ValueError):
    """A file cannot be read for certain. The message has the file, the row and the cause."""

    def __init__(self, place: object, cause: str) -> None:
        super().__init__(f"{place}: {cause}")
        self.cause = cause


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `tisem import`, which describes each."""

    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    crs: str | None = None
    window_h: float = 1
    widen_percent: float = 0
    bus_share_percent: float = 5
    nodes: Path | None = None
    flows: Path | None = None
    no_flows: bool = False
    two_way: bool = False
    two_way_lanes: str = "total"
    capacity_per: str | None = None
    uses: tuple[str, ...] = BUS_USES
    default_speed_kmh: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    bbox: tuple[float, float, float, float] | None = None  # west, south, east, north
    speed_percent: tuple[float, float] = (50, 85)
    height_m: float = USUAL_BUS.height_m
    width_m: float = USUAL_BUS.width_m
    length_m: float = USUAL_BUS.length_m
    weight_t: float = USUAL_BUS.weight_t
    coaches: bool = False

    @property
    def bus(self) -> BusSize:
        return BusSize(self.height_m, self.width_m, self.length_m, self.weight_t)


@dataclass(slots=True)
class RawNode:
    id: str
    place: str  # file and row
    x: float | None = None
    y: float | None = None
    through: bool = True

    def __post_init__(self) -> None:
        if (self.x is None) != (self.y is None):
            given, blank = ("x", "y") if self.y is None else ("y", "x")
            raise NetworkFileError(
                self.place,
                f"Node {self.id!r} has a blank {blank}_coord. Fill it in, or clear {given}_coord.",
            )


@dataclass(slots=True)
class RawLink:
    id: str
    place: str
    from_node: str
    to_node: str
    length: float | None  # in the file's unit
    capacity_per_h: float | None
    length_km: float | None = None
    speed_kmh: float | None = None
    delay_h: float = 0
    name: str = ""
    shape: list[Point] | None = None  # in the file's coordinates, until they are settled
    flow_per_h: float = 0
    loaded_h: float | None = None  # the time to drive it under that flow
    bpr: tuple[float, float] | None = None  # b and power of the delay function

    @property
    def hours(self) -> float:
        return self.delay_h + ((self.length_km or 0) / self.speed_kmh if self.speed_kmh else 0)

    def take_hours(self, hours: float) -> None:
        """A link of no length has no speed to lose, so its time is a delay."""
        if self.length_km:
            self.speed_kmh = self.length_km / hours
        else:
            self.delay_h = hours


@dataclass
class RawNetwork:
    nodes: list[RawNode]
    links: list[RawLink]
    lon_lat: dict[str, Point]  # of the nodes that could be placed on Earth
    banned_turns: list[tuple[str, str]] = field(default_factory=list)
