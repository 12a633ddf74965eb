"""A timetable as typed records. Times are hours from the start."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from tisem.schemas.kinds.common.results import EndName, Route, Status, Use
from tisem.schemas.kinds.common.shuttles import FleetGroup, Objective
from tisem.schemas.scenario.records import Notice

BottleneckLimit = Literal["fleet", "bays", "link", "egress", "shelter"]


@dataclass(frozen=True)
class Approach:
    """An empty run to a venue."""

    links: list[str]
    leave_h: float


@dataclass(frozen=True)
class Trip:
    """One load. The vehicle holds a bay from `board_h` to `depart_h`."""

    destination: str
    path: str
    passengers: int
    approach: Annotated[Approach | None, "Null if it is there already, or returns in `return_h`."]
    board_h: float
    depart_h: float
    arrive_h: float


@dataclass(frozen=True)
class Vehicle:
    """One vehicle's trips, in order."""

    id: str
    vehicle_type: str
    group: Annotated[int, "The index in `fleet`, or by default in `vehicle_types`."]
    trips: list[Trip]


@dataclass(frozen=True)
class Bottleneck:
    """What to ease first."""

    limit: BottleneckLimit
    id: Annotated[str | None, "The vehicle type, node, link or destination."]
    message: str
    saving_h: Annotated[float, "What the easing in `message` saves, in an audited timetable."]


@dataclass(frozen=True, kw_only=True)
class Timetable:
    """The result of a timetable job."""

    name: str | None
    status: Status
    objective: Objective
    last_departure_h: Annotated[float | None, "When the last venue is empty."] = None
    last_arrival_h: float | None = None
    departed_90_h: Annotated[float | None, "When nine people in ten have left."] = None
    mean_wait_h: Annotated[float | None, "From reaching the kerb to leaving it."] = None
    bound_h: Annotated[float | None, "No timetable on these routes has a lower objective."] = None
    gap: Annotated[float | None, "(objective − bound) / objective."] = None
    bottleneck: Bottleneck | None = None
    vehicles: Annotated[list[Vehicle], "Those that make a trip."] = field(default_factory=list)
    paths: list[Route]
    links: Annotated[list[Use], "Each link driven, in its busiest window."] = field(
        default_factory=list
    )
    closed_links: Annotated[list[str], "Those that `closures` closed."] = field(
        default_factory=list
    )
    people: Annotated[dict[str, int], "By destination."]
    level: Annotated[str | None, "Null for counted people."] = None
    end: EndName
    fleet: Annotated[list[FleetGroup], "The groups that a vehicle's `group` is an index into."]
    extras_called: Annotated[dict[str, int] | None, "By type, for a request with `hired`."] = None
    start_time: str | None = None
    driven_km: Annotated[float | None, "Full and empty, as are the next two."] = None
    emission_g: float | None = None
    profit: Annotated[float | None, "Fares less running costs and tolls."] = None
    reason: Annotated[str | None, "Why there is no timetable."] = None
    warnings: list[Notice]
    seconds: float


def figures(timetable: Timetable) -> dict[str, Any]:
    """What a batch shows of one of its timetables."""
    names = ("last_departure_h", "last_arrival_h", "mean_wait_h")
    return {
        "status": timetable.status,
        "figures": {name: getattr(timetable, name) for name in names},
    }
