"""The routes for operators. They need no key, and show nothing of any job."""

from flask import Response
from flask_smorest import Blueprint
from prometheus_client import generate_latest

from tisem.service.backend import backend
from tisem.service.metrics import StoreCollector

routes = Blueprint("Operations", __name__, description="For probes and monitoring.")

_OK = {
    "200": {"description": "Yes.", "content": {"application/json": {"example": {"status": "ok"}}}}
}
_METRICS = {"200": {"description": "Prometheus text.", "content": {"text/plain": {}}}}


@routes.get("/healthz")
@routes.doc(operationId="alive", responses=_OK)
def alive() -> dict[str, str]:
    """Is this process alive?"""
    return {"status": "ok"}


@routes.get("/readyz")
@routes.doc(operationId="ready", responses={**_OK, "503": "Problem503"})
def ready() -> dict[str, str]:
    """Can it reach Redis?"""
    backend().redis.ping()
    return {"status": "ok"}


@routes.get("/metrics")
@routes.doc(operationId="metrics", responses={**_METRICS, "503": "Problem503"})
def metrics() -> Response:
    """Read the whole service's metrics"""
    text = generate_latest(StoreCollector(backend().redis))
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")
