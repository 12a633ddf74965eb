"""Which way each row of link.csv runs. A scenario's links are all one-way."""

import math
from collections import defaultdict
from dataclasses import replace

from tisem.network.importing.gmns.links import lanes_in_capacity
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError, RawLink
from tisem.network.importing.tables import Row
from tisem.network.importing.text import is_blank, several, truth, whole_id

_FORWARD, _BACKWARD, _BOTH = "1", "-1", "0"
_FLAG_WORDS = {_FORWARD: "forward", _BACKWARD: "backward", _BOTH: "two-way"}


def one_way_links(
    rows: list[Row], links: list[RawLink], options: ImportOptions, notes: Notes
) -> tuple[list[RawLink], dict[str, list[RawLink]]]:
    """All the links, and for each row's id the one or two that it stands for."""
    flags_are_directions = _flags_are_directions(rows, links, notes)
    two_way = []
    for row, link in zip(rows, links, strict=True):
        direction = _direction(row, link.id, flags_are_directions, options, notes)
        if direction == _BACKWARD:
            _turn_round(link)
        elif direction == _BOTH:
            two_way.append((row, link))

    opposites = _listed_opposites([link for _, link in two_way], links)
    links_of_row, reverses = {link.id: [link] for link in links}, []
    for row, link in two_way:
        if opposite := opposites.get(link.id):
            notes.about(
                link.id, "Two-way, but no reverse is added, as the file has the opposite link"
            )
        else:
            notes.about(link.id, "Two-way, so a link ID:reverse is added")
            _share_lanes(row, link, options, notes)
            opposite = _turn_round(replace(link, id=f"{link.id}:reverse"))
            reverses.append(opposite)
        links_of_row[link.id].append(opposite)
    return links + reverses, links_of_row


def _turn_round(link: RawLink) -> RawLink:
    link.from_node, link.to_node = link.to_node, link.from_node
    link.shape = link.shape and link.shape[::-1]
    return link


def _flag(row: Row) -> str:
    return whole_id(row.text("dir_flag").replace("−", "-").removeprefix("+"))


def _flags_are_directions(rows: list[Row], links: list[RawLink], notes: Notes) -> bool:
    """osm2gmns uses dir_flag for the direction of travel, and GMNS for the order of shape points.

    A file of the second sort gives itself away: its -1 rows are the opposites of other rows.
    """
    flags = [_flag(row) if is_blank(row.text("directed")) else "" for row in rows]
    flagged = list(zip(flags, links, strict=True))
    forward = {(link.from_node, link.to_node) for flag, link in flagged if flag == _FORWARD}
    opposed = [(m.to_node, m.from_node) in forward for flag, m in flagged if flag == _BACKWARD]
    if 2 * sum(opposed) <= len(opposed):
        return True
    notes.add(
        "dir_flag is read as the order of shape points and turns no link round, as its -1 rows "
        "are the opposites of other rows."
    )
    return False


def _direction(
    row: Row, link_id: str, flags_are_directions: bool, options: ImportOptions, notes: Notes
) -> str:
    if column := row.filled(("directed", "oneway")):
        if column == "oneway" and row.text(column) == _BACKWARD:
            return _BACKWARD
        one_way = list(map(truth, several(row.text(column))))
        if None in one_way:
            raise NetworkFileError(
                row.place, f"{column} must be true or false, not {row.text(column).lower()!r}."
            )
        return _FORWARD if any(one_way) else _BOTH
    if flags_are_directions and not is_blank(flag := _flag(row)):
        if flag not in _FLAG_WORDS:
            raise NetworkFileError(row.place, f"dir_flag must be 1, -1 or 0, not {flag!r}.")
        notes.about(link_id, f"No directed, so dir_flag {flag} is read as {_FLAG_WORDS[flag]}")
        return flag
    if options.two_way:
        return _BOTH
    # The safe reading: it can lose a route, but never sends a bus against the traffic.
    notes.about(link_id, "directed is blank, so one-way is assumed (see --two-way)")
    return _FORWARD


def _listed_opposites(two_way: list[RawLink], links: list[RawLink]) -> dict[str, RawLink]:
    """For each two-way link, the row that is the same street the other way, if there is one."""
    between, opposites = defaultdict(list), dict[str, RawLink]()
    for link in links if two_way else ():
        between[link.from_node, link.to_node].append(link)
    for link in two_way:
        for other in between.get((link.to_node, link.from_node), ()):
            unpaired = link.id not in opposites and other.id not in opposites
            if unpaired and other is not link and _are_one_street(link, other):
                opposites[link.id], opposites[other.id] = other, link
    return opposites


def _are_one_street(link: RawLink, other: RawLink) -> bool:
    return math.isclose(link.length_km or 0, other.length_km or 0, rel_tol=0.02, abs_tol=0.002)


def _share_lanes(row: Row, link: RawLink, options: ImportOptions, notes: Notes) -> None:
    if not link.capacity_per_h:
        return
    if lanes_in_capacity(row, options) <= 1:
        reading = "one each way, as it has only one"
    elif options.two_way_lanes == "total":
        link.capacity_per_h /= 2
        link.flow_per_h /= 2
        reading = "the total, so each direction gets half (see --two-way-lanes each)"
    else:
        reading = "those of each direction (see --two-way-lanes total)"
    notes.about(link.id, f"The lanes of a two-way link are read as {reading}")
