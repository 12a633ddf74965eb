"""The Lua scripts that make each step in a job's life atomic."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from redis import Redis
from redis.exceptions import ReadOnlyError, RedisError

from tisem.jobs.failover import healthy_replicas
from tisem.jobs.records import BATCH_FIELD, CLASS_WIDTH, VIEW_FIELDS

_FOLDER = Path(__file__).with_name("lua")
# A full Redis refuses these, but still lets the accepted jobs end and be removed.
_NEED_ROOM = ("submit", "put_network", "probe")
# The whole is long enough for Sentinel to name the replica that it has promoted.
_ONE_WAIT_MS, _ALL_WAITS_S = 250, 4

Argument = str | bytes | float


class NotReplicatedError(RedisError):
    """The primary took the step, but a failover might undo it."""

    def __init__(self, reply: Any) -> None:
        super().__init__("A replica has not confirmed the change.")
        self.reply = reply


class Scripts:
    def __init__(self, redis: Redis) -> None:
        fields = ", ".join(map(repr, VIEW_FIELDS))
        names = (
            f"local BATCH_FIELD, CLASS_WIDTH = {BATCH_FIELD!r}, {CLASS_WIDTH}\n"
            f"local VIEW_FIELDS = {{{fields}}}\n"
        )
        common = names + (_FOLDER / "common.lua").read_text()
        self._redis = redis
        self._scripts = {
            path.stem: redis.register_script(_header(path.stem) + common + path.read_text())
            for path in _FOLDER.glob("*.lua")
            if path.stem != "common"
        }

    def run(self, name: str, *arguments: Argument) -> Any:
        """For a step that a failover may undo without harm."""
        return self._run(name, arguments, replicas=0)[0]

    def run_replicated(self, name: str, *arguments: Argument) -> Any:
        """Repeats the step, on whichever server is primary, until every healthy replica has it."""
        until_s = time.monotonic() + _ALL_WAITS_S
        while True:
            reply, is_replicated = self._run(name, arguments, healthy_replicas(self._redis))
            if is_replicated:
                return reply
            if time.monotonic() > until_s:
                raise NotReplicatedError(reply)

    def wait_for_replicas(self) -> None:
        """After this, no failover undoes what has been read so far, unless one already has."""
        if healthy_replicas(self._redis):
            with suppress(NotReplicatedError):  # A stalled replica must not hide every answer.
                self.run_replicated("confirm")

    def _run(self, name: str, arguments: tuple[Argument, ...], replicas: int) -> tuple[Any, bool]:
        try:
            return self._run_once(name, arguments, replicas)
        except ReadOnlyError:
            # The address may now lead to a new primary, which only a new connection would reach.
            self._redis.connection_pool.disconnect(inuse_connections=False)
            return self._run_once(name, arguments, replicas)

    def _run_once(
        self, name: str, arguments: tuple[Argument, ...], replicas: int
    ) -> tuple[Any, bool]:
        if not replicas:
            return self._scripts[name](args=arguments), True
        # WAIT counts the writes of its own connection, which a pipeline keeps.
        steps: Any = self._redis.pipeline(transaction=False)
        self._scripts[name](args=arguments, client=steps)
        reply, copies = steps.wait(replicas, _ONE_WAIT_MS).execute(raise_on_error=False)
        if isinstance(reply, RedisError):
            raise reply
        # A server that refuses WAIT is taken at its word.
        return reply, isinstance(copies, RedisError) or copies >= replicas


def _header(name: str) -> str:
    return "#!lua\n" if name in _NEED_ROOM else "#!lua flags=allow-oom\n"
