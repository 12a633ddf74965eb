"""Housekeeping that needs no free slot: lost leases, lost tickets, old jobs, and being counted."""

import logging
import uuid
from contextlib import suppress
from threading import Event

from redis import Redis, RedisError

from tisem.jobs.leases import Leases
from tisem.jobs.tickets import BROKER_ERRORS, Tickets
from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.worker.workspace import remove_abandoned

log = logging.getLogger(__name__)

_INTERVAL_S = 0.5
_COUNTED_ALIVE_S = 5
_ROUNDS_BETWEEN_CLEARINGS = 20


def reap_until(stopping: Event, redis: Redis, settings: Settings) -> None:
    leases, tickets, worker_id = Leases(redis, settings), Tickets(redis, settings), uuid.uuid4().hex
    reachable, rounds = True, 0
    while not stopping.is_set():
        if rounds % _ROUNDS_BETWEEN_CLEARINGS == 0:
            remove_abandoned()
        try:
            leases.announce(worker_id, _COUNTED_ALIVE_S)
            _take_turn(leases, tickets)
        except BROKER_ERRORS as error:
            if reachable:
                log.warning("Redis is unavailable: %s", error)
            reachable = False
        else:
            if not reachable:
                log.info("Redis is available again")
            reachable = True
        rounds += 1
        stopping.wait(_INTERVAL_S)
    with suppress(RedisError):
        leases.announce(worker_id, 0)


def _take_turn(leases: Leases, tickets: Tickets) -> None:
    if (lost := leases.reap(_INTERVAL_S)) is not None:
        for job_id in lost:
            log.warning("A lease expired", extra=logs.fields(job_id=job_id))
        tickets.top_up()
