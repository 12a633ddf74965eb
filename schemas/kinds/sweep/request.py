"""A scenario to solve for every combination of some values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from marshmallow import fields

from tisem.schemas.documents.faults import Fault, refuse_any
from tisem.schemas.documents.fields import InputSchema, Items, Text, described
from tisem.schemas.kinds.common.allocations import OnAllocationsSchema
from tisem.schemas.kinds.common.requests import load_on_scenario
from tisem.schemas.kinds.kind import Batch, Document, Kind
from tisem.schemas.kinds.sweep.axes import Grid, combinations
from tisem.schemas.kinds.sweep.checks import sweep_faults
from tisem.schemas.kinds.sweep.limits import MOST_AXES, MOST_POINTS
from tisem.schemas.kinds.sweep.result import gathered
from tisem.schemas.scenario.records import Options, Scenario


@dataclass(frozen=True)
class SweepRequest:
    scenario: Scenario
    grid: Grid


class AxisSchema(InputSchema):
    """One place in the scenario, and the values to try there."""

    path = Text(
        required=True, **described("JSON Pointer into the scenario, or such as /KIND/FIELD.")
    )
    values = Items(fields.Raw(allow_none=True), MOST_POINTS, required=True)


class Sweeps:
    """Sweeps over some kinds of job. The first kind is the default, and takes a bare scenario."""

    def __init__(self, kinds: Sequence[Kind]) -> None:
        self._default, *self._others = kinds
        members = {
            "__doc__": "A scenario to solve for every combination of some values.",
            "vary": Items(fields.Nested(AxisSchema), MOST_AXES, required=True),
            **{
                kind.name: fields.Dict(
                    **described(f"Ask for a {kind.name} at each point, with these further fields.")
                )
                for kind in self._others
            },
        }
        self.schema = type("SweepRequestSchema", (OnAllocationsSchema,), members)
        self.batch = Batch(
            points=lambda request: [
                (request.grid.kind.name, _time_limit_s(request.grid, p))
                for p in request.grid.points()
            ],
            outline=lambda request: {"kind": request.grid.kind.name, "vary": request.grid.vary},
            point_document=self._point,
            result=gathered,
        )

    def load_request(self, document: Any) -> SweepRequest:
        scenario, loaded, faults = load_on_scenario(self.schema(), document)
        refuse_any(faults)
        refuse_any(
            Fault(f"/{kind.name}", "A sweep asks for one kind of job.")
            for kind in self._named(loaded)[1:]
        )
        grid = self._grid(loaded)
        refuse_any(sweep_faults(grid))
        return SweepRequest(scenario, grid)

    def _named(self, document: Document) -> list[Kind]:
        varied = {
            str(axis["path"]).removeprefix("/").partition("/")[0] for axis in document["vary"]
        }
        return [k for k in self._others if document.get(k.name) is not None or k.name in varied]

    def _grid(self, document: Document) -> Grid:
        for kind in self._named(document):
            return Grid(
                kind,
                {**(document.get(kind.name) or {}), "scenario": document["scenario"]},
                document["vary"],
            )
        return Grid(self._default, document["scenario"], document["vary"])

    def _point(self, document: Document, index: int) -> Document:
        return self._grid(document).point(combinations(document["vary"])[index])


def example(scenario: Document) -> Document:
    large_buses = {"path": "/vehicle_types/2/available", "values": [120, 140]}
    return {"scenario": scenario, "vary": [large_buses]}


def _time_limit_s(grid: Grid, point: Document) -> float:
    scenario = point if grid.kind.takes_bare_scenario else point["scenario"]
    return float((scenario.get("options") or {}).get("time_limit_s") or Options.time_limit_s)
