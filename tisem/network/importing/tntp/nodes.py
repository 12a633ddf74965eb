"""TNTP's nodes: their coordinates from a table or from GeoJSON, and which of them are zones."""

import json
from pathlib import Path

from tisem.network.importing.files import tntp_file
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawLink, RawNode
from tisem.network.importing.text import read_text, whole_id
from tisem.network.importing.tntp.layout import TntpFile
from tisem.schemas.wording import counted


def read_nodes(
    net_file: Path, net: TntpFile, links: list[RawLink], options: ImportOptions, notes: Notes
) -> list[RawNode]:
    role, nodes = "nodes?|coord(inate)?s?", []
    path = options.nodes or tntp_file(net_file, role) or tntp_file(net_file, role, ".geojson")
    if path:
        notes.add(f"Coordinates are from {path.name}.")
        nodes = (_geojson_nodes if "json" in path.suffix.lower() else _table_nodes)(path, options)
    else:
        notes.add("No node file was found, so there are no coordinates (see --nodes).")
    ends = {end for link in links for end in (link.from_node, link.to_node)}
    unlisted = ends - {node.id for node in nodes}
    nodes += [RawNode(name, net.name) for name in sorted(unlisted, key=int)]
    _mark_zones(net, nodes, links, notes)
    return nodes


def _mark_zones(net: TntpFile, nodes: list[RawNode], links: list[RawLink], notes: Notes) -> None:
    first_through, zones = net.stated("FIRST THRU NODE"), net.stated("NUMBER OF ZONES") or 0
    if (first_through or 0) <= 1 and zones:
        # Many files leave <FIRST THRU NODE> at 1. Zones that never join each other are centroids.
        if any(int(link.from_node) <= zones >= int(link.to_node) for link in links):
            notes.add(f"The {counted(zones, 'zone')} are junctions, which routes may pass through.")
        else:
            first_through = zones + 1
    if first_through and first_through > 1:
        notes.add(f"Nodes below {first_through} are zones, which routes may not pass through.")
        for node in nodes:
            node.through = not node.id.isdecimal() or int(node.id) >= first_through


def _table_nodes(path: Path, options: ImportOptions) -> list[RawNode]:
    table = TntpFile(path, options, 3)
    x, y = (2, 1) if table.headings[1:2] in (["y"], ["lat"], ["latitude"]) else (1, 2)
    return [
        RawNode(
            whole_id(line.cells[0]),
            line.place,
            table.number(line, x, "x"),
            table.number(line, y, "y"),
        )
        for line in table.lines
    ]


def _geojson_nodes(path: Path, options: ImportOptions) -> list[RawNode]:
    try:
        features = json.loads(read_text(path, options.encoding))["features"]
        points = [
            (whole_id(str(feature["properties"]["id"])), float(x), float(y))
            for feature in features
            for x, y in [feature["geometry"]["coordinates"][:2]]
        ]
    except (KeyError, TypeError, ValueError):
        raise NetworkFileError(
            path.name, "Expected GeoJSON points, each with a property id."
        ) from None
    return [
        RawNode(name, f"{path.name}, feature {n}", x, y) for n, (name, x, y) in enumerate(points, 1)
    ]
