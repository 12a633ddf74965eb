"""A worker's own share of the upkeep: being counted, and clearing up after dead workers."""

import uuid
from contextlib import suppress
from itertools import count

from redis import RedisError

from tisem.jobs.leases import Leases
from tisem.worker.waiting_room import WaitingRoom
from tisem.worker.workspace import remove_abandoned

_COUNTED_ALIVE_S = 5
_ROUNDS_BETWEEN_CLEARINGS = 20


class Presence:
    def __init__(self, leases: Leases, waiting_room: WaitingRoom) -> None:
        self._leases = leases
        self._waiting_room = waiting_room
        self._id = uuid.uuid4().hex
        self._rounds = count()

    def keep(self) -> None:
        if next(self._rounds) % _ROUNDS_BETWEEN_CLEARINGS == 0:
            remove_abandoned()
        room = self._waiting_room
        room.is_engine_elsewhere = self._leases.announce(
            self._id, _COUNTED_ALIVE_S, has_engine=room.has_engine
        )

    def end(self) -> None:
        with suppress(RedisError):
            self._leases.announce(self._id, 0)
