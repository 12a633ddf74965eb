"""The few kinds of object that matter here, out of a file in any of the map's formats."""

from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import osmium

from tisem.network.importing.records import NetworkFileError, Point

Tags = dict[str, str]

_FORMAT_BY_START = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\0\0\0": "pbf"}
# Most of a city's highways, and of no interest unless they are signed for buses.
_PATHS = {"footway", "path", "cycleway", "steps", "track", "pedestrian"}
_KEYS_OF_OBSTACLES = (
    *("barrier", "access", "vehicle", "motor_vehicle", "psv", "bus"),
    *("maxheight", "maxheight:physical", "maxweight", "maxlength", "maxwidth"),
)


@dataclass(frozen=True)
class Way:
    id: int
    tags: Tags
    nodes: list[int]


@dataclass(frozen=True)
class Relation:
    id: int
    tags: Tags
    members: list[tuple[str, str, int]]  # role, "n" or "w", and id


@dataclass
class Extract:
    ways: dict[int, Way] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    positions: dict[int, Point] = field(default_factory=dict)  # of the ways' nodes
    node_tags: dict[int, Tags] = field(default_factory=dict)  # of those that may be obstacles


def read_extract(path: Path) -> Extract:
    with path.open("rb") as file:
        start = file.read(3)
    form = next((name for sign, name in _FORMAT_BY_START.items() if start.startswith(sign)), "osm")
    try:
        # An absolute path is never taken for a URL.
        return _read(osmium.io.File(str(path.absolute()), form))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        cause = f"It cannot be read as OpenStreetMap data: {error}."
        raise NetworkFileError(path.name, cause) from None


def _read(file: osmium.io.File) -> Extract:
    """Nodes first, in a pass of their own, as some exports put them after their ways."""
    extract, locator = Extract(), osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locator.ignore_errors()

    def apply(kind: Any, *filters: Any, **callbacks: Any) -> None:
        with osmium.io.Reader(file, kind) as reader:
            osmium.apply(reader, *filters, SimpleNamespace(**callbacks))

    def keep_tags(node: Any) -> None:
        extract.node_tags[node.id] = dict(node.tags)

    def keep_way(way: Any) -> None:
        tags, nodes = dict(way.tags), list[int]()
        if way.visible and (
            tags["highway"] not in _PATHS or any(key.startswith(("bus", "psv")) for key in tags)
        ):
            extract.ways[way.id] = Way(way.id, tags, nodes)
            for node in way.nodes:
                nodes.append(node.ref)
                if (at := node.location).valid():
                    extract.positions[node.ref] = at.lon, at.lat

    def keep_relation(relation: Any) -> None:
        if relation.visible and relation.tags["type"].startswith("restriction"):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            extract.relations.append(Relation(relation.id, dict(relation.tags), members))

    def keep_new_position(node: Any) -> None:
        if node.id < 0 and node.location.valid():
            extract.positions[node.id] = node.lon, node.lat

    with_key = osmium.filter.KeyFilter
    apply(osmium.osm.NODE, locator, with_key(*_KEYS_OF_OBSTACLES), node=keep_tags)
    apply(osmium.osm.WAY, with_key("highway"), locator, way=keep_way)
    apply(osmium.osm.RELATION, with_key("type"), relation=keep_relation)
    # What was drawn in an editor has ids below zero, which the locator does not hold.
    if any(min(way.nodes, default=0) < 0 for way in extract.ways.values()):
        apply(osmium.osm.NODE, node=keep_new_position)
    return extract
