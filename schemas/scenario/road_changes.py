"""Roads that change during the night, as a scenario or a request gives them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from tisem.schemas.documents.faults import Fault, pointer, unknown
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.scenario.records import Link, RoadChange


def road_change_faults(parent: Fields, link_ids: Collection[str]) -> Iterator[Fault]:
    known = set(link_ids) if parent.get("road_changes") else set()
    for index, change in loaded_members(parent, "road_changes"):
        for rank, link_id in enumerate(change.get("links") or ()):
            if link_id is not None and known and link_id not in known:
                at = pointer("road_changes", index, "links", rank)
                yield Fault(at, unknown("link", link_id, link_ids))


def road_changes_in(parent: Fields, links: Iterable[Link]) -> tuple[RoadChange, ...]:
    """What is said of a link holds for its parts and its copies too."""
    changes, meant = parent.get("road_changes", ()), dict[str, list[str]]()
    on_stretch, on_road = (defaultdict[object, list[str]](list) for _ in range(2))
    for link in links if any("links" in change for change in changes) else ():
        meant[link.id] = on_stretch[link.stretch]
        meant[link.id].append(link.id)
        on_road[link.whole_road].append(link.id)
        if link.part_of:
            meant[link.part_of.id] = on_road[link.whole_road]
    return tuple(
        RoadChange(
            **change
            | {
                "links": tuple(
                    dict.fromkeys(m for one in change.get("links", ()) for m in meant[one])
                )
            }
        )
        for change in changes
    )
