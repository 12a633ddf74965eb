"""What people find their way by: water, railways, and the places that crowds go to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from tisem.network.importing.osm.values import name_in
from tisem.network.importing.records import Point
from tisem.schemas import limits

_KINDS = {
    ("natural", "coastline"): "coast",
    ("natural", "water"): "water",
    ("waterway", "riverbank"): "water",
    ("waterway", "dock"): "water",
    **{("waterway", value): "river" for value in ("river", "canal", "tidal_channel")},
    **{("railway", value): "railway" for value in ("rail", "light_rail", "narrow_gauge")},
    **{("railway", value): "station" for value in ("station", "halt")},
    **{("amenity", value): "station" for value in ("bus_station", "ferry_terminal")},
    ("public_transport", "station"): "station",
    **{("leisure", value): "stadium" for value in ("stadium", "sports_centre", "ice_rink")},
    **{("amenity", value): "stadium" for value in ("events_venue", "exhibition_centre")},
    ("amenity", "hospital"): "hospital",
    **{("amenity", value): "school" for value in ("school", "college", "university")},
    ("amenity", "parking"): "car_park",
}
_DRAWN = ("coast", "water", "river", "railway")
_PRECISION_DEGREES, _DECIMALS = 4e-5, 5  # about 4 m, and 1 m
_LEAST_WATER_DEGREES = 6e-4  # across. Fountains and ponds are walked round.
_SEA_MARGIN = 0.1  # of the roads' extent

Box = tuple[float, float, float, float]  # west, south, east, north
Found = tuple[Mapping[str, str], list[list[Point]]]


def kind_of(tags: Mapping[str, str]) -> str | None:
    """What is drawn must be on the surface, and anything else must have a name."""
    kind = next(filter(None, map(_KINDS.get, tags.items())), None)
    if kind not in _DRAWN:
        return kind if "name" in tags else None
    is_hidden = tags.get("tunnel", "no") != "no" or tags.get("covered") == "yes"
    return None if is_hidden or "service" in tags or tags.get("intermittent") == "yes" else kind


def landmarks(found: Iterable[Found], around: Box) -> Iterator[dict[str, Any]]:
    """Those near the roads' box."""
    margin = max(0.01, _SEA_MARGIN * max(around[2] - around[0], around[3] - around[1]))
    frame = shapely.box(*np.add(around, [-margin, -margin, margin, margin]))
    joined, named = defaultdict[tuple[str, str], list[Any]](list), set()
    for tags, lines in found:
        kind, name = kind_of(tags) or "", name_in(tags)
        shapes = [shapely.LineString(line) for line in lines if line[1:]]
        if kind == "water":
            yield from _record(kind, name, _water(shapes, frame))
        elif kind in _DRAWN:
            joined[kind, name * (kind == "river")] += shapes
        elif points := [point for line in lines for point in line]:
            middle = (np.min(points, axis=0) + np.max(points, axis=0)) / 2
            place = kind, name, *middle.round(2)  # A station is often both a point and an area.
            if name and place not in named and frame.contains(shapely.Point(middle)):
                named.add(place)
                yield {"kind": kind, "name": name, "lines": [[middle.round(_DECIMALS).tolist()]]}
    yield from _record("water", "", _sea(joined.pop(("coast", ""), []), frame))
    for (kind, name), shapes in joined.items():
        yield from _record(kind, name, _merged(shapes).intersection(frame))


def _merged(lines: Sequence[Any], *, directed: bool = False) -> Any:
    return shapely.line_merge(shapely.MultiLineString(lines), directed=directed)


def _water(edges: Sequence[Any], frame: Any) -> Any:
    """An extract may lack part of a bank. What is left is then only a line."""
    banks = _merged(edges)
    west, south, east, north = banks.bounds
    if not max(east - west, north - south) >= _LEAST_WATER_DEGREES:
        return shapely.LineString()
    if all(bank.is_closed for bank in shapely.get_parts(banks)):
        return shapely.make_valid(shapely.build_area(shapely.node(banks))).intersection(frame)
    return banks.intersection(frame)


def _sea(coasts: Sequence[Any], frame: Any) -> Any:
    """A coast has the sea on its right. One that ends in view is carried on to the frame."""
    lines = []
    for coast in shapely.get_parts(_merged(coasts, directed=True)):
        points = list(coast.coords)
        for end in () if coast.is_closed else (0, -1):
            if frame.contains(tip := shapely.Point(points[end])):
                edge = shapely.shortest_line(
                    tip, frame.buffer(1e-6, join_style="mitre").exterior
                ).coords[1]
                points.insert(len(points) if end else 0, edge)
        lines.append(shapely.LineString(points))
    if not lines:
        return shapely.Polygon()
    points = [shapely.get_coordinates(coast) @ np.array([1, 1j]) for coast in coasts]
    middles, steps = (
        np.concatenate(own)
        for own in zip(*(((p[1:] + p[:-1]) / 2, np.diff(p)) for p in points), strict=True)
    )
    aside = 1e-6j * steps / np.maximum(abs(steps), 1e-12)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame.exterior, *lines])]))

    def is_sea(face: Any) -> bool:
        left, right = (
            shapely.contains_xy(face, p.real, p.imag).sum()
            for p in (middles + aside, middles - aside)
        )
        return bool(right > left)

    return shapely.union_all(list(filter(is_sea, faces))).intersection(frame)


def _record(kind: str, name: str, shape: Any) -> Iterator[dict[str, Any]]:
    parts = shapely.get_parts(shapely.get_parts(shape.simplify(_PRECISION_DEGREES)))
    edges = [e for part in parts for e in (shapely.get_rings(part) if part.area else [part])]
    lines = [shapely.get_coordinates(edge).round(_DECIMALS).tolist() for edge in edges]
    if lines := [line[: limits.POINTS_PER_LANDMARK] for line in lines if line[1:]]:
        yield {"kind": kind, **({"name": name} if name else {}), "lines": lines}
