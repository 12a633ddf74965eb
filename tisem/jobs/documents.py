"""A job's large documents: what was submitted, what is solved, and the result, as JSON."""

import json
from typing import Any

from redis import Redis

from schemas.analyses import Sweep, SweepPoint
from schemas.derived import dump, load
from schemas.requests import combinations, point_document
from tisem.jobs.records import job_key, to_json, unpack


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
        """What was submitted. A sweep's point has none of its own: it is made from the sweep's."""
        request, sweep_id, point = self._read(job_id, "request", "sweep", "point")
        if request:
            return unpack(request)
        sweep = json.loads(self.input(sweep_id.decode()))
        values = combinations(sweep["vary"])[int(point) - 1]
        return to_json(point_document(sweep["scenario"], sweep["vary"], values))

    def input(self, job_id: str) -> bytes:
        """The request with `plan_job` filled in, so that it outlives that plan."""
        (resolved,) = self._read(job_id, "input")
        return unpack(resolved) if resolved else self.request(job_id)

    def result(self, job_id: str) -> bytes:
        """Of a job that has succeeded."""
        result, total = self._read(job_id, "result", "total")
        return unpack(result) if result else to_json(dump(self._sweep(job_id, int(total))))

    def _sweep(self, job_id: str, total: int) -> Sweep:
        numbers = range(1, total + 1)
        name, vary_json = self._read(job_id, "name", "vary")
        ids = self._read(job_id, *(f"point:{number}" for number in numbers))
        summaries = self._read(job_id, *(f"summary:{number}" for number in numbers))
        vary = json.loads(vary_json)
        points = [
            load(SweepPoint, {**json.loads(summary), "values": values, "job": point_id.decode()})
            for values, point_id, summary in zip(combinations(vary), ids, summaries, strict=True)
        ]
        return Sweep(name and name.decode(), [axis["path"] for axis in vary], points)
