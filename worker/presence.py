"""A worker's own share of the upkeep: being counted, and clearing up after dead workers."""

import uuid
from contextlib import suppress
from itertools import count

from redis import RedisError

from tisem.jobs.leases import Leases
from tisem.worker.workspace import remove_abandoned

_COUNTED_ALIVE_S = 5
_ROUNDS_BETWEEN_CLEARINGS = 20


class Presence:
    def __init__(self, leases: Leases) -> None:
        self._leases, self._id, self._rounds = leases, uuid.uuid4().hex, count()

    def keep(self) -> None:
        if next(self._rounds) % _ROUNDS_BETWEEN_CLEARINGS == 0:
            remove_abandoned()
        self._leases.announce(self._id, _COUNTED_ALIVE_S)

    def end(self) -> None:
        with suppress(RedisError):
            self._leases.announce(self._id, 0)
