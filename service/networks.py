"""The routes that store networks, so that no request has to bring a whole city."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from flask import Response, g, jsonify, request
from flask_smorest import Blueprint

from tisem.schemas.documents.decoding import decode_json
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.documents.records import dump, schema_for
from tisem.schemas.scenario.networks import NAME_RULE, NetworkList, is_network_name
from tisem.service import spec
from tisem.service.backend import backend
from tisem.service.bodies import MAP_FILE_TYPE, json_body, map_file_body

routes = Blueprint(
    "Networks", __name__, url_prefix="/v1/networks", description="Store roads once, and name them."
)

_IMPORT = (sys.executable, "-P", "-c", "from tisem.cli import main; main()", "import", "map.osm")
_IMPORT_WITHIN_S = 60


@routes.get("")
@routes.doc(**spec.operation("listNetworks"))
@routes.response(200, schema_for(NetworkList))
def list_networks() -> NetworkList:
    """List your networks"""
    return NetworkList(backend().networks.all(g.owner))


@routes.put("/<name>")
@routes.doc(**spec.network_upload())
def put_network(name: str) -> Response:
    """Store what `tisem import` prints, or an OpenStreetMap file

    Jobs that were submitted before keep the network that they had.
    """
    if not is_network_name(name):
        raise InvalidInputError([Fault("", NAME_RULE)])
    is_map_file = request.mimetype == MAP_FILE_TYPE
    with map_file_body() if is_map_file else json_body() as body:
        document, notes = _imported(body) if is_map_file else (body, [])
        network, is_new = backend().networks.put(g.owner, name, document)
    response = jsonify(dump(replace(network, notes=notes)))
    response.status_code = 201 if is_new else 200
    return response


@routes.get("/<name>")
@routes.doc(**spec.operation("getNetwork", 404, replies=spec.network_reply()))
def get_network(name: str) -> Response:
    """Read a network"""
    networks = backend().networks
    document = networks.document(g.owner, networks.digest(g.owner, name))
    return Response(document, content_type="application/json")


@routes.delete("/<name>")
@routes.doc(**spec.operation("deleteNetwork", 404))
@routes.response(204)
def delete_network(name: str) -> None:
    """Delete a network. Jobs that use it keep it"""
    backend().networks.delete(g.owner, name)


def _imported(map_file: bytes) -> tuple[Any, list[str]]:
    """In a process of its own, which can be stopped and gives its memory back."""
    with tempfile.TemporaryDirectory(prefix="tisem-map-") as folder:
        (Path(folder) / _IMPORT[-1]).write_bytes(map_file)
        try:
            run = subprocess.run(_IMPORT, cwd=folder, capture_output=True, timeout=_IMPORT_WITHIN_S)
        except subprocess.TimeoutExpired:
            detail = "The map takes too long to read. Cut it down with tisem import --bbox."
            raise InvalidInputError([Fault("", detail)]) from None
    said = run.stderr.decode(errors="replace")
    if run.returncode:
        detail = said.partition("Error: map.osm: ")[2].strip() or "The map could not be read."
        raise InvalidInputError([Fault("", detail)])
    return decode_json(run.stdout), said.splitlines()
