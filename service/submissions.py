"""The four routes that make jobs."""

import json
import logging
from typing import Any

from flask import Response, g, jsonify, request
from flask_smorest import Blueprint
from marshmallow import Schema, fields, validate

from schemas import limits
from schemas.decoding import decode_json
from schemas.derived import dump
from schemas.faults import Fault, InvalidInputError, refuse_any
from schemas.job import SUBMIT_ROUTES, Kind
from schemas.request_loading import load_request
from schemas.requests import Request
from schemas.scenario_schema import about
from service import spec
from service.backend import backend
from service.problems import RefusalError
from tisem import logs
from tisem.jobs.documents import NoSuchJobError
from tisem.jobs.submission import Submission
from tisem.jobs.tickets import BROKER_ERRORS

log = logging.getLogger(__name__)
routes = Blueprint("Submit", __name__, description="Each of these makes a job.")

_SUMMARIES: dict[Kind, str] = {
    "plan": "Plan a scenario",
    "evaluation": "Check and simulate an allocation",
    "dispatch": "Get orders for counted crowds, ahead of other jobs",
    "sweep": "Plan every combination of some values",
}


class SubmitQuery(Schema):
    validate_only = fields.Boolean(load_default=False, **about("Check it, and queue nothing."))
    report_faults = fields.Boolean(
        load_default=False,
        **about("With `validate_only`: answer 200 and list faults there. For forms."),
    )


class SubmitHeaders(Schema):
    key = fields.String(
        data_key="Idempotency-Key",
        validate=validate.Length(1, limits.TEXT_CHARACTERS),
        **about("A repeat with the same key and body gets the first job."),
    )


def _add_route(kind: Kind) -> None:
    @routes.route(SUBMIT_ROUTES[kind], methods=["POST"], endpoint=kind)
    @routes.doc(summary=_SUMMARIES[kind], **spec.submission(kind))
    @routes.arguments(SubmitQuery, location="query", as_kwargs=True)
    @routes.arguments(SubmitHeaders, location="headers", as_kwargs=True)
    def submit(validate_only: bool, report_faults: bool, key: str | None = None) -> Response:
        if validate_only:
            return jsonify(dump(_validation(kind, report_faults=report_faults)))
        return _accept(Submission(kind, g.owner, _body(), key, g.request_id))


for _kind in SUBMIT_ROUTES:
    _add_route(_kind)


def _body() -> Any:
    # A form cannot send this type, so a page on another origin cannot post without asking first.
    if not request.is_json:
        raise RefusalError(415, "Send the header Content-Type: application/json.")
    raw = request.get_data(cache=False)
    if len(raw) > limits.BODY_BYTES:  # A chunked body has no length to refuse it by.
        raise RefusalError(
            413, f"The body is larger than the limit of {limits.BODY_BYTES:,} bytes."
        )
    return decode_json(raw)


def _validation(kind: Kind, *, report_faults: bool) -> spec.Validation:
    try:
        checked, _ = _checked(kind, _body())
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
        log.warning("The job is stored, and a reaper will wake a worker for it: %s", error)
    response = jsonify(dump(job))
    response.status_code, response.location = 202, job.links["self"]
    return response


def _checked(kind: Kind, document: Any) -> tuple[Request, Any]:
    """The request, and its document with `plan_job` filled in if it has one."""
    if kind == "plan" or not isinstance(document, dict) or document.get("plan_job") is None:
        return load_request(kind, document), None
    from_plan = _from_plan(document["plan_job"], needs_allocations=kind != "sweep")
    refuse_any(
        Fault(f"/{name}", f"Give either plan_job or {name}, not both.")
        for name in ("scenario", "allocations", "paths")
        if document.get(name) is not None
    )
    resolved = {name: value for name, value in document.items() if name != "plan_job"} | from_plan
    return load_request(kind, resolved), resolved


def _from_plan(job_id: Any, *, needs_allocations: bool) -> dict[str, Any]:
    def unusable(detail: str) -> InvalidInputError:
        return InvalidInputError([Fault("/plan_job", detail)])

    documents = backend().documents
    try:
        job = backend().jobs.get(g.owner, job_id)
        if (job.kind, job.state) != ("plan", "succeeded"):
            raise unusable(f"Expected a plan that has succeeded. This {job.kind} is {job.state}.")
        scenario, plan = json.loads(documents.request(job.id)), json.loads(documents.result(job.id))
    except NoSuchJobError:
        raise unusable("There is no such job.") from None
    if not needs_allocations:
        return {"scenario": scenario}
    if plan["total_time_h"] is None:
        raise unusable(f"That job has no plan: its status is {plan['status']}.")
    return {"scenario": scenario, "allocations": plan["allocations"], "paths": plan["paths"]}
