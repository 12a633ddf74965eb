"""Tie a child process's life to its parent's, so that SIGKILL leaves no orphan."""

import ctypes
import sys
from collections.abc import Callable
from functools import partial

_PR_SET_PDEATHSIG = 1


def dies_with_parent(signal_number: int) -> Callable[[], object] | None:
    """A `preexec_fn` that has Linux signal the child when the thread that started it ends."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, int(signal_number))
