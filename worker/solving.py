"""One solve, in a process of its own: from the workspace's input to its result."""

import errno
import json
import logging
import resource
import time
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

from tisem.jobs.records import to_json
from tisem.kinds.running import run
from tisem.runtime import logs
from tisem.runtime.temporary_files import keep_temporary_files_in
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.job import JobError
from tisem.schemas.kinds.kind import Kind
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.packed_roads import unpack_roads
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.roads import with_roads
from tisem.shuttles.engine import loading
from tisem.solvers.base import SolverError
from tisem.worker.protocol import Ending
from tisem.worker.workspace import Workspace

log = logging.getLogger(__name__)

_OVERRAN = Notice(
    "overran",
    "The job ran past its time limit and was ended. This is the best audited answer that it had.",
)


def solve(workspace: Workspace, memory_mb: int, stop: Event) -> Ending:
    keep_temporary_files_in(workspace.job)
    loading.forbid_compiling()  # A job must not hold a slot while it waits for the engine.
    try:
        _cap_memory(memory_mb * 2**20)
        _answer(workspace, stop)
    except InvalidInputError as error:
        failure = JobError("invalid_input", "The request has faults. See errors.", error.faults)
        workspace.write("error", to_json(dump(failure)))
        return Ending.INVALID_INPUT
    except loading.NotCompiledError:
        return Ending.NEEDS_ENGINE
    except SolverError as error:
        workspace.write("error", str(error).encode())
        return Ending.SOLVER_FAILED
    except Exception as error:
        if is_out_of_memory(error):
            return Ending.OUT_OF_MEMORY
        log.exception("The solve failed")
        return Ending.INTERNAL_ERROR
    return Ending.ANSWERED


def is_out_of_memory(error: Exception) -> bool:
    """The cap also refuses a mapping, a library and a thread's stack, each in its own words."""
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or any(sign in str(error) for sign in ("failed to map segment", "can't start new thread"))
    )


def _cap_memory(cap_bytes: int) -> None:
    """The solver's process inherits the cap, and has as much again for itself."""
    _, hard = resource.getrlimit(resource.RLIMIT_AS)
    if hard == resource.RLIM_INFINITY or cap_bytes < hard:
        resource.setrlimit(resource.RLIMIT_AS, (cap_bytes, hard))


def _answer(workspace: Workspace, stop: Event) -> None:
    started_monotonic_s, job = time.monotonic(), json.loads(workspace.read("job"))
    logs.context.set(job["log_context"])
    kind = KINDS[job["kind"]]
    roads = unpack_roads(network) if (network := workspace.read("network")) else None
    request = kind.load(with_roads(json.loads(workspace.read("input")), roads))
    result = run(
        kind,
        request,
        started_monotonic_s,
        lambda now: workspace.write("progress", to_json(vars(now))),
        stop,
        partial(_leave_early_answer, workspace, kind),
    )
    workspace.write("result", to_json(dump(result)))
    workspace.write("summary", _summary(kind, result))


def _summary(kind: Kind, result: Any) -> bytes:
    return to_json(kind.figures(result)) if kind.figures else b""


def _leave_early_answer(workspace: Workspace, kind: Kind, result: Any) -> None:
    """In one file, as the slot may take it at any moment."""
    result = replace(result, warnings=[_OVERRAN, *result.warnings])
    workspace.write("early", b"\n".join([_summary(kind, result), to_json(dump(result))]))
