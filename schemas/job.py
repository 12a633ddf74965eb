"""`schemas.job`, for programs written against 1.0. New ones take the records from `tisem`."""

from tisem.schemas.documents.faults import Fault
from tisem.schemas.kinds.job import (
    END_STATES,
    JOB_ID_PATTERN,
    Job,
    JobError,
    JobPage,
    Progress,
    State,
)
from tisem.schemas.kinds.table import KINDS

Kind = str
SUBMIT_ROUTES = {kind.name: kind.route for kind in KINDS.values()}

__all__ = [
    "END_STATES",
    "JOB_ID_PATTERN",
    "SUBMIT_ROUTES",
    "Fault",
    "Job",
    "JobError",
    "JobPage",
    "Kind",
    "Progress",
    "State",
]
