"""The report: one self-contained, printable HTML file for any kind of result."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jsonpointer import JsonPointer
from markupsafe import Markup

from schemas.analyses import Dispatch, Evaluation, Sweep
from schemas.plan import Plan
from schemas.requests import DispatchRequest, Request
from schemas.results import Result
from schemas.scenario import Scenario
from tisem.report import bars, charts, tables
from tisem.report.headlines import headline
from tisem.report.loads import BOTTLENECK_SHARE
from tisem.report.network_map import network_map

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
        tables=tables,
        bars=bars,
        charts=charts,
        style=Markup(_STYLE),
        style_source=style_source(),
        bottleneck_share=BOTTLENECK_SHARE,
    )
    return environment


def render_html(result: Result, request: Request) -> str:
    scenario = request.scenario
    template, parts = "", dict[str, Any]()
    match result:
        case Plan(total_time_h=None):
            template = "no_plan"
        case Plan():
            names = {each.id: each.name or each.id for each in scenario.destinations}
            template, parts = "plan", {"map": network_map(result, scenario), "names": names}
        case Dispatch():
            assert isinstance(request, DispatchRequest)
            closed = [link_id for link_id, live in request.links.items() if live.closed]
            template, parts = "dispatch", {"map": network_map(result, scenario, closed)}
        case Evaluation():
            template = "evaluation"
        case Sweep():
            axis_names = [_axis_name(pointer, scenario) for pointer in result.axes]
            template, parts = "sweep", {"axis_names": axis_names}
    return (
        _environment()
        .get_template(f"{template}.html")
        .render(result=result, scenario=scenario, top=headline(result), **parts)
    )


def _axis_name(pointer: str, scenario: Scenario) -> str:
    """/vehicle_types/2/available reads better as `large: available`."""
    first, *rest = JsonPointer(pointer).parts
    if first in ("vehicle_types", "links", "destinations") and rest[1:]:
        owner = getattr(scenario, first)[int(rest[0])].id
        return f"{'link ' if first == 'links' else ''}{owner}: {' '.join(rest[1:])}"
    return " ".join([first, *rest]).removeprefix("options ")
