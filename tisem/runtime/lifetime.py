"""Tie a child process's life to its parent's, so that SIGKILL leaves no orphan."""

import ctypes
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial

_PR_SET_PDEATHSIG = 1


def dies_with_parent(signal_number: int) -> Callable[[], object] | None:
    """A `preexec_fn` that has Linux signal the child when the thread that started it ends."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, int(signal_number))


@cache
def killed_with_parent() -> tuple[list[str], Callable[[], object] | None]:
    """Words to put before a command, and its `preexec_fn`, for a child that is started often.

    A `preexec_fn` makes Python copy the whole process to run it, which in a large one takes longer
    than a small solve. util-linux's setpriv does the same after the exec.
    """
    if setpriv := shutil.which("setpriv"):
        prefix = [setpriv, "--pdeathsig", "KILL"]
        if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
            return prefix, None
    return [], dies_with_parent(signal.SIGKILL)
