"""The routes that make jobs, one for each kind."""

import json
import logging
from contextlib import suppress
from typing import Any

from flask import Response, g, jsonify
from flask_smorest import Blueprint
from marshmallow import Schema, ValidationError, fields, validate, validates

from tisem.jobs.documents import NoSuchJobError
from tisem.jobs.networks import NoSuchNetworkError
from tisem.jobs.submission import Submission
from tisem.jobs.tickets import BROKER_ERRORS
from tisem.runtime import logs
from tisem.runtime.webhooks import is_allowed
from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, refuse_any, unknown
from tisem.schemas.documents.fields import described
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.kind import Document, EarlierJob, Kind, Request
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.networks import is_network_name
from tisem.schemas.scenario.roads import network_named_in, with_roads
from tisem.service import spec
from tisem.service.backend import backend
from tisem.service.bodies import json_body

log = logging.getLogger(__name__)
routes = Blueprint("Submit", __name__, description="Each of these makes a job.")

_LONGEST_URL = 2_000


class SubmitQuery(Schema):
    validate_only = fields.Boolean(load_default=False, **described("Check it, and queue nothing."))
    report_faults = fields.Boolean(
        load_default=False,
        **described("With `validate_only`: answer 200 and list faults there. For forms."),
    )
    callback_url = fields.String(
        validate=validate.Length(1, _LONGEST_URL),
        **described("The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS."),
    )

    @validates("callback_url")
    def _check_callback_url(self, url: str, **_: Any) -> None:
        if not (allowed_urls := backend().settings.callback_urls):
            raise ValidationError("This service has no TISEM_CALLBACK_URLS, so it makes no calls.")
        if not is_allowed(url, allowed_urls):
            raise ValidationError(
                "It must have the scheme, host and port of one of TISEM_CALLBACK_URLS, and lie "
                "under its path."
            )


class SubmitHeaders(Schema):
    key = fields.String(
        data_key="Idempotency-Key",
        validate=validate.Length(1, limits.TEXT_CHARACTERS),
        **described("A repeat with the same key and body gets the first job."),
    )


def _add_route(kind: Kind) -> None:
    @routes.route(kind.route, methods=["POST"], endpoint=kind.name)
    @routes.doc(summary=kind.summary, **spec.submission(kind))
    @routes.arguments(SubmitQuery, location="query", as_kwargs=True)
    @routes.arguments(SubmitHeaders, location="headers", as_kwargs=True)
    def submit(
        validate_only: bool,
        report_faults: bool,
        key: str | None = None,
        callback_url: str | None = None,
    ) -> Response:
        if validate_only:
            return jsonify(dump(_validation(kind, report_faults=report_faults)))
        with json_body() as document:
            return _accept(Submission(kind, g.owner, document, key, g.request_id, callback_url))


for _kind in KINDS.values():
    _add_route(_kind)


def _validation(kind: Kind, *, report_faults: bool) -> spec.Validation:
    try:
        with json_body() as document:
            checked, *_ = _checked(kind, document)
    except InvalidInputError as error:
        if not report_faults:
            raise
        return spec.Validation(valid=False, errors=error.faults, warnings=[])
    return spec.Validation(valid=True, errors=[], warnings=list(checked.scenario.warnings))


def _accept(submission: Submission) -> Response:
    jobs = backend().jobs
    job = jobs.earlier(submission)
    job = job or jobs.submit(submission, *_checked(submission.kind, submission.document))
    logs.context.get()["job_id"] = job.id
    try:
        backend().tickets.top_up()
    except BROKER_ERRORS as error:
        log.warning("The job is stored, but a worker will have to look for it: %s", error)
    response = jsonify(dump(job))
    response.status_code, response.location = 202, job.links["self"]
    return response


def _checked(kind: Kind, document: Any) -> tuple[Request, Any, str | None]:
    """The request, its document with any earlier job filled in, and its network's digest."""
    given = document if isinstance(document, dict) else {}
    named = [earlier for earlier in kind.earlier_jobs if given.get(earlier.field) is not None]
    if named:
        resolved, digest = _with_earlier_job(document, *named)
    else:
        resolved, digest = None, _digest_of_network(kind, document)
    roads = backend().networks.roads(g.owner, digest) if digest else None
    return kind.load(with_roads(resolved or document, roads)), resolved, digest


def _digest_of_network(kind: Kind, document: Any) -> str | None:
    if (name := network_named_in(document)) is None:
        return None
    if is_network_name(name):
        with suppress(NoSuchNetworkError):
            return backend().networks.digest(g.owner, name)
    known = (network.name for network in backend().networks.all(g.owner))
    at = "/network" if kind.takes_bare_scenario else "/scenario/network"
    raise InvalidInputError([Fault(at, unknown("stored network", name, known))])


def _with_earlier_job(
    document: Any, earlier: EarlierJob, *others: EarlierJob
) -> tuple[Any, str | None]:
    """The new job gets the earlier one's network, whatever now has its name."""
    parts = _parts_of(earlier, document)
    refuse_any(
        Fault(f"/{name}", f"Give either {earlier.field} or {name}, not both.")
        for name in (*earlier.replaces, *(other.field for other in others))
        if document.get(name) is not None
    )
    resolved = {name: value for name, value in document.items() if name != earlier.field} | parts
    network = backend().documents.network(document[earlier.field])
    return resolved, network[1] if network else None


def _parts_of(earlier: EarlierJob, document: Document) -> dict[str, Any]:
    def unusable(detail: str) -> InvalidInputError:
        return InvalidInputError([Fault(f"/{earlier.field}", detail)])

    documents = backend().documents
    try:
        job = backend().jobs.get(g.owner, document[earlier.field])
        if (job.kind, job.state) != (earlier.kind, "succeeded"):
            raise unusable(
                f"Expected a {earlier.kind} that has succeeded. This {job.kind} is {job.state}."
            )
        its_input, result = (
            json.loads(documents.input(job.id)),
            json.loads(documents.result(job.id)),
        )
    except NoSuchJobError:
        raise unusable("There is no such job.") from None
    return earlier.parts(its_input, result, document)
