"""The order in which a GMNS folder's tables are read and applied."""

from pathlib import Path

from tisem.network.importing.coordinates import settle_lengths
from tisem.network.importing.files import gmns_table
from tisem.network.importing.gmns import directions, flows, links, nodes, unused
from tisem.network.importing.gmns.movements import banned_turns
from tisem.network.importing.gmns.uses import drivable_rows, read_access
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawNetwork
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.units import LENGTH, SPEED, Units


def read_gmns(link_file: Path, options: ImportOptions, notes: Notes) -> RawNetwork:
    config, access = _config(link_file, options), read_access(link_file, options, notes)
    node_table = nodes.node_table(link_file, options)
    link_table = links.link_table(link_file, options)
    rows = drivable_rows(link_table, access, link_file, options, notes)
    unused.note_unused(link_file, link_table, rows, notes)

    roads = [links.read_link(row, options, notes) for row in rows]
    junctions = nodes.read_nodes(node_table, rows, roads, notes)
    links.add_shapes(rows, roads, link_file, options, notes)
    unit = None if options.length_unit else _unit(config, "long_length", LENGTH, "--length-unit")
    crs = config.text("crs") if config else None
    lon_lat, length_unit = settle_lengths(junctions, roads, unit, crs, options, notes)
    speed_unit = options.speed_unit or _unit(config, "speed", SPEED, "--speed-unit")
    for row, road in zip(rows, roads, strict=True):
        links.set_speed(row, road, speed_unit, length_unit, notes)
    if not options.no_flows:
        flows.add_flows(rows, roads, link_file, options, notes)

    one_way_links, links_of_row = directions.one_way_links(rows, roads, options, notes)
    banned = banned_turns(link_file, link_table, links_of_row, access, options, notes)
    return RawNetwork(junctions, one_way_links, lon_lat, banned)


def _config(link_file: Path, options: ImportOptions) -> Row | None:
    path = gmns_table(link_file, "configs?")
    columns = ("long_length", "speed", "crs", "dataset_name")
    return next(iter(Table(path, options, (), columns).rows), None) if path else None


def _unit(config: Row | None, column: str, units: Units, flag: str) -> str | None:
    if not (config and config.text(column)):
        return None
    if unit := units.named(config.text(column)):
        return unit
    raise NetworkFileError(
        config.place, f"The unit {config.text(column)!r} is not known. Pass {flag}."
    )
