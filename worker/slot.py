"""A place for one solve at a time: a workspace, and the solver host that works in it."""

import select
import subprocess
import sys
from contextlib import suppress
from typing import IO, cast

from tisem.jobs.records import to_json
from tisem.runtime import logs
from tisem.worker.protocol import KILL, SOLVE, WARM, WRAP_UP, Ending
from tisem.worker.workspace import Workspace

_STOP_WITHIN_S = 1.0


class Slot:
    def __init__(self) -> None:
        self.workspace = Workspace.create()
        self._solving = False
        self._start_host()

    def _start_host(self) -> None:
        # Its own session, so that it outlives a signal to our process group and can clear up.
        self._host = subprocess.Popen(
            [sys.executable, "-P", "-m", "tisem.worker.host", self.workspace.root],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )
        self._is_warm = False
        self._commands = cast(IO[bytes], self._host.stdin)
        self._replies = cast(IO[bytes], self._host.stdout)

    def _end_host(self) -> None:
        with self._host:
            self._host.kill()

    def _send(self, command: bytes) -> None:
        with suppress(BrokenPipeError):  # `ending` will find that the host has died.
            self._commands.write(command)

    def is_warm(self, timeout_s: float) -> bool:
        """Whether a solve would start at once. A host that has died is replaced."""
        if self._host.poll() is not None:
            self._end_host()
            self._start_host()
        if not self._is_warm and select.select([self._replies], [], [], timeout_s)[0]:
            self._is_warm = self._replies.read(1) == WARM
        return self._is_warm

    def begin(self, kind: str, input_json: bytes, network: bytes) -> None:
        """The slot must be warm."""
        self.workspace.write("job", to_json({"kind": kind, "log_context": logs.context.get({})}))
        self.workspace.write("input", input_json)
        self.workspace.write("network", network)
        self._send(SOLVE)
        self._solving = True

    def wrap_up(self) -> None:
        """Have the solve answer with the best that it has."""
        self._send(WRAP_UP)

    def ending(self, timeout_s: float) -> Ending | None:
        """How the solve ended, or None if it is still going."""
        if not select.select([self._replies], [], [], timeout_s)[0]:
            return None
        self._solving = False
        if reply := self._replies.read(1):
            return Ending(reply[0])
        self._end_host()
        return Ending.DIED

    def exit_code(self) -> int | None:
        """Return the exit code of a solve that has died, or that of its host if both did."""
        stored = self.workspace.read("exit_code")
        return int(stored) if stored else self._host.returncode

    def reset(self) -> None:
        """Stop the solve if it is still going, and remove its files."""
        if self._solving:
            self._send(KILL)
            if self.ending(_STOP_WITHIN_S) is None:
                self._end_host()
                self._solving = False
        self.workspace.clear()

    def close(self) -> None:
        self._end_host()
        self.workspace.remove()
