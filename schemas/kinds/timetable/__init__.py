"""When is the venue empty, and what does each vehicle do?"""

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
    Timetable,
    Trip,
    Vehicle,
    figures,
)

__all__ = [
    "Approach",
    "Bottleneck",
    "BottleneckLimit",
    "Break",
    "BrokenPromise",
    "Call",
    "CrowdService",
    "Hired",
    "Timetable",
    "TimetableRequest",
    "TimetableRequestSchema",
    "Trip",
    "Vehicle",
    "example",
    "figures",
    "load_request",
]
