"""A typed client for the HTTP API. It needs no solver, and retries only what is safe to repeat."""

import json
import random
import time
import uuid
from collections.abc import Iterator, Mapping
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from tisem.client.calls import Calls
from tisem.client.positions import with_positions
from tisem.runtime.settings import is_loopback
from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.job import Job, JobPage, OnProgress, Progress, State
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.scenario.networks import NAME_RULE, Network, NetworkList, is_network_name
from tisem.schemas.scenario.records import Notice

_PASSING_STATUSES = (429, 502, 503, 504)
_LONG_POLL_S, _PROGRESS_POLL_S = 30, 0.5
_REPLY_WITHIN_S = 120
_LONGEST_PAUSE_S = 5


class ServiceError(Exception):
    """The service refused a request, or could not be reached. Then `status` is None."""

    def __init__(self, detail: str, status: int | None = None, retry_after_s: float = 0) -> None:
        super().__init__(detail)
        self.status, self.retry_after_s = status, retry_after_s


class JobFailedError(Exception):
    """A job failed or was cancelled, and so has no result."""

    def __init__(self, job: Job) -> None:
        cause = (
            [job.error.detail, *(f"{f.pointer}: {f.detail}" for f in job.error.errors)]
            if job.error
            else []
        )
        super().__init__(" ".join([f"Job {job.id} ended as {job.state}.", *cause]))
        self.job = job


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        """The key must go to no other address."""


