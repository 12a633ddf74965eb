"""Roads for local traffic only: a bus may start or end on them, but not pass through.

Each such link gets a copy. A bus that comes from a public road must take the copies, and they lead
to no public road again. One that starts inside takes the links themselves, and may leave.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from typing import Any

Link = dict[str, Any]
Turn = tuple[str, str]


def keep_through_traffic_out(links: list[Link], banned: list[Turn], signed: Set[str]) -> None:
    """Adds to `links` and `banned`. `signed` has the ids of the links that are signed so."""
    local = _local_links(links, signed)
    inbound = {link["id"]: f"{link['id']}~in" for link in links if link["id"] in local}
    leaving, was_banned = defaultdict(list), set(banned)
    for link in links:
        leaving[link["from_node"]].append(link["id"])
    for link in links:
        before: str = link["id"]
        for after in leaving[link["to_node"]]:
            if before in local:
                banned.append((inbound[before], after))
            if after in local:
                banned.append((before, inbound[after] if before in local else after))
                if (before, after) in was_banned:
                    banned.append((inbound.get(before, before), inbound[after]))
    banned[:] = dict.fromkeys(banned)
    links += [
        {**link, "id": inbound[link["id"]], "copy_of": link.get("copy_of", link["id"])}
        for link in links
        if link["id"] in local
    ]


def _local_links(links: list[Link], signed: Set[str]) -> set[str]:
    """With those that can be reached only over them, such as a drive off a local street."""
    public = [link for link in links if link.get("copy_of", link["id"]) not in signed]
    if len(public) in (0, len(links)):
        return set()
    public_area, whole_area = _areas(public), _areas(links)
    main_areas: dict[str, str] = {}
    for area, _ in Counter(public_area[link["from_node"]] for link in public).most_common():
        main_areas.setdefault(whole_area[area], area)
    on_main = {
        m["id"]
        for m in public
        if public_area[m["from_node"]] == main_areas[whole_area[m["from_node"]]]
    }
    return {m["id"] for m in links if whole_area[m["from_node"]] in main_areas} - on_main


def _areas(links: Iterable[Link]) -> dict[str, str]:
    """For each node, one node that stands for all those joined to it."""
    neighbours, areas = defaultdict(list), dict[str, str]()
    for link in links:
        neighbours[link["from_node"]].append(link["to_node"])
        neighbours[link["to_node"]].append(link["from_node"])
    for first in neighbours:
        frontier = [first]
        while frontier:
            if (node := frontier.pop()) not in areas:
                areas[node] = first
                frontier += neighbours[node]
    return areas
