"""The kinds of job. The API, its spec, the worker, the client and the commands all read this."""

from tisem.schemas.kinds import dispatch, evaluation, plan, sweep, timetable
from tisem.schemas.kinds.kind import Kind
from tisem.schemas.scenario.schema import ScenarioSchema

_ROWS = (
    Kind(
        name="plan",
        route="/v1/plans",
        command="solve",
        summary="Plan a scenario",
        schema=ScenarioSchema,
        load=plan.load_request,
        result=plan.Plan,
        example=dict,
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
        flags=("plan", "people", "closed"),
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
        flags=("people", "level", "end", "objective", "fleet", "closed", "start_time"),
        earlier_jobs=(plan.SCENARIO_OF_PLAN,),
        is_urgent=lambda request: request.level is None,
        figures=timetable.figures,
    ),
    Kind(
        name="sweep",
        route="/v1/sweeps",
        command="sweep",
        summary="Plan every combination of some values",
        schema=sweep.SweepRequestSchema,
        load=sweep.load_request,
        result=sweep.Sweep,
        example=sweep.example,
        flags=("vary",),
        earlier_jobs=(plan.SCENARIO_OF_PLAN,),
        batch=sweep.BATCH,
    ),
)

KINDS = {kind.name: kind for kind in _ROWS}
