"""The crowd has been counted: what is sent?"""

from tisem.schemas.kinds.dispatch.request import (
    DispatchRequest,
    DispatchRequestSchema,
    example,
    load_request,
)
from tisem.schemas.kinds.dispatch.result import Dispatch, Move, Order

__all__ = [
    "Dispatch",
    "DispatchRequest",
    "DispatchRequestSchema",
    "Move",
    "Order",
    "example",
    "load_request",
]
