"""Logs as one JSON object a line on standard error, with ids attached and secrets removed."""

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from tisem.runtime.settings import Settings

# Added to every line that the current thread logs: `job_id` and `request_id`.
context: ContextVar[dict[str, str]] = ContextVar("log_context")


class _JsonLines(logging.Formatter):
    def __init__(self, secrets: Sequence[str]) -> None:
        super().__init__()
        self._secrets = secrets

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **context.get({}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps({name: self._redacted(value) for name, value in line.items()})

    def _redacted(self, value: Any) -> Any:
        for secret in self._secrets if isinstance(value, str) else ():
            value = value.replace(secret, "***")
        return value


def configure(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines(settings.secrets))
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    # Celery would log two lines for every ticket, beside ours for the job.
    logging.getLogger("celery").setLevel(max(logging.WARNING, logging.getLogger().level))


@contextmanager
def about_job(job_id: str, request_id: str) -> Iterator[None]:
    """Add the job's ids to every line that this thread logs meanwhile."""
    token = context.set({"job_id": job_id, "request_id": request_id})
    try:
        yield
    finally:
        context.reset(token)


def fields(**values: Any) -> dict[str, Any]:
    """The `extra` of a log call that adds these members to its line."""
    return {"fields": values}
