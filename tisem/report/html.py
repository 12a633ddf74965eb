"""The report: one self-contained, printable HTML file for any kind of result."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from tisem.report import charts
from tisem.report.parts import Report
from tisem.schemas.kinds.kind import Request

_TEMPLATES = Path(__file__).with_name("templates")
_STYLE = (_TEMPLATES / "report.css").read_text(encoding="utf-8")


def style_source() -> str:
    """The report's one style sheet, as a source in a content security policy."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["xy"] = lambda point: f"{point.real:.1f},{point.imag:.1f}"
    environment.globals.update(
        charts=charts,
        style=Markup(_STYLE),
        style_source=style_source(),
    )
    return environment


def render(report: Report, result: Any, request: Request) -> bytes:
    page = _environment().get_template("report.html")
    blocks = report.blocks(result, request)
    return page.render(result=result, top=report.headline(result), blocks=blocks).encode()
