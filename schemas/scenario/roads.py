"""Checked roads: those of a stored network, or those with a scenario's own parts put in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tisem.schemas.documents.fields import Fields
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.connectivity import Connectivity, MapConnectivity
from tisem.schemas.scenario.link_table import NONE, Links, Mask
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.parts import Landmark
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.turns import Turns

_NO_LINKS = Links.of([])


@dataclass(frozen=True, eq=False)
class Roads:
    links: Links = field(default_factory=lambda: _NO_LINKS)
    banned_turns: Turns = field(default_factory=lambda: Turns(_NO_LINKS))
    nodes: Nodes = field(default_factory=Nodes)
    landmarks: Sequence[Landmark] = ()
    attribution: str | None = None
    window_h: float | None = None
    known_round_trip_links: Mask | None = None  # worked out when the network was stored
    warnings: Sequence[Notice] = ()

    def changed_by(self, loaded: Fields) -> "Roads":
        """With these fields of a checked document, in which a part replaces the one of its id."""
        window_h = loaded.get("window_h", self.window_h)
        links, turns = self._links_for(window_h), self.banned_turns
        if own := {link["id"]: link for link in loaded.get("links", ())}:
            links, in_place_of = links.with_links(Links.of(own.values()), list(own))
            links = links.with_true_copies()
            turns = turns.carried_over(links, in_place_of)
        turns = turns.with_more(loaded.get("banned_turns", ()))
        nodes = self.nodes.with_nodes(loaded.get("nodes", ()))
        is_alike = turns is self.banned_turns and _no_through(nodes) == _no_through(self.nodes)
        return replace(
            self,
            links=links,
            banned_turns=turns,
            nodes=nodes,
            landmarks=[
                *self.landmarks,
                *(Landmark(**each) for each in loaded.get("landmarks", ())),
            ],
            attribution=loaded.get("attribution", self.attribution),
            window_h=window_h,
            known_round_trip_links=self.known_round_trip_links if is_alike else None,
        )

    def _links_for(self, window_h: float | None) -> Links:
        """Capacities and traffic grow with the window, if it is known what they were for."""
        if not (window_h and self.window_h) or window_h == self.window_h:
            return self.links
        factor, names = window_h / self.window_h, ("capacity", "background_traffic")
        return self.links.with_columns(**{name: self.links.column(name) * factor for name in names})

    @property
    def round_trip_links(self) -> Mask:
        known = self.known_round_trip_links
        return self.banned_turns.topology(self.nodes).round_trip_links if known is None else known

    @cached_property
    def connectivity(self) -> Connectivity:
        return MapConnectivity(self.links, self.nodes, self.banned_turns)

    @cached_property
    def link_at_speed(self) -> dict[Interval, str | None]:
        speeds_kmh = map(Interval._make, self.links.column("speed_kmh").tolist())
        return dict(zip(speeds_kmh, self.links.ids, strict=True))

    @cached_property
    def unlisted_nodes(self) -> list[str]:
        links = self.links
        unlisted = links.junction_of.keys() - self.nodes.row_of.keys()
        is_end = np.bincount(links.ends[links.ends != NONE], minlength=len(links.junctions)) > 0
        return sorted(node for node in unlisted if is_end[links.junction_of[node]])


def _no_through(nodes: Nodes) -> list[str]:
    return [node.id for node in nodes.marked if not node.through]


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
