"""The routes that read and stop jobs."""

import json
from typing import Any, get_args

from flask import Response, g, jsonify
from flask_smorest import Blueprint
from marshmallow import Schema, fields, validate

from tisem.report.formats import FORMATS
from tisem.report.parts import ExportError, report_of
from tisem.schemas.documents.fields import described
from tisem.schemas.documents.records import dump, load, schema_for
from tisem.schemas.kinds.job import Job, JobPage, State
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.roads import with_roads
from tisem.service import spec
from tisem.service.backend import backend
from tisem.service.networks import network_reply
from tisem.service.problems import RefusalError

routes = Blueprint("Jobs", __name__, url_prefix="/v1/jobs", description="Follow and stop jobs.")

_LONGEST_WAIT_S = 60


class PageQuery(Schema):
    state = fields.String(validate=validate.OneOf(get_args(State)))
    kind = fields.String(validate=validate.OneOf(list(KINDS)))
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 500))
    cursor = fields.String(
        validate=validate.Regexp("^[0-9]{1,15}$"), **described("An earlier page's `next`.")
    )


class WaitQuery(Schema):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(min=0),
        **described(
            f"Seconds to hold the reply until the job ends. At most {_LONGEST_WAIT_S} are used."
        ),
    )


class RequestQuery(Schema):
    filled_in = fields.Boolean(
        load_default=False, **described("With what an earlier job's id stood for, in its place.")
    )


class FormatQuery(Schema):
    format = fields.String(load_default="json", validate=validate.OneOf(["json", *FORMATS]))


@routes.get("")
@routes.doc(**spec.operation("listJobs"))
@routes.arguments(PageQuery, location="query", as_kwargs=True)
@routes.response(200, schema_for(JobPage))
def list_jobs(**query: Any) -> JobPage:
    """List jobs, newest first"""
    return backend().jobs.page(g.owner, **query)


@routes.get("/<job_id>")
@routes.doc(**spec.operation("getJob", 404))
@routes.arguments(WaitQuery, location="query", as_kwargs=True)
@routes.response(200, schema_for(Job))
def get_job(job_id: str, wait: float) -> Job | Response:
    """Read a job, or wait for it to end

    When too many clients are waiting, the reply comes at once, with `Retry-After`.
    """
    jobs, long_polls = backend().jobs, backend().long_polls
    if not wait:
        return jobs.wait(g.owner, job_id, 0)
    if not long_polls.acquire(blocking=False):
        response = jsonify(dump(jobs.wait(g.owner, job_id, 0)))
        response.headers["Retry-After"] = "1"
        return response
    try:
        return jobs.wait(g.owner, job_id, min(wait, _LONGEST_WAIT_S))
    finally:
        long_polls.release()


@routes.get("/<job_id>/result")
@routes.doc(**spec.operation("getResult", 404, 409, replies=spec.result_reply()))
@routes.arguments(FormatQuery, location="query")
def get_result(query: dict[str, str], job_id: str) -> Response:
    """Read a job's result, as data, a table, a map layer or a report"""
    job, documents = backend().jobs.get(g.owner, job_id), backend().documents
    if job.state != "succeeded":
        cause = f" {job.error.detail}" if job.error else ""
        raise RefusalError(409, f"There is no result: the job's state is {job.state}.{cause}")
    result_json = documents.result(job.id)
    if query["format"] == "json":
        return Response(result_json, content_type="application/json")
    kind, form = KINDS[job.kind], FORMATS[query["format"]]
    roads = backend().networks.roads(*network) if (network := documents.network(job.id)) else None
    request = kind.load(with_roads(json.loads(documents.input(job.id)), roads))
    try:
        content = form.export(report_of(kind), load(kind.result, json.loads(result_json)), request)
    except ExportError as error:
        raise RefusalError(409, str(error)) from None
    response = Response(content, content_type=form.media_type)
    disposition = "inline" if query["format"] == "html" else "attachment"
    response.headers.set(
        "Content-Disposition", disposition, filename=f"{job.kind}-{job.id[:8]}.{form.suffix}"
    )
    return response


@routes.get("/<job_id>/network")
@routes.doc(**spec.operation("getJobNetwork", 404, replies=spec.network_reply()))
def get_network(job_id: str) -> Response:
    """Read the stored network that a job names, as it was when the job was submitted"""
    network = backend().documents.network(backend().jobs.get(g.owner, job_id).id)
    if network is None:
        raise RefusalError(404, "This job names no stored network.")
    return network_reply(*network)


@routes.get("/<job_id>/request")
@routes.doc(**spec.operation("getRequest", 404, replies=spec.request_reply()))
@routes.arguments(RequestQuery, location="query", as_kwargs=True)
def get_request(job_id: str, filled_in: bool) -> Response:
    """Read what was submitted"""
    job, documents = backend().jobs.get(g.owner, job_id), backend().documents
    request = documents.input(job.id) if filled_in else documents.request(job.id)
    return Response(request, content_type="application/json")


@routes.post("/<job_id>/stop")
@routes.doc(**spec.operation("stopJob", 404))
@routes.response(200, schema_for(Job))
def stop_job(job_id: str) -> Job:
    """End a job's search now, and keep its best answer

    It soon succeeds, as at a time limit, so wait for it. A queued job is cancelled.
    """
    return backend().jobs.stop(g.owner, job_id)


@routes.post("/<job_id>/cancel")
@routes.doc(**spec.operation("cancelJob", 404))
@routes.response(200, schema_for(Job))
def cancel_job(job_id: str) -> Job:
    """Cancel a job

    A job that has already ended stays as it is, so read `state` in the reply.
    """
    return backend().jobs.cancel(g.owner, job_id)


@routes.delete("/<job_id>")
@routes.doc(**spec.operation("deleteJob", 404))
@routes.response(204)
def delete_job(job_id: str) -> None:
    """Remove a job, cancelling it first if need be"""
    backend().jobs.remove(g.owner, job_id)
