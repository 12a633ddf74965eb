"""The plan as typed records. An Interval is written as `[low, high]`."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Remedy, Route, Solver, Status, Use
from tisem.schemas.scenario.records import DemandLevel, Notice, Options

GapScope = Literal["all_plans", "first_step_fixed"]


@dataclass(frozen=True)
class Allocation:
    """Vehicles of one type on one path."""

    destination: str
    path: str
    vehicle_type: str
    preallocated: Annotated[float, "Committed before the crowd's size is known."]
    y: Annotated[float | None, "Place of `preallocated` in its range, from 0 to 1."]
    extra: Annotated[dict[str, Interval], "By level: vehicles added once the level is known."]
    total: Annotated[dict[str, Interval], "By level: committed and extra together."]


@dataclass(frozen=True)
class Seating:
    """Seats against people at one destination."""

    id: str
    seats: Interval
    people: Interval


@dataclass(frozen=True)
class LevelSummary:
    """The plan with every crowd at one level. Intervals span the two submodels."""

    level: str
    vehicles: Interval
    seats: Interval
    people: Interval
    profit: Annotated[Interval | None, "Fares less all costs."]
    profit_margin: Annotated[Interval | None, "Profit above the vehicles' `min_profit`."]
    emission_g: Interval | None
    worst_case_emission_g: Annotated[float | None, "The upper counts at the high emission rates."]
    longest_trip_h: Interval
    destinations: list[Seating]
    fleets: list[Use]
    links: Annotated[list[Use], "The links that carry a bus at this level."]
    shelters: Annotated[list[Use], "In seats."] = field(default_factory=list)


@dataclass(frozen=True)
class Crowd:
    """The levels that were planned for at one destination."""

    destination: str
    levels: list[DemandLevel]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The result of a plan job."""

    name: str | None
    status: Status
    total_time_h: Annotated[Interval | None, "Expected seat-hours, [t⁻, t⁺]."] = None
    gap: Annotated[Interval | None, "(value − bound) / value, for t⁻ and for t⁺."] = None
    bound_h: Annotated[Interval | None, "The proved bounds behind `gap`."] = None
    second_gap_scope: Annotated[
        GapScope | None,
        "Whether the second objective's bound holds for all plans as good in the first, or only "
        "for those that keep the first step's counts.",
    ] = None
    expected_emission_g: Annotated[Interval | None, "Weighted by the levels' probabilities."] = None
    expected_profit: Annotated[Interval | None, "Weighted by the levels' probabilities."] = None
    allocations: list[Allocation] = field(default_factory=list)
    paths: list[Route]
    levels: list[LevelSummary] = field(default_factory=list)
    demand: list[Crowd]
    reason: Annotated[str | None, "Why there is no plan."] = None
    remedies: list[Remedy] = field(default_factory=list)
    warnings: list[Notice]
    options: Options
    solver: Solver
    seconds: float


def figures(plan: Plan) -> dict[str, Any]:
    """What a batch shows of one of its plans."""
    return {
        "status": plan.status,
        "total_time_h": plan.total_time_h,
        "emission_g": plan.expected_emission_g,
        "profit": plan.expected_profit,
    }
