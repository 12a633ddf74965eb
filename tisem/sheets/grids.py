"""From a file's bytes to rows of cells, however it was saved."""

import csv
import io
import json
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any

from tisem.schemas import limits
from tisem.sheets.columns import is_heading

_DELIMITERS = ",;\t|"
_LINES_SAMPLED = 60
_SAVE_IT = "Save it as .xlsx or as CSV."
_OTHER_FORMS = {
    b"\xd0\xcf\x11\xe0": f"It is an old .xls workbook, or has a password. {_SAVE_IT}",
    b"%PDF": f"It is a PDF. {_SAVE_IT}",
    b"\x1f\x8b": "It is packed. Unpack it first.",
    b"{": "It is JSON, not a table. Give a scenario with --into.",
    b"<": f"It is XML or a web page, not a table. {_SAVE_IT}",
}
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


class UnreadableTableError(ValueError):
    """The message has the cause."""


class Uncalculated(str):
    """A formula that was saved without its value."""


@dataclass(frozen=True)
class Grid:
    """A cell is text or None, or in a workbook also a number, a truth value, a time or a date."""

    file: str
    sheet: str | None
    rows: list[tuple[int, Sequence[Any]]]  # those that are not empty, each with its number
    notes: Sequence[str] = ()

    @property
    def name(self) -> str:
        return PurePath(self.file).stem if self.sheet is None else self.sheet

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"


def grids_in(name: str, content: bytes) -> list[Grid]:
    """Raises UnreadableTableError."""
    if content.startswith(b"PK"):
        return _sheets(name, content)
    if cause := next((c for sign, c in _OTHER_FORMS.items() if content.startswith(sign)), None):
        raise UnreadableTableError(cause)
    text, notes = _decoded(content)
    return [Grid(name, None, _filled(_records(text), Counter()), notes)]


def _filled(rows: Iterable[Sequence[Any]], counts: Counter[str]) -> list[tuple[int, Sequence[Any]]]:
    kept = list[tuple[int, Sequence[Any]]]()
    for number, row in enumerate(rows, 1):
        counts["looked at"] += len(row)
        cells = [(cell.strip() or None) if type(cell) is str else cell for cell in row]
        if filled := len(cells) - cells.count(None):
            kept.append((number, cells))
            counts["filled"] += filled
        if len(kept) > limits.TABLE_ROWS or number > 20 * limits.TABLE_ROWS:
            raise UnreadableTableError(f"It has more rows than the limit of {limits.TABLE_ROWS:,}.")
        if max(counts["filled"], counts["looked at"] / 20) > limits.TABLE_CELLS:
            raise UnreadableTableError(
                f"It has more cells than the limit of {limits.TABLE_CELLS:,}."
            )
    return kept


def _decoded(content: bytes) -> tuple[str, list[str]]:
    try:
        text, notes = content.decode(json.detect_encoding(content)), []
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
        notes = ["It is not UTF-8, and is read as Windows-1252. Check the letters in its names."]
    if "\0" in text:
        raise UnreadableTableError(f"It is not text. {_SAVE_IT}")
    return text.lstrip("\ufeff").rstrip("\x1a"), notes


def _records(text: str) -> Iterator[list[str]]:
    stated = re.match(r'"?sep=(.)"?[,;]*\r?\n', text, re.I)
    delimiter = stated[1] if stated and stated[1] in _DELIMITERS else _delimiter(text)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells and cells[-1].endswith(("\n", "\r")) and cells[-1].count(delimiter):
                raise csv.Error("a quotation mark is never closed")
            yield cells
    except csv.Error as error:
        raise UnreadableTableError(f"Line {reader.line_num} cannot be read: {error}.") from None


def _delimiter(text: str) -> str:
    """The one that parts a line into the most cells that could be headings."""
    lines = [line[:5_000] for line in islice(io.StringIO(text, newline=None), _LINES_SAMPLED)]

    def headings(delimiter: str) -> int:
        rows = ([cell.strip(' "\n') for cell in line.split(delimiter)] for line in lines)
        return max((sum(map(is_heading, row)) for row in rows), default=0)

    return max(_DELIMITERS, key=headings) if any(map(headings, _DELIMITERS)) else ";"


def _sheets(name: str, content: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        has_formulas = _check_archive(content)
        with warnings.catch_warnings(action="ignore"):  # of features that it does not keep
            values, *formulas = (
                load_workbook(
                    io.BytesIO(content), read_only=True, data_only=is_so, keep_links=False
                )
                for is_so in (True, False)[: 1 + has_formulas]
            )
            counts, grids = Counter[str](), []
            for sheet in values.worksheets:
                if sheet.sheet_state != "visible":
                    grids.append(Grid(name, sheet.title, [], ["It is hidden, and is passed over."]))
                    continue
                rows = _rows(sheet, *(book[sheet.title] for book in formulas))
                grids.append(Grid(name, sheet.title, _filled(rows, counts)))
            return grids
    except UnreadableTableError:
        raise
    except Exception as error:  # A damaged workbook can raise anything.
        cause = f"It is damaged, or is no workbook ({type(error).__name__}). {_SAVE_IT}"
        raise UnreadableTableError(cause) from None


def _check_archive(content: bytes) -> bool:
    """Returns whether it has formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.TABLE_UNPACKED_BYTES:
            most = limits.TABLE_UNPACKED_BYTES // 2**20
            raise UnreadableTableError(f"Unpacked, it is larger than the limit of {most} MiB.")
        if not any(name.startswith("xl/workbook.xml") for name in archive.namelist()):
            raise UnreadableTableError(f"It is no .xlsx workbook. {_SAVE_IT}")
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(_FORMULA.search(archive.read(name)) for name in sheets)


def _rows(values: Any, formulas: Any = None) -> Iterator[Sequence[Any]]:
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # Many programs state them wrongly.
    if formulas is None:
        yield from values.iter_rows(values_only=True)
        return
    for cells, written in zip(
        values.iter_rows(), formulas.iter_rows(values_only=True), strict=False
    ):
        yield [
            Uncalculated(text)
            if cell.value is None and text and cell.data_type == "n"
            else cell.value
            for cell, text in zip(cells, written, strict=False)
        ]
