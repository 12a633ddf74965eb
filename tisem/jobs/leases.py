"""Jobs as workers see them. Every step is safe to repeat. A fencing token guards the result."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from redis import Redis

from tisem.jobs.records import CLASS_WIDTH, QUEUE_KEY, decoded, job_key, pack, to_json
from tisem.jobs.scripts import Argument, NotReplicatedError, Scripts
from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.job import JobError

log = logging.getLogger(__name__)

_LEASE_FIELDS = ("format", "kind", "attempts", "time_limit_s", "request_id")


@dataclass(frozen=True)
class Lease:
    job_id: str
    token: str
    kind: str
    attempt: int
    time_limit_s: float
    request_id: str


@dataclass(frozen=True)
class Answer:
    """A result as JSON, with what metrics and a batch need of it."""

    result: bytes
    outcome: str
    figures: bytes = b""


class Standing(IntEnum):
    LOST = 0
    HELD = 1
    ASKED_TO_STOP = 2


class Leases:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._redis, self._scripts = redis, Scripts(redis)
        self._lease_ms, self._max_attempts = round(settings.lease_s * 1000), settings.max_attempts

    def has_work(self, *, urgent_only: bool) -> bool:
        return bool(self._redis.zcount(QUEUE_KEY, 0, CLASS_WIDTH if urgent_only else "+inf"))

    def claim(
        self, token: str, *, urgent_only: bool = False, except_kinds: Collection[str] = ()
    ) -> Lease | None:
        """Lease the next job. The caller makes the token, so that it can repeat a failed call."""
        terms = (self._lease_ms, self._max_attempts, int(urgent_only))
        while claimed := self._replicated("claim", token, *terms, *except_kinds):
            values: Any = self._redis.hmget(job_key(claimed.decode()), _LEASE_FIELDS)
            if job := decoded(_LEASE_FIELDS, values):
                attempt, limit_s = int(job["attempts"]), float(job["time_limit_s"])
                return Lease(
                    claimed.decode(), token, job["kind"], attempt, limit_s, job["request_id"]
                )
        return None

    def _replicated(self, script: str, *arguments: Argument) -> Any:
        """A stalled replica must not stop the work. At worst, a failover has a job run again."""
        try:
            return self._scripts.run_replicated(script, *arguments)
        except NotReplicatedError as error:
            return error.reply

    def _step(self, script: str, lease: Lease, *arguments: Argument) -> bool:
        """False if the lease is no longer held, in which case nothing changed."""
        return bool(self._replicated(script, lease.job_id, lease.token, *arguments))

    def renew(self, lease: Lease, progress_json: bytes = b"") -> Standing:
        terms = (self._lease_ms, progress_json)
        return Standing(self._scripts.run("renew", lease.job_id, lease.token, *terms))

    def succeed(self, lease: Lease, answer: Answer) -> bool:
        result = pack(answer.result)
        return self._step("finish", lease, "succeeded", result, answer.outcome, answer.figures)

    def fail(self, lease: Lease, error: JobError) -> bool:
        """For a fault that another attempt would meet again."""
        return self._step("finish", lease, "failed", to_json(dump(error)), "failed", "")

    def retry(self, lease: Lease, cause: str) -> bool:
        """Queue the job again, or fail it if it has had all its attempts."""
        was_held = self._step("release", lease, self._max_attempts, cause)
        if was_held:
            facts = logs.fields(job_id=lease.job_id, attempt=lease.attempt, cause=cause)
            log.warning("An attempt failed", extra=facts)
        return was_held

    def cancel(self, lease: Lease) -> None:
        """Cancel a job that was asked to stop before it had any answer to keep."""
        self._replicated("stop", lease.job_id, "cancel")

    def hand_back(self, lease: Lease) -> bool:
        """Queue the job again, at no cost in attempts."""
        return self._step("release", lease, self._max_attempts, "")

    def reap(self, interval_s: float) -> list[str] | None:
        """The jobs taken from lost workers. None if another reaper has this interval's turn."""
        lost = self._scripts.run("reap", self._max_attempts, round(interval_s * 1000))
        if lost is None:
            return None
        job_ids = [job_id.decode() for job_id in lost]
        for job_id in job_ids:
            self._log_expiry(job_id)
        return job_ids

    def _log_expiry(self, job_id: str) -> None:
        stored: Any = self._redis.hmget(job_key(job_id), ["state", "attempts"])
        state, attempts = stored
        attempt = int(attempts or 0)
        if state == b"running":
            attempt -= 1  # Another worker has claimed it already.
        facts = logs.fields(job_id=job_id, attempt=attempt, cause="its worker stopped answering")
        log.warning("A lease expired", extra=facts)

    def announce(self, worker_id: str, alive_for_s: float, *, has_engine: bool = False) -> bool:
        """Count a worker as alive, and say whether another has the shuttle engine that it lacks."""
        terms = (round(alive_for_s * 1000), int(has_engine))
        return bool(self._scripts.run("announce", worker_id, *terms))
