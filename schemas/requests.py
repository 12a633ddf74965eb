"""What each kind of job is asked, as typed records. `schemas.request_loading` makes them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from schemas.editing import with_value
from schemas.scenario import Interval, Scenario


@dataclass(frozen=True)
class PlanRequest:
    scenario: Scenario
    document: Mapping[str, Any]  # as submitted: remedies are patches of it


@dataclass(frozen=True)
class GivenAllocation:
    destination: str
    path: str
    vehicle_type: str
    preallocated: float = 0
    extra: Mapping[str, Interval] = field(default_factory=dict)


@dataclass(frozen=True)
class EvaluationRequest:
    scenario: Scenario
    allocations: Sequence[GivenAllocation]
    samples: int = 10_000
    seed: int = 0


@dataclass(frozen=True)
class LiveLink:
    closed: bool = False
    speed_kmh: Interval | None = None
    background_traffic: Interval | None = None


@dataclass(frozen=True)
class DispatchRequest:
    scenario: Scenario
    allocations: Sequence[GivenAllocation]
    people: Mapping[str, int]
    links: Mapping[str, LiveLink] = field(default_factory=dict)
    available: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class SweepRequest:
    scenario: Scenario
    document: Mapping[str, Any]  # the scenario as submitted
    vary: Sequence[Mapping[str, Any]]

    def points(self) -> Iterator[tuple[list[Any], Any]]:
        """Each combination of values with its scenario document, the last axis fastest."""
        for values in combinations(self.vary):
            yield values, point_document(self.document, self.vary, values)


def combinations(vary: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(values) for values in product(*(axis["values"] for axis in vary))]


def point_document(scenario: Any, vary: Sequence[Mapping[str, Any]], values: Sequence[Any]) -> Any:
    for axis, value in zip(vary, values, strict=True):
        scenario = with_value(scenario, axis["path"], value)
    return scenario


Request = PlanRequest | EvaluationRequest | DispatchRequest | SweepRequest
