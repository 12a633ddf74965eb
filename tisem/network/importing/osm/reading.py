"""From an OpenStreetMap file to the nodes, links and banned turns of a scenario."""

import math
from collections import Counter
from collections.abc import Iterator, Set
from itertools import groupby
from pathlib import Path
from typing import Any

from tisem.network.importing.notes import Notes
from tisem.network.importing.osm.delays import Delays
from tisem.network.importing.osm.extract import Extract, read_extract
from tisem.network.importing.osm.landmarks import landmarks
from tisem.network.importing.osm.local_traffic import keep_through_traffic_out
from tisem.network.importing.osm.rules import Rules
from tisem.network.importing.osm.streets import Street, between_junctions
from tisem.network.importing.osm.tagged import modes_of
from tisem.network.importing.osm.turns import DirectedLink, Turns, restrictions_for_buses
from tisem.network.importing.osm.values import name_in
from tisem.network.importing.records import ImportOptions, NetworkFileError
from tisem.schemas import limits
from tisem.schemas.scenario.segments import line_m

ATTRIBUTION = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"


def read_osm(path: Path, options: ImportOptions, notes: Notes) -> dict[str, Any]:
    _note_assumptions(options, notes)
    extract = read_extract(path, notes)
    for way_id in extract.ferries:
        notes.about_part(
            "way", str(way_id), "Dropped, as a ferry or a car train keeps its own times"
        )
    ways = list(_drivable_ways(extract, options, notes))
    on_roads = {node for way in ways for node in way.nodes}
    obstacles = {
        node
        for node, tags in extract.node_tags.items()
        if node in on_roads and Rules("node", node, tags, options, notes).is_obstacle()
    }
    restrictions = list(restrictions_for_buses(extract.relations, modes_of(options), notes))
    via_ways = {way for each in restrictions for way in each.via_ways}
    turning_points = {node for each in restrictions for node in each.via_nodes}
    turning_points.update(
        way.nodes[end] for way in ways if way.ways[0] in via_ways for end in (0, -1)
    )
    links = _directed(between_junctions(ways, obstacles | turning_points), obstacles)
    if not links:
        where = " within --bbox, which is west,south,east,north" if options.bbox else ""
        cause = f"It has no road that a bus may drive{where}."
        if extract.ways and not extract.positions:
            cause = "Its roads have no positions. In Overpass, end the query with (._;>;); out;"
        raise NetworkFileError(path.name, cause)

    turns, kept_ways = Turns(links), {way.ways[0] for way in ways}
    turns.forbid_u_turns()
    for each in restrictions:
        if not turns.restrict(each) and each.from_ways & kept_ways:
            notes.about_part(
                "restriction", str(each.id), "Not used, as a bus has no such turn here"
            )
    copies, banned_turns = turns.as_pairs()
    delays = Delays(extract, links)
    documents = [_link(link, extract, delays.hours_on(link), options) for link in links]
    for link_id, number in copies.items():
        documents.append({**documents[number], "id": link_id, "copy_of": links[number].id})
        notes.about(link_id, "A copy, for a ban across several links")
    signed = {link.id for link in links if link.street.forward and link.street.forward.is_local}
    keep_through_traffic_out(documents, banned_turns, signed)
    ends = {
        end: link.street.nodes[n] for link in links for end, n in ((link.start, 0), (link.end, -1))
    }
    corners = [
        extreme(own)
        for extreme in (min, max)
        for own in zip(*map(extract.positions.__getitem__, ends.values()), strict=True)
    ]
    found = list(landmarks(extract.landmarks, (corners[0], corners[1], corners[2], corners[3])))
    return {
        "attribution": ATTRIBUTION,
        "nodes": [
            {"id": end, "lon": lon, "lat": lat}
            for end, node in ends.items()
            for lon, lat in [extract.positions[node]]
        ],
        "links": documents,
        "banned_turns": list(map(list, banned_turns)),
        **({"landmarks": found} if found else {}),
        "window_h": options.window_h,
    }


def _note_assumptions(options: ImportOptions, notes: Notes) -> None:
    low, high = options.speed_percent
    notes.add(f"The roads are {ATTRIBUTION}.")
    notes.add(
        f"The map has no traffic in it. Speeds are assumed to be {low:g}% to {high:g}% of the "
        "limit (see --speed-percent), with a delay at each signal, crossing and junction. "
        "Capacities are assumed from lanes and classes of road. Correct the times with --timed."
    )
    notes.add(
        f"The bus is taken to be {options.height_m:g} m high, {options.width_m:g} m wide, "
        f"{options.length_m:g} m long and {options.weight_t:g} t (see --height-m and the like)."
    )


def _drivable_ways(extract: Extract, options: ImportOptions, notes: Notes) -> Iterator[Street]:
    """Each unbroken run of a way's nodes."""
    west, south, east, north = options.bbox or (-180, -90, 180, 90)

    def is_inside(node: int) -> bool:
        lon, lat = extract.positions.get(node, (math.nan, math.nan))
        return south <= lat <= north and (lon - west) % 360 <= ((east - west) % 360 or 360)

    for way in extract.ways.values():
        nodes = [node for node, _ in groupby(way.nodes)]
        runs = [list(run) for inside, run in groupby(nodes, is_inside) if inside]
        rules = Rules("way", way.id, way.tags, options, notes)
        if (options.bbox and not runs) or not any(carriageways := rules.carriageways()):
            continue
        if not all(map(extract.positions.__contains__, nodes)):
            rules.note("Cut short, as the file lacks some of their nodes")
        name = name_in(way.tags)
        yield from (Street(run, [way.id], name, *carriageways) for run in runs if run[1:])


def _directed(streets: list[Street], obstacles: Set[int]) -> list[DirectedLink]:
    """A link's id is its way's and a number, with an r against the way's direction.

    At an obstacle each street ends at a node of its own.
    """
    links, of_way, at_obstacle = list[DirectedLink](), Counter[int](), Counter[int]()

    def end_at(node: int) -> str:
        at_obstacle[node] += node in obstacles
        return f"{node}.{at_obstacle[node]}" if node in obstacles else str(node)

    for street in streets:
        of_way[street.ways[0]] += 1
        name, start, end = (
            f"{street.ways[0]}.{of_way[street.ways[0]]}",
            end_at(street.nodes[0]),
            end_at(street.nodes[-1]),
        )
        if street.forward:
            links.append(
                DirectedLink(name, start, end, street, len(links) + 1 if street.backward else None)
            )
        if street.backward:
            opposite = len(links) - 1 if street.forward else None
            links.append(DirectedLink(f"{name}r", end, start, street.reversed(), opposite))
    return links


def _link(
    link: DirectedLink, extract: Extract, delay_h: list[float], options: ImportOptions
) -> dict[str, Any]:
    line, road = [extract.positions[node] for node in link.street.nodes], link.street.forward
    assert road is not None
    shape = line[1 : -1 : math.ceil(len(line) / limits.POINTS_PER_LINK)]
    return {
        "id": link.id,
        **({"name": link.street.name} if link.street.name else {}),
        "from_node": link.start,
        "to_node": link.end,
        "length_km": round(line_m(line) / 1000, 4),
        "speed_kmh": [
            max(round(road.limit_kmh * n / 100, 1), limits.LEAST_SPEED_KMH)
            for n in options.speed_percent
        ],
        "capacity": round(road.capacity_per_h * options.window_h, 1),
        **({"signal_delay_h": delay_h} if any(delay_h) else {}),
        **({"no_stopping": True} if road.no_stopping else {}),
        **({"geometry": list(map(list, shape))} if shape else {}),
    }
