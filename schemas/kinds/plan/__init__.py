"""How many vehicles to commit now, and how many to add once the crowd is known."""

from tisem.schemas.kinds.plan.request import (
    ALLOCATIONS_OF_PLAN,
    SCENARIO_OF_PLAN,
    PlanRequest,
    load_request,
)
from tisem.schemas.kinds.plan.result import (
    Allocation,
    Crowd,
    GapScope,
    LevelSummary,
    Plan,
    Seating,
    figures,
)

__all__ = [
    "ALLOCATIONS_OF_PLAN",
    "SCENARIO_OF_PLAN",
    "Allocation",
    "Crowd",
    "GapScope",
    "LevelSummary",
    "Plan",
    "PlanRequest",
    "Seating",
    "figures",
    "load_request",
]
