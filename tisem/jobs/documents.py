"""A job's large documents: what was submitted, what is solved, and the result, as JSON."""

import json
from typing import Any

from redis import Redis

from tisem.jobs.records import BATCH_FIELD, OUTLINE_FIELD, job_key, to_json, unpack
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.kind import Batch, Document
from tisem.schemas.kinds.table import KINDS


class NoSuchJobError(LookupError):
    """The job does not exist, has been removed, or is someone else's."""


class Documents:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis

    def _read(self, job_id: str, *names: str) -> list[Any]:
        found: Any = self._redis.hmget(job_key(job_id), ["id", *names])
        if found[0] is None:
            raise NoSuchJobError(job_id)
        return found[1:]

    def request(self, job_id: str) -> bytes:
        """What was submitted. A point has none of its own: it is made from its batch's."""
        request, batch_id, point = self._read(job_id, "request", BATCH_FIELD, "point")
        if request:
            return unpack(request)
        batch_id = batch_id.decode()
        document = json.loads(self.input(batch_id))
        return to_json(self._batch(batch_id).point_document(document, int(point) - 1))

    def input(self, job_id: str) -> bytes:
        """The request with any earlier job filled in, so that it outlives that job."""
        (resolved,) = self._read(job_id, "input")
        return unpack(resolved) if resolved else self.request(job_id)

    def network(self, job_id: str) -> tuple[str, str] | None:
        """The owner and the digest of the stored network that it was submitted with."""
        owner, digest, batch_id = self._read(job_id, "owner", "network", BATCH_FIELD)
        if batch_id:
            return self.network(batch_id.decode())
        return (owner.decode(), digest.decode()) if digest else None

    def result(self, job_id: str) -> bytes:
        """Of a job that has succeeded."""
        result, total = self._read(job_id, "result", "total")
        return unpack(result) if result else to_json(dump(self._gathered(job_id, int(total))))

    def _batch(self, job_id: str) -> Batch:
        (kind,) = self._read(job_id, "kind")
        batch = KINDS[kind.decode()].batch
        assert batch is not None
        return batch

    def _gathered(self, job_id: str, total: int) -> Any:
        numbers = range(1, total + 1)
        name, outline = self._read(job_id, "name", OUTLINE_FIELD)
        ids = self._read(job_id, *(f"point:{number}" for number in numbers))
        summaries = self._read(job_id, *(f"summary:{number}" for number in numbers))
        points: list[Document] = [
            {**json.loads(summary), "job": point_id.decode()}
            for point_id, summary in zip(ids, summaries, strict=True)
        ]
        return self._batch(job_id).result(name and name.decode(), json.loads(outline), points)
