"""A plan's request is a bare scenario. Later requests may name the finished plan instead."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.kinds.common.unused import for_single_trips
from tisem.schemas.kinds.kind import Document, EarlierJob
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.records import Scenario


@dataclass(frozen=True)
class PlanRequest:
    scenario: Scenario
    document: Mapping[str, Any]  # as submitted: remedies are patches of it


def load_request(document: Any) -> PlanRequest:
    return PlanRequest(for_single_trips(load_scenario(document)), document)


def _with_allocations(scenario: Document, plan: Document, _request: Document) -> dict[str, Any]:
    if plan["total_time_h"] is None:
        detail = f"That job has no plan: its status is {plan['status']}."
        raise InvalidInputError([Fault("/plan_job", detail)])
    return {"scenario": scenario, "allocations": plan["allocations"], "paths": plan["paths"]}


_PARTS = ("scenario", "allocations", "paths")
SCENARIO_OF_PLAN = EarlierJob("plan", _PARTS, lambda scenario, *_: {"scenario": scenario})
ALLOCATIONS_OF_PLAN = EarlierJob("plan", _PARTS, _with_allocations)
