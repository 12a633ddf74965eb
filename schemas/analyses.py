"""`schemas.analyses`, for programs written against 1.0. New ones take the records from `tisem`."""

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import EndName as Bound
from tisem.schemas.kinds.common.results import Route, Status, Use, Violation
from tisem.schemas.kinds.dispatch import Dispatch, Move, Order
from tisem.schemas.kinds.evaluation import Estimate, Evaluation, Histogram, Simulation
from tisem.schemas.kinds.sweep import Sweep, SweepPoint
from tisem.schemas.scenario.records import LimitName, Notice

__all__ = [
    "Bound",
    "Dispatch",
    "Estimate",
    "Evaluation",
    "Histogram",
    "Interval",
    "LimitName",
    "Move",
    "Notice",
    "Order",
    "Route",
    "Simulation",
    "Status",
    "Sweep",
    "SweepPoint",
    "Use",
    "Violation",
]
