"""What each point of a sweep came to."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.common.results import Status
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.sweep.axes import combinations


@dataclass(frozen=True)
class SweepPoint:
    """One combination of values, and what it came to."""

    values: list[Any]
    job: Annotated[str | None, "The job that holds the whole result. Null if computed in place."]
    status: Annotated[
        Literal[Status, "late", "failed", "cancelled"], "The result's status, if there is one."
    ]
    total_time_h: Interval | None = None
    emission_g: Annotated[Interval | None, "Expected over the levels."] = None
    profit: Annotated[Interval | None, "Expected over the levels."] = None
    figures: Annotated[dict[str, Any], "In place of those three, for other kinds of job."] = field(
        default_factory=dict
    )


@dataclass(frozen=True)
class Sweep:
    """The result of a sweep job."""

    name: str | None
    axes: Annotated[list[str], "The JSON Pointer that each of a point's `values` was put at."]
    points: Annotated[list[SweepPoint], "In order, the last axis fastest."]
    kind: Annotated[str, "The kind of job at each point."] = "plan"


def gathered(name: str | None, outline: Any, points: list[Document]) -> Sweep:
    """From each point's `job`, `status` and figures."""
    if isinstance(outline, list):  # Format 1 stored only the axes.
        outline = {"kind": Sweep.kind, "vary": outline}
    vary = outline["vary"]
    loaded = [
        load(SweepPoint, {**point, "values": values})
        for values, point in zip(combinations(vary), points, strict=True)
    ]
    return Sweep(name, [axis["path"] for axis in vary], loaded, outline["kind"])
