"""GMNS: a folder with node.csv, link.csv and perhaps config.csv."""

import re
from dataclasses import replace
from pathlib import Path

from tisem.network.importing.geometry import LonLat, settle_lengths
from tisem.network.importing.records import ImportOptions, NetworkFileError, Notes, RawLink, RawNode
from tisem.network.importing.tables import Row, Table, find_file
from tisem.network.importing.text import identifier, node_id
from tisem.network.importing.units import LENGTH, SPEED, Units

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "1,0", "wahr", "vrai", "verdadero"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "0,0", "falsch", "faux", "falso"}
_NOT_ROADS = {
    *("sidewalk", "crosswalk", "footway", "pedestrian", "steps", "path"),
    *("bikeway", "cycleway", "shared use path", "rail", "railway"),
}
_LINK_NUMBERS = ("length", "free_speed", "capacity", "lanes", "toll")


def read_gmns(
    link_file: Path, options: ImportOptions, notes: Notes
) -> tuple[list[RawNode], list[RawLink], LonLat]:
    config = _config(link_file.parent, options)
    nodes = _nodes(options.nodes or find_file(link_file.parent, r"nodes?\.csv"), link_file, options)
    table = Table(
        link_file,
        options,
        ("link_id", "from_node_id", "to_node_id"),
        ("directed", "allowed_uses"),
        _LINK_NUMBERS,
    )
    rows = [row for row in table.rows if _is_for_buses(row, options, notes)]
    links, known = [_link(row, notes) for row in rows], {node.id for node in nodes}
    for link in links:
        for end in (link.from_node, link.to_node):
            if end not in known:
                raise NetworkFileError(link.place, f"Node {end!r} is not in the node file.")

    declared = (
        None if options.length_unit else _declared(config, "long_length", LENGTH, "--length-unit")
    )
    lon_lat, length_unit = settle_lengths(
        nodes, links, declared, config.text("crs") if config else None, options, notes
    )
    speed_unit = options.speed_unit or _declared(config, "speed", SPEED, "--speed-unit")
    assumed_unit = "mph" if length_unit in ("mi", "ft") else "km/h"
    for row, link in zip(rows, links, strict=True):
        speed, own_unit = row.quantity("free_speed", SPEED)
        if speed and not (own_unit or speed_unit):
            notes.about(
                link.id, f"No unit of speed, so {assumed_unit} is assumed (see --speed-unit)"
            )
        link.speed_kmh = speed and speed * SPEED.factors[own_unit or speed_unit or assumed_unit]
    reverses = [
        replace(link, id=f"{link.id}:reverse", from_node=link.to_node, to_node=link.from_node)
        for row, link in zip(rows, links, strict=True)
        if not _is_directed(row, options, notes)
    ]
    return nodes, links + reverses, lon_lat


def _config(folder: Path, options: ImportOptions) -> Row | None:
    path = find_file(folder, r"config\.csv")
    columns = ("long_length", "speed", "crs", "dataset_name")
    return next(iter(Table(path, options, (), columns).rows), None) if path else None


def _declared(config: Row | None, column: str, units: Units, flag: str) -> str | None:
    if not (config and config.text(column)):
        return None
    if unit := units.named(config.text(column)):
        return unit
    raise NetworkFileError(
        config.place, f"The unit {config.text(column)!r} is not known. Pass {flag}."
    )


def _nodes(path: Path | None, link_file: Path, options: ImportOptions) -> list[RawNode]:
    if path is None:
        raise NetworkFileError(link_file.parent, "There is no node.csv.")
    return [
        RawNode(
            node_id(row.text("node_id"), row.place),
            row.place,
            row.number("x_coord"),
            row.number("y_coord"),
            # zone_id is no sign of a centroid: some files give one to every node.
            through=row.text("node_type").lower() != "centroid",
        )
        for row in Table(path, options, ("node_id",), numeric=("x_coord", "y_coord")).rows
    ]


def _is_for_buses(row: Row, options: ImportOptions, notes: Notes) -> bool:
    uses = set(re.findall(r"[\w+]+", row.text("allowed_uses").lower())) - {"null", "nan"}
    facility = row.text("facility_type").lower()
    if uses and uses.isdisjoint(options.uses):
        notes.about(
            row.text("link_id"), f"Dropped, only for {', '.join(sorted(uses))} (see --uses)"
        )
    elif not uses and facility in _NOT_ROADS:
        notes.about(row.text("link_id"), f"Dropped, as a {facility} is no road")
    else:
        return True
    return False


def _link(row: Row, notes: Notes) -> RawLink:
    link_id = identifier(row.text("link_id"), row.place)
    (length, unit), capacity, lanes = (
        row.quantity("length", LENGTH),
        row.number("capacity"),
        row.number("lanes"),
    )
    if capacity is not None and lanes is None:
        notes.about(link_id, "No number of lanes, so one is assumed")
    if row.text("toll").strip("0.,"):
        notes.about(link_id, "A toll is not imported, as it names no vehicle type")
    return RawLink(
        link_id,
        row.place,
        node_id(row.text("from_node_id"), row.place),
        node_id(row.text("to_node_id"), row.place),
        length=None if unit else length,
        length_km=length * LENGTH.factors[unit] if unit and length is not None else None,
        capacity_per_h=capacity
        if capacity is None or lanes is None
        else lanes and capacity * lanes,
    )


def _is_directed(row: Row, options: ImportOptions, notes: Notes) -> bool:
    word, link_id = row.text("directed").lower(), row.text("link_id")
    if word and word not in _TRUE | _FALSE:
        raise NetworkFileError(row.place, f"directed must be true or false, not {word!r}.")
    directed = word in _TRUE if word else not options.two_way
    if not directed:
        notes.about(link_id, "Two-way, so a link ID:reverse is added")
    elif not word:
        # The safe reading: it can lose a route, but never sends a bus against the traffic.
        notes.about(link_id, "directed is blank, so one-way is assumed (see --two-way)")
    return directed
