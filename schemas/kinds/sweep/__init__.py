"""What does each combination of some values come to?"""

from tisem.schemas.kinds.sweep.request import (
    BATCH,
    SweepRequest,
    SweepRequestSchema,
    example,
    load_request,
)
from tisem.schemas.kinds.sweep.result import Sweep, SweepPoint, gathered

__all__ = [
    "BATCH",
    "Sweep",
    "SweepPoint",
    "SweepRequest",
    "SweepRequestSchema",
    "example",
    "gathered",
    "load_request",
]
