"""Traffic on GMNS links: from columns of link.csv, or from an assignment's link_performance.csv."""

from pathlib import Path

from tisem.network.importing.files import gmns_table
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, RawLink
from tisem.network.importing.tables import Row, Table
from tisem.network.importing.text import whole_id

_FLOWS = ("volume", "flow", "total_volume", "link_volume")
_LOADED_TIMES = ("travel_time", "loaded_time", "congested_time")
_BPR_B = ("vdf_alpha1", "vdf_alpha", "bpr_alpha", "bpr_b", "alpha", "b")
_BPR_POWER = ("vdf_beta1", "vdf_beta", "bpr_beta", "bpr_power", "beta", "power")
NUMBERS = (*_FLOWS, *_LOADED_TIMES, *_BPR_B, *_BPR_POWER)


def add_flows(
    rows: list[Row], links: list[RawLink], link_file: Path, options: ImportOptions, notes: Notes
) -> None:
    path = options.flows or gmns_table(link_file, "link performance|(link )?flows?")
    assigned = _busiest_rows(path, options, notes) if path else {}
    if not (assigned or any(row.filled(_FLOWS) for row in rows)):
        return
    for row, link in zip(rows, links, strict=True):
        source = assigned.get(link.id, row)
        if not (column := source.filled(_FLOWS)):
            notes.about(link.id, "No flow, so no background traffic")
            continue
        notes.add(
            f"Background traffic is {source.table.heading(column)} in {source.table.name}, "
            "read as vehicles an hour (see --no-flows)."
        )
        link.flow_per_h = source.number(column) or 0
        link.loaded_h = source.hours(source.filled(_LOADED_TIMES))
        b, power = (row.number(row.filled(names)) for names in (_BPR_B, _BPR_POWER))
        link.bpr = None if b is None or power is None else (b, power)


def _busiest_rows(path: Path, options: ImportOptions, notes: Notes) -> dict[str, Row]:
    """By link. An assignment has a row for each period, and we cannot tell which is the event's."""
    read = Table if options.flows else Table.if_it_has
    table = read(path, options, ("link_id",), numeric=NUMBERS)
    if not (table and any(row.filled(_FLOWS) for row in table.rows)):
        notes.add(f"{path.name} is not used, as it lacks link_id or volume.")
        return {}
    rows = sorted(table.rows, key=lambda row: row.number(row.filled(_FLOWS)) or 0)
    busiest = {whole_id(row.text("link_id")): row for row in rows}
    if len(busiest) < len(rows):
        notes.add(f"{path.name} has several rows for a link, so the busiest counts.")
    return busiest
