"""A worker's handle on one run of its background compiler."""

import os
import signal
import subprocess
import sys
from typing import IO, cast

from tisem.runtime.lifetime import dies_with_parent


class Compilation:
    """One run of `tisem.worker.compiler`. It dies with the thread that starts it."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "tisem.worker.compiler"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            bufsize=0,
            process_group=0,  # Ctrl-C is for the worker to act on.
            preexec_fn=dies_with_parent(signal.SIGKILL),
        )
        self._percentages = cast(IO[bytes], self._process.stdout)
        os.set_blocking(self._percentages.fileno(), False)
        self.percent = 0

    def poll(self) -> int | None:
        """Bring `percent` up to date, and return the exit code if the compiler has ended."""
        if percentages := self._percentages.read():
            self.percent = percentages[-1]
        return self._process.poll()

    def close(self) -> None:
        """End the compiler, if it is still running."""
        with self._process:
            self._process.kill()
