"""Records that the results of several kinds hold."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.records import LimitName

Status = Literal["optimal", "feasible", "infeasible", "no_plan_found"]
EndName = Literal["lower", "upper"]


@dataclass(frozen=True)
class Route:
    """A candidate path, given or found."""

    destination: str
    id: str
    links: list[str]
    length_km: float
    trip_h: Interval


@dataclass(frozen=True)
class Use:
    """How much of a fleet, a link or a shelter is used, and how much there is."""

    id: str
    used: Interval
    limit: Annotated[Interval | None, "For a link, capacity less background traffic."]


@dataclass(frozen=True)
class Remedy:
    """A change to the request that gives it a plan."""

    limit: Annotated[
        Literal[LimitName, "combined", "deadline", "bays", "promise", "shift", "driving"],
        "The kind of limit that is changed.",
    ]
    message: str
    patch: Annotated[list[dict[str, Any]], "RFC 6902 patch of the request."]
    smallest: Annotated[bool, "Whether it is proved that no smaller change of this kind works."]


@dataclass(frozen=True)
class Solver:
    """The solver that was used."""

    name: str
    version: str


@dataclass(frozen=True)
class Violation:
    """One limit that an allocation breaks."""

    limit: LimitName
    id: Annotated[
        str | None, "The destination, vehicle type, link, shelter, or destination/path/type."
    ]
    level: Annotated[str | None, "Null for a pre-allocation, and for the worst mix of levels."]
    bound: Annotated[EndName, "The submodel, or for a pre-allocation the end of its range."]
    amount: Annotated[float, "Seats, vehicles, road space, money or grams."]
