"""The solver host: a process that has imported everything, and forks once for each solve.

Importing Pyomo and loading the shuttle engine take longer than a small solve, so are done once.
Forking gives each solve its own process group and memory, and all of both back afterwards. When the
worker dies, the host kills the solve and removes its files.
"""

import gc
import os
import select
import signal
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event

from tisem.runtime import logs
from tisem.runtime.lifetime import dies_with_parent
from tisem.runtime.settings import Settings
from tisem.runtime.tuning import tune_for_solving
from tisem.schemas.documents.records import schema_for
from tisem.schemas.kinds.table import KINDS
from tisem.worker.protocol import SOLVE, WARM, WRAP_UP, Ending
from tisem.worker.workspace import Workspace

_COMMANDS, _REPLIES = 0, 1  # standard input and output
# Others import these only when they need them, which in a solve would be every time.
_IMPORTED_LATE = (
    "worker.solving",
    "network.matching",
    "network.routes",
    "kinds.plan.remedies",
)
# Set in a solve alone, by a handler that it inherits, so that no signal can come too early.
_wrapping_up = Event()


def _load_engine() -> None:
    """Load the shuttle engine if it has been compiled by now, for every later solve to inherit."""
    from tisem.shuttles.engine import loading

    loading.load_if_compiled()


def _warm_up() -> None:
    tune_for_solving()
    for module in _IMPORTED_LATE:
        import_module(f"tisem.{module}")
    from tisem.kinds.running import computation
    from tisem.solvers.base import SolverError
    from tisem.solvers.cbc import Cbc

    with suppress(SolverError):  # A job that needs CBC will report it.
        Cbc().version()
    _load_engine()
    for kind in KINDS.values():
        computation(kind)
        schema_for(kind.result)
    gc.freeze()  # Collections in a fork would otherwise copy every page.


def _become_solve(workspace: Workspace, settings: Settings, report_to: int) -> None:
    from tisem.worker.solving import solve

    try:
        os.setpgid(0, 0)
        if tie_to_host := dies_with_parent(signal.SIGKILL):
            tie_to_host()
        os.close(_COMMANDS)
        os.dup2(sys.stderr.fileno(), _REPLIES)
        os.write(report_to, bytes([solve(workspace, settings.solve_memory_mb, _wrapping_up)]))
    finally:
        os._exit(0)


def _supervise_solve(workspace: Workspace, settings: Settings) -> bytes:
    """Its Ending. The command KILL, or the worker's death, cuts it short."""
    report, report_to = os.pipe()
    if (pid := os.fork()) == 0:
        _become_solve(workspace, settings, report_to)
    os.close(report_to)
    with suppress(OSError):
        os.setpgid(pid, pid)  # Here too, in case it is stopped before it has run at all.
    while report not in (ready := select.select([report, _COMMANDS], [], [])[0]):
        if os.read(_COMMANDS, 1) != WRAP_UP:
            break
        os.kill(pid, signal.SIGUSR1)
    ending = os.read(report, 1) if report in ready else b""
    os.close(report)
    with suppress(OSError):
        os.killpg(pid, signal.SIGKILL)
    if ending != bytes([Ending.ANSWERED]):
        # Its files may be removed only once it cannot write more.
        _, wait_status = os.waitpid(pid, 0)
        with suppress(OSError):  # The disk may be full.
            workspace.write("exit_code", b"%d" % os.waitstatus_to_exitcode(wait_status))
    return ending or bytes([Ending.DIED])


def main(workspace: Workspace) -> None:
    # A service manager signals every process. The worker decides how this one ends.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: None)
    signal.signal(signal.SIGUSR1, lambda *_: _wrapping_up.set())
    settings = Settings.from_environment()
    logs.configure(settings)
    with suppress(BrokenPipeError):
        _warm_up()
        os.write(_REPLIES, WARM)
        while command := os.read(_COMMANDS, 1):
            if command == SOLVE:
                _load_engine()
                os.write(_REPLIES, _supervise_solve(workspace, settings))
                with suppress(ChildProcessError):
                    os.wait()
    workspace.remove()


if __name__ == "__main__":
    main(Workspace(Path(sys.argv[1])))
