"""The kinds of job. The API, its spec, the worker, the client and the commands all read this."""

from tisem.schemas.kinds import dispatch, evaluation, plan, sizing, sweep, timetable
from tisem.schemas.kinds.kind import Kind
from tisem.schemas.scenario.schema import ScenarioSchema

_SINGLE_JOBS = (
    Kind(
        name="plan",
        route="/v1/plans",
        command="solve",
        summary="Plan a scenario",
        schema=ScenarioSchema,
        load=plan.load_request,
        result=plan.Plan,
        example=dict,
        exports=("html", "csv", "geojson"),
        figures=plan.figures,
    ),
    Kind(
        name="evaluation",
        route="/v1/evaluations",
        command="evaluate",
        summary="Check and simulate an allocation",
        schema=evaluation.EvaluationRequestSchema,
        load=evaluation.load_request,
        result=evaluation.Evaluation,
        example=evaluation.example,
        flags=("plan",),
        earlier_jobs=(plan.ALLOCATIONS_OF_PLAN,),
    ),
    Kind(
        name="dispatch",
        route="/v1/dispatches",
        command="dispatch",
        summary="Get orders for counted crowds, ahead of other jobs",
        schema=dispatch.DispatchRequestSchema,
        load=dispatch.load_request,
        result=dispatch.Dispatch,
        example=dispatch.example,
        flags=("plan", "people", "closed", "closures", "start_time"),
        exports=("html", "csv", "geojson"),
        earlier_jobs=(plan.ALLOCATIONS_OF_PLAN,),
        is_urgent=lambda _request: True,
    ),
    Kind(
        name="timetable",
        route="/v1/timetables",
        command="timetable",
        summary="Time the shuttles that clear a crowd soonest",
        schema=timetable.TimetableRequestSchema,
        load=timetable.load_request,
        result=timetable.Timetable,
        example=timetable.example,
        flags=(
            "sizing",
            "people",
            "level",
            "end",
            "objective",
            "fleet",
            "closed",
            "closures",
            "start_time",
            *("previous", "now", "now_h", "out", "late", "remaining", "more_fleet", "positions"),
        ),
        exports=("html", "csv", "geojson", "gtfs", "calls"),
        earlier_jobs=(plan.SCENARIO_OF_PLAN, sizing.FLEET_OF_SIZING, timetable.TIMETABLE_BEFORE),
        is_urgent=lambda request: request.level is None or request.news is not None,
        figures=timetable.figures,
    ),
    Kind(
        name="sizing",
        route="/v1/sizings",
        command="size",
        summary="Choose the vehicles to hire now and to keep on call",
        schema=sizing.SizingRequestSchema,
        load=sizing.load_request,
        result=sizing.Sizing,
        example=sizing.example,
        flags=("within_h", "objective", "start_time"),
        exports=("html", "csv", "geojson", "gtfs", "calls"),
        earlier_jobs=(plan.SCENARIO_OF_PLAN,),
        figures=sizing.figures,
    ),
)
_SWEEPS = sweep.Sweeps([kind for kind in _SINGLE_JOBS if kind.figures])
_BATCHES = (
    Kind(
        name="sweep",
        route="/v1/sweeps",
        command="sweep",
        summary="Solve every combination of some values",
        schema=_SWEEPS.schema,
        load=_SWEEPS.load_request,
        result=sweep.Sweep,
        example=sweep.example,
        flags=("vary", "of"),
        earlier_jobs=(plan.SCENARIO_OF_PLAN,),
        batch=_SWEEPS.batch,
    ),
)

KINDS = {kind.name: kind for kind in (*_SINGLE_JOBS, *_BATCHES)}
