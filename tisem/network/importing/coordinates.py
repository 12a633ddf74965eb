"""Coordinates to longitude and latitude, and lengths to kilometres. Each checks the other."""

import math
from itertools import islice
from statistics import median

from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from tisem.network.importing import shapes
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, Point, RawLink, RawNode
from tisem.network.importing.units import LENGTH
from tisem.schemas.wording import number

LonLat = dict[str, Point]

_EARTH = Geod(ellps="WGS84")
# A typical link's length over the straight line between its ends. Kilometres read as miles are 1.6.
_LEAST_WINDING, _MOST_WINDING = 0.8, 1.5


def settle_lengths(
    nodes: list[RawNode],
    links: list[RawLink],
    declared_unit: str | None,
    crs: str | None,
    options: ImportOptions,
    notes: Notes,
) -> tuple[LonLat, str]:
    """Sets every `length_km` and `shape`. Returns the nodes that are on Earth, and the unit."""
    crs = options.crs or crs
    lon_lat = _lon_lat(nodes, crs)
    straight_km = _straight_km(links, lon_lat)
    ratios = [
        (m.length / km, m.place)
        for m, km in zip(links, straight_km, strict=True)
        if m.length and km
    ]
    fitting = None
    if ratios:
        units_per_km = median(ratio for ratio, _ in ratios)
        fits = (
            u
            for u, km in LENGTH.factors.items()
            if _LEAST_WINDING <= units_per_km * km <= _MOST_WINDING
        )
        fitting = next(fits, None)
    if lon_lat and not crs and ratios and not fitting:  # Small numbers on a plane, and not degrees.
        lon_lat, ratios = {}, []
    _note_coordinates(nodes, links, lon_lat, crs, notes)
    _settle_shapes(links, lon_lat, crs, notes)

    unit = options.length_unit or declared_unit or fitting
    if unit is None and (unsure := next((m for m in links if m.length), None)):
        raise NetworkFileError(
            unsure.place, "Nothing tells the unit of length. Pass --length-unit ft, m, km or mi."
        )
    unit = unit or "km"
    if ratios and fitting != unit:
        typical, place = sorted(ratios)[len(ratios) // 2]
        winding = number(typical * LENGTH.factors[unit], 4)
        mismatch = f"Read as {unit}, lengths are {winding} times the distance between their nodes."
        if not options.length_unit:
            remedy = (
                f"They fit {fitting}: pass --length-unit {fitting}."
                if fitting
                else "Pass --length-unit, or check --crs."
            )
            raise NetworkFileError(place, f"{mismatch} {remedy}")
        notes.add(f"{mismatch} --length-unit stands.")
    source = (
        "--length-unit says"
        if options.length_unit
        else "the files say"
        if declared_unit
        else "the coordinates show"
    )
    notes.add(f"Lengths are in {unit}, as {source}.")
    for link in links:
        _set_length(link, LENGTH.factors[unit], lon_lat, notes)
    return lon_lat, unit


def _set_length(link: RawLink, km_per_unit: float, lon_lat: LonLat, notes: Notes) -> None:
    if link.length is not None:
        link.length_km = link.length * km_per_unit
    elif link.length_km is None:
        if link.from_node not in lon_lat or link.to_node not in lon_lat:
            raise NetworkFileError(
                link.place, "There is no length, and no coordinates to measure it by."
            )
        line = [lon_lat[link.from_node], *(link.shape or ()), lon_lat[link.to_node]]
        link.length_km = _EARTH.line_length(*zip(*line, strict=True)) / 1000
        notes.about(
            link.id, f"No length, so the {'geometry' if link.shape else 'straight line'} is used"
        )


def _settle_shapes(links: list[RawLink], lon_lat: LonLat, crs: str | None, notes: Notes) -> None:
    shaped = [link for link in links if link.shape]
    points = [point for link in shaped for point in link.shape or ()]
    in_degrees = iter(_in_degrees(points, crs) if lon_lat and points else points)
    for link in shaped:
        shape = list(islice(in_degrees, len(link.shape or ())))
        start, end = lon_lat.get(link.from_node), lon_lat.get(link.to_node)
        if start and end and all(map(_is_on_earth, shape)):
            link.shape = shapes.between(start, end, shape)
        else:
            link.shape = None
            notes.about(link.id, "The geometry is left out, as it has no longitude and latitude")


def _is_on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def _in_degrees(points: list[Point], crs: str | None) -> list[Point]:
    if not crs:
        return points
    try:
        system = CRS.from_user_input(int(crs) if crs.isdecimal() else crs)
        transformer = Transformer.from_crs(system, 4326, always_xy=True)
        xs, ys = ([point[axis] for point in points] for axis in (0, 1))
        return list(zip(*transformer.transform(xs, ys), strict=True))
    except ProjError:
        raise NetworkFileError(
            f"crs {crs!r}", "It is not known. Pass a code, as in --crs EPSG:4326."
        ) from None


def _lon_lat(nodes: list[RawNode], crs: str | None) -> LonLat:
    placed = [node for node in nodes if node.x is not None]
    if not placed:
        return {}
    points = _in_degrees([(node.x or 0.0, node.y or 0.0) for node in placed], crs)
    for node, point in zip(placed, points, strict=True):
        if not _is_on_earth(point):
            if crs:
                raise NetworkFileError(
                    node.place, f"In crs {crs} these coordinates are not on Earth. Pass --crs."
                )
            return {}
    return {node.id: point for node, point in zip(placed, points, strict=True)}


def _straight_km(links: list[RawLink], lon_lat: LonLat) -> list[float | None]:
    nowhere = (math.nan, math.nan)
    ends = [(*lon_lat.get(m.from_node, nowhere), *lon_lat.get(m.to_node, nowhere)) for m in links]
    lon, lat, to_lon, to_lat = ([each[part] for each in ends] for part in range(4))
    _, _, metres = _EARTH.inv(lon, lat, to_lon, to_lat)
    return [None if math.isnan(each) else each / 1000 for each in metres]


def _note_coordinates(
    nodes: list[RawNode], links: list[RawLink], lon_lat: LonLat, crs: str | None, notes: Notes
) -> None:
    if lon_lat:
        notes.add(
            f"Coordinates are in crs {crs}."
            if crs
            else "Coordinates are taken as longitude and latitude."
        )
        for node in nodes:
            if node.id not in lon_lat:
                notes.about_node(node.id, "No coordinates, so no position on the map")
        for link in links:
            if link.from_node not in lon_lat or link.to_node not in lon_lat:
                notes.about(link.id, "The length is unchecked, as a node has no position")
    elif any(node.x is not None for node in nodes):
        notes.add(
            "Coordinates are kept as x and y, and lengths are unchecked. --crs would place them."
        )
