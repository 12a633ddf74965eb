"""The public interface, which the package `tisem` offers as its own."""

from tisem.client import Client, JobFailedError, ServiceError
from tisem.client.in_place import dispatch, evaluate, size, solve, sweep, timetable
from tisem.client.positions import Positions, read_positions
from tisem.client.tables import read_tables
from tisem.examples import example
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.results import Remedy, Route, Solver, Use, Violation
from tisem.schemas.kinds.common.shuttles import FleetGroup
from tisem.schemas.kinds.dispatch import Dispatch, Move, Order
from tisem.schemas.kinds.evaluation import Estimate, Evaluation, Histogram, Simulation
from tisem.schemas.kinds.job import Job, JobError, JobPage, Progress
from tisem.schemas.kinds.plan import Allocation, Crowd, LevelSummary, Plan, Seating
from tisem.schemas.kinds.sizing import BillLine, FrontierPoint, SizedLevel, Sizing
from tisem.schemas.kinds.sweep import Sweep, SweepPoint
from tisem.schemas.kinds.timetable import (
    Approach,
    Bottleneck,
    Break,
    BrokenPromise,
    Call,
    CrowdService,
    Delay,
    Outcome,
    Pause,
    RoadNews,
    Stranded,
    TimedChange,
    Timetable,
    Trip,
    Vehicle,
)
from tisem.schemas.scenario.networks import Network
from tisem.schemas.scenario.records import DemandLevel, Notice, Options
from tisem.sheets import TablesRead

__all__ = [
    "Allocation",
    "Approach",
    "BillLine",
    "Bottleneck",
    "Break",
    "BrokenPromise",
    "Call",
    "Client",
    "Crowd",
    "CrowdService",
    "Delay",
    "DemandLevel",
    "Dispatch",
    "Estimate",
    "Evaluation",
    "Fault",
    "FleetGroup",
    "FrontierPoint",
    "Histogram",
    "Interval",
    "InvalidInputError",
    "Job",
    "JobError",
    "JobFailedError",
    "JobPage",
    "LevelSummary",
    "LinkNews",
    "Move",
    "Network",
    "Notice",
    "Options",
    "Order",
    "Outcome",
    "Pause",
    "Plan",
    "Positions",
    "Progress",
    "Remedy",
    "RoadNews",
    "Route",
    "Seating",
    "ServiceError",
    "Simulation",
    "SizedLevel",
    "Sizing",
    "Solver",
    "Stranded",
    "Sweep",
    "SweepPoint",
    "TablesRead",
    "TimedChange",
    "Timetable",
    "Trip",
    "Use",
    "Vehicle",
    "Violation",
    "dispatch",
    "dump",
    "evaluate",
    "example",
    "read_positions",
    "read_tables",
    "size",
    "solve",
    "sweep",
    "timetable",
]
