"""TNTP: a network file, and perhaps files of nodes and of flows beside it."""

import json
import math
import re
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from tisem.network.importing.geometry import LonLat, settle_lengths
from tisem.network.importing.records import ImportOptions, NetworkFileError, Notes, RawLink, RawNode
from tisem.network.importing.tables import find_file
from tisem.network.importing.text import read_text
from tisem.network.importing.tntp_text import TntpFile
from tisem.network.importing.units import LENGTH, TIME
from tisem.wording import number

_COLUMNS = ("capacity", "length", "freeflowtime")  # the third to fifth, unless headings differ
_USUAL_WIDTH = 10
_PLAUSIBLE_KMH = (5, 150)


def read_tntp(
    net_file: Path, options: ImportOptions, notes: Notes
) -> tuple[list[RawNode], list[RawLink], LonLat]:
    net = TntpFile(net_file, options, _USUAL_WIDTH)
    links, times = _links(net)
    _check_count(net, notes)
    stem = re.escape(re.sub(r"[_-]?net$", "", net_file.stem, flags=re.I))
    node_file = options.nodes or find_file(net_file.parent, rf"{stem}_nodes?\.tntp")
    node_file = node_file or find_file(net_file.parent, rf"{stem}_nodes?\.geojson")
    nodes = _nodes(net, links, node_file, options, notes)
    if not options.no_flows and (
        flow_file := options.flows or find_file(net_file.parent, rf"{stem}_flows?\.tntp")
    ):
        notes.add(f"Background traffic is from {flow_file.name} (see --no-flows).")
        _add_flows(TntpFile(flow_file, options, 4), links, notes)

    lon_lat, _ = settle_lengths(nodes, links, net.unit_of("length", LENGTH), None, options, notes)
    _set_speeds(net, links, times, options, notes)
    return (
        nodes,
        [link for link, time in zip(links, times, strict=True) if time != math.inf],
        lon_lat,
    )


def _links(net: TntpFile) -> tuple[list[RawLink], list[float | None]]:
    """TNTP has no link ids, so a link is named after its nodes."""
    by_heading = all(name in net.headings for name in _COLUMNS)
    columns = [net.headings.index(name) for name in _COLUMNS] if by_heading else [2, 3, 4]
    links, times, seen = [], [], Counter[str]()
    for line in net.lines:
        if len(line.cells) <= max(columns) or not line.cells[1].isdecimal():
            raise NetworkFileError(
                line.place, "Expected two nodes, a capacity, a length and a time."
            )
        capacity, length, time = (
            net.number(line, *each) for each in zip(columns, _COLUMNS, strict=True)
        )
        if (time or 0) < 0:
            raise NetworkFileError(line.place, "The free-flow time is negative.")
        name = "-".join(line.cells[:2])
        seen[name] += 1
        link_id = name if seen[name] == 1 else f"{name}-{seen[name]}"
        links.append(RawLink(link_id, line.place, line.cells[0], line.cells[1], length, capacity))
        times.append(time)
    return links, times


def _check_count(net: TntpFile, notes: Notes) -> None:
    stated, found = net.stated("NUMBER OF LINKS"), len(net.lines)
    if stated and stated > found:
        cause = f"<NUMBER OF LINKS> is {stated}, but the file ends after {found}. Is it cut off?"
        raise NetworkFileError(net.lines[-1].place, cause)
    if stated and stated < found:
        notes.add(f"<NUMBER OF LINKS> is {stated}, but all {found} rows are read.")


def _nodes(
    net: TntpFile, links: list[RawLink], path: Path | None, options: ImportOptions, notes: Notes
) -> list[RawNode]:
    nodes = []
    if path:
        notes.add(f"Coordinates are from {path.name}.")
        nodes = (
            _geojson_nodes(path, options)
            if "json" in path.suffix.lower()
            else _table_nodes(path, options)
        )
    unplaced = {end for link in links for end in (link.from_node, link.to_node)} - {
        n.id for n in nodes
    }
    if path and unplaced:
        notes.add(f"{len(unplaced):,} node(s) are not in it, and have no coordinates.")
    nodes += [RawNode(name, net.name) for name in sorted(unplaced, key=int)]
    if (first_through := net.stated("FIRST THRU NODE") or 0) > 1:
        notes.add(f"Nodes below {first_through} are zones, which routes may not pass through.")
        for node in nodes:
            node.through = not node.id.isdecimal() or int(node.id) >= first_through
    return nodes


def _table_nodes(path: Path, options: ImportOptions) -> list[RawNode]:
    table = TntpFile(path, options, 3)
    x, y = (2, 1) if table.headings[1:2] in (["y"], ["lat"], ["latitude"]) else (1, 2)
    return [
        RawNode(line.cells[0], line.place, table.number(line, x, "x"), table.number(line, y, "y"))
        for line in table.lines
    ]


def _geojson_nodes(path: Path, options: ImportOptions) -> list[RawNode]:
    try:
        return [
            RawNode(
                str(feature["properties"]["id"]), f"{path.name}, feature {n}", float(x), float(y)
            )
            for n, feature in enumerate(
                json.loads(read_text(path, options.encoding))["features"], 1
            )
            for x, y in [feature["geometry"]["coordinates"][:2]]
        ]
    except (KeyError, TypeError, ValueError):
        raise NetworkFileError(
            path.name, "Expected GeoJSON points, each with a property id."
        ) from None


def _add_flows(flows: TntpFile, links: list[RawLink], notes: Notes) -> None:
    waiting = defaultdict(list)
    for link in links:
        waiting[link.from_node, link.to_node].append(link)
    column = next(
        (n for n, name in enumerate(flows.headings) if name in ("volume", "flow") and n > 1), 2
    )
    for line in flows.lines:
        parallel, volume = (
            waiting[line.cells[0], "".join(line.cells[1:2])],
            flows.number(line, column, "volume"),
        )
        if not parallel:
            raise NetworkFileError(
                line.place, "The network has no link, or no further link, between these nodes."
            )
        link = parallel.pop(0)
        link.flow_per_h = volume or 0
        if volume is None:
            notes.about(link.id, "No flow, so no background traffic")
    for parallel in waiting.values():
        for link in parallel:
            notes.about(link.id, "No flow, so no background traffic")


def _set_speeds(
    net: TntpFile,
    links: list[RawLink],
    times: list[float | None],
    options: ImportOptions,
    notes: Notes,
) -> None:
    stated = options.time_unit or net.unit_of("time", TIME)
    unit = stated or "min"
    notes.add(
        f"Speeds are length over free-flow time, {'in' if stated else 'assumed to be in'} {unit}."
    )
    for link, time in zip(links, times, strict=True):
        if time == math.inf:
            notes.about(link.id, "Dropped, as the time is infinite")
        elif time and link.length_km:
            link.speed_kmh = link.length_km / (time * TIME.factors[unit])
        elif time:
            link.delay_h = time * TIME.factors[unit]
    speeds = [link.speed_kmh for link in links if link.speed_kmh]
    if (
        speeds
        and not options.time_unit
        and not _PLAUSIBLE_KMH[0] <= median(speeds) <= _PLAUSIBLE_KMH[1]
    ):
        cause = f"With times in {unit}, a typical speed is {number(median(speeds))} km/h."
        raise NetworkFileError(
            links[0].place, f"{cause} Check --length-unit, or pass --time-unit s, min or h."
        )
