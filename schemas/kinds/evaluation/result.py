"""What an evaluation finds."""

from dataclasses import dataclass
from typing import Annotated

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Violation
from tisem.schemas.scenario.records import Notice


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
