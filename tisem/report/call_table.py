"""A table of every call, as CSV."""

from typing import Any

from tisem.report.parts import Report
from tisem.report.spreadsheet import as_csv
from tisem.schemas.kinds.kind import Request


def render(report: Report, result: Any, request: Request) -> bytes:
    assert report.call_rows is not None
    return as_csv(report.call_rows(result, request))
