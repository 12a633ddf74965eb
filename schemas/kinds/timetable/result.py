"""A timetable as typed records. Times are hours from the start."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Annotated, Any, Literal

from tisem.schemas.kinds.common.results import EndName, Remedy, Route, Status, Use
from tisem.schemas.kinds.common.shuttles import FleetGroup, Objective
from tisem.schemas.kinds.timetable.happenings import Delay, RoadNews, Stranded
from tisem.schemas.scenario.records import Notice, Promise

BottleneckLimit = Literal["fleet", "bays", "link", "egress", "shelter"]
_PROMISED_FIGURES = {
    "leave_by_h": "last_departure_h",
    "arrive_by_h": "last_arrival_h",
    "max_wait_h": "longest_wait_h",
    "max_headway_h": "longest_headway_h",
}


@dataclass(frozen=True)
class Pause:
    """An empty run stops after so many links, as it was planned again there."""

    after_links: int
    until_h: float


@dataclass(frozen=True)
class Approach:
    """An empty run, to a venue or home."""

    links: list[str]
    leave_h: float
    pauses: list[Pause] = field(default_factory=list)

    @property
    def parts(self) -> list["Approach"]:
        """Each is driven with no stop."""
        cuts = [Pause(0, self.leave_h), *self.pauses, Pause(len(self.links), 0)]
        return [
            Approach(self.links[start.after_links : end.after_links], start.until_h)
            for start, end in pairwise(cuts)
        ]

    @classmethod
    def of(cls, parts: Sequence["Approach"]) -> "Approach | None":
        before = accumulate(len(part.links) for part in parts)
        pauses = [
            Pause(count, part.leave_h) for count, part in zip(before, parts[1:], strict=False)
        ]
        links = [link_id for part in parts for link_id in part.links]
        return cls(links, parts[0].leave_h, pauses) if parts else None


@dataclass(frozen=True)
class Call:
    """A stop on a trip. The vehicle holds a bay from `start_h` to `end_h`."""

    node: str | None
    start_h: float
    end_h: float
    on: Annotated[dict[str, int], "By destination."]
    off: dict[str, int]


@dataclass(frozen=True)
class Trip:
    """From empty to empty. It boards first from `board_h`, and its last call is at `arrive_h`."""

    destination: str
    path: str
    passengers: int
    approach: Annotated[Approach | None, "Null if it is there already, or returns in `return_h`."]
    board_h: float
    depart_h: float
    arrive_h: float
    line: str | None = None
    calls: list[Call] = field(default_factory=list)
    at_venue_h: Annotated[float | None, "When the vehicle gets there, and may have to wait."] = None


@dataclass(frozen=True)
class Break:
    """A driver's."""

    node: str | None
    start_h: float
    end_h: float


@dataclass(frozen=True)
class Vehicle:
    """One vehicle's trips, in order."""

    id: str
    vehicle_type: str
    group: Annotated[int, "The index in `fleet`, or by default in `vehicle_types`."]
    trips: list[Trip]
    home: Annotated[Approach | None, "The empty run after its last trip, if it makes one."] = None
    breaks: list[Break] = field(default_factory=list)
    start_h: Annotated[float | None, "When it sets off, or first boards."] = None
    end_h: Annotated[float | None, "When it is home, or with no depot empty."] = None
    driven_km: float | None = None
    cost: Annotated[float | None, "Of hiring it."] = None
    delays: list[Delay] = field(default_factory=list)
    out_h: Annotated[float | None, "Since when it has been out of service."] = None


@dataclass(frozen=True)
class CrowdService:
    """What one crowd gets. Times are null if there is nobody in it."""

    destination: str
    people: int
    trips: int
    first_departure_h: float | None = None
    last_departure_h: float | None = None
    last_arrival_h: float | None = None
    mean_wait_h: float | None = None
    longest_wait_h: float | None = None
    longest_headway_h: Annotated[float | None, "At the head of the queue."] = None
    name: Annotated[str | None, "The destination's."] = None

    @property
    def called(self) -> str:
        return self.name or self.destination

    def against(self, promise: Promise) -> float:
        """The figure that a promise is about."""
        return getattr(self, _PROMISED_FIGURES[promise]) or 0


@dataclass(frozen=True)
class BrokenPromise:
    """One promise to one crowd that is not kept."""

    destination: str
    promise: Promise
    by_h: float


@dataclass(frozen=True)
class Bottleneck:
    """What to ease first."""

    limit: BottleneckLimit
    id: Annotated[str | None, "The vehicle type, node, link or destination."]
    message: str
    saving_h: Annotated[float, "What the easing in `message` saves, in an audited timetable."]


@dataclass(frozen=True)
class Outcome:
    """A timetable's main figures."""

    last_departure_h: float | None
    last_arrival_h: float | None
    mean_wait_h: float | None
    broken: list[BrokenPromise]


@dataclass(frozen=True, kw_only=True)
class Timetable:
    """The result of a timetable job."""

    name: str | None
    status: Annotated[
        Literal[Status, "late"], "`late`: everyone is moved, but a promise is broken."
    ]
    objective: Objective
    last_departure_h: Annotated[float | None, "When the last venue is empty."] = None
    last_arrival_h: float | None = None
    departed_90_h: Annotated[float | None, "When nine people in ten have left."] = None
    mean_wait_h: Annotated[float | None, "From reaching the kerb to leaving it."] = None
    bound_h: Annotated[
        float | None, "No timetable on these routes that keeps its promises does better."
    ] = None
    gap: Annotated[float | None, "(objective − bound) / objective."] = None
    bottleneck: Bottleneck | None = None
    vehicles: Annotated[list[Vehicle], "Those that make a trip, or were once to."] = field(
        default_factory=list
    )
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
    time_zone: str | None = None
    driven_km: Annotated[float | None, "Full and empty, as are the next two."] = None
    emission_g: float | None = None
    profit: Annotated[float | None, "Fares less running costs and tolls."] = None
    cost: Annotated[float | None, "Of hiring the vehicles that make a trip."] = None
    crowds: list[CrowdService] = field(default_factory=list)
    broken: list[BrokenPromise] = field(default_factory=list)
    promises_cost_h: Annotated[
        float | None, "How much lower an objective was found with no promises."
    ] = None
    roads: Annotated[
        list[RoadNews] | None, "What it was told of the roads, and from when. Null in format 2."
    ] = None
    now_h: Annotated[float | None, "When it was last planned again."] = None
    before: Annotated[Outcome | None, "What the timetable before this one gave."] = None
    changed_vehicles: Annotated[list[str], "Those whose cards differ from that one's."] = field(
        default_factory=list
    )
    radio: Annotated[dict[str, str], "For each of those, a sentence to read to its driver."] = (
        field(default_factory=dict)
    )
    stranded: list[Stranded] = field(default_factory=list)
    arrivals: Annotated[
        dict[str, list[list[float]]], "By destination, where `remaining` has changed its curve."
    ] = field(default_factory=dict)
    reason: Annotated[str | None, "Why there is no timetable, or why it is late."] = None
    remedies: list[Remedy] = field(default_factory=list)
    warnings: list[Notice]
    seconds: float


def figures(timetable: Timetable) -> dict[str, Any]:
    """What a batch shows of one of its timetables."""
    names = ("last_departure_h", "last_arrival_h", "mean_wait_h")
    return {
        "status": timetable.status,
        "figures": {name: getattr(timetable, name) for name in names},
    }
