"""The parts of the OpenAPI document that routes' decorators cannot derive."""

from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from apispec.ext.marshmallow import MarshmallowPlugin
from flask import Flask
from flask_smorest import Api
from marshmallow import fields

from tisem.examples import example
from tisem.report.formats import FORMATS
from tisem.schemas.documents.faults import Fault
from tisem.schemas.documents.fields import ObjectOr
from tisem.schemas.documents.records import schema_for
from tisem.schemas.kinds.job import Job
from tisem.schemas.kinds.kind import Kind
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.networks import GivenNetworkSchema, Network
from tisem.schemas.scenario.records import Notice
from tisem.service.bodies import MAP_FILE_TYPE
from tisem.service.problems import MEDIA_TYPE, Problem

_PROBLEMS = {
    400: "The body is not JSON.",
    401: "The API key is missing or wrong.",
    403: "The service has no keys, and the request comes from another origin or host name.",
    404: "There is no such job or network.",
    409: "There is no result, or none in this format. Or the key has too many networks.",
    413: "The body is too large.",
    415: "The Content-Type is not application/json.",
    422: "The request has faults, each listed in `errors`.",
    429: "The queue is full, or too many large bodies are being read. See `Retry-After`.",
    503: "The job store is unavailable or full. See `Retry-After`.",
}
_JOB_ID = "3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15"
_JOB_EXAMPLE = {
    **dict.fromkeys(Job.__annotations__),
    "id": _JOB_ID,
    "name": "Cup final",
    "state": "queued",
    "attempts": 0,
    "created_at": "2026-05-30T19:45:00.000Z",
    "links": {"self": f"/v1/jobs/{_JOB_ID}", "result": f"/v1/jobs/{_JOB_ID}/result"},
}


@dataclass(frozen=True)
class Validation:
    """The answer to `validate_only`."""

    valid: bool
    errors: list[Fault]
    warnings: list[Notice]


class _Api(Api):
    ERROR_SCHEMA = schema_for(Problem)
    DEFAULT_ERROR_RESPONSE_NAME = None

    def _register_responses(self) -> None:
        for status, description in _PROBLEMS.items():
            content = {MEDIA_TYPE: {"schema": self.ERROR_SCHEMA}}
            self.spec.components.response(
                f"Problem{status}", {"description": description, "content": content}
            )


def create_api(app: Flask, url_prefix: str) -> Api:
    plugin = MarshmallowPlugin()
    api = _Api(
        app,
        spec_kwargs={
            "title": "TISEM",
            "version": version("tisem"),
            "openapi_version": "3.1.0",
            "marshmallow_plugin": plugin,
            "info": {"description": "Post a scenario, poll its job, and read the plan."},
            **({"servers": [{"url": url_prefix}]} if url_prefix else {}),
        },
    )
    api.spec.components.security_scheme("key", {"type": "http", "scheme": "bearer"})
    assert plugin.converter is not None
    plugin.converter.add_attribute_function(_own_json_schema)
    return api


def _own_json_schema(
    converter: Any, field: fields.Field[Any], ret: dict[str, Any]
) -> dict[str, Any]:
    if isinstance(field, ObjectOr):
        return {"anyOf": [converter.field2property(form) for form in field.forms]}
    schema = dict(getattr(field, "json_schema", {}))
    if field.allow_none and isinstance(schema.get("type"), str):
        schema["type"] = [schema["type"], "null"]
    return schema


def operation(name: str, *problems: int, replies: dict[str, Any] | None = None) -> dict[str, Any]:
    """What every /v1 route has in common."""
    refusals = {
        str(status): f"Problem{status}" for status in sorted({401, 403, 422, 503, *problems})
    }
    too_long = {"414": {"description": "The URL is too long. This reply is HTML."}}
    return {
        "operationId": name,
        "security": [{"key": []}, {}],
        "responses": {**(replies or {}), **refusals, **too_long},
    }


def _json(schema: Any, **more: Any) -> dict[str, Any]:
    return {"application/json": {"schema": schema, **more}}


def with_body(name: str, schema: Any) -> dict[str, Any]:
    body = {"required": True, "content": _json(schema)}
    return {**operation(name, 400, 413, 415, 429), "requestBody": body}


def submission(kind: Kind) -> dict[str, Any]:
    follow_ups = ("getJob", "getResult", "getRequest", "stopJob", "cancelJob", "deleteJob")
    replies = {
        "200": {
            "description": "It was only checked, and nothing was queued.",
            "content": _json(schema_for(Validation)),
        },
        "202": {
            "description": "The job is stored, and will reach an end state.",
            "headers": {
                "Location": {"description": "The job's path.", "schema": {"type": "string"}}
            },
            "content": _json(schema_for(Job), example={**_JOB_EXAMPLE, "kind": kind.name}),
            "links": {
                name: {"operationId": name, "parameters": {"job_id": "$response.body#/id"}}
                for name in follow_ups
            },
        },
    }
    return {
        **operation(f"submit{kind.name.title()}", 400, 413, 415, 429, replies=replies),
        "requestBody": {
            "required": True,
            "content": _json(kind.schema, example=kind.example(example())),
        },
    }


def result_reply() -> dict[str, Any]:
    content = _json({"anyOf": [schema_for(kind.result) for kind in KINDS.values()]})
    content |= {form.media_type.partition(";")[0]: {} for form in FORMATS.values()}
    return {"200": {"description": "The result, by the job's kind.", "content": content}}


def network_reply() -> dict[str, Any]:
    return {
        "200": {"description": "The network, as it was sent.", "content": _json(GivenNetworkSchema)}
    }


def network_upload() -> dict[str, Any]:
    stored = _json(schema_for(Network))
    replies = {
        "200": {"description": "It has replaced the network of that name.", "content": stored},
        "201": {"description": "It is stored.", "content": stored},
    }
    roads = {"links": example()["links"]}
    content = {**_json(GivenNetworkSchema, example=roads), MAP_FILE_TYPE: {}}
    return {
        **operation("putNetwork", 400, 404, 409, 413, 415, 429, replies=replies),
        "requestBody": {"required": True, "content": content},
    }


def request_reply() -> dict[str, Any]:
    return {"200": {"description": "The submitted document.", "content": _json({"type": "object"})}}
