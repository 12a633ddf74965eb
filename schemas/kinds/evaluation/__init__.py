"""How good is an allocation that someone brings?"""

from tisem.schemas.kinds.evaluation.request import (
    EvaluationRequest,
    EvaluationRequestSchema,
    example,
    load_request,
)
from tisem.schemas.kinds.evaluation.result import Estimate, Evaluation, Histogram, Simulation

__all__ = [
    "Estimate",
    "Evaluation",
    "EvaluationRequest",
    "EvaluationRequestSchema",
    "Histogram",
    "Simulation",
    "example",
    "load_request",
]