class Client(Calls):
    """While the service is away or busy, each request is repeated for up to `retry_for_s`.

    Every submission carries an idempotency key, so a repeat never makes a second job.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        api_key: str | None = None,
        *,
        retry_for_s: float = 60,
    ) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ServiceError(f"Expected a URL such as http://127.0.0.1:8000, not {url!r}.")
        self._url, self._retry_for_s = url.rstrip("/"), retry_for_s
        self._headers = {"Authorization": f"Bearer {api_key.strip()}"} if api_key else {}
        self._opener = build_opener(
            _NoRedirects, ProxyHandler({} if is_loopback(parts.hostname) else None)
        )

    def _run(self, kind: str, document: Document, on_progress: OnProgress | None) -> Any:
        return self.result(self.wait(self.submit(kind, document).id, on_progress=on_progress))

    def submit(
        self,
        kind: str,
        document: Document,
        idempotency_key: str | None = None,
        *,
        callback_url: str | None = None,
    ) -> Job:
        """Raises InvalidInputError if the document has faults."""
        headers = {
            "Content-Type": "application/json",
            "Idempotency-Key": idempotency_key or uuid.uuid4().hex,
        }
        query, body = {"callback_url": callback_url}, json.dumps(document).encode()
        reply = self._send("POST", KINDS[kind].route, query, body, headers)
        return load(Job, json.loads(reply))

    def plan_again(self, job_id: str, news: Document, positions: bytes | None = None) -> Timetable:
        """A timetable job's night, with news. `positions` is a GTFS-Realtime feed.

        What could not be used of the feed is told in the result's warnings.
        """
        request: Document = {**news, "timetable_job": job_id}
        if positions is None:
            return self.timetable(request)
        request, notes = with_positions(request, positions, self.result(self.job(job_id)))
        timetable = self.timetable(request)
        timetable.warnings.extend(Notice("positions_unused", note) for note in notes)
        return timetable

    def job(self, job_id: str, wait_s: float = 0) -> Job:
        return load(Job, json.loads(self._send("GET", _path(job_id), {"wait": wait_s or None})))

    def wait(
        self, job_id: str, timeout_s: float | None = None, on_progress: OnProgress | None = None
    ) -> Job:
        """The job once it has ended. After `timeout_s` it runs on, and TimeoutError is raised."""
        until_s = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        while True:
            asked_s = time.monotonic()
            hold_s = max(
                0, min(_PROGRESS_POLL_S if on_progress else _LONG_POLL_S, until_s - asked_s)
            )
            job = self.job(job_id, round(hold_s, 3))
            if job.ended:
                return job
            if on_progress:
                on_progress(job.progress or Progress(job.state))
            if time.monotonic() >= until_s:
                raise TimeoutError(f"Job {job_id} is still {job.state}.")
            time.sleep(
                max(0, asked_s + min(hold_s, 1) - time.monotonic())
            )  # A busy server answers at once.

    def result(self, job: Job | str) -> Any:
        """Its kind's record, or plain JSON data for a kind that only a later server knows.

        Raises JobFailedError if the job ended without a result.
        """
        job = self.job(job) if isinstance(job, str) else job
        if job.ended and job.state != "succeeded":
            raise JobFailedError(job)
        result = json.loads(self.export(job.id, "json"))
        return load(KINDS[job.kind].result, result) if job.kind in KINDS else result

    def export(self, job_id: str, form: str) -> bytes:
        """The result in a format, such as json, csv, geojson or html."""
        return self._send("GET", f"{_path(job_id)}/result", {"format": form})

    def request(self, job_id: str) -> Any:
        return json.loads(self._send("GET", f"{_path(job_id)}/request"))

    def stop(self, job_id: str) -> Job:
        """End the search now. Then `wait` for the job, which succeeds with its best answer."""
        return load(Job, json.loads(self._send("POST", f"{_path(job_id)}/stop")))

    def cancel(self, job_id: str) -> Job:
        return load(Job, json.loads(self._send("POST", f"{_path(job_id)}/cancel")))

    def delete(self, job_id: str) -> None:
        self._delete(_path(job_id))

    def jobs(self, state: State | None = None, kind: str | None = None) -> Iterator[Job]:
        """Every job, newest first, fetched a page at a time."""
        query: dict[str, Any] = {"state": state, "kind": kind, "limit": 200}
        while True:
            page = load(JobPage, json.loads(self._send("GET", "/v1/jobs", query)))
            yield from page.jobs
            if page.next is None:
                return
            query["cursor"] = page.next

    def store_network(self, name: str, network: Document) -> Network:
        """Store what `tisem import` prints. A scenario can then give the name as `network`."""
        body = json.dumps(network, separators=(",", ":")).encode()
        if len(body) > (most := limits.NETWORK_BYTES):
            detail = f"It has {len(body):,} bytes; the limit is {most:,}. Cut it down with --bbox."
            raise InvalidInputError([Fault("", detail)])
        headers = {"Content-Type": "application/json"}
        reply = self._send("PUT", _network_path(name), None, body, headers)
        return load(Network, json.loads(reply))

    def network(self, name: str) -> Any:
        return json.loads(self._send("GET", _network_path(name)))

    def networks(self) -> list[Network]:
        return load(NetworkList, json.loads(self._send("GET", "/v1/networks"))).networks

    def delete_network(self, name: str) -> None:
        self._delete(_network_path(name))

    def _delete(self, path: str) -> None:
        """What is already gone is no error, as a repeated request would find it so."""
        try:
            self._send("DELETE", path)
        except ServiceError as error:
            if error.status != 404:
                raise

    def _send(
        self,
        method: str,
        path: str,
        query: Document | None = None,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> bytes:
        given = urlencode(
            {name: value for name, value in (query or {}).items() if value is not None}
        )
        url = f"{self._url}{path}?{given}".removesuffix("?")
        request = Request(url, body, {**self._headers, **(headers or {})}, method=method)
        until_s, pause_s = None, 0.1
        while True:
            try:
                return self._send_once(request)
            except ServiceError as error:
                until_s = until_s or time.monotonic() + self._retry_for_s
                pause_s = max(error.retry_after_s, min(2 * pause_s, _LONGEST_PAUSE_S))
                left_s = until_s - time.monotonic()
                if left_s <= 0 or error.status not in (None, *_PASSING_STATUSES):
                    raise
            time.sleep(min(left_s, pause_s * random.uniform(1, 1.25)))

    def _send_once(self, request: Request) -> bytes:
        within_s = _REPLY_WITHIN_S + limits.NETWORK_READ_S * (request.method == "PUT")
        try:
            try:
                with self._opener.open(request, timeout=within_s) as reply:
                    return reply.read()
            except HTTPError as refusal:
                with refusal:
                    raise _as_error(refusal) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise ServiceError(f"No answer from {self._url}: {cause}") from error


def _path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def _network_path(name: str) -> str:
    if not is_network_name(name):
        raise InvalidInputError([Fault("", NAME_RULE)])
    return f"/v1/networks/{quote(name, safe='')}"


def _as_error(refusal: HTTPError) -> Exception:
    try:
        problem = json.loads(refusal.read())
        detail, faults = problem["detail"], [load(Fault, each) for each in problem["errors"]]
    except (ValueError, KeyError, TypeError):  # A proxy answered, or something that is not TISEM.
        detail, faults = f"The server answered {refusal.code} {refusal.reason}.", []
    retry_after = refusal.headers.get("Retry-After", "")
    retry_after_s = int(retry_after) if retry_after.isdecimal() else 0
    return (
        InvalidInputError(faults) if faults else ServiceError(detail, refusal.code, retry_after_s)
    )
