"""The routes that help to put a scenario together. They store nothing."""

import base64
import json
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from flask import g
from flask_smorest import Blueprint
from marshmallow import ValidationError, fields

from tisem.jobs.networks import NoSuchNetworkError
from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, from_marshmallow, refuse_any
from tisem.schemas.documents.fields import (
    InputSchema,
    Items,
    Readable,
    Text,
    described,
    load_partly,
)
from tisem.schemas.documents.records import schema_for
from tisem.schemas.scenario.joining import ROAD_FIELDS, roads_of
from tisem.schemas.scenario.networks import is_network_name
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.roads import StoredNetwork
from tisem.schemas.scenario.schema import ScenarioSchema
from tisem.service import spec
from tisem.service.backend import backend
from tisem.service.bodies import json_body
from tisem.sheets import TablesRead, read_files

routes = Blueprint("Drafts", __name__, url_prefix="/v1", description="Put a scenario together.")


class _Base64(Readable[bytes]):
    json_schema: ClassVar = {"type": "string", "contentEncoding": "base64"}

    def read(self, value: Any) -> bytes:
        try:
            return base64.b64decode(value, validate=True)
        except (TypeError, ValueError):
            raise ValidationError("Expected the file's bytes in base64.") from None


class TableFileSchema(InputSchema):
    """CSV, or an .xlsx workbook."""

    name = Text(required=True)
    content = _Base64(required=True)


class TablesRequestSchema(InputSchema):
    files = Items(fields.Nested(TableFileSchema), limits.TABLE_FILES, required=True)
    into = fields.Dict(**described("A scenario, or a part of one, to put them into."))
    start_time = Text(**described("As in 22:30, for tables with times of day."))


class PlacesRequestSchema(ScenarioSchema):
    """Places, and the roads that they are to join."""

    class Meta:
        fields = ("network", *ROAD_FIELDS)


@dataclass(frozen=True)
class JoinedPlace:
    """Where a bus stops for it."""

    id: str
    lon: float | None
    lat: float | None


@dataclass(frozen=True)
class JoinedPlaces:
    """Where some places join the roads."""

    places: Annotated[list[JoinedPlace], "None, if any cannot."]
    errors: list[Fault]
    warnings: list[Notice]


def _loaded(schema: InputSchema, document: Any) -> dict[str, Any]:
    loaded, messages = load_partly(schema, document)
    refuse_any(from_marshmallow(messages))
    return loaded


def _with_network(scenario: dict[str, Any], at: str) -> dict[str, Any]:
    if (name := scenario.get("network")) is None:
        return scenario
    networks = backend().networks
    try:
        if not is_network_name(name := str(name)):
            raise NoSuchNetworkError
        roads = networks.roads(g.owner, networks.digest(g.owner, name))
    except NoSuchNetworkError:
        raise InvalidInputError([Fault(at, "There is no such stored network.")]) from None
    return scenario | {"network": StoredNetwork.of(name, roads)}


@routes.post("/tables")
@routes.doc(**spec.with_body("readTables", TablesRequestSchema))
@routes.response(200, schema_for(TablesRead))
def read_tables() -> TablesRead:
    """Read spreadsheets into a scenario, as `tisem read` does"""
    with json_body() as document:
        request = _loaded(TablesRequestSchema(), document)
        try:
            json.dumps(request.get("into"), allow_nan=False)
        except ValueError:
            raise InvalidInputError([Fault("/into", "It holds NaN or Infinity.")]) from None
        files = [(each["name"], each["content"]) for each in request["files"]]
        into = _with_network(request.get("into", {}), "/into/network")
        return read_files(files, into, request.get("start_time"))


@routes.post("/places")
@routes.doc(**spec.with_body("joinPlaces", PlacesRequestSchema))
@routes.response(200, schema_for(JoinedPlaces))
def join_places() -> JoinedPlaces:
    """See where places join the roads"""
    with json_body() as document:
        request = _with_network(_loaded(PlacesRequestSchema(), document), "/network")
        try:
            roads = roads_of(request, request.get("network"))
        except InvalidInputError as error:
            return JoinedPlaces([], error.faults, [])
    nodes = (roads.nodes.by_id[place["id"]] for place in request.get("places", ()))
    return JoinedPlaces([JoinedPlace(n.id, n.lon, n.lat) for n in nodes], [], list(roads.warnings))
