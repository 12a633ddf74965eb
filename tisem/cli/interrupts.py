"""Makes Ctrl-C or SIGTERM act once, though each may reach a supervised solve by two ways.

A terminal signals both the supervisor and the solve, whereas `kill -INT` reaches the supervisor
alone. The supervisor cannot tell which it was, so it relays every interrupt as another signal.
"""

import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

RELAYED_INTERRUPT = signal.SIGUSR1

Handler = Callable[[int, FrameType | None], Any] | int | None


class _Merger:
    """A handler for both signals, which acts on whichever copy of an interrupt comes first."""

    def __init__(self, handler: Handler) -> None:
        self.handler = handler
        self._counts: dict[int, int] = {signal.SIGINT: 0, RELAYED_INTERRUPT: 0}

    def __call__(self, number: int, frame: FrameType | None) -> None:
        is_new = self._counts[number] == max(self._counts.values())
        self._counts[number] += 1
        if is_new and callable(self.handler):
            self.handler(signal.SIGINT, frame)


def accept_relayed_interrupts() -> None:
    """Treat a relayed interrupt as Ctrl-C, unless the same one has already come directly."""
    merger = _Merger(signal.getsignal(signal.SIGINT))
    signal.signal(signal.SIGINT, merger)
    signal.signal(RELAYED_INTERRUPT, merger)


def exit_in_order_on_sigterm() -> None:
    """Have SIGTERM unwind the stack, which ends the solver and removes its files."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)  # A second copy must not cut that short.
        sys.exit(128 + signal.SIGTERM)

    signal.signal(signal.SIGTERM, handle)


def ignore_late_signals() -> None:
    """Ignore SIGTERM and interrupts from now on, so that a finished command's exit code stands.

    Python drops its handlers as it exits, and a copy that came after that would kill the process.
    """
    for number in (signal.SIGTERM, signal.SIGINT, RELAYED_INTERRUPT):
        signal.signal(number, signal.SIG_IGN)


def set_interrupt_handler(handler: Handler) -> Handler:
    """Set what Ctrl-C does, in a supervised process or any other, and return what it did before."""
    merger = signal.getsignal(signal.SIGINT)
    if not isinstance(merger, _Merger):
        return signal.signal(signal.SIGINT, handler)
    before = merger.handler
    merger.handler = handler
    return before
