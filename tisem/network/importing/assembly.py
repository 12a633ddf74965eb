"""From either format's nodes and links to those of a scenario."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from schemas import limits
from tisem.network.importing.geometry import LonLat
from tisem.network.importing.gmns import read_gmns
from tisem.network.importing.records import ImportOptions, NetworkFileError, Notes, RawLink, RawNode
from tisem.network.importing.tables import find_file
from tisem.network.importing.tntp import read_tntp
from tisem.wording import counted, number

_LEAST_SPEED_KMH = 0.1


def read_network(path: Path, options: ImportOptions, notes: Notes) -> dict[str, Any]:
    """`{"nodes": [...], "links": [...]}`. Raises NetworkFileError."""
    file = path
    if path.is_dir():
        found = find_file(path, r"links?\.csv") or find_file(path, r".*net\.tntp")
        if found is None:
            raise NetworkFileError(path, "It holds neither link.csv nor a *_net.tntp file.")
        file = found
    nodes, links, lon_lat = (read_gmns if file.suffix.lower() == ".csv" else read_tntp)(
        file, options, notes
    )
    _check_ids(nodes, "Node")
    _check_ids(links, "Link")
    for link in links:
        if link.from_node == link.to_node:
            notes.about(link.id, "Dropped, as a self-loop")
    links = [link for link in links if link.from_node != link.to_node]
    if not links:
        raise NetworkFileError(file.name, "It has no link that a bus may use.")
    _fill_speeds(links, options, notes)
    _settle_capacities(links, options, notes)
    joined = {end for link in links for end in (link.from_node, link.to_node)}
    if len(joined) < len(nodes):
        notes.add(
            f"Dropped, as no link is left there: {counted(len(nodes) - len(joined), 'node')}."
        )
    return {
        "nodes": [_node(node, lon_lat) for node in nodes if node.id in joined],
        "links": [_link(link, options, notes) for link in links],
    }


def _check_ids(parts: Sequence[RawNode | RawLink], what: str) -> None:
    first_at: dict[str, str] = {}
    for part in parts:
        if not 0 < len(part.id) <= limits.TEXT_CHARACTERS:
            raise NetworkFileError(part.place, "The id is empty or too long.")
        if part.id in first_at:
            raise NetworkFileError(
                part.place, f"{what} {part.id!r} is repeated from {first_at[part.id]}."
            )
        first_at[part.id] = part.place


def _fill_speeds(links: list[RawLink], options: ImportOptions, notes: Notes) -> None:
    known = [link.speed_kmh for link in links if link.speed_kmh and link.speed_kmh < math.inf]
    default_kmh = options.default_speed_kmh or (median(known) if known else None)
    for link in links:
        if not link.speed_kmh or link.speed_kmh > limits.SPEED_KMH:
            if default_kmh is None:
                raise NetworkFileError(link.place, "No link has a speed. Pass --default-speed-kmh.")
            link.speed_kmh = default_kmh
            notes.about(
                link.id,
                f"No real speed or time, so {number(default_kmh)} km/h is assumed "
                "(see --default-speed-kmh)",
            )


def _settle_capacities(links: list[RawLink], options: ImportOptions, notes: Notes) -> None:
    placeholders = {link.capacity_per_h for link in links} - {None} in ({0}, {1})
    for link in links:
        if placeholders or link.capacity_per_h in (None, math.inf):
            cause = (
                "Every capacity is the same placeholder, 0 or 1" if placeholders else "No capacity"
            )
            notes.about(link.id, f"{cause}, so no limit")
            link.capacity_per_h = None
    if any(link.capacity_per_h is not None for link in links):
        notes.add(f"Capacities and flows are for {number(options.window_h)} h (see --window-h).")


def _node(node: RawNode, lon_lat: LonLat) -> dict[str, Any]:
    document: dict[str, Any] = {"id": node.id}
    if node.id in lon_lat:
        document |= zip(
            ("lon", "lat"), (round(degrees, 7) for degrees in lon_lat[node.id]), strict=True
        )
    elif node.x is not None and node.y is not None:
        if not math.isfinite(node.x + node.y):
            raise NetworkFileError(node.place, "A coordinate is infinite.")
        document |= {"x": node.x, "y": node.y}
    return document if node.through else document | {"through": False}


def _link(link: RawLink, options: ImportOptions, notes: Notes) -> dict[str, Any]:
    def checked(name: str, value: float | None, most: float) -> float:
        if value is None or not 0 <= value <= most:
            raise NetworkFileError(
                link.place, f"The {name} comes to {value:g}, which is not from 0 to {most:,.0f}."
            )
        return round(value, 6)

    def widened(value: float, least: float, most: float) -> float | list[float]:
        ends = [
            round(min(max(value * (1 + sign * options.widen_percent / 100), least), most), 6)
            for sign in (-1, 1)
        ]
        return ends[0] if ends[0] == ends[1] else ends

    document = {
        "id": link.id,
        "from_node": link.from_node,
        "to_node": link.to_node,
        "length_km": checked("length in km", link.length_km, limits.LENGTH_KM),
        "speed_kmh": widened(
            checked("speed", link.speed_kmh, limits.SPEED_KMH), _LEAST_SPEED_KMH, limits.SPEED_KMH
        ),
    }
    traffic = checked("flow", link.flow_per_h * options.window_h, limits.TRAFFIC)
    if link.capacity_per_h is not None:
        capacity = min(link.capacity_per_h * options.window_h, limits.TRAFFIC)
        document["capacity"] = checked("capacity", capacity, limits.TRAFFIC)
        if capacity < traffic * (1 + options.widen_percent / 100) + 1:
            notes.about(link.id, "Already full, so no bus will use it")
    if traffic:
        document["background_traffic"] = widened(traffic, 0, limits.TRAFFIC)
    if link.delay_h:
        document["signal_delay_h"] = checked("time in h", link.delay_h, limits.DELAY_H)
    return document
