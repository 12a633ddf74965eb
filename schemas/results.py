"""Which record each kind of job results in."""

from collections.abc import Sequence
from typing import Any

from schemas.analyses import Dispatch, Evaluation, Sweep, SweepPoint
from schemas.job import Kind
from schemas.plan import Plan

Result = Plan | Evaluation | Dispatch | Sweep

RESULT_RECORDS: dict[Kind, type[Result]] = {
    "plan": Plan,
    "evaluation": Evaluation,
    "dispatch": Dispatch,
    "sweep": Sweep,
}


def sweep_point(plan: Plan, values: Sequence[Any] = ()) -> SweepPoint:
    """What a sweep shows of one of its plans."""
    return SweepPoint(
        list(values),
        None,
        plan.status,
        plan.total_time_h,
        plan.expected_emission_g,
        plan.expected_profit,
    )
