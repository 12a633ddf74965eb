"""Run a solver's process under a watchdog, in a folder that is removed afterwards."""

import errno
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.runtime.lifetime import killed_with_parent
from tisem.solvers.base import SolverError

# After an interrupt CBC writes its incumbent, unless it is in an LP that it will not leave.
_GRACE_S = 0.5
_LOOK_FOR_STOP_S = 0.1
# A solver is told to stop a little early, so that it has answered by the deadline.
_SOLVER_SHARE = 0.95


def seconds_for_solver(deadline: Deadline) -> float:
    deadline.check()
    return deadline.remaining_s * _SOLVER_SHARE


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="tisem-solver-") as folder:
        yield Path(folder)


def run(command: Sequence[object], folder: Path, deadline: Deadline) -> str:
    """The command's output. Raises OutOfTimeError if it had to be killed."""
    prefix, in_child = killed_with_parent()
    try:
        process = subprocess.Popen(
            [str(word) for word in (*prefix, *command)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            preexec_fn=in_child,
        )
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError("There is no memory left to start the solver.") from error
        raise SolverError(f"The solver could not be started: {error.strerror}.") from error
    with process:
        try:
            output = _watch(process, deadline)
        finally:
            process.kill()
    if process.returncode == 0:
        return output
    if any(sign in output for sign in ("bad_alloc", "MemoryError")):
        raise MemoryError("The solver ran out of memory.")
    deadline.check()
    raise SolverError(f"The solver ended with status {process.returncode}.")


def _watch(process: "subprocess.Popen[str]", deadline: Deadline) -> str:
    while not deadline.passed:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=min(deadline.remaining_s, _LOOK_FOR_STOP_S))[0]
    process.send_signal(signal.SIGINT)
    try:
        return process.communicate(timeout=_GRACE_S)[0]
    except subprocess.TimeoutExpired:
        raise OutOfTimeError from None
