"""The shapes of evaluation, dispatch and sweep requests."""

from typing import Any

from marshmallow import fields

from schemas import limits
from schemas.fields import ById, Flag, InputSchema, Items, Number, Range, Text
from schemas.job import Kind
from schemas.scenario_schema import ScenarioSchema, about, speed_field


class _Embedded(fields.Nested):
    """Documented as its schema, but loaded separately, with the checks of meaning."""

    def _deserialize(
        self, value: Any, attr: Any, data: Any, partial: Any = None, **kwargs: Any
    ) -> Any:
        return value


def _ignored() -> fields.Raw:
    return fields.Raw(**about("Not read."))


class GivenAllocationSchema(InputSchema):
    """One row of a plan's `allocations`. A count that is left out is 0."""

    destination = Text(required=True)
    path = Text(required=True)
    vehicle_type = Text(required=True)
    preallocated = Number(0, limits.VEHICLES)
    extra = ById(Range(0, limits.VEHICLES, whole=True), **about("By level."))
    y = _ignored()
    total = _ignored()


class GivenRouteSchema(InputSchema):
    """One row of a plan's `paths`."""

    destination = Text(required=True)
    id = Text(required=True)
    links = Items(Text(), limits.LINKS_PER_PATH, required=True)
    length_km = _ignored()
    trip_h = _ignored()


class _OnScenarioSchema(InputSchema):
    scenario = _Embedded(ScenarioSchema)
    plan_job = Text(**about("A finished plan's id, in place of `scenario` and `allocations`."))
    allocations = Items(
        fields.Nested(GivenAllocationSchema), limits.VARIABLES_PER_SUBMODEL, least=0
    )
    paths = Items(
        fields.Nested(GivenRouteSchema),
        limits.VARIABLES_PER_SUBMODEL,
        least=0,
        **about("The plan's `paths`, for destinations whose paths were found."),
    )


class EvaluationRequestSchema(_OnScenarioSchema):
    """An allocation to check and simulate."""

    samples = Number(1, limits.SAMPLES, whole=True, **about("Default 10,000."))
    seed = Number(0, 2**53, whole=True, **about("Default 0."))


class LiveLinkSchema(InputSchema):
    """What is known now about a link."""

    closed = Flag()
    speed_kmh = speed_field()
    background_traffic = Range(0, limits.TRAFFIC)


class DispatchRequestSchema(_OnScenarioSchema):
    """A committed plan, the counted crowds, and the state of roads and fleets."""

    people = ById(Number(0, limits.PEOPLE, whole=True), required=True, **about("By destination."))
    links = ById(fields.Nested(LiveLinkSchema), **about("By link."))
    available = ById(
        Number(0, limits.VEHICLES, whole=True), **about("By vehicle type, committed ones included.")
    )


class AxisSchema(InputSchema):
    """One place in the scenario, and the values to try there."""

    path = Text(required=True, **about("JSON Pointer into the scenario."))
    values = Items(fields.Raw(allow_none=True), limits.SWEEP_POINTS, required=True)


class SweepRequestSchema(_OnScenarioSchema):
    """A scenario to solve for every combination of some values."""

    vary = Items(fields.Nested(AxisSchema), limits.SWEEP_AXES, required=True)


REQUEST_SCHEMAS: dict[Kind, type[InputSchema]] = {
    "plan": ScenarioSchema,
    "evaluation": EvaluationRequestSchema,
    "dispatch": DispatchRequestSchema,
    "sweep": SweepRequestSchema,
}
