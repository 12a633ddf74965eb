"""The results of evaluations, dispatches and sweeps as typed records."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from schemas.plan import Route, Status, Use
from schemas.scenario import Interval, LimitName, Notice

Bound = Literal["lower", "upper"]


@dataclass(frozen=True)
class Violation:
    """One limit that an allocation breaks."""

    limit: LimitName
    id: Annotated[str | None, "The destination, vehicle type, link, or destination/path/type."]
    level: Annotated[str | None, "Null for a pre-allocation, and for the worst mix of levels."]
    bound: Annotated[Bound, "The submodel, or for a pre-allocation the end of its range."]
    amount: Annotated[float, "Seats, vehicles, road space, money or grams."]


@dataclass(frozen=True)
class Estimate:
    """A sample mean and its 95% confidence interval."""

    value: float
    confidence_95: Interval


@dataclass(frozen=True)
class Histogram:
    """`counts[n]` samples lie between `edges[n]` and `edges[n + 1]`."""

    edges: list[float]
    counts: list[int]


@dataclass(frozen=True)
class Simulation:
    """A Monte Carlo run over levels and intervals."""

    samples: int
    seed: int
    assumptions: list[str]
    mean_time_h: Estimate
    time_percentiles_h: Annotated[dict[str, Estimate], "By percentile: p5, p25, p50, p75, p95."]
    time_histogram_h: Histogram
    everyone_seated: Annotated[Estimate, "The probability that nobody is left behind."]
    people_left_behind: Estimate
    fleets_and_roads_suffice: Annotated[
        Estimate, "The probability that the vehicles called for exist and fit on the roads."
    ]


@dataclass(frozen=True)
class Evaluation:
    """The result of an evaluation job."""

    name: str | None
    total_time_h: Interval
    violations: list[Violation]
    mixed_level_risk: Annotated[
        Interval,
        "The probability, with independent levels, that the lower counts and that the upper "
        "counts overrun a shared limit.",
    ]
    mixed_level_risk_exact: Annotated[bool, "False where the mixes were sampled."]
    simulation: Simulation
    warnings: list[Notice]
    seconds: float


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


@dataclass(frozen=True)
class SweepPoint:
    """One combination of values, and what its plan came to."""

    values: list[Any]
    job: Annotated[str | None, "The job that holds the whole plan. Null if computed in place."]
    status: Annotated[Literal[Status, "failed", "cancelled"], "The plan's status, if there is one."]
    total_time_h: Interval | None = None
    emission_g: Annotated[Interval | None, "Expected over the levels."] = None
    profit: Annotated[Interval | None, "Expected over the levels."] = None


@dataclass(frozen=True)
class Sweep:
    """The result of a sweep job."""

    name: str | None
    axes: Annotated[list[str], "The JSON Pointer that each of a point's `values` was put at."]
    points: Annotated[list[SweepPoint], "In order, the last axis fastest."]
