"""Checks on how a scenario's links, paths and endpoints join up."""

from collections.abc import Collection, Iterator, Mapping, Set
from functools import cache, partial
from typing import Any

import numpy as np

from tisem.schemas.documents.faults import Fault, unknown
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.scenario.link_table import NONE, ByLinkId, Links
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.turns import Turns

Ends = tuple[str | None, str | None]


def goals_of(destination: Fields) -> dict[str, str]:
    """The nodes that a crowd may be taken to, each under its place in the destination."""
    several = enumerate(destination.get("to_nodes") or ())
    goals = {f"to_nodes/{index}": node for index, node in several if node}
    return goals or ({"to_node": destination["to_node"]} if destination.get("to_node") else {})


class Connectivity:
    """Checks that paths can be driven, and that paths can be found where none are given."""

    ends: Mapping[str, Ends]
    no_through: Set[str | None]
    nodes: Collection[str]  # those that a link joins to another

    def leads(self, start: str, goal: str, *, any_turn: bool = False) -> bool:
        raise NotImplementedError

    def turn_faults(self, loaded: Fields) -> Iterator[Fault]:
        for index, turn in enumerate(loaded.get("banned_turns") or ()):
            at = f"/banned_turns/{index}"
            for step, link_id in enumerate(turn or ()):
                if link_id is not None and self.ends and link_id not in self.ends:
                    yield Fault(f"{at}/{step}", unknown("link", link_id, self.ends))
            if turn and all(link_id in self.ends for link_id in turn):
                (_, end), (start, _) = (self.ends[link_id] for link_id in turn)
                if end and start and end != start:
                    yield Fault(
                        at,
                        f"This is no turn: link {turn[0]!r} ends at {end!r}, "
                        f"but link {turn[1]!r} starts at {start!r}.",
                    )

    def path_faults(
        self, at: str, given: Any, destination: Fields, parts_of: Mapping[str, list[str]]
    ) -> Iterator[Fault]:
        """A link that a place has cut stands for all its parts."""
        steps = [(n, part) for n, m in enumerate(given) for part in parts_of.get(m, [m])]
        link_ids = [link_id for _, link_id in steps]
        if not self._joins_up(link_ids, destination.get("from_node")):
            yield from self._step_faults(at, steps, destination.get("from_node"))
        _, here = self.ends.get(link_ids[-1], (None, None)) if link_ids else (None, None)
        goals = goals_of(destination).values()
        if here and goals and here not in goals:
            expected = " or ".join(map(repr, goals))
            yield Fault(f"{at}/{len(given) - 1}", f"The path ends at {here!r}, not at {expected}.")

    def _joins_up(self, link_ids: Any, start: str | None) -> bool:
        """A quick look, which nearly every path passes."""
        driven = set(link_ids)
        if not 0 < len(link_ids) == len(driven) or not self.ends.keys() >= driven:
            return False
        starts, ends = zip(*map(self.ends.__getitem__, link_ids), strict=True)
        is_joined = start in (None, starts[0]) and starts[1:] == ends[:-1]
        return is_joined and self.no_through.isdisjoint(starts[1:])

    def _step_faults(
        self, at: str, steps: list[tuple[int, Any]], here: str | None
    ) -> Iterator[Fault]:
        driven = set[str]()
        for step, link_id in steps:
            start, end = self.ends.get(link_id, (None, None))
            if link_id is None or not self.ends:
                pass
            elif link_id not in self.ends:
                yield Fault(f"{at}/{step}", unknown("link", link_id, self.ends))
            elif link_id in driven:
                yield Fault(f"{at}/{step}", f"Link {link_id!r} is repeated in this path.")
            elif here and start and here != start:
                yield Fault(
                    f"{at}/{step}",
                    f"Link {link_id!r} does not connect: it starts at {start!r}, "
                    f"but the path is at {here!r}.",
                )
            elif driven and start and start in self.no_through:
                yield Fault(f"{at}/{step}", f"A path may not pass through node {start!r}.")
            driven.add(link_id)
            here = end

    def endpoint_faults(self, at: str, destination: Fields) -> Iterator[Fault]:
        start, goals = destination.get("from_node"), goals_of(destination)
        if not (start and goals):
            yield Fault(f"{at}/paths", "Give paths, or from_node and to_node to have them found.")
            return
        for name, node in {"from_node": start, **goals}.items():
            if node not in self.nodes:
                detail = unknown("node", node, self.nodes)
                yield Fault(f"{at}/{name}", f"{detail} No link starts or ends there.")
            elif name == "from_node" or start not in self.nodes:
                pass
            elif node == start:
                yield Fault(f"{at}/{name}", "from_node and to_node are the same node.")
            elif not self.leads(start, node):
                banned = self.leads(start, node, any_turn=True)
                yield Fault(
                    f"{at}/{name}",
                    f"Destination {destination.get('id')!r} is unreachable: "
                    f"no road leads from node {start!r} to node {node!r}"
                    f"{' without a banned turn' if banned else ''}.",
                )


class DocumentConnectivity(Connectivity):
    """From as much of a document as could be loaded."""

    def __init__(self, loaded: Fields) -> None:
        links, nodes = (loaded_members(loaded, name) for name in ("links", "nodes"))
        self.ends = {m["id"]: (m.get("from_node"), m.get("to_node")) for _, m in links if "id" in m}
        self.no_through = {node.get("id") for _, node in nodes if node.get("through") is False}
        self._banned_turns = set(map(tuple, filter(None, loaded.get("banned_turns") or ())))
        self._leaving: dict[str, list[tuple[str, str]]] = {}
        for link_id, (start, end) in self.ends.items():
            if start and end:
                self._leaving.setdefault(start, []).append((link_id, end))
                self._leaving.setdefault(end, [])
        self.nodes, self._reachable = self._leaving, cache(self._search)

    def leads(self, start: str, goal: str, *, any_turn: bool = False) -> bool:
        return goal in self._reachable(start, any_turn)

    def _search(self, start: str, any_turn: bool) -> set[str]:
        """A node is *spent* once all its links have been taken, which a ban may prevent."""
        reached, spent, driven = {start}, {start}, set[str]()
        frontier, banned = (
            list(self._leaving.get(start, ())),
            () if any_turn else self._banned_turns,
        )
        while frontier:
            link_id, node = frontier.pop()
            if node not in spent and link_id not in driven:
                steps = [] if node in self.no_through else self._leaving[node]
                steps = [step for step in steps if (link_id, step[0]) not in banned]
                reached.add(node)
                driven.add(link_id)
                frontier += steps
                if len(steps) == len(self._leaving[node]):
                    spent.add(node)
        return reached


class MapConnectivity(Connectivity):
    """From tables, at the cost of what is asked and not of their size."""

    def __init__(self, links: Links, nodes: Nodes, banned_turns: Turns) -> None:
        self.ends, self._topology = _Ends(links), partial(banned_turns.topology, nodes)
        self.no_through = {node.id for node in nodes.marked if not node.through}
        joined = np.unique(links.ends[:, (links.ends != NONE).all(axis=0)])
        self.nodes = dict.fromkeys(map(links.junctions.__getitem__, joined.tolist()))

    def leads(self, start: str, goal: str, *, any_turn: bool = False) -> bool:
        return self._topology(any_turn=any_turn).leads(start, goal)


class _Ends(ByLinkId[Ends]):
    def __init__(self, links: Links) -> None:
        super().__init__(links)
        self._names = [*links.junctions, None]

    def __getitem__(self, link_id: str) -> Ends:
        row, ends = self._links.row_of[link_id], self._links.ends
        return self._names[ends.item(0, row)], self._names[ends.item(1, row)]
