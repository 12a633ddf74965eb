"""From any format's nodes and links to those of a scenario."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from tisem.network.importing import traffic
from tisem.network.importing.files import network_file
from tisem.network.importing.gmns import read_gmns
from tisem.network.importing.map_forms import is_map
from tisem.network.importing.notes import Notes
from tisem.network.importing.plausibility import note_implausible
from tisem.network.importing.records import (
    MAP_FLAGS,
    ImportOptions,
    NetworkFileError,
    Point,
    RawLink,
    RawNode,
)
from tisem.network.importing.tntp import read_tntp
from tisem.runtime.garbage import without_garbage_collection
from tisem.schemas import limits
from tisem.schemas.wording import counted, number

_DEGREE_DECIMALS = 7  # about a centimetre


@without_garbage_collection()
def read_network(path: Path, options: ImportOptions, notes: Notes) -> dict[str, Any]:
    """The members of a scenario that describe its roads. Raises NetworkFileError."""
    _note_unused_flags(options, notes, is_map=(is_of_map := is_map(path)))
    if is_of_map:
        return read_map(path, options, notes)
    file = network_file(path) if path.is_dir() else path
    network = (read_gmns if file.suffix.lower() == ".csv" else read_tntp)(file, options, notes)
    _check_ids(network.nodes, "Node")
    _check_ids(network.links, "Link")
    links = _without_self_loops(network.links, notes)
    if not links:
        causes = ["It has no link that a bus may use.", *notes.why_all_were_dropped()]
        raise NetworkFileError(file.name, "\n".join(causes))
    _fill_speeds(links, options, notes)
    _settle_capacities(links, options, notes)
    note_implausible(links, notes)
    traffic.slow_down(links, notes)

    joined = {end for link in links for end in (link.from_node, link.to_node)}
    if unjoined := len(network.nodes) - len(joined):
        notes.add(f"Dropped, as no link is left there: {counted(unjoined, 'node')}.")
    document: dict[str, Any] = {
        "nodes": [_node(node, network.lon_lat) for node in network.nodes if node.id in joined],
        "links": [_link(link, options, notes) for link in links],
    }
    if options.window_h != 1:
        document["window_h"] = options.window_h
    if network.banned_turns:
        document["banned_turns"] = list(map(list, network.banned_turns))
    return document


def read_map(path: Path, options: ImportOptions, notes: Notes) -> dict[str, Any]:
    from tisem.network.importing.osm import read_osm  # Others need not load its library.

    return read_osm(path, options, notes)


def _note_unused_flags(options: ImportOptions, notes: Notes, *, is_map: bool) -> None:
    for name, value in vars(options).items():
        if (
            value != getattr(ImportOptions, name)
            and name != "window_h"
            and (name in MAP_FLAGS) != is_map
        ):
            flag = {"widen_percent": "widen", "bus_share_percent": "bus_share"}.get(name, name)
            notes.add(f"--{flag.replace('_', '-')} has no effect on this kind of file.")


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


def _without_self_loops(links: list[RawLink], notes: Notes) -> list[RawLink]:
    for link in links:
        if link.from_node == link.to_node:
            notes.about(link.id, "Dropped, as a self-loop")
    return [link for link in links if link.from_node != link.to_node]


def _fill_speeds(links: list[RawLink], options: ImportOptions, notes: Notes) -> None:
    known = [link.speed_kmh for link in links if link.speed_kmh and link.speed_kmh < math.inf]
    default_kmh = options.default_speed_kmh or (median(known) if known else None)
    for link in links:
        if not link.speed_kmh or link.speed_kmh > limits.SPEED_KMH:
            if default_kmh is None:
                raise NetworkFileError(link.place, "No link has a speed. Pass --default-speed-kmh.")
            link.speed_kmh = default_kmh
            if not link.loaded_h:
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


def _degrees(point: Point) -> list[float]:
    return [round(degrees, _DEGREE_DECIMALS) for degrees in point]


def _node(node: RawNode, lon_lat: dict[str, Point]) -> dict[str, Any]:
    document: dict[str, Any] = {"id": node.id}
    if node.id in lon_lat:
        document["lon"], document["lat"] = _degrees(lon_lat[node.id])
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

    def widened(value: float, least: float, most: float) -> list[float]:
        return [
            round(min(max(value * (1 + sign * options.widen_percent / 100), least), most), 6)
            for sign in (-1, 1)
        ]

    speed_kmh = checked("speed", link.speed_kmh, limits.SPEED_KMH)
    document: dict[str, Any] = {
        "id": link.id,
        **({"name": link.name} if link.name else {}),
        "from_node": link.from_node,
        "to_node": link.to_node,
        "length_km": checked("length in km", link.length_km, limits.LENGTH_KM),
        "speed_kmh": _interval(widened(speed_kmh, limits.LEAST_SPEED_KMH, limits.SPEED_KMH)),
    }
    flow = checked("flow", link.flow_per_h * options.window_h, limits.TRAFFIC)
    flows = widened(flow, 0, limits.TRAFFIC)
    if link.capacity_per_h is not None:
        capacity = min(link.capacity_per_h * options.window_h, limits.TRAFFIC)
        document["capacity"] = checked("capacity", capacity, limits.TRAFFIC)
        flows = traffic.leaving_room(link.id, flows, capacity, options.bus_share_percent, notes)
    if any(flows):
        document["background_traffic"] = _interval(flows)
    if link.delay_h:
        document["signal_delay_h"] = checked("time in h", link.delay_h, limits.DELAY_H)
    if link.shape:
        step = math.ceil(len(link.shape) / limits.POINTS_PER_LINK)
        document["geometry"] = list(map(_degrees, link.shape[::step]))
    return document


def _interval(ends: list[float]) -> float | list[float]:
    return ends[0] if ends[0] == ends[1] else ends
