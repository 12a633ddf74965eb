"""The routes that store networks, so that no request has to bring a whole city."""

from dataclasses import replace

from flask import Response, g, jsonify, request
from flask_smorest import Blueprint

from tisem.jobs.networks import prepared
from tisem.jobs.records import unpack
from tisem.schemas.documents.faults import Fault, InvalidInputError
from tisem.schemas.documents.records import dump, schema_for
from tisem.schemas.scenario.networks import NAME_RULE, NetworkList, is_network_name
from tisem.service import spec
from tisem.service.backend import backend
from tisem.service.bodies import MAP_FILE_TYPE, body_on_disk, is_large, json_body
from tisem.service.preparing import prepared_apart

routes = Blueprint(
    "Networks", __name__, url_prefix="/v1/networks", description="Store roads once, and name them."
)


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
    if is_map_file or is_large():
        with body_on_disk(is_json=not is_map_file) as upload:
            ready, notes = prepared_apart(upload, is_map=is_map_file)
    else:
        with json_body() as document:
            ready, notes = prepared(document), []
    network, is_new = backend().networks.put(g.owner, name, ready)
    response = jsonify(dump(replace(network, notes=notes)))
    response.status_code = 201 if is_new else 200
    return response


@routes.get("/<name>")
@routes.doc(**spec.operation("getNetwork", 404, replies=spec.network_reply()))
def get_network(name: str) -> Response:
    """Read a network"""
    return network_reply(g.owner, backend().networks.digest(g.owner, name))


@routes.delete("/<name>")
@routes.doc(**spec.operation("deleteNetwork", 404))
@routes.response(204)
def delete_network(name: str) -> None:
    """Delete a network. Jobs that use it keep it"""
    backend().networks.delete(g.owner, name)


def network_reply(owner: str, digest: str) -> Response:
    """It stays compressed for a client that can take it so."""
    packed, stays = (
        backend().networks.document(owner, digest),
        request.accept_encodings.quality("deflate") > 0,
    )
    response = Response(packed if stays else unpack(packed), content_type="application/json")
    response.vary.add("Accept-Encoding")
    if stays:
        response.content_encoding = "deflate"
    return response
