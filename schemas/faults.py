"""`schemas.faults`, for programs written against 1.0. New ones take the records from `tisem`."""

from tisem.schemas.documents.faults import (
    Fault,
    InvalidInputError,
    from_marshmallow,
    pointer,
    refuse_any,
    unknown,
)

__all__ = ["Fault", "InvalidInputError", "from_marshmallow", "pointer", "refuse_any", "unknown"]
