"""The routes for operators. They need no key, and show nothing of any job."""

from typing import Any

from flask import Response
from flask_smorest import Blueprint
from prometheus_client import generate_latest

from tisem.service.backend import backend
from tisem.service.metrics import StoreCollector

routes = Blueprint("Operations", __name__, description="For probes and monitoring.")


def _yes(**more: int) -> dict[str, Any]:
    example = {"status": "ok", **more}
    return {"200": {"description": "Yes.", "content": {"application/json": {"example": example}}}}


_METRICS = {"200": {"description": "Prometheus text.", "content": {"text/plain": {}}}}


@routes.get("/healthz")
@routes.doc(operationId="alive", responses=_yes())
def alive() -> dict[str, str]:
    """Is this process alive?"""
    return {"status": "ok"}


@routes.get("/readyz")
@routes.doc(operationId="ready", responses={**_yes(workers=2), "503": "Problem503"})
def ready() -> dict[str, str | int]:
    """Can a job be stored?

    With no worker alive the answer is still yes, with a warning, as jobs can wait for one.
    """
    workers = backend().jobs.probe()
    warning = {} if workers else {"warning": "No worker is alive. Jobs will wait for one."}
    return {"status": "ok", "workers": workers, **warning}


@routes.get("/metrics")
@routes.doc(operationId="metrics", responses={**_METRICS, "503": "Problem503"})
def metrics() -> Response:
    """Read the whole service's metrics"""
    text = generate_latest(StoreCollector(backend().redis))
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")
