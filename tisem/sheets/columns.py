"""The tables that are known, and their columns, which are the scenario's own fields."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tisem.schemas import limits
from tisem.schemas.documents.fields import Items, Number, Range, Text
from tisem.schemas.scenario import schema

Columns = Mapping[str, Any]  # a field, by its name

_ONLY_IN_JSON = {"demand", "paths", "fares"}
_PEOPLE = Range(0, limits.PEOPLE, counts=True)
_OTHER_NAMES = {
    **dict.fromkeys(("longitude", "lng"), "lon"),
    "latitude": "lat",
    "seats": "passengers",
    "from": "from_node",
    "to": "to_node",
    "destination": "crowd",
}
# They are for people to read, and need no warning.
REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks"}
# These are moments of the night. Any other time is a duration.
MOMENTS = {"ready_h", "leave_by_h", "arrive_by_h"}


class Table(NamedTuple):
    names: tuple[str, ...]  # of its file or sheet. Messages use the first
    columns: Columns
    signs: set[str]  # the columns that only this table has, or has most


def _fields_of(own: Any) -> dict[str, Any]:
    return {name: field for name, field in own().fields.items() if name not in _ONLY_IN_JSON}


VEHICLES = Table(
    ("vehicles", "fleet", "vehicle"),
    _fields_of(schema.VehicleTypeSchema) | {"emission_g_per_km": Range(0, limits.EMISSION_RATE_G)},
    {"available", "passengers"},
)
PLACES = Table(
    ("places",), _fields_of(schema.PlaceSchema), {"lon", "lat", "bays", "shelter_capacity"}
)
CROWDS = Table(
    ("crowds", "destinations"),
    _fields_of(schema.DestinationSchema)
    | {"people": _PEOPLE, "level": Text(), "probability": Number(0, 1)},
    {"from_node", "to_node", "to_nodes", "level"},
)
ATTENDANCE = Table(
    ("attendance",),
    {"crowd": Text(), "people": _PEOPLE.end, "event": None, "date": None},
    {"event", "date", "crowd"},
)
LINES = Table(
    ("lines",),
    {"id": Text(), "name": Text(), "stops": Items(Text(), limits.STOPS_PER_LINE), "stop": Text()},
    {"stops", "stop"},
)
TABLES = (VEHICLES, PLACES, CROWDS, ATTENDANCE, LINES)
_ALL_COLUMNS = {name for table in TABLES for name in table.columns}


def plain(heading: Any) -> str:
    """`Boarding (min)` is boarding_min."""
    words = "_".join(re.findall(r"[^\W_]+", str(heading)[: limits.TEXT_CHARACTERS].lower()))
    return re.sub("_hours?$", "_h", re.sub("_(minutes|mins)$", "_min", words))


def field_name(heading: Any) -> str:
    name = re.sub("_min$", "_h", plain(heading))
    return _OTHER_NAMES.get(name, name)


def is_heading(cell: Any) -> bool:
    return isinstance(cell, str) and field_name(cell) in _ALL_COLUMNS


def table_named(name: str) -> Table | None:
    """By the last word that names one, as in `Fleet 2027 - crowds`."""
    words = re.findall(r"[^\W\d_]+", name.lower())
    return next((t for word in reversed(words) for t in TABLES if word in t.names), None)


def table_with(headings: Iterable[Any]) -> Table | None:
    names = set(map(field_name, headings))
    best = max(TABLES, key=lambda t: (len(names & t.signs), len(names & t.columns.keys())))
    if names & best.signs:
        return best
    return (CROWDS if names & {"id", "name"} else ATTENDANCE) if "people" in names else None
