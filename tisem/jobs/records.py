"""How a job is laid out in its Redis hash. docs/storage.md describes the format."""

import json
import zlib
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from tisem.schemas.documents.records import load
from tisem.schemas.kinds.job import Job, JobError, Progress

FORMAT = 3
_PIECE = 200  # members of a list
QUEUE_KEY = "tisem:queue"
# Classes in a queue, first served first. Each has this many places.
URGENT, NORMAL, BULK = range(3)
CLASS_WIDTH = 2**48
# A point's batch, and a batch's outline, under the names that format 1 gave them.
BATCH_FIELD, OUTLINE_FIELD = "sweep", "vary"

# All but the documents, which may be large.
VIEW_FIELDS = (
    *("format", "id", "owner", "kind", "name", "state", "attempts", "progress", "error"),
    *(BATCH_FIELD, "done", "total", "created_ms", "started_ms", "finished_ms", "expires_ms"),
)


class NewerFormatError(RuntimeError):
    """A record was written by a later release, and this one might misread it."""


def job_key(job_id: str) -> str:
    return f"tisem:job:{job_id}"


def index_key(owner: str, state: str | None, kind: str | None) -> str:
    return f"tisem:index:{owner}:{state or '*'}:{kind or '*'}"


def to_json(document: Any) -> bytes:
    encoder = json.JSONEncoder(separators=(",", ":"), allow_nan=False)
    return encoded_in_pieces(document, encoder).encode()


def encoded_in_pieces(value: Any, encoder: json.JSONEncoder, depth: int = 2) -> str:
    """What the encoder gives. In one call, a large document would hold up every other thread."""
    comma = encoder.item_separator
    if isinstance(value, dict) and depth:
        members = sorted(value.items()) if encoder.sort_keys else value.items()
        pieces = (
            encoder.encode(key)
            + encoder.key_separator
            + encoded_in_pieces(member, encoder, depth - 1)
            for key, member in members
        )
        return f"{{{comma.join(pieces)}}}"
    if isinstance(value, list) and len(value) > _PIECE:
        pieces = (encoder.encode(value[n : n + _PIECE])[1:-1] for n in range(0, len(value), _PIECE))
        return f"[{comma.join(pieces)}]"
    return encoder.encode(value)


def pack(json_bytes: bytes) -> bytes:
    return zlib.compress(json_bytes, level=1)


def unpack(packed: bytes) -> bytes:
    return zlib.decompress(packed)


def decoded(names: Sequence[str], values: Sequence[bytes | None]) -> dict[str, Any]:
    """A record's fields as text. Empty if there is no such record."""
    record = {name: v.decode() for name, v in zip(names, values, strict=True) if v is not None}
    if int(record.get("format", FORMAT)) > FORMAT:
        raise NewerFormatError(
            f"The job is in format {record['format']}. Upgrade TISEM to read it."
        )
    return record


def view(record: Mapping[str, Any], url_prefix: str) -> Job:
    at = f"{url_prefix}/v1/jobs/{record['id']}"
    error = json.loads(record["error"]) if "error" in record else None
    return Job(
        id=record["id"],
        kind=record["kind"],
        name=record.get("name"),
        state=record["state"],
        attempts=int(record["attempts"]),
        progress=_progress(record),
        error=error and load(JobError, {"errors": [], **error}),
        sweep=record.get(BATCH_FIELD),
        created_at=moment(record["created_ms"]),
        started_at=_moment_if_any(record, "started_ms"),
        finished_at=_moment_if_any(record, "finished_ms"),
        expires_at=_moment_if_any(record, "expires_ms"),
        links={
            "self": at,
            **{name: f"{at}/{name}" for name in ("result", "request", "cancel", "stop")},
        },
    )


def _progress(record: Mapping[str, Any]) -> Progress | None:
    if "total" in record:
        return Progress("solving points", done=int(record["done"]), total=int(record["total"]))
    return load(Progress, json.loads(record["progress"])) if "progress" in record else None


def moment(epoch_ms: str | int) -> str:
    moment = datetime.fromtimestamp(int(epoch_ms) / 1000, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _moment_if_any(record: Mapping[str, Any], name: str) -> str | None:
    return moment(record[name]) if name in record else None
