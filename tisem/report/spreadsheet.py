"""CSV that a spreadsheet opens correctly, and in which no cell can become a formula."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from typing import Any

from tisem.report.parts import Report
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.kind import Request

# Where the list separator is a semicolon, a spreadsheet also starts a cell after one.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@－＝＋＠])")  # noqa: RUF001


def render(report: Report, result: Any, request: Request) -> bytes:
    return as_csv(report.csv_rows(result, request))


def as_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    text.write("\ufeff")  # Without it, Excel reads UTF-8 as a legacy code page.
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode()


def _inert(cell: Any) -> Any:
    if isinstance(cell, list | dict | bool):
        cell = json.dumps(cell, ensure_ascii=False)
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell


def low_and_high(*names: str) -> list[str]:
    return [f"{name}_{end}" for name in names for end in ("low", "high")]


def record_rows(record: Any, items: Iterable[Any]) -> list[Sequence[Any]]:
    """A heading of a dataclass's fields, and a row for each item."""
    return [[field.name for field in fields(record)], *map(astuple, items)]


def reason_rows(status: str, reason: str | None, remedies: Iterable[Remedy]) -> list[Sequence[Any]]:
    """What stands in for the table of a result that has no answer."""
    changes = (("remedy", remedy.limit, remedy.message) for remedy in remedies)
    return [("status", "limit", "message"), (status, None, reason), *changes]
