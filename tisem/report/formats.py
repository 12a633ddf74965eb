"""The forms, other than JSON, that a result can be exported in."""

from collections.abc import Callable
from dataclasses import dataclass

from schemas.requests import Request
from schemas.results import Result
from tisem.report.geojson import ExportError, check_geojson, render_geojson
from tisem.report.html import render_html
from tisem.report.spreadsheet import render_csv

__all__ = ["FORMATS", "ExportError"]


@dataclass(frozen=True)
class Format:
    media_type: str
    render: Callable[[Result, Request], str]
    check: Callable[[Request], None] = lambda _: None  # raises ExportError before any solving


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", lambda result, _: render_csv(result)),
    "geojson": Format("application/geo+json", render_geojson, check_geojson),
    "html": Format("text/html; charset=utf-8", render_html),
}
