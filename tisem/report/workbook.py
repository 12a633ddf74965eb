"""A result as an .xlsx workbook, in which text is never a formula, a number or a date."""

import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tisem.report.parts import ExportError, Report
from tisem.schemas.kinds.kind import Request

Rows = Iterable[Sequence[Any]]

_MOST_ROWS, _MOST_CHARACTERS = 1_048_576, 32_767  # that a spreadsheet takes
_WIDEST = 48
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def render(report: Report, result: Any, request: Request) -> bytes:
    sheets = {"Summary": _summary(report, result), "Table": report.csv_rows(result, request)}
    with suppress(ExportError):
        sheets |= {"Calls": report.call_rows(result, request)} if report.call_rows else {}
    return as_workbook(sheets)


def _summary(report: Report, result: Any) -> Iterator[Sequence[Any]]:
    top = report.headline(result)
    yield top.title, result.name
    yield (top.sentence,)
    yield from ((figure.label, figure.value, figure.remark) for figure in top.figures)
    yield from (("Warning", warning.message) for warning in getattr(result, "warnings", ()))
    for table in (table for table in report.terminal_tables(result) if table.rows):
        yield from [(), (table.title,), (*table.labels, *table.figures), *table.rows]


def as_workbook(sheets: Mapping[str, Rows], heading_row: int = 0) -> bytes:
    book, file, bold = Workbook(write_only=True), io.BytesIO(), Font(bold=True)
    for name, given in sheets.items():
        if len(rows := list(given)) > _MOST_ROWS:
            raise ExportError(f"{len(rows):,} rows are too many for a workbook. Export it as CSV.")
        sheet = book.create_sheet(name)
        sheet.freeze_panes = f"A{heading_row + 2}"
        shown = [row for row in rows[heading_row:100] if row[1:]]
        for column in range(max(map(len, shown), default=0)):
            widest = max(len(str(cell)) for row in shown for cell in row[column : column + 1])
            sheet.column_dimensions[get_column_letter(column + 1)].width = 3 + min(widest, _WIDEST)
        for number, row in enumerate(rows):
            cells = [_cell(sheet, value) for value in row]
            for cell in cells if number == heading_row else ():
                cell.font = bold
            sheet.append(cells)
    book.save(file)
    return file.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, list | tuple | dict) or (
        isinstance(value, float) and not math.isfinite(value)
    ):
        value = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(" ", value))
    cell = WriteOnlyCell(sheet, text[:_MOST_CHARACTERS])
    cell.data_type = "s"
    cell.quotePrefix = text.startswith(("=", "+", "-", "@"))  # It stays text when it is edited.
    return cell
