"""The few kinds of object that matter here, out of a file in any of the map's formats."""

from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import osmium

from tisem.network.importing.map_forms import UNPACKING_ERRORS, form_of
from tisem.network.importing.notes import Notes
from tisem.network.importing.osm import overpass
from tisem.network.importing.osm.landmarks import kind_of
from tisem.network.importing.records import NetworkFileError, Point

Tags = dict[str, str]

# Most of a city's highways, and of no interest unless they are signed for buses.
_PATHS = {"footway", "path", "cycleway", "steps", "track", "pedestrian"}
_SIGNS_FOR_BUSES = ("bus", "psv", "coach", "tourist_bus")
_LANDMARK_KEYS = ("amenity", "leisure", "natural", "waterway", "railway", "public_transport")
# Nodes that a file places but does not number get ids from here down.
_FIRST_MADE_UP_ID = -(2**40)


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
    ways: dict[int, Way] = field(default_factory=dict)  # highways
    ferries: list[int] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)  # turn restrictions
    positions: dict[int, Point] = field(default_factory=dict)  # of the highways' nodes
    node_tags: dict[int, Tags] = field(default_factory=dict)  # likewise
    landmarks: list[tuple[Tags, list[list[Point]]]] = field(default_factory=list)  # and others


def read_extract(path: Path, notes: Notes) -> Extract:
    try:
        if (form := form_of(path)) == "json":
            return _Reader(osmium.io.FileBuffer(overpass.json_as_xml(path, notes), "osm")).read()
        if form.startswith("osm"):
            overpass.heed_remarks(path, notes)
        # An absolute path is never taken for a URL.
        return _Reader(osmium.io.File(str(path.absolute()), form)).read()
    except NetworkFileError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError, *UNPACKING_ERRORS) as error:
        cause = f"It cannot be read as OpenStreetMap data: {error}."
        raise NetworkFileError(path.name, cause) from None


class _Reader:
    """One pass for each kind of object, as some exports put nodes after their ways."""

    def __init__(self, file: Any) -> None:
        self._file, self._extract, self._made_up = file, Extract(), dict[Point, int]()
        self._index, self._areas = osmium.index.create_map("flex_mem"), list[Relation]()
        self._new_positions: dict[int, Point] = {}  # An editor's ids are below zero.
        self._edges: dict[int, list[Point]] = {}  # of those areas, by way

    def read(self) -> Extract:
        extract, with_key, with_id = self._extract, osmium.filter.KeyFilter, osmium.filter.IdFilter
        locator, nodes, ways = (
            osmium.NodeLocationsForWays(self._index),
            osmium.osm.NODE,
            osmium.osm.WAY,
        )
        self._apply(nodes, locator, with_key(*_LANDMARK_KEYS), node=self._keep_point)
        locator.ignore_errors()
        self._apply(ways, with_key("highway"), locator)  # Its first way has it sort the index.
        self._apply(osmium.osm.RELATION, with_key("type"), relation=self._keep_relation)
        self._apply(ways, with_key("highway", "route"), way=self._keep_road)
        if any(min(way.nodes, default=0) < 0 for way in extract.ways.values()):
            self._apply(nodes, node=self._keep_new_node)
        on_roads = with_id(node for node in extract.positions if node > 0)
        self._apply(nodes, osmium.filter.EmptyTagFilter(), on_roads, node=self._keep_tags)
        self._apply(ways, with_key(*_LANDMARK_KEYS), way=self._keep_line)
        edges = {ref for area in self._areas for _, kind, ref in area.members if kind == "w"}
        self._apply(ways, with_id(ref for ref in edges if ref > 0), way=self._keep_edge)
        for area in self._areas:
            lines = (self._edges.get(ref) for _, kind, ref in area.members if kind == "w")
            extract.landmarks.append((area.tags, list(filter(None, lines))))
        return extract

    def _apply(self, kind: Any, *filters: Any, **callbacks: Any) -> None:
        with osmium.io.Reader(self._file, kind) as reader:
            osmium.apply(reader, *filters, *[SimpleNamespace(**callbacks)] * bool(callbacks))

    def _position(self, node: Any) -> Point | None:
        """Of a way's node, which may have brought it along."""
        try:
            at = (
                node.location
                if node.location.valid() or node.ref < 0
                else self._index.get(node.ref)
            )
        except KeyError:
            return None
        return (at.lon, at.lat) if at.valid() else self._new_positions.get(node.ref)

    def _keep_road(self, way: Any) -> None:
        tags, nodes = dict(way.tags), list[int]()
        if way.visible and tags.get("route") in ("ferry", "shuttle_train"):
            self._extract.ferries.append(way.id)
        elif (
            way.visible
            and "highway" in tags
            and (
                tags["highway"] not in _PATHS
                or any(key.startswith(_SIGNS_FOR_BUSES) for key in tags)
            )
        ):
            self._extract.ways[way.id] = Way(way.id, tags, nodes)
            for node in way.nodes:
                at, made_up = self._position(node), _FIRST_MADE_UP_ID - len(self._made_up)
                nodes.append(node.ref or self._made_up.setdefault(at or (0, 0), made_up))
                if at:
                    self._extract.positions[nodes[-1]] = at

    def _keep_tags(self, node: Any) -> None:
        self._extract.node_tags[node.id] = dict(node.tags)

    def _keep_new_node(self, node: Any) -> None:
        if node.id < 0 and node.location.valid():
            self._extract.positions[node.id] = self._new_positions[node.id] = node.lon, node.lat
            self._keep_tags(node)

    def _keep_relation(self, relation: Any) -> None:
        tags = dict(relation.tags)
        is_turn = tags["type"].startswith("restriction")
        if relation.visible and (is_turn or (tags["type"] == "multipolygon" and kind_of(tags))):
            members = [(member.role, member.type, member.ref) for member in relation.members]
            kept = self._extract.relations if is_turn else self._areas
            kept.append(Relation(relation.id, tags, members))

    def _keep_point(self, node: Any) -> None:
        if node.visible and node.location.valid() and kind_of(tags := dict(node.tags)):
            self._extract.landmarks.append((tags, [[(node.lon, node.lat)]]))

    def _keep_line(self, way: Any) -> None:
        if way.visible and kind_of(tags := dict(way.tags)):
            self._extract.landmarks.append((tags, [self._line(way)]))

    def _keep_edge(self, way: Any) -> None:
        self._edges[way.id] = self._line(way)

    def _line(self, way: Any) -> list[Point]:
        return list(filter(None, map(self._position, way.nodes)))
