"""One row of link.csv: its name, shape, capacity and speed."""

import re
from pathlib import Path

from tisem.network.importing.files import gmns_table
from tisem.network.importing.gmns import flows
from tisem.network.importing.lanes import capacity_of_link, stated_basis
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, RawLink
from tisem.network.importing.shapes import parse_line
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import identifier, is_blank, several, street_name, whole_id
from tisem.network.importing.units import LENGTH, SPEED

# Each quantity's names, the specification's first and then those of the tools that write GMNS.
_NAMES = ("name", "street_name", "link_name", "road_name", "street")
_SHAPES = ("geometry", "wkt", "geom", "the_geom", "wkt_geom")
_SPEEDS = ("free_speed", "free_flow_speed", "speed_limit", "maxspeed")
_LANES = ("lanes", "num_lanes", "number_of_lanes")
_FREE_FLOW_TIMES = ("vdf_fftt1", "vdf_fftt", "fftt", "free_flow_time")
_LINK_CAPACITIES = ("vdf_cap1", "vdf_cap", "link_capacity")
# OpenStreetMap's words for a limit that is set by law, by signs that change, or not at all.
_NO_FIGURE = re.compile(
    r"[a-z]{2}(-[a-z]+)?:[\w:]+|signals|variable|walk|national|implicit|unknown|unposted|default|no",
    re.I,
)


def link_table(link_file: Path, options: ImportOptions) -> Table:
    numbers = ("length", "capacity", "toll", *_SPEEDS, *_LANES, *_FREE_FLOW_TIMES)
    return Table(
        link_file,
        options,
        ("link_id", "from_node_id", "to_node_id"),
        ("directed", "allowed_uses"),
        (*numbers, *_LINK_CAPACITIES, *flows.NUMBERS),
    )


def read_link(row: Row, options: ImportOptions, notes: Notes) -> RawLink:
    link_id = identifier(row.text("link_id"), row.place, "link")
    length, unit = row.quantity("length", LENGTH)
    return RawLink(
        link_id,
        row.place,
        identifier(row.text("from_node_id"), row.place, "node"),
        identifier(row.text("to_node_id"), row.place, "node"),
        length=None if unit else length,
        length_km=length * LENGTH.factors[unit] if unit and length is not None else None,
        capacity_per_h=_capacity_per_h(row, link_id, options, notes),
        name=street_name(row.text(row.filled(_NAMES)), notes),
    )


def lanes_in_capacity(row: Row, options: ImportOptions) -> float:
    """The number of lanes that the link's capacity was multiplied by."""
    if not row.filled(("capacity",)) or _basis(row, options) == "link":
        return 1
    return _least(row, row.filled(_LANES), "", Notes()) or 1


def _basis(row: Row, options: ImportOptions) -> str:
    return options.capacity_per or stated_basis(row.table.remark_on("capacity")) or "lane"


def _least(row: Row, column: str, link_id: str, notes: Notes) -> float | None:
    """A street merged from several ways lists each one's figure, and the narrowest limits it."""
    cells = several(row.text(column))
    if cells[1:]:
        notes.about(link_id, f"{column} lists several figures, so the lowest counts")
    figures = (row.table.numbers.number(cell, row.place, column) for cell in cells)
    return min((figure for figure in figures if figure is not None), default=None)


def _capacity_per_h(row: Row, link_id: str, options: ImportOptions, notes: Notes) -> float | None:
    capacity = _least(row, "capacity", link_id, notes)
    if not capacity and (column := row.filled(_LINK_CAPACITIES)):
        notes.about(link_id, f"No capacity, so {row.table.heading(column)} gives the whole link's")
        return row.number(column)
    if _basis(row, options) == "link":
        return capacity
    lanes = _least(row, row.filled(_LANES), link_id, notes)
    return capacity_of_link(link_id, capacity, lanes, notes)


def set_speed(
    row: Row, link: RawLink, speed_unit: str | None, length_unit: str, notes: Notes
) -> None:
    """Leaves the speed unset where the row has neither a speed nor a time."""
    assumed_unit = "mph" if length_unit in ("mi", "ft") else "km/h"
    column, speeds_kmh = row.filled(_SPEEDS), []
    for cell in several(row.text(column)):
        speed, own_unit = row.quantity(column, SPEED, "" if _NO_FIGURE.fullmatch(cell) else cell)
        if speed:
            speeds_kmh.append(speed * SPEED.factors[own_unit or speed_unit or assumed_unit])
            if not (own_unit or speed_unit or speeds_kmh[1:]):
                notes.about(
                    link.id, f"No unit of speed, so {assumed_unit} is assumed (see --speed-unit)"
                )
    if speeds_kmh:
        link.speed_kmh = min(speeds_kmh)
        if speeds_kmh[1:]:
            notes.about(link.id, f"{column} lists several figures, so the lowest counts")
    elif (column := row.filled(_FREE_FLOW_TIMES)) and (hours := row.hours(column)):
        link.take_hours(hours)
        notes.about(link.id, f"No speed, so it is the length over {row.table.heading(column)}")


def add_shapes(
    rows: list[Row], links: list[RawLink], link_file: Path, options: ImportOptions, notes: Notes
) -> None:
    path = gmns_table(link_file, "(link )?geometry")
    table = path and Table.if_it_has(path, options, ("geometry_id", "geometry"))
    shared = {
        whole_id(row.text("geometry_id")): row.text("geometry")
        for row in (table.rows if table else ())
    }
    for row, link in zip(rows, links, strict=True):
        text = row.text(row.filled(_SHAPES))
        if shared and not text:
            text = shared.get(whole_id(row.text("geometry_id")), "")
        if not is_blank(text):
            link.shape = parse_line(text)
            if link.shape is None:
                notes.about(link.id, "The geometry is no LINESTRING, so it is drawn straight")
