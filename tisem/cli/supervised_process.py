"""A process that `tisem serve` keeps running."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tisem.runtime import logs
from tisem.runtime.lifetime import dies_with_parent

log = logging.getLogger(__name__)

# A part that keeps dying is started no more often than this.
_RESTART_INTERVAL_S = 1.0
_STOP_WITHIN_S = 10


class SupervisedProcess:
    def __init__(
        self, name: str, command: Sequence[str], given: bytes = b"", **options: Any
    ) -> None:
        self.name, self._command, self._given, self._options = name, command, given, options
        self._start()

    def _start(self) -> None:
        self._started_s = time.monotonic()
        # Its own session, so that Ctrl-C reaches only us and the parts stop in order.
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=dies_with_parent(signal.SIGTERM),
            **self._options,
        )
        assert self._process.stdin is not None
        with suppress(BrokenPipeError), self._process.stdin as standard_input:
            standard_input.write(self._given)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def revive(self) -> None:
        if not self.alive and time.monotonic() - self._started_s > _RESTART_INTERVAL_S:
            ending = logs.fields(part=self.name, status=self._process.returncode)
            log.warning("A part died, and is being restarted", extra=ending)
            self._kill_group()
            self._start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def await_stop(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_WITHIN_S)
        self._kill_group()
        self._process.wait()

    def _kill_group(self) -> None:
        """gunicorn's children would hold the port."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
