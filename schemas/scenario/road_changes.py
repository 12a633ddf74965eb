"""Roads that change during the night, as a scenario or a request gives them."""

from collections.abc import Collection, Iterator

from tisem.schemas.documents.faults import Fault, pointer, unknown
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.scenario.link_table import Links
from tisem.schemas.scenario.records import RoadChange


def road_change_faults(parent: Fields, link_ids: Collection[str]) -> Iterator[Fault]:
    for index, change in loaded_members(parent, "road_changes"):
        for rank, link_id in enumerate(change.get("links") or ()):
            if link_id is not None and link_ids and link_id not in link_ids:
                at = pointer("road_changes", index, "links", rank)
                yield Fault(at, unknown("link", link_id, link_ids))


def road_changes_in(parent: Fields, links: Links) -> tuple[RoadChange, ...]:
    changes = []
    for change in parent.get("road_changes", ()):
        meant = (each for link_id in change.get("links", ()) for each in links.meant_by(link_id))
        changes.append(RoadChange(**change | {"links": tuple(dict.fromkeys(meant))}))
    return tuple(changes)
