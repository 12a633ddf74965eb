"""A validated request on its way into the store."""

import hashlib
import json
import uuid
from dataclasses import dataclass
from typing import Any

from schemas.job import Kind
from schemas.requests import Request, SweepRequest
from schemas.scenario import Options
from tisem.jobs.records import FORMAT, to_json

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
        return _digest(json.dumps([self.kind, self.document], sort_keys=True))

    @property
    def idempotency_record(self) -> str | None:
        if self.idempotency_key is None:
            return None
        return f"tisem:idempotency:{self.owner}:{_digest(self.idempotency_key)}"

    def records(self, request: Request, retention_s: float) -> bytes:
        """The first fields of the job's hash, and of each point's, as submit.lua takes them."""
        job = self._record(self.kind, request.scenario.name, request.scenario.options.time_limit_s)
        job["retention_ms"] = round(retention_s * 1000)
        if self.idempotency_record:
            job |= {"idempotency": self.idempotency_record, "fingerprint": self.fingerprint}
        points = []
        if isinstance(request, SweepRequest):
            job["vary"] = to_json(request.vary).decode()
            points = [
                self._record("plan", request.scenario.name, _time_limit_s(document))
                | {"class": _BULK}
                for _, document in request.points()
            ]
        return to_json({"fields": job, "points": points})

    def _record(self, kind: Kind, name: str | None, time_limit_s: float) -> dict[str, Any]:
        record = {
            "format": FORMAT,
            "id": uuid.uuid4().hex,
            "kind": kind,
            "owner": self.owner,
            "class": _URGENT if kind == "dispatch" else _NORMAL,
            "time_limit_s": time_limit_s,
            "request_id": self.request_id,
        }
        return record if name is None else record | {"name": name}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _time_limit_s(scenario: Any) -> float:
    return float((scenario.get("options") or {}).get("time_limit_s") or Options.time_limit_s)
