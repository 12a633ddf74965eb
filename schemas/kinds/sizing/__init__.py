"""How many vehicles to hire now, and how many to keep on call?"""

from tisem.schemas.kinds.sizing.request import (
    FLEET_OF_SIZING,
    SizingRequest,
    SizingRequestSchema,
    example,
    hired_in,
    load_request,
)
from tisem.schemas.kinds.sizing.result import BillLine, FrontierPoint, SizedLevel, Sizing, figures

__all__ = [
    "FLEET_OF_SIZING",
    "BillLine",
    "FrontierPoint",
    "SizedLevel",
    "Sizing",
    "SizingRequest",
    "SizingRequestSchema",
    "example",
    "figures",
    "hired_in",
    "load_request",
]
