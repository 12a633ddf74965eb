"""Runs a command with a real terminal as its standard error."""

import os
import pty
import subprocess
from contextlib import contextmanager, suppress

from tools.rig import until


class Screen:
    def __init__(self, descriptor):
        self._descriptor = descriptor
        self._written = b""
        os.set_blocking(descriptor, False)

    def text(self):
        """Return all that has been written so far, with its control codes."""
        with suppress(OSError):
            while more := os.read(self._descriptor, 65_536):
                self._written += more
        return self._written.decode(errors="replace")

    def wait_for(self, words):
        until(lambda: words in self.text(), 180)


@contextmanager
def on_terminal(rig, *words):
    """Yield the command's process and its screen."""
    ours, theirs = pty.openpty()
    environment = rig.environment | {"TERM": "xterm", "COLUMNS": "400"}
    process = subprocess.Popen(
        words, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=theirs
    )
    os.close(theirs)
    try:
        yield process, Screen(ours)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
