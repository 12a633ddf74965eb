"""A validated request on its way into the store."""

import hashlib
import json
import uuid
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tisem.jobs.records import (
    BULK,
    FORMAT,
    NORMAL,
    OUTLINE_FIELD,
    URGENT,
    encoded_in_pieces,
    to_json,
)
from tisem.schemas.kinds.kind import Kind, Request


@dataclass(frozen=True)
class Submission:
    kind: Kind
    owner: str
    document: Any  # as submitted
    idempotency_key: str | None = None
    request_id: str = ""
    callback_url: str | None = None

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same JSON, however it was spaced or ordered."""
        callback = [self.callback_url] if self.callback_url else []
        encoder = json.JSONEncoder(sort_keys=True)
        parts = (
            encoded_in_pieces(part, encoder) for part in (self.kind.name, self.document, *callback)
        )
        return _digest(f"[{', '.join(parts)}]")

    @property
    def idempotency_record(self) -> str | None:
        if self.idempotency_key is None:
            return None
        return f"tisem:idempotency:{self.owner}:{_digest(self.idempotency_key)}"

    def records(self, request: Request, retention_s: float, network: str | None) -> bytes:
        """The first fields of the job's hash, and of each point's, as submit.lua takes them."""
        job = self._record(self.kind.name, request, request.scenario.options.time_limit_s)
        job["class"] = URGENT if self.kind.is_urgent(request) else NORMAL
        job["retention_ms"] = round(retention_s * 1000)
        if self.idempotency_record:
            job |= {"idempotency": self.idempotency_record, "fingerprint": self.fingerprint}
        if self.callback_url:
            job["callback_url"] = self.callback_url
        if network:
            job["network"] = network
        points = []
        if batch := self.kind.batch:
            job[OUTLINE_FIELD] = to_json(batch.outline(request)).decode()
            points = [
                self._record(kind, request, time_limit_s) | {"class": BULK}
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
