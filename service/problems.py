"""Every error, as an RFC 9457 problem document. Nothing internal gets into one."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Annotated, Any

from flask import Flask, Response, g, jsonify, request
from redis import RedisError
from werkzeug.exceptions import HTTPException

from tisem.jobs.documents import NoSuchJobError
from tisem.jobs.networks import NoSuchNetworkError, TooManyNetworksError
from tisem.jobs.readiness import cause_of
from tisem.jobs.records import NewerFormatError
from tisem.jobs.store import KeyReusedError, QueueFullError
from tisem.schemas import limits
from tisem.schemas.documents.decoding import UnreadableError
from tisem.schemas.documents.faults import Fault, InvalidInputError, from_marshmallow
from tisem.schemas.documents.records import dump
from tisem.service.backend import backend

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "2"},
}


@dataclass(frozen=True)
class Problem:
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    detail: str
    errors: Annotated[list[Fault], "Every fault in the request, if that is the problem."]
    request_id: Annotated[str, "Also in the X-Request-ID header, and in the logs."]


class RefusalError(Exception):
    """Answer the request with this status and reason."""

    def __init__(self, status: int, detail: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.status, self.detail, self.faults = status, detail, list(faults)


def install(app: Flask) -> None:
    for kind in (Exception, HTTPException):
        app.register_error_handler(kind, _respond)


def _respond(error: Exception) -> Response:
    refusal = _as_refusal(error)
    status = HTTPStatus(refusal.status)
    problem = Problem(
        "about:blank", status.phrase, status, refusal.detail, refusal.faults, g.request_id
    )
    response = jsonify(dump(problem))
    response.status_code, response.content_type = status, MEDIA_TYPE
    response.headers.update(_HEADERS.get(status, {}))
    if methods := getattr(error, "valid_methods", None):
        response.headers["Allow"] = ", ".join(sorted(methods))
    return response


def _as_refusal(error: Exception) -> RefusalError:
    match error:
        case RefusalError():
            return error
        case UnreadableError():
            return RefusalError(400, error.faults[0].detail, error.faults)
        case InvalidInputError():
            return _unprocessable(error.faults)
        case NoSuchJobError():
            return RefusalError(404, "There is no such job. It may have been removed or expired.")
        case NoSuchNetworkError():
            return RefusalError(404, "There is no such network. It may have been deleted.")
        case TooManyNetworksError():
            most = limits.NETWORKS_PER_KEY
            return RefusalError(409, f"A key may store {most} networks. Delete one first.")
        case KeyReusedError():
            return _unprocessable(
                [Fault("", "This Idempotency-Key was used with another request.")]
            )
        case QueueFullError():
            limit = backend().settings.queue_limit
            return RefusalError(
                429, f"Your queue would pass its limit of {limit:,} jobs, each point counted."
            )
        case RedisError():
            log.warning("Redis is unavailable: %s", error)
            return RefusalError(503, cause_of(error, backend().redis))
        case NewerFormatError():
            return RefusalError(503, str(error))
        case HTTPException():
            return _from_http(error)
    log.error("A request failed", exc_info=error)
    return RefusalError(500, "Something went wrong in TISEM. The log has it under this request_id.")


def _unprocessable(faults: list[Fault]) -> RefusalError:
    first = f"{faults[0].pointer}: {faults[0].detail}".removeprefix(": ")
    more = f" There are {len(faults) - 1:,} more in errors." if faults[1:] else ""
    return RefusalError(422, first + more, faults)


def _from_http(error: HTTPException) -> RefusalError:
    parsed: dict[str, Any] = getattr(error, "data", {}).get("messages", {})
    if parsed:
        faults = (fault for messages in parsed.values() for fault in from_marshmallow(messages))
        return _unprocessable([Fault("", f"Parameter {f.pointer[1:]}: {f.detail}") for f in faults])
    detail = {
        404: "There is no such route. The routes are listed at /docs.",
        405: f"This route does not take {request.method}.",
        413: f"The body is larger than the limit of {limits.BODY_BYTES:,} bytes.",
    }.get(error.code or 0, error.description)
    return RefusalError(error.code or 500, detail or error.name)
