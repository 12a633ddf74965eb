"""A validated request on its way into the store."""

import hashlib
import json
import uuid
from dataclasses import dataclass
from typing import Any

from tisem.jobs.records import FORMAT, OUTLINE_FIELD, to_json
from tisem.schemas.kinds.kind import Kind, Request

# Classes in the queue, first served first.
_URGENT, _NORMAL, _BULK = range(3)


@dataclass(frozen=True)
class Submission:
    kind: Kind
    owner: str
    document: Any  # as submitted
    idempotency_key: str | None = None
    request_id: str = ""

    @property
    def fingerprint(self) -> str:
        """The same for the same JSON, however it was spaced or ordered."""
        return _digest(json.dumps([self.kind.name, self.document], sort_keys=True))

    @property
    def idempotency_record(self) -> str | None:
        if self.idempotency_key is None:
            return None
        return f"tisem:idempotency:{self.owner}:{_digest(self.idempotency_key)}"

    def records(self, request: Request, retention_s: float) -> bytes:
        """The first fields of the job's hash, and of each point's, as submit.lua takes them."""
        job = self._record(self.kind.name, request, request.scenario.options.time_limit_s)
        job["class"] = _URGENT if self.kind.is_urgent(request) else _NORMAL
        job["retention_ms"] = round(retention_s * 1000)
        if self.idempotency_record:
            job |= {"idempotency": self.idempotency_record, "fingerprint": self.fingerprint}
        points = []
        if batch := self.kind.batch:
            job[OUTLINE_FIELD] = to_json(batch.outline(request)).decode()
            points = [
                self._record(kind, request, time_limit_s) | {"class": _BULK}
                for kind, time_limit_s in batch.points(request)
            ]
        return to_json({"fields": job, "points": points})

    def _record(self, kind: str, request: Request, time_limit_s: float) -> dict[str, Any]:
        record = {
            "format": FORMAT,
            "id": uuid.uuid4().hex,
            "kind": kind,
            "owner": self.owner,
            "time_limit_s": time_limit_s,
            "request_id": self.request_id,
        }
        name = request.scenario.name
        return record if name is None else record | {"name": name}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()
