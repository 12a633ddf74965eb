"""Jobs as their owners see them: submit, read, wait, list, stop, cancel, remove."""

import re
import time
from contextlib import suppress
from typing import Any

from redis import Redis
from redis.exceptions import NoPermissionError

from tisem.jobs.documents import NoSuchJobError
from tisem.jobs.networks import NoSuchNetworkError
from tisem.jobs.records import VIEW_FIELDS, decoded, index_key, job_key, pack, to_json, view
from tisem.jobs.scripts import Scripts
from tisem.jobs.submission import Submission
from tisem.runtime.settings import Settings
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.kinds.job import JOB_ID_PATTERN, Job, JobPage, State
from tisem.schemas.kinds.kind import Request

# A waiting request looks again this often, and so notices a Redis that has frozen.
_RECHECK_S = 1.0
_POLL_S = 0.1  # where the user may not subscribe


class QueueFullError(Exception):
    """There are too many queued jobs to accept this one."""


class KeyReusedError(Exception):
    """The idempotency key belongs to a different request."""


class JobStore:
    def __init__(self, redis: Redis, settings: Settings) -> None:
        self._redis, self._settings, self._scripts = redis, settings, Scripts(redis)

    def submit(
        self,
        submission: Submission,
        request: Request,
        resolved: Any = None,
        network: str | None = None,
    ) -> Job:
        """Store a job, or find the one that its idempotency key made. Once stored, it will end.

        `network` is the digest of a stored network that it uses.
        """
        try:
            request_json = to_json(submission.document)
        except ValueError:  # It is in a member that no check reads.
            raise InvalidInputError([Fault("", "NaN and Infinity are not JSON.")]) from None
        verdict, job_id = self._scripts.run_replicated(
            "submit",
            submission.records(request, self._settings.retention_s, network),
            self._settings.queue_limit,
            pack(request_json),
            b"" if resolved is None else pack(to_json(resolved)),
        )
        if verdict == b"full":
            raise QueueFullError
        if verdict == b"no_network":
            raise NoSuchNetworkError
        if verdict == b"conflict":
            raise KeyReusedError
        return self.get(submission.owner, job_id.decode())

    def earlier(self, submission: Submission) -> Job | None:
        """The job that this very submission already made, even if it could not be made now."""
        record = submission.idempotency_record
        if not (found := record and self._scripts.run_replicated("recall", record)):
            return None
        fingerprint, job_id = found
        if fingerprint.decode() != submission.fingerprint:
            raise KeyReusedError
        return self.get(submission.owner, job_id.decode())

    def get(self, owner: str, job_id: object) -> Job:
        """`job_id` may be anything that a client sent: only a real id becomes part of a key."""
        if not (isinstance(job_id, str) and re.fullmatch(JOB_ID_PATTERN, job_id)):
            raise NoSuchJobError
        values: Any = self._redis.hmget(job_key(job_id), VIEW_FIELDS)
        record = decoded(VIEW_FIELDS, values)
        if record.get("owner") != owner:
            raise NoSuchJobError(job_id)
        return view(record, self._settings.url_prefix)

    def wait(self, owner: str, job_id: str, seconds: float) -> Job:
        """The job once it has ended for good, or as it is when the time is up."""
        until_s = time.monotonic() + seconds
        while (job := self._wait_until(owner, job_id, until_s)).ended:
            self._scripts.wait_for_replicas()
            if (job := self.get(owner, job_id)).ended:
                break
        return job

    def _wait_until(self, owner: str, job_id: str, until_s: float) -> Job:
        job = self.get(owner, job_id)
        if job.ended or time.monotonic() >= until_s:
            return job
        with suppress(NoPermissionError), self._redis.pubsub() as endings:
            # The first message confirms the subscription. Reading the job after it leaves no gap.
            endings.subscribe(f"tisem:ended:{job_id}")
            while not job.ended and (left_s := until_s - time.monotonic()) > 0:
                endings.get_message(timeout=min(left_s, _RECHECK_S))
                job = self.get(owner, job_id)
        while not job.ended and (left_s := until_s - time.monotonic()) > 0:
            time.sleep(min(left_s, _POLL_S))
            job = self.get(owner, job_id)
        return job

    def page(
        self,
        owner: str,
        limit: int,
        cursor: str | None = None,
        state: State | None = None,
        kind: str | None = None,
    ) -> JobPage:
        before = f"({cursor}" if cursor else "+inf"
        listed: Any = self._redis.zrevrangebyscore(
            index_key(owner, state, kind), before, "-inf", start=0, num=limit + 1, withscores=True
        )
        reads = self._redis.pipeline(transaction=False)
        for job_id, _ in listed[:limit]:
            reads.hmget(job_key(job_id.decode()), VIEW_FIELDS)
        records = (decoded(VIEW_FIELDS, values) for values in reads.execute())
        jobs = [
            view(record, self._settings.url_prefix)
            for record in records
            if record and state in (None, record["state"])
        ]
        return JobPage(jobs, str(int(listed[limit - 1][1])) if len(listed) > limit else None)

    def cancel(self, owner: str, job_id: str) -> Job:
        """A job that has already ended stays as it is."""
        self._scripts.run_replicated("stop", self.get(owner, job_id).id, "cancel")
        return self.get(owner, job_id)

    def stop(self, owner: str, job_id: str) -> Job:
        """A running job will end with its best answer so far. A queued one is cancelled."""
        self._scripts.run_replicated("stop", self.get(owner, job_id).id, "stop")
        return self.get(owner, job_id)

    def remove(self, owner: str, job_id: str) -> None:
        self._scripts.run_replicated("stop", self.get(owner, job_id).id, "remove")

    def probe(self) -> int:
        """The number of live workers. Raises whatever storing a job would."""
        return self._scripts.run("probe")
