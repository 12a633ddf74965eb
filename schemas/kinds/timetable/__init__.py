"""When is the venue empty, and what does each vehicle do?"""

from tisem.schemas.kinds.timetable.happenings import Delay, RoadNews, Stranded, TimedChange
from tisem.schemas.kinds.timetable.news import TIMETABLE_BEFORE, News, VehicleNews
from tisem.schemas.kinds.timetable.previous import curves_in, read_previous, with_calls
from tisem.schemas.kinds.timetable.request import (
    Hired,
    TimetableRequest,
    TimetableRequestSchema,
    example,
    load_request,
)
from tisem.schemas.kinds.timetable.result import (
    Approach,
    Bottleneck,
    BottleneckLimit,
    Break,
    BrokenPromise,
    Call,
    CrowdService,
    Outcome,
    Pause,
    Timetable,
    Trip,
    Vehicle,
    figures,
)

__all__ = [
    "TIMETABLE_BEFORE",
    "Approach",
    "Bottleneck",
    "BottleneckLimit",
    "Break",
    "BrokenPromise",
    "Call",
    "CrowdService",
    "Delay",
    "Hired",
    "News",
    "Outcome",
    "Pause",
    "RoadNews",
    "Stranded",
    "TimedChange",
    "Timetable",
    "TimetableRequest",
    "TimetableRequestSchema",
    "Trip",
    "Vehicle",
    "VehicleNews",
    "curves_in",
    "example",
    "figures",
    "load_request",
    "read_previous",
    "with_calls",
]
