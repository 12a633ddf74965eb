"""The one place where the API's parts are wired together."""

import logging
import re
import time
import uuid
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, g, request

from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.schemas import limits
from tisem.service import access, drafts, health, jobs, networks, pages, problems, spec, submissions
from tisem.service.backend import Backend

log = logging.getLogger(__name__)

_PROBES = ("/healthz", "/readyz", "/metrics")


def create_app(settings: Settings) -> Flask:
    app = Flask(__name__)
    # One byte more lets a chunked body that is too large be told from one that just fits.
    app.config.update(MAX_CONTENT_LENGTH=limits.BODY_BYTES + 1, OPENAPI_URL_PREFIX="/")
    app.url_map.merge_slashes = False
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.extensions["tisem"] = Backend(settings)
    if settings.url_prefix:
        app.wsgi_app = _under(settings.url_prefix, app.wsgi_app)  # type: ignore[assignment]
    api = spec.create_api(app, settings.url_prefix)
    for module in (submissions, jobs, networks, drafts, health):
        api.register_blueprint(module.routes)
    app.register_blueprint(pages.routes)
    problems.install(app)
    app.before_request(_begin)
    app.before_request(access.identify)
    app.after_request(_end)
    return app


def _under(prefix: str, app: WSGIApplication) -> WSGIApplication:
    """A proxy may pass the prefix on or strip it, and a probe goes straight to /readyz."""

    def prefixed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        environ.update(SCRIPT_NAME=prefix, PATH_INFO=path)
        return app(environ, start_response)

    return prefixed


def _begin() -> None:
    offered = request.headers.get("X-Request-ID", "")
    g.request_id = offered if re.fullmatch(r"[A-Za-z0-9._-]{1,64}", offered) else uuid.uuid4().hex
    g.started_s = time.monotonic()
    about_job = {
        name: value[:32] for name, value in (request.view_args or {}).items() if name == "job_id"
    }
    logs.context.set({"request_id": g.request_id, **about_job})


def _end(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", pages.default_policy())
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["X-Request-ID"] = g.request_id
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    seconds = round(time.monotonic() - g.started_s, 4)
    log.log(
        logging.DEBUG if request.path in _PROBES else logging.INFO,
        "Request answered",
        extra=logs.fields(
            method=request.method, path=request.path, status=response.status_code, seconds=seconds
        ),
    )
    return response
