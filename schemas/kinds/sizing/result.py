"""A sizing as typed records. An Interval is `[at the lower end, at the upper end]`."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Remedy, Status
from tisem.schemas.kinds.common.shuttles import FleetGroup, Objective
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.scenario.records import Notice


@dataclass(frozen=True)
class BillLine:
    """What one type's vehicles cost at one level."""

    vehicle_type: str
    vehicles: Annotated[int, "Committed and extra, used or not."]
    hours: Annotated[float, "Their shifts."]
    billed_hours: Annotated[float, "With each raised to `min_hire_h`."]
    driven_km: float
    cost: float


@dataclass(frozen=True)
class SizedLevel:
    """One level at the upper end, and the proof that its vehicles meet the deadline."""

    level: str
    probability: float
    fleet: Annotated[list[FleetGroup], "Each type's committed vehicles, then each type's extras."]
    timetable: Timetable
    bill: list[BillLine] = field(default_factory=list)


@dataclass(frozen=True)
class FrontierPoint:
    """The earliest time found for so many vehicles, all ready at the start."""

    vehicles: int
    hours: float
    by_type: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """The result of a sizing job."""

    name: str | None
    status: Status
    within_h: Annotated[float | None, "Null if the request had only promises."]
    objective: Objective
    start_time: str | None
    time_zone: str | None = None
    committed: Annotated[dict[str, int], "By type: to hire now."] = field(default_factory=dict)
    extra: Annotated[dict[str, dict[str, Interval]], "By type and level: to call then."] = field(
        default_factory=dict
    )
    expected_cost: Interval | None = None
    gap: Annotated[Interval | None, "(cost − bound) / cost. The lower is for these committed."] = (
        None
    )
    levels: list[SizedLevel] = field(default_factory=list)
    cost_if_sized_for_mean: Annotated[float | None, "Null if that could miss the deadline."] = None
    cost_if_crowd_known: float | None = None
    frontier: Annotated[list[FrontierPoint], "For the largest level."] = field(default_factory=list)
    reason: Annotated[str | None, "Why there is no fleet."] = None
    earliest_h: Annotated[float | None, "Then: the best time found with every vehicle."] = None
    remedies: list[Remedy] = field(default_factory=list)
    warnings: list[Notice]
    seconds: float


def figures(sizing: Sizing) -> dict[str, Any]:
    """What a batch shows of one of its sizings."""
    shown = {
        "expected_cost": sizing.expected_cost,
        "committed": sum(sizing.committed.values()) if sizing.expected_cost else None,
        "earliest_h": sizing.earliest_h,
    }
    return {"status": sizing.status, "figures": shown}
