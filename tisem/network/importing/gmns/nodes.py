"""The rows of node.csv, and which of them are centroids: places where a model's trips start."""

import re
from pathlib import Path

from tisem.network.importing.files import gmns_table
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawLink, RawNode
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import identifier, is_blank, truth, whole_id

_CENTROID = re.compile(r"(?<!non)(?<!non.)centroid|^(zone|taz)$", re.I)
_CONNECTOR = re.compile(r"(centroid|zone|zonal|taz).?conn", re.I)
# Where every node has a zone, a few may share its number by chance.
_TOO_MANY_FOR_CHANCE = 10


def node_table(link_file: Path, options: ImportOptions) -> Table:
    path = options.nodes or gmns_table(link_file, "nodes?")
    if path is None:
        raise NetworkFileError(link_file.parent, "There is no node.csv.")
    return Table(path, options, ("node_id",), numeric=("x_coord", "y_coord"))


def read_nodes(
    table: Table, link_rows: list[Row], links: list[RawLink], notes: Notes
) -> list[RawNode]:
    nodes = [
        RawNode(
            identifier(row.text("node_id"), row.place, "node"),
            row.place,
            row.number("x_coord"),
            row.number("y_coord"),
        )
        for row in table.rows
    ]
    rows = {node.id: row for node, row in zip(nodes, table.rows, strict=True)}
    for link in links:
        for end in (link.from_node, link.to_node):
            if end not in rows:
                raise NetworkFileError(link.place, f"Node {end!r} is not in the node file.")
    signs = {
        "the node file says": {name for name, row in rows.items() if _is_called_centroid(row)},
        "node_id equals zone_id": _own_zones(rows, links, notes),
        "only centroid connectors lead there": _on_connectors_only(link_rows, links),
    }
    for node in nodes:
        if sign := next((sign for sign, found in signs.items() if node.id in found), None):
            node.through = False
            notes.about_node(node.id, f"A zone's centroid, as {sign}, so not driven through")
    return nodes


def _is_called_centroid(row: Row) -> bool:
    flag = row.text("is_centroid") or row.text("centroid")
    return bool(truth(flag) or _CENTROID.search(row.text("node_type") or row.text("type")))


def _own_zones(rows: dict[str, Row], links: list[RawLink], notes: Notes) -> set[str]:
    """Nodes that bear their zone's number, unless they are joined up as junctions are."""
    cells = {
        name: whole_id(row.text("zone_id") or row.text("zone") or row.text("taz"))
        for name, row in rows.items()
    }
    zones = {name: zone for name, zone in cells.items() if not is_blank(zone)}
    zones = {name: zone for name, zone in zones.items() if zone == name or zone not in ("0", "-1")}
    own = {name for name, zone in zones.items() if zone == name}
    side_by_side = {
        end
        for link in links
        if link.from_node in own and link.to_node in own
        for end in (link.from_node, link.to_node)
    }
    by_chance = len(zones) > len(own) and len(own) < _TOO_MANY_FOR_CHANCE
    by_chance = by_chance and len(zones) == len(rows)
    if own and len(own) < len(rows) and 2 * len(side_by_side) <= len(own) and not by_chance:
        return own
    if zones and len(zones) < len(rows):
        notes.add(
            "zone_id does not show which nodes are centroids, so routes may pass through them. "
            "Give such nodes the node_type centroid."
        )
    return set()


def _on_connectors_only(rows: list[Row], links: list[RawLink]) -> set[str]:
    on_connectors, on_roads = set[str](), set[str]()
    for row, link in zip(rows, links, strict=True):
        kind = row.text("facility_type") + row.text("link_type_name") + row.text("link_type")
        (on_connectors if _CONNECTOR.search(kind) else on_roads).update(
            (link.from_node, link.to_node)
        )
    return on_connectors - on_roads
