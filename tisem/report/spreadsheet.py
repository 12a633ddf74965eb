"""CSV that a spreadsheet opens correctly, and in which no cell can become a formula."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from typing import Any

from schemas.analyses import Dispatch, Evaluation, Order, Sweep, Violation
from schemas.plan import Plan
from schemas.results import Result

# Where the list separator is a semicolon, a spreadsheet also starts a cell after one.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@－＝＋＠])")  # noqa: RUF001


def render_csv(result: Result) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # Without it, Excel reads UTF-8 as a legacy code page.
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in _rows(result))
    return text.getvalue()


def _inert(cell: Any) -> Any:
    if isinstance(cell, list | dict | bool):
        cell = json.dumps(cell, ensure_ascii=False)
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell


def _ends(*names: str) -> list[str]:
    return [f"{name}_{end}" for name in names for end in ("low", "high")]


def _rows(result: Result) -> Iterator[Sequence[Any]]:
    match result:
        case Plan(total_time_h=None):
            yield "status", "limit", "message"
            yield result.status, None, result.reason
            yield from (("remedy", remedy.limit, remedy.message) for remedy in result.remedies)
        case Plan():
            yield (
                "destination",
                "path",
                "vehicle_type",
                "level",
                "preallocated",
                *_ends("extra", "total"),
            )
            for row in result.allocations:
                for level, extra in row.extra.items():
                    yield (
                        row.destination,
                        row.path,
                        row.vehicle_type,
                        level,
                        row.preallocated,
                        *extra,
                        *row.total[level],
                    )
        case Evaluation():
            yield [field.name for field in fields(Violation)]
            yield from map(astuple, result.violations)
        case Dispatch():
            yield [field.name for field in fields(Order)]
            yield from map(astuple, result.orders)
        case Sweep():
            yield *result.axes, "status", *_ends("total_time_h", "emission_g", "profit"), "job"
            for point in result.points:
                figures = (point.total_time_h, point.emission_g, point.profit)
                ends = (end for figure in figures for end in figure or (None, None))
                yield *point.values, point.status, *ends, point.job
