"""`schemas.plan`, for programs written against 1.0. New ones take the records from `tisem`."""

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Remedy, Route, Solver, Status, Use
from tisem.schemas.kinds.plan import Allocation, Crowd, GapScope, LevelSummary, Plan, Seating
from tisem.schemas.scenario.records import DemandLevel, LimitName, Notice, Options

__all__ = [
    "Allocation",
    "Crowd",
    "DemandLevel",
    "GapScope",
    "Interval",
    "LevelSummary",
    "LimitName",
    "Notice",
    "Options",
    "Plan",
    "Remedy",
    "Route",
    "Seating",
    "Solver",
    "Status",
    "Use",
]
