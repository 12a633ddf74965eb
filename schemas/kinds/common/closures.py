"""Closures as a traffic centre gets them: plain GeoJSON shapes, or the road events of WZDx 4."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from marshmallow import ValidationError

from tisem.schemas import limits
from tisem.schemas.documents.fields import Items, Moment, Number, Position, Readable, described
from tisem.schemas.kinds.common.road_events import RoadEvent, as_object

Line = list[tuple[float, float]]

_POINTS = Items(Position(), limits.POINTS_PER_CLOSURE)
_LINES = Items(_POINTS, limits.POINTS_PER_CLOSURE)
_COORDINATES: dict[str, Readable[Any]] = {
    "Point": Position(),
    "MultiPoint": _POINTS,
    "LineString": _POINTS,
    "MultiLineString": _LINES,
    "Polygon": _LINES,
    "MultiPolygon": Items(_LINES, limits.POINTS_PER_CLOSURE),
}


@dataclass(frozen=True)
class Shape:
    type: str  # as in GeoJSON, but for lines and polygons never a Multi
    coordinates: Any


@dataclass(frozen=True)
class Closure:
    """One feature. A road event may only slow the traffic, or do nothing at all."""

    label: str
    shapes: list[Shape]
    closes: bool = True
    is_local_only: bool = False
    doubts: tuple[str, ...] = ()
    is_road_event: bool = False
    is_both_ways: bool = False
    most_kmh: float | None = None
    starts: datetime | None = None
    ends: datetime | None = None


@contextmanager
def _at(*steps: str | int) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        messages: Any = error.messages
        for step in reversed(steps):
            messages = {step: messages}
        raise ValidationError(messages) from None


class Closures(Readable[list[Closure]]):
    """Feeds carry many members of their own, so only those that matter here are checked."""

    json_schema: ClassVar = {"type": "object", "required": ["features"]}

    def read(self, value: Any) -> list[Closure]:
        if not isinstance(value, Mapping) or not isinstance(value.get("features"), list):
            raise ValidationError("Expected a GeoJSON FeatureCollection.")
        if (count := len(value["features"])) > limits.CLOSURES:
            raise ValidationError(f"Has {count:,} features; the limit is {limits.CLOSURES:,}.")
        closures = []
        for index, feature in enumerate(value["features"]):
            with _at("features", index):
                closures.append(_closure(index, feature))
        return closures


def closures_field() -> Closures:
    return Closures(**described("A GeoJSON FeatureCollection of shapes, or a WZDx 4 feed."))


def _closure(index: int, feature: Any) -> Closure:
    if not isinstance(feature, Mapping) or "geometry" not in feature:
        raise ValidationError("Expected a GeoJSON Feature, with a geometry.")
    with _at("geometry"):
        shapes = list(_shapes(feature["geometry"]))
    properties = as_object(feature.get("properties"))
    name = feature.get("id") or properties.get("id") or properties.get("name")
    label = f"Feature {index}" + (f" ({str(name)[: limits.TEXT_CHARACTERS]!r})" if name else "")
    if not properties.keys() & {"core_details", "vehicle_impact"}:
        return Closure(label, shapes)

    def given(name: str, field: Readable[Any]) -> Any:
        with _at("properties", name):
            return None if properties.get(name) is None else field.read(properties[name])

    event = RoadEvent(properties)
    if event.is_over:
        return Closure(label, shapes, closes=False)
    return Closure(
        label,
        shapes,
        **event.verdict._asdict(),
        is_road_event=True,
        is_both_ways=event.is_both_ways,
        # Feeds write 0 for "not reduced".
        most_kmh=given("reduced_speed_limit_kph", Number(0, limits.SPEED_KMH)) or None,
        starts=given("start_date", Moment()),
        ends=given("end_date", Moment()),
    )


def _shapes(geometry: Any) -> Iterator[Shape]:
    if geometry is None or as_object(geometry).get("coordinates") == []:
        return
    kind = as_object(geometry).get("type")
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for index, member in enumerate(geometry["geometries"]):
            with _at("geometries", index):
                yield from _shapes(member)
        return
    if not isinstance(kind, str) or kind not in _COORDINATES:
        raise ValidationError(f"Expected a geometry of type {', '.join(_COORDINATES)}.")
    with _at("coordinates"):
        coordinates = _COORDINATES[kind].read(geometry.get("coordinates"))
        is_several = kind in ("MultiLineString", "MultiPolygon")
        kind = kind.removeprefix("Multi") if is_several else kind
        for part in coordinates if is_several else [coordinates]:
            if kind == "Polygon" and min(len(set(ring)) for ring in part) < 3:
                raise ValidationError("A polygon's ring needs three different points.")
            yield Shape(kind, part)
