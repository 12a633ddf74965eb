"""Celery's part: waking workers.

A message is a *ticket* that says only "there may be work". The worker that gets one claims whatever
is next in the store's queue. So a lost, late or repeated message can neither lose nor repeat a
job, and priorities hold exactly.
"""

import os
from threading import Lock
from typing import Any

from celery import Celery
from kombu import Connection, Queue
from kombu.exceptions import KombuError
from redis import Redis, RedisError

from tisem.jobs.connection import TIMEOUTS, Address
from tisem.jobs.records import QUEUE_KEY
from tisem.runtime.settings import Settings

TASK = "tisem.work"
TICKETS_KEY = "tisem:tickets"
# A worker goes on until the queue is empty, so one ticket for each idle slot is enough.
_MOST_AT_ONCE = 64
_TURN_WITHIN_S = 0.1

BROKER_ERRORS = (RedisError, KombuError, OSError)


def celery_app(settings: Settings, **transport_options: Any) -> Celery:
    # Celery would put these before our settings. They are meant for some other program.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        os.environ.pop(name, None)
    address = Address.of(settings)
    if address.through_sentinel:
        transport_options["master_name"] = settings.redis_sentinel_master
        transport_options["sentinel_kwargs"] = address.sentinel_options(settings)
    app = Celery("tisem", set_as_current=False)
    app.conf.update(
        broker_url=address.broker_url,
        broker_use_ssl=address.tls or None,
        # Leases do the work of acknowledgements.
        broker_transport_options={"ack_emulation": False, **transport_options},
        task_default_queue=TICKETS_KEY,
        # A list needs no declaring, which is a write that a full Redis would refuse.
        task_queues=[Queue(TICKETS_KEY, no_declare=True)],
        task_ignore_result=True,
        task_publish_retry=False,
    )
    return app


class Tickets:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._redis = redis
        self._app = celery_app(settings, max_retries=0, **TIMEOUTS)
        self._connection: Connection | None = None
        self._sending = Lock()

    def top_up(self) -> None:
        """Send as many tickets as queued jobs lack. Raises one of BROKER_ERRORS."""
        reads: Any = self._redis.pipeline(transaction=False)
        queued, tickets = reads.zcard(QUEUE_KEY).llen(TICKETS_KEY).execute()
        lacking = min(queued, _MOST_AT_ONCE) - tickets
        if lacking > 0 and self._sending.acquire(timeout=_TURN_WITHIN_S):
            try:
                self._send(lacking)
            finally:
                self._sending.release()

    def _send(self, count: int) -> None:
        """After any failure the next call connects afresh, as the primary may have moved."""
        connection, self._connection = self._connection or self._app.connection_for_write(), None
        try:
            for _ in range(count):
                self._app.send_task(TASK, connection=connection)
        except BROKER_ERRORS:
            connection.collect()
            raise
        self._connection = connection
