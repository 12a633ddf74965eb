"""Banned turns, from the turns that movement.csv allows."""

from collections import defaultdict
from itertools import product
from pathlib import Path

from tisem.network.importing.access import Access
from tisem.network.importing.files import gmns_table
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, RawLink
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import is_blank, whole_id
from tisem.schemas.wording import counted

Turn = tuple[str, str]


def banned_turns(
    link_file: Path,
    link_table: Table,
    links_of_row: dict[str, list[RawLink]],
    access: Access,
    options: ImportOptions,
    notes: Notes,
) -> list[Turn]:
    """At a junction that has rows, every turn that no row opens to buses. Elsewhere, none."""
    path = gmns_table(link_file, "movements?")
    if path is None:
        return []
    table = Table(path, options, ("ib_link_id", "ob_link_id"), ("node_id", "allowed_uses"))
    allowed = _allowed_by_junction(table, link_table, links_of_row, access, notes)
    arriving: dict[str, dict[str, None]] = defaultdict(dict)  # ordered sets of link ids
    leaving: dict[str, dict[str, None]] = defaultdict(dict)
    for link in (link for links in links_of_row.values() for link in links):
        if link.from_node != link.to_node:
            arriving[link.to_node][link.id] = leaving[link.from_node][link.id] = None
    banned = []
    for junction, turns in allowed.items():
        for inbound in arriving[junction]:
            closed = [(inbound, out) for out in leaving[junction] if (inbound, out) not in turns]
            banned += closed
            if closed and len(closed) == len(leaving[junction]):
                notes.about(inbound, f"A dead end for buses, as {path.name} gives it no way on")
    notes.add(
        f"{path.name} covers {counted(len(allowed), 'junction')}, where it leaves "
        f"{counted(len(banned), 'turn')} banned to buses. Other junctions ban nothing."
    )
    if any(row.text("penalty").strip("0.,") for row in table.rows):
        notes.add(f"The penalty column of {path.name} is not used, so turns take no time.")
    return banned


def _allowed_by_junction(
    table: Table,
    link_table: Table,
    links_of_row: dict[str, list[RawLink]],
    access: Access,
    notes: Notes,
) -> dict[str, set[Turn]]:
    known = {whole_id(row.text("link_id")) for row in link_table.rows}
    allowed: dict[str, set[Turn]] = {}
    for row in table.rows:
        ids = [whole_id(row.text(column)) for column in ("ib_link_id", "ob_link_id")]
        if unknown := [link_id for link_id in ids if link_id not in known]:
            notes.about(unknown[0], f"Named in {table.name}, but not in {link_table.name}")
        elif all(link_id in links_of_row for link_id in ids):  # The others are not for buses.
            turns = _turns(row, *(links_of_row[link_id] for link_id in ids))
            if not turns:
                notes.about(ids[0], f"A row of {table.name} is skipped, as its links do not meet")
            for junction, turn in turns:
                opened = allowed.setdefault(junction, set())
                opened.update([turn] if access.admits(row.text("allowed_uses")) else [])
    return allowed


def _turns(row: Row, inbound: list[RawLink], outbound: list[RawLink]) -> list[tuple[str, Turn]]:
    """A two-way row is two links, and the junction tells which of them is meant."""
    junction = whole_id(row.text("node_id"))
    return [
        (into.to_node, (into.id, out.id))
        for into, out in product(inbound, outbound)
        if into.to_node == out.from_node and (is_blank(junction) or junction == into.to_node)
    ]
