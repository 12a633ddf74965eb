"""Tell a receiver that its job has ended, at least once. What is owed is kept in Redis."""

import json
import logging
import random
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTPException
from threading import Thread
from typing import Any

from redis import Redis, RedisError

from tisem.jobs.records import to_json, view
from tisem.jobs.scripts import Scripts
from tisem.runtime import logs, webhooks
from tisem.runtime.settings import Settings
from tisem.schemas.documents.records import dump

log = logging.getLogger(__name__)

_PAUSES_S = (5, 15, 60, 300, 1_800, 7_200, 18_000, 36_000, 86_400)
_MOST_JITTER = 0.1
_HOLD_S = 1.5 * webhooks.REPLY_WITHIN_S
# Each has a thread, so that none waits for another's receiver.
_MOST_AT_ONCE = 500


class Callbacks:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._redis, self._scripts = redis, Scripts(redis)
        self._settings, self._senders = settings, list[Thread]()
        if any(len(key) < webhooks.LEAST_KEY_BYTES for key in settings.webhook_keys):
            log.warning(
                "TISEM_WEBHOOK_SECRET has a secret of under %d bytes, which could be guessed. "
                "Make one with `openssl rand -base64 32`.",
                webhooks.LEAST_KEY_BYTES,
            )

    def send_those_due(self) -> None:
        if not self._settings.callback_urls:
            return
        self._senders = [sender for sender in self._senders if sender.is_alive()]
        room = _MOST_AT_ONCE - len(self._senders)
        for job_id in self._scripts.run("take_callbacks", room, round(_HOLD_S * 1000)):
            self._senders.append(Thread(target=self._send, args=(job_id.decode(),), daemon=True))
            self._senders[-1].start()

    def _send(self, job_id: str) -> None:
        logs.context.set({"job_id": job_id})
        with suppress(RedisError):  # Then it falls due again.
            # A primary that is being replaced may hold an ending that the new one never sees.
            self._scripts.wait_for_replicas()
            owed: Any = self._redis.hmget(f"tisem:callback:{job_id}", "url", "failures", "job")
            url, failures, record = owed
            if url:
                self._deliver(job_id, url.decode(), int(failures), record)

    def _deliver(self, job_id: str, url: str, failures: int, record: bytes) -> None:
        reply, asked_s = self._post(job_id, url, record)
        settlement: tuple[str | int, ...] = ("delivered",)
        if reply not in range(200, 300):
            settlement = ("abandoned",)
            if reply != HTTPStatus.GONE and failures < len(_PAUSES_S):
                pause_s = max(_PAUSES_S[failures], min(asked_s, _PAUSES_S[-1]))
                pause_s *= random.uniform(1, 1 + _MOST_JITTER)
                settlement = ("retried", round(1000 * pause_s))
            log.warning("A callback failed", extra=logs.fields(reply=reply, outcome=settlement[0]))
        self._scripts.run("settle_callback", job_id, *settlement)

    def _post(self, job_id: str, url: str, record: bytes) -> webhooks.Reply:
        if not webhooks.is_allowed(url, self._settings.callback_urls):
            return webhooks.Reply("not under TISEM_CALLBACK_URLS")
        job = view(json.loads(record), self._settings.url_prefix)
        body = {"type": f"job.{job.state}", "timestamp": job.finished_at, "data": dump(job)}
        try:
            return webhooks.post(url, f"msg_{job_id}", to_json(body), self._settings.webhook_keys)
        except (OSError, HTTPException) as error:
            return webhooks.Reply(type(error).__name__)
