"""Housekeeping that needs no free slot: lost leases, lost tickets, old jobs and callbacks.

Every worker and API process does it, so it goes on for as long as any of them lives.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from threading import Event

from redis import Redis, RedisError

from tisem.jobs.callbacks import Callbacks
from tisem.jobs.leases import Leases
from tisem.jobs.tickets import BROKER_ERRORS, Tickets
from tisem.runtime.settings import Settings

log = logging.getLogger(__name__)

_INTERVAL_S = 0.5


def keep_up_until(
    stopping: Event, redis: Redis, settings: Settings, also: Callable[[], object] = lambda: None
) -> None:
    """`also` is called in each round."""
    leases, tickets = Leases(redis, settings), Tickets(redis, settings)
    callbacks, reachable = Callbacks(redis, settings), True
    while not stopping.is_set():
        try:
            also()
            _take_turn(leases, tickets)
            callbacks.send_those_due()
        except RedisError as error:
            if reachable:
                log.warning("Redis is unavailable: %s", error)
            reachable = False
        except Exception:
            log.exception("A round of upkeep failed")
        else:
            if not reachable:
                log.info("Redis is available again")
            reachable = True
        stopping.wait(_INTERVAL_S)


def _take_turn(leases: Leases, tickets: Tickets) -> None:
    if leases.reap(_INTERVAL_S) is not None:
        with suppress(*BROKER_ERRORS):  # Idle slots look for work by themselves, if more slowly.
            tickets.top_up()
