"""From files to a checked scenario, or to faults that name their cells."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, refuse_any
from tisem.schemas.documents.fields import load_partly
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.parts import Landmark
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.roads import StoredNetwork
from tisem.schemas.scenario.schema import ScenarioSchema
from tisem.sheets.cells import CellError, time_of_day_h
from tisem.sheets.columns import ATTENDANCE, CROWDS, LINES, PLACES, VEHICLES, Table
from tisem.sheets.grids import UnreadableTableError, grids_in
from tisem.sheets.scenario import Builder
from tisem.sheets.tables import Findings, Record, Sheet

_MOST_ROWS = 25_000  # of any table but attendance
_NEED_ROADS = {"from_node", "to_node", "to_nodes", "depot", "stops", "paths"}
_MOST_GAPS_TOLD = 5


@dataclass(frozen=True)
class TablesRead:
    """What some tables come to."""

    scenario: Annotated[Any, "It may still lack parts, of which a warning then tells."]
    warnings: list[Notice]


def read_files(
    files: Sequence[tuple[str, bytes]], into: Mapping[str, Any], start_time: str | None = None
) -> TablesRead:
    """Each file has its name. Raises InvalidInputError."""
    if len(files) > limits.TABLE_FILES or sum(len(own) for _, own in files) > limits.TABLE_BYTES:
        most = f"{limits.TABLE_FILES} files, and {limits.TABLE_BYTES // 2**20} MiB in all"
        raise InvalidInputError([Fault("/files", f"The limit is {most}.")])
    try:
        start_h = time_of_day_h(start_time) if start_time else None
    except CellError as error:
        raise InvalidInputError([Fault("/start_time", str(error))]) from None
    findings = Findings()
    sheets, builder = list(_sheets(files, findings)), Builder(into, _landmarks(into), findings)

    def records(table: Table | None, crowds: Sequence[str] = ()) -> list[Record]:
        own = (each.records(findings, start_h, crowds) for each in sheets if each.table is table)
        return list(chain.from_iterable(own))

    def refuse_faults() -> None:
        numbers = {name: number for number, (name, _) in enumerate(files)}
        refuse_any(Fault(pointer("files", numbers[file]), said) for file, said in findings.faults)

    adders = builder.add_places, builder.add_vehicles, builder.add_crowds, builder.add_lines
    tables = [records(table) for table in (PLACES, VEHICLES, CROWDS, LINES, None)]
    refuse_faults()
    for add, own in zip(adders, tables, strict=False):
        if own:
            add(own)
    crowds = [
        crowd for crowd in builder.scenario.get("destinations") or () if isinstance(crowd, dict)
    ]
    names = [str(crowd[key]) for crowd in crowds for key in ("name", "id") if crowd.get(key)]
    if counts := records(ATTENDANCE, names):
        builder.add_attendance(counts)
    refuse_faults()
    if not builder.rows:
        said = " ".join(each.message for each in findings.warnings[:_MOST_GAPS_TOLD])
        raise InvalidInputError(
            [Fault("/files", f"No table has any rows that can be read. {said}".strip())]
        )
    builder.even_out_levels()
    _check(builder, findings)
    refuse_faults()
    return TablesRead(builder.scenario, findings.warnings)


def _sheets(files: Sequence[tuple[str, bytes]], findings: Findings) -> Iterator[Sheet]:
    for name, content in files:
        try:
            grids = grids_in(name, content)
        except UnreadableTableError as error:
            findings.faults.append((name, f"{name}: {error}"))
            continue
        for sheet in map(Sheet, grids):
            for note in sheet.grid.notes:
                findings.warn("table_assumed", f"{sheet.grid.place}: {note}")
            if sheet.table not in (None, ATTENDANCE) and len(sheet.grid.rows) > _MOST_ROWS:
                findings.faults.append(
                    (name, f"{sheet.grid.place}: The limit is {_MOST_ROWS:,} rows.")
                )
            else:
                yield sheet


def _landmarks(into: Mapping[str, Any]) -> list[Landmark]:
    network, own = into.get("network"), {"landmarks": into.get("landmarks")}
    loaded, messages = load_partly(ScenarioSchema(only=["landmarks"]), own)
    stored = network.roads.landmarks if isinstance(network, StoredNetwork) else ()
    return [
        *stored,
        *(Landmark(**each) for each in ([] if messages else loaded.get("landmarks", ()))),
    ]


def _check(builder: Builder, findings: Findings) -> None:
    """A fault in a row is refused. What the tables leave out is only told."""
    scenario = builder.scenario
    has_roads = isinstance(scenario.get("network"), StoredNetwork) or (
        scenario.get("links") and not scenario.get("network")
    )
    try:
        if has_roads:
            findings.warnings += load_scenario(scenario).warnings
            return
        own = {name: part for name, part in scenario.items() if name != "network"}
        load_scenario(own | {"links": [{}]})
    except InvalidInputError as error:
        gaps = []
        for fault in error.faults:
            steps = fault.pointer.split("/")
            if has_roads or not (steps[1:2] == ["links"] or _NEED_ROADS.intersection(steps)):
                record, column = _row_at(steps, builder.rows)
                if record:
                    findings.faults.append(record.fault(column, _in_a_table(fault, column, record)))
                else:
                    gaps.append(f"{fault.pointer}: {fault.detail}")
        if not (has_roads or scenario.get("network")):
            gaps.append("It has no roads. Give them with --into.")
        for gap in gaps[:_MOST_GAPS_TOLD]:
            findings.warn("scenario_incomplete", f"The scenario is not whole yet. {gap}")


def _row_at(steps: list[str], rows: Mapping[str, Record]) -> tuple[Record | None, str | None]:
    for length in range(len(steps), 2, -1):
        if record := rows.get("/".join(steps[:length])):
            return record, next(iter(steps[length:]), None)
    return None, None


def _in_a_table(fault: Fault, column: str | None, record: Record) -> str:
    if not fault.detail.startswith("Missing data"):
        return fault.detail
    if column == "demand":
        return "It has no people. Fill them in, or give its attendance."
    if column in ("lon", "lat"):
        return f"It has no {column}, and nothing on the map has its name."
    return "It is empty." if column in record.columns else f"The table needs a column {column}."
