"""A table with named columns, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from tisem.network.importing.records import ImportOptions, NetworkFileError
from tisem.network.importing.text import NumberReader, read_text
from tisem.network.importing.units import Units

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
# Shapefiles cut column names to this length, so only this much of a name is compared.
_NAME_CHARACTERS = 10
_LONGEST_CELL_CHARACTERS = 2**24  # A geometry can be long.


def _key(heading: str) -> str:
    return re.sub(r"[\s-]+", "_", heading.partition("(")[0].strip(' \t\xa0"').lower())[
        :_NAME_CHARACTERS
    ]


@dataclass(frozen=True)
class Row:
    table: "Table"
    place: str
    cells: list[str]

    def text(self, column: str) -> str:
        index = self.table.columns.get(column[:_NAME_CHARACTERS], len(self.cells))
        return self.cells[index] if index < len(self.cells) else ""

    def number(self, column: str) -> float | None:
        return self.table.numbers.number(self.text(column), self.place, column)

    def quantity(self, column: str, units: Units) -> tuple[float | None, str | None]:
        """A number, with the unit that its cell or its heading states."""
        value, written = self.table.numbers.quantity(self.text(column), self.place, column)
        written = written or self.table.heading_units.get(column[:_NAME_CHARACTERS], "")
        unit = units.named(written) if written else None
        if written and not unit:
            raise NetworkFileError(self.place, f"The unit of {column} is not known: {written!r}.")
        return value, unit


class Table:
    def __init__(
        self,
        path: Path,
        options: ImportOptions,
        required: Sequence[str],
        read: Sequence[str] = (),
        numeric: Sequence[str] = (),
    ) -> None:
        """The header is the first row that has the `required` columns; with none, any of `read`."""
        csv.field_size_limit(_LONGEST_CELL_CHARACTERS)
        self.name, text = path.name, read_text(path, options.encoding)
        delimiter, header_line, header = self._find_header(text, required, read)
        keys = [_key(heading) for heading in header]
        for column in (*required, *read, *numeric):
            if keys.count(_key(column)) > 1:
                raise NetworkFileError(self._place(header_line), f"There are two {column} columns.")
        self.columns = {key: index for index, key in enumerate(keys)}
        self.heading_units = {_key(h): h.partition("(")[2].rstrip(") ") for h in header}
        self.rows = [
            Row(self, self._place(line), cells)
            for line, cells in self._records(text, delimiter)
            if line > header_line and any(cells) and cells != header
        ]
        self._check_widths(len(header), ends_in_newline=text.endswith(("\n", "\r")))
        cells = (row.text(column) for row in self.rows for column in numeric)
        self.numbers = NumberReader(
            cells, options.decimal, usual_mark="," if delimiter == ";" else "."
        )

    def _place(self, line: int) -> str:
        return f"{self.name}, row {line}"

    def _records(self, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        start = 1
        try:
            for cells in reader:
                if reader.line_num - start > _MOST_TITLE_ROWS or (
                    reader.line_num > start and cells[-1].endswith("\n")
                ):
                    raise csv.Error("a quotation mark is never closed")
                yield start, [cell.strip() for cell in cells]
                start = reader.line_num + 1
        except csv.Error as error:
            raise NetworkFileError(self._place(start), f"It cannot be read: {error}.") from None

    def _find_header(
        self, text: str, required: Sequence[str], read: Sequence[str]
    ) -> tuple[str, int, list[str]]:
        for line, title in enumerate(islice(io.StringIO(text, newline=""), _MOST_TITLE_ROWS), 1):
            for delimiter in _DELIMITERS:
                cells = [
                    cell.strip()
                    for cell in next(
                        csv.reader([title], delimiter=delimiter, skipinitialspace=True), []
                    )
                ]
                keys = set(map(_key, cells))
                if keys.issuperset(map(_key, required)) and keys.intersection(
                    map(_key, [*required, *read])
                ):
                    return delimiter, line, cells
        raise NetworkFileError(
            self.name, f"No header row has the columns {', '.join(required or read)}."
        )

    def _check_widths(self, width: int, *, ends_in_newline: bool) -> None:
        for row in self.rows:
            if any(row.cells[width:]):
                cause = f"It has {len(row.cells)} cells, and the header only {width}."
                raise NetworkFileError(row.place, cause)
        short = [row for row in self.rows if len(row.cells) < width]
        if len(self.rows) > 1 and short == self.rows[-1:] and not ends_in_newline:
            raise NetworkFileError(short[0].place, "The file is cut off in this row.")


def find_file(folder: Path, *patterns: str) -> Path | None:
    """The one file whose name matches a regular expression, in any letter case."""
    found = sorted(
        p for p in folder.iterdir() if any(re.fullmatch(x, p.name, re.I) for x in patterns)
    )
    if found[1:]:
        raise NetworkFileError(
            folder,
            f"Both {found[0].name} and {found[1].name} could be meant. Name one, or move one.",
        )
    return found[0] if found else None
