"""An allocation to check and simulate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import refuse_any
from tisem.schemas.documents.fields import Number, described
from tisem.schemas.kinds.common.allocations import (
    EXAMPLE_ALLOCATIONS,
    GivenAllocation,
    OnAllocationsSchema,
    load_on_allocations,
)
from tisem.schemas.kinds.common.unused import for_single_trips
from tisem.schemas.kinds.kind import Document
from tisem.schemas.scenario.records import Scenario


@dataclass(frozen=True)
class EvaluationRequest:
    scenario: Scenario
    allocations: Sequence[GivenAllocation]
    samples: int = 10_000
    seed: int = 0


class EvaluationRequestSchema(OnAllocationsSchema):
    """An allocation to check and simulate."""

    samples = Number(1, limits.SAMPLES, whole=True, **described("Default 10,000."))
    seed = Number(0, 2**53, whole=True, **described("Default 0."))


def load_request(document: Any) -> EvaluationRequest:
    scenario, loaded, faults = load_on_allocations(EvaluationRequestSchema(), document)
    refuse_any(faults)
    sampling = {name: loaded[name] for name in ("samples", "seed") if name in loaded}
    scenario = for_single_trips(scenario, ("solver", "gap"))
    return EvaluationRequest(scenario, loaded["allocations"], **sampling)


def example(scenario: Document) -> Document:
    return {"scenario": scenario, "allocations": EXAMPLE_ALLOCATIONS, "samples": 1000}
