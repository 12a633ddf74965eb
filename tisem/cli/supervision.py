"""Runs the rest of a command in a child process, so that its death can be explained.

The fork comes before any large import, so it is quick and the parent stays small.
"""

import atexit
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import click

from tisem.cli import faults
from tisem.cli.interrupts import (
    RELAYED_INTERRUPT,
    accept_relayed_interrupts,
    exit_in_order_on_sigterm,
    ignore_late_signals,
)
from tisem.runtime.lifetime import dies_with_parent
from tisem.runtime.temporary_files import keep_temporary_files_in

# Someone sends these on purpose, so a death by one needs no explaining.
_REQUESTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
_CLEAR_LINE_AND_SHOW_CURSOR = "\r\x1b[2K\x1b[?25h"


def continue_in_child() -> None:
    """Fork, and return in the child. The parent waits for it, and exits as it did or says why not.

    If there is no room for a folder or a process, the command goes on without a supervisor.
    """
    parent_pid = os.getpid()
    with _signals_held():
        try:
            folder = Path(tempfile.mkdtemp(prefix="tisem-command-"))
        except OSError:
            return
        try:
            child_pid = os.fork()
        except OSError:
            folder.rmdir()
            return
        if child_pid:
            _relay_signals_to(child_pid)
        else:
            _become_child(parent_pid, folder)
    if child_pid:
        _end_after(child_pid, folder)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Make signals wait until each process has its own handlers, and will remove the folder."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [*_REQUESTS, RELAYED_INTERRUPT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _become_child(parent_pid: int, folder: Path) -> None:
    keep_temporary_files_in(folder)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)  # The parent may have been killed.
    accept_relayed_interrupts()
    exit_in_order_on_sigterm()
    click.get_current_context().call_on_close(ignore_late_signals)
    faults.trace_crashes_if_wanted()
    if tie_to_parent := dies_with_parent(signal.SIGTERM):
        tie_to_parent()
    if os.getppid() != parent_pid:
        signal.raise_signal(signal.SIGTERM)


def _relay_signals_to(child_pid: int) -> None:
    def relay(number: int, _frame: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(child_pid, RELAYED_INTERRUPT if number == signal.SIGINT else number)

    for number in _REQUESTS:
        signal.signal(number, relay)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # If it were ignored, the status would be lost.


def _end_after(child_pid: int, folder: Path) -> NoReturn:
    _, wait_status = os.waitpid(child_pid, 0)
    exit_code = os.waitstatus_to_exitcode(wait_status)
    shutil.rmtree(folder, ignore_errors=True)
    if exit_code >= 0:
        os._exit(exit_code)  # The child has done all that an exit does.
    if sys.stderr.isatty():
        with suppress(OSError):  # The terminal may have hung up.
            click.echo(_CLEAR_LINE_AND_SHOW_CURSOR, err=True, nl=False)
    number = -exit_code
    if number in _REQUESTS:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    raise click.ClickException(faults.explain_death(exit_code))
