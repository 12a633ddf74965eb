"""A job as clients see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

from tisem.schemas.documents.faults import Fault
from tisem.schemas.kinds.table import KINDS

State = Literal["queued", "running", "succeeded", "failed", "cancelled"]

JOB_ID_PATTERN = "^[0-9a-f]{32}$"
END_STATES: tuple[State, ...] = ("succeeded", "failed", "cancelled")


@dataclass(frozen=True)
class Progress:
    """Where a running job stands."""

    phase: str
    best_h: Annotated[float | None, "The best value found for the objective being searched."] = None
    bound_h: Annotated[float | None, "No plan can be better than this."] = None
    done: Annotated[int | None, "Ended points of a sweep, or per cent of a compile."] = None
    total: Annotated[int | None, "All the points of a sweep, or 100 for a compile."] = None


@dataclass(frozen=True)
class JobError:
    """Why a job failed."""

    code: Annotated[str, "invalid_input, out_of_memory or attempts_exhausted."]
    detail: str
    errors: list[Fault]


@dataclass(frozen=True)
class Job:
    """One submitted request. Times are UTC, in RFC 3339 form."""

    id: str
    kind: Annotated[str, tuple(KINDS)]
    name: Annotated[str | None, "The scenario's name."]
    state: State
    attempts: int
    progress: Progress | None
    error: JobError | None
    sweep: Annotated[str | None, "The sweep that this job is a point of."]
    created_at: str
    started_at: str | None
    finished_at: str | None
    expires_at: Annotated[str | None, "When the ended job will be removed."]
    links: dict[str, str]

    @property
    def ended(self) -> bool:
        # A later server may have end states that we do not know.
        return self.state in END_STATES or self.finished_at is not None


@dataclass(frozen=True)
class JobPage:
    """Jobs, newest first."""

    jobs: list[Job]
    next: Annotated[str | None, "Pass it as `cursor` for the next page."]


OnProgress = Callable[[Progress], object]
