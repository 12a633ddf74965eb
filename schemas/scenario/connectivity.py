"""Checks on how a scenario's links, paths and endpoints join up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from functools import lru_cache
from typing import Any

from tisem.schemas.documents.faults import Fault, unknown
from tisem.schemas.documents.fields import Fields, loaded_members


def goals_of(destination: Fields) -> dict[str, str]:
    """The nodes that a crowd may be taken to, each under its place in the destination."""
    several = enumerate(destination.get("to_nodes") or ())
    goals = {f"to_nodes/{index}": node for index, node in several if node}
    return goals or ({"to_node": destination["to_node"]} if destination.get("to_node") else {})


class Connectivity:
    """Checks that paths can be driven, and that paths can be found where none are given."""

    def __init__(
        self,
        ends: Mapping[str, tuple[str | None, str | None]],
        no_through: Set[str | None],
        banned_turns: Set[tuple[str, ...]],
        most_starts_remembered: int | None = None,
    ) -> None:
        self.ends, self.no_through, self._banned_turns = ends, no_through, banned_turns
        self.leaving: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self.nodes: dict[str, None] = {}
        for link_id, (start, end) in self.ends.items():
            if start and end:
                self.leaving[start].append((link_id, end))
                self.nodes[start] = self.nodes[end] = None
        self._reachable = lru_cache(most_starts_remembered)(self._search)

    @classmethod
    def of(cls, loaded: Fields) -> "Connectivity":
        """From as much of a document as could be loaded."""
        links, nodes = (loaded_members(loaded, name) for name in ("links", "nodes"))
        return cls(
            {m["id"]: (m.get("from_node"), m.get("to_node")) for _, m in links if "id" in m},
            {node.get("id") for _, node in nodes if node.get("through") is False},
            set(map(tuple, filter(None, loaded.get("banned_turns") or ()))),
        )

    def onward(self, link_id: str, *, any_turn: bool = False) -> list[tuple[str, str]]:
        """The links that may follow this one, each with the node where it ends."""
        _, node = self.ends[link_id]
        steps = [] if node in self.no_through else self.leaving.get(node or "", [])
        if any_turn or not self._banned_turns:
            return steps
        return [step for step in steps if (link_id, step[0]) not in self._banned_turns]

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

    def path_faults(self, at: str, link_ids: Any, destination: Fields) -> Iterator[Fault]:
        if not self._joins_up(link_ids, destination.get("from_node")):
            yield from self._step_faults(at, link_ids, destination.get("from_node"))
        _, here = self.ends.get(link_ids[-1], (None, None)) if link_ids else (None, None)
        goals = goals_of(destination).values()
        if here and goals and here not in goals:
            expected = " or ".join(map(repr, goals))
            yield Fault(
                f"{at}/{len(link_ids) - 1}", f"The path ends at {here!r}, not at {expected}."
            )

    def _joins_up(self, link_ids: Any, start: str | None) -> bool:
        """A quick look, which nearly every path passes."""
        driven = set(link_ids)
        if not 0 < len(link_ids) == len(driven) or not self.ends.keys() >= driven:
            return False
        starts, ends = zip(*map(self.ends.__getitem__, link_ids), strict=True)
        is_joined = start in (None, starts[0]) and starts[1:] == ends[:-1]
        return is_joined and self.no_through.isdisjoint(starts[1:])

    def _step_faults(self, at: str, link_ids: Any, here: str | None) -> Iterator[Fault]:
        driven = set()
        for step, link_id in enumerate(link_ids):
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
            elif step and start and start in self.no_through:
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
            elif node not in self._reachable(start):
                banned = node in self._reachable(start, any_turn=True)
                yield Fault(
                    f"{at}/{name}",
                    f"Destination {destination.get('id')!r} is unreachable: "
                    f"no road leads from node {start!r} to node {node!r}"
                    f"{' without a banned turn' if banned else ''}.",
                )

    def leads(self, start: str, goal: str) -> bool:
        return goal in self._reachable(start)

    def _search(self, start: str, *, any_turn: bool = False) -> set[str]:
        """A node is *spent* once all its links have been taken, which a ban may prevent."""
        reached, spent, driven = {start}, {start}, set[str]()
        frontier = list(self.leaving.get(start, ()))
        while frontier:
            link_id, node = frontier.pop()
            if node not in spent and link_id not in driven:
                steps = self.onward(link_id, any_turn=any_turn)
                reached.add(node)
                driven.add(link_id)
                frontier += steps
                if len(steps) == len(self.leaving.get(node, ())):
                    spent.add(node)
        return reached
