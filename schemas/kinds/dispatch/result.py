"""The orders of a dispatch."""

from dataclasses import dataclass, field
from typing import Annotated

from tisem.schemas.kinds.common.results import Route, Use
from tisem.schemas.scenario.records import Notice


@dataclass(frozen=True)
class Order:
    """Vehicles of one type to send on one path."""

    destination: str
    path: str
    vehicle_type: str
    committed: int
    extra: int


@dataclass(frozen=True)
class Move:
    """Committed vehicles that cannot keep their path."""

    destination: str
    vehicle_type: str
    from_path: str
    to_path: Annotated[str | None, "Null where they cannot be sent at all."]
    vehicles: int


@dataclass(frozen=True)
class Dispatch:
    """The result of a dispatch job."""

    name: str | None
    orders: list[Order]
    moves: list[Move]
    people: Annotated[dict[str, float], "By destination: the crowd that was counted."]
    stranded: Annotated[dict[str, int], "By destination: people with no seat."]
    time_h: Annotated[float, "The upper submodel's objective, committed vehicles included."]
    gap: Annotated[float, "(value − bound) / value, with the committed vehicles where they are."]
    paths: list[Route]
    fleets: list[Use]
    links: list[Use]
    warnings: list[Notice]
    seconds: float
    closed_links: Annotated[list[str], "Those that `closures` closed."] = field(
        default_factory=list
    )
