"""A scenario to solve for every combination of some values."""

from dataclasses import dataclass
from typing import Any

from marshmallow import fields

from tisem.schemas.documents.faults import refuse_any
from tisem.schemas.documents.fields import InputSchema, Items, Text, described
from tisem.schemas.kinds.common.allocations import OnAllocationsSchema
from tisem.schemas.kinds.common.requests import load_on_scenario
from tisem.schemas.kinds.kind import Batch, Document
from tisem.schemas.kinds.sweep.axes import Axes, combinations, point_document
from tisem.schemas.kinds.sweep.checks import sweep_faults
from tisem.schemas.kinds.sweep.limits import MOST_AXES, MOST_POINTS
from tisem.schemas.kinds.sweep.result import gathered
from tisem.schemas.scenario.records import Options, Scenario


@dataclass(frozen=True)
class SweepRequest:
    scenario: Scenario
    document: Document  # the scenario as submitted
    vary: Axes

    def points(self) -> list[Document]:
        return [
            point_document(self.document, self.vary, values) for values in combinations(self.vary)
        ]


class AxisSchema(InputSchema):
    """One place in the scenario, and the values to try there."""

    path = Text(required=True, **described("JSON Pointer into the scenario."))
    values = Items(fields.Raw(allow_none=True), MOST_POINTS, required=True)


class SweepRequestSchema(OnAllocationsSchema):
    """A scenario to solve for every combination of some values."""

    vary = Items(fields.Nested(AxisSchema), MOST_AXES, required=True)


def load_request(document: Any) -> SweepRequest:
    scenario, loaded, faults = load_on_scenario(SweepRequestSchema(), document)
    refuse_any(faults or sweep_faults(loaded["scenario"], loaded["vary"]))
    return SweepRequest(scenario, loaded["scenario"], loaded["vary"])


def example(scenario: Document) -> Document:
    large_buses = {"path": "/vehicle_types/2/available", "values": [120, 140]}
    return {"scenario": scenario, "vary": [large_buses]}


def _time_limit_s(scenario: Document) -> float:
    return float((scenario.get("options") or {}).get("time_limit_s") or Options.time_limit_s)


def _point(document: Document, index: int) -> Document:
    vary = document["vary"]
    return point_document(document["scenario"], vary, combinations(vary)[index])


BATCH = Batch(
    points=lambda request: [("plan", _time_limit_s(point)) for point in request.points()],
    outline=lambda request: request.vary,
    point_document=_point,
    result=gathered,
)
