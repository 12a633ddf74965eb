"""Coordinates to longitude and latitude, and lengths to kilometres. Each checks the other."""

import math
from statistics import median

from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from tisem.network.importing.records import ImportOptions, NetworkFileError, Notes, RawLink, RawNode
from tisem.network.importing.units import LENGTH
from tisem.wording import number

LonLat = dict[str, tuple[float, float]]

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
    """Sets every `length_km`. Returns the nodes' positions, if they are on Earth, and the unit."""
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
        lon_lat, ratios, straight_km = {}, [], [None] * len(links)
    _note_coordinates(nodes, lon_lat, crs, notes)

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
        else "the file says"
        if declared_unit
        else "the coordinates show"
    )
    notes.add(f"Lengths are in {unit}, as {source}.")
    for link, km in zip(links, straight_km, strict=True):
        _set_length(link, LENGTH.factors[unit], km, notes)
    return lon_lat, unit


def _set_length(link: RawLink, km_per_unit: float, straight_km: float | None, notes: Notes) -> None:
    if link.length is not None:
        link.length_km = link.length * km_per_unit
    elif link.length_km is None:
        if straight_km is None:
            raise NetworkFileError(
                link.place, "There is no length, and no coordinates to measure it by."
            )
        link.length_km = straight_km
        notes.about(link.id, "No length, so the straight line is used")


def _lon_lat(nodes: list[RawNode], crs: str | None) -> LonLat:
    placed = [node for node in nodes if node.x is not None and node.y is not None]
    if not placed:
        return {}
    lons, lats = [node.x or 0.0 for node in placed], [node.y or 0.0 for node in placed]
    if crs:
        try:
            system = CRS.from_user_input(int(crs) if crs.isdecimal() else crs)
            lons, lats = Transformer.from_crs(system, 4326, always_xy=True).transform(lons, lats)
        except ProjError:
            raise NetworkFileError(
                f"crs {crs!r}", "It is not known. Pass a code, as in --crs EPSG:4326."
            ) from None
    for node, lon, lat in zip(placed, lons, lats, strict=True):
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            if crs:
                raise NetworkFileError(
                    node.place, f"In crs {crs} these coordinates are not on Earth. Pass --crs."
                )
            return {}
    return {
        node.id: position
        for node, position in zip(placed, zip(lons, lats, strict=True), strict=True)
    }


def _straight_km(links: list[RawLink], lon_lat: LonLat) -> list[float | None]:
    nowhere = (math.nan, math.nan)
    ends = [(*lon_lat.get(m.from_node, nowhere), *lon_lat.get(m.to_node, nowhere)) for m in links]
    lon, lat, to_lon, to_lat = ([each[part] for each in ends] for part in range(4))
    _, _, metres = Geod(ellps="WGS84").inv(lon, lat, to_lon, to_lat)
    return [None if math.isnan(each) else each / 1000 for each in metres]


def _note_coordinates(nodes: list[RawNode], lon_lat: LonLat, crs: str | None, notes: Notes) -> None:
    if lon_lat:
        notes.add(
            f"Coordinates are in crs {crs}."
            if crs
            else "Coordinates are taken as longitude and latitude."
        )
    elif any(node.x is not None for node in nodes):
        notes.add(
            "Coordinates are kept as x and y, and lengths are unchecked. --crs would place them."
        )
