"""Changes to a scenario's roads as an RFC 6902 patch, wherever each part was given."""

from dataclasses import asdict, replace
from typing import Any

from tisem.schemas.documents.faults import pointer
from tisem.schemas.scenario.parts import Link, Node
from tisem.schemas.scenario.records import Scenario


class RoadEdits:
    """Adds to `patch`. A part of a stored network is changed by giving the scenario its own."""

    def __init__(self, scenario: Scenario, patch: list[dict[str, Any]], under: str = "") -> None:
        self._given = {name: list(ids) for name, ids in scenario.given_ids.items()}
        self._patch, self._under = patch, under
        self._capacities: dict[str, float] = {}

    def raise_capacity(self, link: Link, capacity: float) -> None:
        link = replace(link.part_of or link, id=link.whole_road, copy_of=None)
        if capacity > self._capacities.get(link.id, -1):
            self._capacities[link.id] = capacity
            self._set("links", link, "capacity", capacity)

    def set_node(self, node: Node, name: str, value: int) -> None:
        self._set(
            "places" if node.id in self._given.get("places", ()) else "nodes", node, name, value
        )

    def _set(self, parts: str, part: Link | Node, name: str, value: float) -> None:
        if part.id in self._given.get(parts, ()):
            return self._put(value, parts, self._given[parts].index(part.id), name)
        if parts not in self._given:
            self._given[parts] = []
            self._put([], parts)
        self._given[parts].append(part.id)
        members = {k: _as_json(v) for k, v in asdict(part).items() if v not in (None, (), {})}
        members = {k: v for k, v in members.items() if k != "no_stopping" or v}
        return self._put({**members, name: value}, parts, "-")

    def _put(self, value: Any, *steps: str | int) -> None:
        self._patch.append({"op": "add", "path": self._under + pointer(*steps), "value": value})


def _as_json(value: Any) -> Any:
    return list(map(_as_json, value)) if isinstance(value, tuple) else value
