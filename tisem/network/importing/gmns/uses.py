"""The rows of link.csv that a bus may drive."""

from pathlib import Path

from tisem.network.importing.access import Access, may_name_the_kind, not_a_road, uses_in
from tisem.network.importing.files import gmns_table
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import whole_id


def read_access(link_file: Path, options: ImportOptions, notes: Notes) -> Access:
    groups: dict[str, frozenset[str]] = {}
    if path := gmns_table(link_file, "use groups?"):
        notes.add(f"Groups of uses are from {path.name}.")
        for row in Table(path, options, ("use_group", "uses")).rows:
            for name in uses_in(row.text("use_group")):
                groups[name] = groups.get(name, frozenset()) | uses_in(row.text("uses"))
    return Access(options.uses, groups)


def drivable_rows(
    table: Table, access: Access, link_file: Path, options: ImportOptions, notes: Notes
) -> list[Row]:
    headings = [heading for heading in table.headings if may_name_the_kind(heading)]
    type_names, kept = _link_type_names(link_file, options), []
    for row in table.rows:
        cells = [(heading, row.text(heading)) for heading in headings]
        if type_names:
            cells.append(("link_type", type_names.get(whole_id(row.text("link_type")), "")))
        if refusal := access.refusal(row.text("allowed_uses"), not_a_road(cells)):
            notes.about(whole_id(row.text("link_id")), refusal)
        else:
            kept.append(row)
    return kept


def _link_type_names(link_file: Path, options: ImportOptions) -> dict[str, str]:
    """Some tools number the kinds of link, and name the numbers in a table of their own."""
    path = gmns_table(link_file, "link types?")
    table = path and Table.if_it_has(path, options, ("link_type",))
    return {
        whole_id(row.text("link_type")): row.text("link_type_name") or row.text("name")
        for row in (table.rows if table else ())
    }
