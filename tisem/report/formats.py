"""The forms, other than JSON, that a result can be exported in."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from tisem.report.geojson import check_coordinates
from tisem.report.parts import ExportError, Report
from tisem.schemas.kinds.kind import Request

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@dataclass(frozen=True)
class Format:
    """Its module in this package has `render(report, result, request)`."""

    module: str
    suffix: str
    media_type: str
    holds: str
    needs: str = ""  # the part of a Report without which there is none
    needs_coordinates: bool = False

    def check(self, report: Report, request: Request | None) -> None:
        """Raises ExportError if it can be seen, before any solving, that `export` would."""
        if self.needs and getattr(report, self.needs) is None:
            raise ExportError(f"This kind of job has nothing to export as {self.holds}.")
        if self.needs_coordinates and request:
            check_coordinates(request.scenario)

    def export(self, report: Report, result: Any, request: Request) -> bytes:
        self.check(report, request)
        return import_module(f"tisem.report.{self.module}").render(report, result, request)


FORMATS = {
    "html": Format("html", "html", "text/html; charset=utf-8", "a report"),
    "csv": Format("spreadsheet", "csv", "text/csv; charset=utf-8", "a table"),
    "xlsx": Format("workbook", "xlsx", XLSX_TYPE, "a workbook"),
    "geojson": Format(
        "geojson",
        "geojson",
        "application/geo+json",
        "a map layer of routes",
        needs="map_features",
        needs_coordinates=True,
    ),
    "gtfs": Format(
        "gtfs", "zip", "application/zip", "a GTFS feed", needs="timed_trips", needs_coordinates=True
    ),
    "calls": Format(
        "call_table", "csv", "text/csv; charset=utf-8", "a table of calls", "call_rows"
    ),
}
