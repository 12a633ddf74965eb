"""Turn restrictions, as pairs of links that may not follow one another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tisem.network.importing.notes import Notes
from tisem.network.importing.osm.extract import Relation
from tisem.network.importing.osm.streets import Street

Drive = tuple[int, ...]  # links in a row, by number

_MOST_VIA_LINKS = 20


@dataclass(frozen=True)
class Restriction:
    id: int
    rule: str  # such as no_left_turn or only_straight_on
    from_ways: set[int]
    via_nodes: set[int]
    via_ways: set[int]
    to_ways: set[int]


@dataclass(frozen=True)
class DirectedLink:
    id: str
    start: str
    end: str
    street: Street  # in this direction
    opposite: int | None  # the number of the link that runs the other way


def restrictions_for_buses(
    relations: Iterable[Relation], modes: Sequence[str], notes: Notes
) -> Iterator[Restriction]:
    for relation in relations:
        tags = relation.tags
        exempt = {mode.strip() for mode in tags.get("except", "").split(";")}
        if exempt.intersection(modes) or tags["type"].partition(":")[2] not in ("", *modes):
            continue
        keys = [*(f"restriction:{mode}" for mode in modes), "restriction"]
        keys += [f"{key}:conditional" for key in keys]
        rule, _, when = next(filter(None, map(tags.get, keys)), "").partition("@")
        rule = rule.strip()
        if when or tags.keys() & {"hour_on", "day_on", "time"}:
            notes.about_part(
                "restriction", str(relation.id), "Kept at all times, though it holds only at some"
            )
        if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red"):
            roles = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            members = (
                {ref for *its, ref in relation.members if tuple(its) == role} for role in roles
            )
            yield Restriction(relation.id, rule, *members)
        elif rule:
            notes.about_part("restriction", str(relation.id), "Not a ban that is understood")


class Turns:
    """Collects the drives that are forbidden."""

    def __init__(self, links: Sequence[DirectedLink]) -> None:
        self._links, self._forbidden = links, set[Drive]()
        self._leaving: dict[str, list[int]] = defaultdict(list)
        self._ending_on_way: dict[int, list[int]] = defaultdict(list)
        for number, link in enumerate(links):
            self._leaving[link.start].append(number)
            self._ending_on_way[link.street.ways[-1]].append(number)

    def _onward(self, number: int) -> list[int]:
        return self._leaving[self._links[number].end]

    def forbid_u_turns(self) -> None:
        """A bus can turn round only where the road ends. It could otherwise dodge any ban."""
        for number, link in enumerate(self._links):
            if link.opposite is not None and len(self._onward(number)) > 1:
                self._forbidden.add((number, link.opposite))

    def restrict(self, restriction: Restriction) -> bool:
        """Returns whether its roads were found."""
        drives = list(self._drives(restriction))
        if restriction.rule.startswith("no_"):
            self._forbidden.update(drives)
        else:
            allowed = {drive[:length] for drive in drives for length in range(1, len(drive) + 1)}
            for so_far in allowed.difference(drives):
                self._forbidden |= {(*so_far, n) for n in self._onward(so_far[-1])} - allowed
        return bool(drives)

    def _drives(self, restriction: Restriction) -> Iterator[Drive]:
        links = self._links
        open_drives: list[Drive] = [
            (number,)
            for way in restriction.from_ways
            for number in self._ending_on_way[way]
            if restriction.via_ways or links[number].street.nodes[-1] in restriction.via_nodes
        ]
        while open_drives:
            drive = open_drives.pop()
            passed = {way for number in drive[1:] for way in links[number].street.ways}
            for number in self._onward(drive[-1]):
                way, is_back = links[number].street.ways[0], number == links[drive[-1]].opposite
                if way in restriction.to_ways and passed == restriction.via_ways:
                    # A way that runs on through the junction is its own "to" in both directions.
                    is_own = drive[1:] == () and way in restriction.from_ways
                    if not is_own or is_back == restriction.rule.endswith("u_turn"):
                        yield (*drive, number)
                elif way in restriction.via_ways and not is_back and len(drive) <= _MOST_VIA_LINKS:
                    open_drives.append((*drive, number))

    def as_pairs(self) -> tuple[dict[str, int], list[tuple[str, str]]]:
        """The ids of new links, each with the number of the link it copies, and the banned pairs.

        A longer drive cannot be banned as a pair. So each beginning of one ends in a copy of its
        last link, which only a bus that came that way may take, and which remembers it.
        """
        beginnings = {drive[:n] for drive in self._forbidden for n in range(2, len(drive))}
        versions: dict[int, list[Drive]] = {n: [(n,)] for n in range(len(self._links))}
        ids: dict[Drive, str] = {(n,): link.id for n, link in enumerate(self._links)}
        for drive in sorted(beginnings):
            ids[drive] = f"{self._links[drive[-1]].id}~{len(versions[drive[-1]])}"
            versions[drive[-1]].append(drive)
        banned = []
        for so_far, link_id in ids.items():
            for number in self._onward(so_far[-1]):
                endings = [(*so_far[n:], number) for n in range(len(so_far) + 1)]
                is_open = self._forbidden.isdisjoint(endings)
                taken = next(filter(ids.__contains__, endings)) if is_open else None
                banned += [(link_id, ids[each]) for each in versions[number] if each != taken]
        return {ids[drive]: drive[-1] for drive in sorted(beginnings)}, banned
