"""From rows of cells to records: which table it is, where its header is, and what each says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tisem.schemas.documents.faults import unknown
from tisem.schemas.scenario.records import Notice
from tisem.schemas.wording import listed
from tisem.sheets.cells import CellError, CellReader, decimal_mark, is_blank
from tisem.sheets.columns import (
    ATTENDANCE,
    REMARKS,
    TABLES,
    Table,
    field_name,
    is_heading,
    plain,
    table_named,
    table_with,
)
from tisem.sheets.grids import Grid

_MOST_TITLE_ROWS = 30
_MOST_FAULTS = 50
_MOST_COLUMNS_NAMED = 20


@dataclass
class Findings:
    faults: list[tuple[str, str]] = field(default_factory=list)  # the file, and the whole message
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))


class Column(NamedTuple):
    number: int  # from 0
    heading: str
    name: str  # of its field
    field: Any

    @property
    def place(self) -> str:
        letters, rest = "", self.number + 1
        while rest:
            rest, last = divmod(rest - 1, 26)
            letters = chr(ord("A") + last) + letters
        return f"column {letters} ({self.heading})"


@dataclass(frozen=True, slots=True)
class Record:
    """One row's values, by field."""

    grid: Grid
    number: int
    columns: dict[str, Column]
    values: dict[str, Any]

    def fault(self, name: str | None, cause: str) -> tuple[str, str]:
        column = self.columns.get(name or "")
        place = f"{self.grid.place}, row {self.number}" + (f", {column.place}" if column else "")
        return self.grid.file, f"{place}: {cause}"


class Sheet:
    """`table` is None if it is none that is known."""

    def __init__(self, grid: Grid) -> None:
        self.grid, first = grid, grid.rows[:_MOST_TITLE_ROWS]
        counts = [sum(map(is_heading, cells)) for _, cells in first]
        named = table_named(grid.name)
        if named is ATTENDANCE and not any(counts):  # Its headings may all be crowds.
            counts = [sum(isinstance(cell, str) for cell in cells) for _, cells in first]
        self._top = counts.index(max(counts)) if any(counts) else None
        self._header = [] if self._top is None else first[self._top][1]
        by_columns = table_with(filter(None, self._header))
        fits = named and named.signs.union(["people"]).intersection(named.columns).intersection(
            map(field_name, self._header)
        )
        self.table = (
            named if named and (fits or not by_columns or named is ATTENDANCE) else by_columns
        )

    def records(
        self, findings: Findings, start_h: float | None, crowds: Sequence[str] = ()
    ) -> Iterator[Record]:
        """A table of attendance may have a column for each of these crowds."""
        grid = self.grid
        if self._top is None or self.table is None:
            self._say_why_not(findings)
            return
        columns, rows = self._columns(self.table, findings, crowds), grid.rows[self._top + 1 :]
        own = (
            cells[c.number]
            for _, cells in rows
            for c in columns.values()
            if c.number < len(cells) and c.name not in ("id", "name")
        )
        reader, most = CellReader(decimal_mark(own), start_h), len(findings.faults) + _MOST_FAULTS
        in_minutes = {name for name, c in columns.items() if plain(c.heading).endswith("_min")}
        for number, cells in (row for row in rows if row[1] != self._header):
            record = Record(grid, number, columns, {})
            if any(cell is not None for cell in cells[len(self._header) :]) and grid.sheet is None:
                findings.faults.append(
                    record.fault(
                        None,
                        "It has more cells than the header. Quote any value with a comma.",
                    )
                )
            for name, column in columns.items():
                if column.number < len(cells) and not is_blank(cell := cells[column.number]):
                    try:
                        record.values[name] = reader.read(
                            cell, name, column.field, in_minutes=name in in_minutes
                        )
                    except CellError as error:
                        findings.faults.append(record.fault(name, str(error)))
            if len(findings.faults) >= most:
                return
            if record.values:
                yield record

    def _say_why_not(self, findings: Findings) -> None:
        grid, names = self.grid, listed([table.names[0] for table in TABLES], 5)
        if self.table:
            wanted = listed(list(self.table.columns)[:3])
            cause = (
                f"No row is a header, with columns such as {wanted}."
                if grid.rows
                else "It is empty."
            )
        else:
            cause = f"Neither its name nor its columns make it one of the tables {names}."
        if grid.sheet is None or (self.table and grid.rows):
            findings.faults.append((grid.file, f"{grid.place}: {cause}"))
        elif grid.rows:
            findings.warn("sheet_unknown", f"{grid.place}: {cause} It is passed over.")

    def _columns(
        self, table: Table, findings: Findings, crowds: Sequence[str]
    ) -> dict[str, Column]:
        columns, strangers, by_crowd = (
            dict[str, Column](),
            [],
            {plain(name): name for name in crowds},
        )
        for number, heading in enumerate(self._header):
            name = field_name(heading)
            column = Column(
                number, " ".join(str(heading).split())[:60], name, table.columns.get(name)
            )
            if table is ATTENDANCE and name not in table.columns and plain(heading) in by_crowd:
                column = column._replace(
                    name=f"people/{by_crowd[plain(heading)]}", field=table.columns["people"]
                )
            is_rate = name.endswith("_per_h") and plain(heading).endswith("_min")
            if column.name in columns:
                cause = f"{columns[column.name].place} and {column.place} say the same. Keep one."
                findings.faults.append((self.grid.file, f"{self.grid.place}: {cause}"))
            elif column.field is not None and heading is not None and not is_rate:
                columns[column.name] = column
            elif is_rate or (
                name not in {*table.columns, *REMARKS} and self._has_values(number, heading)
            ):
                strangers.append(column)
        known = [
            *table.columns,
            *(n[:-1] + "min" for n in table.columns if n.endswith("_h") and "_per_" not in n),
            *crowds,
        ]
        for column in strangers[:_MOST_COLUMNS_NAMED]:
            said = (
                unknown("column", column.heading, known)
                if self._header[column.number]
                else "It has no heading."
            )
            findings.warn(
                "column_unknown",
                f"{self.grid.place}, {column.place.partition(' (')[0]}: {said} It is passed over.",
            )
        return columns

    def _has_values(self, number: int, heading: Any) -> bool:
        rows = self.grid.rows[(self._top or 0) + 1 :][:_MOST_TITLE_ROWS]
        return heading is not None or any(
            cells[number : number + 1] not in ([], [None]) for _, cells in rows
        )
