"""Checked roads: those of a stored network, or those with a scenario's own parts put in."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tisem.schemas.documents.fields import Fields
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.connectivity import Connectivity
from tisem.schemas.scenario.records import Link, Node

# A stored network outlives many requests, which mostly start from the same few venues.
_MOST_STARTS_REMEMBERED = 64
_INTERVALS = ("speed_kmh", "background_traffic", "signal_delay_h", "toll_delay_h")


@dataclass(frozen=True, eq=False)
class Roads:
    links: Mapping[str, Link] = field(default_factory=dict)
    nodes: Mapping[str, Node] = field(default_factory=dict)
    banned_turns: frozenset[tuple[str, str]] = frozenset()
    attribution: str | None = None
    window_h: float | None = None

    def changed_by(self, loaded: Fields) -> "Roads":
        """With these fields of a checked document, in which a part replaces the one of its id."""
        window_h = loaded.get("window_h", self.window_h)
        links = self._links_for(window_h) | {
            link["id"]: _link(link) for link in loaded.get("links", ())
        }
        for copy in [link for link in links.values() if link.copy_of]:
            if original := links.get(copy.copy_of or ""):
                links[copy.id] = replace(original, id=copy.id, copy_of=original.id)
        nodes = {node["id"]: self._node(node) for node in loaded.get("nodes", ())}
        return Roads(
            links,
            {**self.nodes, **nodes},
            self.banned_turns.union(map(tuple, loaded.get("banned_turns", ()))),
            loaded.get("attribution", self.attribution),
            window_h,
        )

    def _links_for(self, window_h: float | None) -> dict[str, Link]:
        """Capacities and traffic grow with the window, if it is known what they were for."""
        if not (window_h and self.window_h) or window_h == self.window_h:
            return dict(self.links)
        factor = window_h / self.window_h
        return {
            link.id: replace(
                link,
                capacity=link.capacity and link.capacity * factor,
                background_traffic=Interval(*(end * factor for end in link.background_traffic)),
            )
            for link in self.links.values()
        }

    def _node(self, loaded: Fields) -> Node:
        """Whoever only adds bays to a node does not mean to take it off the map."""
        node, old = Node(**loaded), self.nodes.get(loaded["id"])
        if old and node.lon is None and node.x is None:
            return replace(node, lon=old.lon, lat=old.lat, x=old.x, y=old.y)
        return node

    def line_of(self, link: Link) -> list[tuple[float, float]]:
        """Longitude and latitude from end to end. Empty unless both ends are on Earth."""
        start, end = self.nodes.get(link.from_node or ""), self.nodes.get(link.to_node or "")
        if not (start and end) or start.lon is None or end.lon is None:
            return []
        return [(start.lon, start.lat or 0), *link.geometry, (end.lon, end.lat or 0)]

    @cached_property
    def connectivity(self) -> Connectivity:
        return Connectivity(
            {link.id: (link.from_node, link.to_node) for link in self.links.values()},
            {node.id for node in self.nodes.values() if not node.through},
            self.banned_turns,
            _MOST_STARTS_REMEMBERED,
        )

    @cached_property
    def link_at_speed(self) -> dict[Interval, str | None]:
        return {link.speed_kmh: link.id for link in self.links.values()}

    @cached_property
    def unlisted_nodes(self) -> list[str]:
        named = {end for link in self.links.values() for end in (link.from_node, link.to_node)}
        return sorted(filter(None, named - self.nodes.keys()))

    @cached_property
    def parts_of(self) -> dict[str, list[str]]:
        """For each link that a place has cut, its parts in order."""
        parts = defaultdict(list)
        for link in self.links.values():
            if link.part_of:
                parts[link.part_of.id].append(link.id)
        return dict(parts)


def _link(loaded: Fields) -> Link:
    members = dict(loaded)
    if "geometry" in members:
        members["geometry"] = tuple(map(tuple, members["geometry"]))
    for name in _INTERVALS:
        if type(members.get(name)) is list:  # It has been through JSON.
            members[name] = Interval(*members[name])
    return Link(**members)


class StoredNetwork(str):
    """A network's name that brings its roads along.

    A server puts it in place of the name in a document, which so still reads as it was sent.
    """

    roads: Roads

    @classmethod
    def of(cls, name: str, roads: Roads) -> "StoredNetwork":
        network = cls(name)
        network.roads = roads
        return network

    def __deepcopy__(self, _memo: Any) -> "StoredNetwork":
        return self


def read_checked(checked_json: bytes) -> Roads:
    """From the JSON of what `check_network` gave, with no second check."""
    return Roads().changed_by(json.loads(checked_json))


def network_named_in(document: Any) -> str | None:
    """In a scenario, or in a request that holds one."""
    scenario = document.get("scenario", document) if isinstance(document, dict) else None
    name = scenario.get("network") if isinstance(scenario, dict) else None
    return str(name) if type(name) in (str, int) else None


def with_roads(document: Any, roads: Roads | None) -> Any:
    """The document with the roads of the network that it names."""
    if roads is None:
        return document
    if "scenario" in document:
        return {**document, "scenario": with_roads(document["scenario"], roads)}
    return {**document, "network": StoredNetwork.of(document["network"], roads)}
