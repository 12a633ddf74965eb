"""A table with named columns, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

from tisem.network.importing.records import ImportOptions, NetworkFileError
from tisem.network.importing.text import NumberReader, is_blank, read_text
from tisem.network.importing.units import TIME, Units
from tisem.schemas.wording import listed

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 30
_MOST_HEADINGS_SHOWN = 40
# Shapefiles cut column names to this length.
_SHAPEFILE_CHARACTERS = 10
_LONGEST_CELL_CHARACTERS = 2**24  # A geometry can be long.
_UNIT_SUFFIX = re.compile(
    r"(.+?)_(?:in_)?(km|mi|miles?|m|meters?|ft|feet|mph|kmh|kph|kmph|min|sec)"
)


class MissingColumnError(NetworkFileError):
    """No row is a header with all the columns that are needed."""


def _key(heading: str) -> tuple[str, str]:
    """A heading's column name, and what it says of the unit, as in `Length (ft)` or `length_ft`."""
    name, _, remark = heading.partition("(")
    name = re.sub(r"[\s-]+", "_", name.strip(' \t\xa0"').lower())
    found = None if remark else _UNIT_SUFFIX.fullmatch(name)
    return (found[1], found[2]) if found else (name, remark.rstrip(") "))


def _indices(column: str, names: Sequence[str]) -> list[int]:
    """Where a column stands: under its own name, or else under that name cut short."""
    return [n for n, name in enumerate(names) if name == column] or [
        n
        for n, name in enumerate(names)
        if len(name) >= _SHAPEFILE_CHARACTERS and column.startswith(name)
    ]


def _names(header: Sequence[str]) -> list[str]:
    """`length_ft` is the length only where there is no plain `length`."""
    plain = [re.sub(r"[\s-]+", "_", heading.strip(' \t\xa0"').lower()) for heading in header]
    names = (_key(heading)[0] for heading in header)
    return [own if name in plain else name for own, name in zip(plain, names, strict=True)]


@dataclass(frozen=True, slots=True)
class Row:
    table: "Table"
    place: str
    cells: list[str]

    def text(self, column: str) -> str:
        index = self.table.index(column)
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def filled(self, columns: tuple[str, ...]) -> str:
        """The first of these columns that has a value here, or "", which reads as a blank cell."""
        for column in self.table.present(columns):
            if not is_blank(self.text(column)):
                return column
        return ""

    def number(self, column: str) -> float | None:
        return self.table.numbers.number(self.text(column), self.place, column)

    def quantity(
        self, column: str, units: Units, cell: str | None = None
    ) -> tuple[float | None, str | None]:
        """A number, with the unit that its cell or its heading states."""
        cell = self.text(column) if cell is None else cell
        value, written = self.table.numbers.quantity(cell, self.place, column)
        written = written or self.table.remark_on(column)
        unit = units.named(written) if written else None
        if written and not unit:
            raise NetworkFileError(self.place, f"The unit of {column} is not known: {written!r}.")
        return value, unit

    def hours(self, column: str) -> float | None:
        """A time, which is in minutes unless it says otherwise."""
        time, unit = self.quantity(column, TIME)
        return time and time * TIME.factors[unit or "min"]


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
        self._header, self.headings = header, _names(header)
        self._remarks = [_key(heading)[1] for heading in header]
        self.index, self.present = cache(self._index), cache(self._present)
        for column in (*required, *read, *numeric):
            if _indices(column, self.headings)[1:]:
                raise NetworkFileError(self._place(header_line), f"There are two {column} columns.")
        self.rows = [
            Row(self, self._place(line), cells)
            for line, cells in self._records(text, delimiter)
            if line > header_line and any(cells) and cells != header
        ]
        self._check_widths(len(header), ends_in_newline=text.endswith(("\n", "\r")))
        cells = (row.text(column) for column in self.present(tuple(numeric)) for row in self.rows)
        self.numbers = NumberReader(
            cells, options.decimal, usual_mark="," if delimiter == ";" else "."
        )

    @classmethod
    def if_it_has(
        cls,
        path: Path,
        options: ImportOptions,
        required: Sequence[str],
        numeric: Sequence[str] = (),
    ) -> "Table | None":
        """For a file that only has the name of a table that we can use."""
        try:
            return cls(path, options, required, numeric=numeric)
        except MissingColumnError:
            return None

    def _index(self, column: str) -> int | None:
        return next(iter(_indices(column, self.headings)), None) if column else None

    def _present(self, columns: tuple[str, ...]) -> list[str]:
        return [column for column in columns if self.index(column) is not None]

    def heading(self, column: str) -> str:
        """As the file writes it."""
        index = self.index(column)
        return column if index is None else self._header[index]

    def remark_on(self, column: str) -> str:
        index = self.index(column)
        return "" if index is None else self._remarks[index]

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
        wanted, nearest = required or read, (0, 0, 1, list[str]())
        for line, title in enumerate(islice(io.StringIO(text, newline=""), _MOST_TITLE_ROWS), 1):
            for delimiter in _DELIMITERS:
                row = next(csv.reader([title], delimiter=delimiter, skipinitialspace=True), [])
                cells = [cell.strip() for cell in row]
                found = sum(bool(_indices(column, _names(cells))) for column in wanted)
                if found >= max(len(required), 1):
                    return delimiter, line, cells
                if (found, len(cells)) > nearest[:2]:
                    nearest = found, len(cells), line, cells
        *_, line, cells = nearest
        missing = [column for column in wanted if not _indices(column, _names(cells))]
        shown = listed([cell[:40] for cell in cells if cell], _MOST_HEADINGS_SHOWN)
        raise MissingColumnError(
            self._place(line),
            f"The header lacks {listed(missing)}. "
            + (f"Its columns are {shown}." if shown else "The file is empty."),
        )

    def _check_widths(self, width: int, *, ends_in_newline: bool) -> None:
        for row in self.rows:
            if any(row.cells[width:]):
                cause = f"It has {len(row.cells)} cells, and the header only {width}."
                raise NetworkFileError(row.place, cause)
        short = [row for row in self.rows if len(row.cells) < width]
        if len(self.rows) > 1 and short == self.rows[-1:] and not ends_in_newline:
            raise NetworkFileError(short[0].place, "The file is cut off in this row.")
