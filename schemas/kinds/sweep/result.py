"""What each point of a sweep came to."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.sweep.axes import Axes, combinations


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


def gathered(name: str | None, vary: Axes, points: list[Document]) -> Sweep:
    """From each point's `job`, `status` and figures."""
    loaded = [
        load(SweepPoint, {**point, "values": values})
        for values, point in zip(combinations(vary), points, strict=True)
    ]
    return Sweep(name, [axis["path"] for axis in vary], loaded)
