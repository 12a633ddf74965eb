"""The planner's page and the API's viewer. Both load only what this service serves."""

from importlib.resources import files

from flask import Blueprint, Response, current_app, send_file, send_from_directory

from tisem.examples import EXAMPLE_FILES
from tisem.report.formats import XLSX_TYPE
from tisem.report.html import style_source

routes = Blueprint("pages", __name__)

_STRICT = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_OWN = f"{_STRICT}; script-src 'self'; connect-src 'self'; img-src 'self' data:"


def default_policy() -> str:
    """For every other reply. A report is among them, and may use only its own style sheet."""
    return f"{_STRICT}; style-src {style_source()}; img-src data:"


def _page(name: str, policy: str) -> Response:
    response = current_app.send_static_file(name)
    response.headers["Content-Security-Policy"] = policy
    return response


@routes.get("/")
def planner() -> Response:
    return _page("planner.html", f"{_OWN}; style-src 'self' {style_source()}")


@routes.get("/example.json")
@routes.get(f"/examples/<any({', '.join(EXAMPLE_FILES)}):name>.json")
def example(name: str = "wuhan") -> Response:
    return send_file(EXAMPLE_FILES[name])


@routes.get("/example.xlsx")
def workbook() -> Response:
    from tisem.sheets.template import template  # Its library is slow to load.

    return Response(template(), content_type=XLSX_TYPE)


@routes.get("/leaflet/<any('leaflet.css', 'leaflet.js'):name>")
def map_library(name: str) -> Response:
    return send_from_directory(str(files("xstatic.pkg.leaflet") / "data"), name)


@routes.get("/docs")
def viewer() -> Response:
    # Swagger UI styles its elements inline.
    return _page("docs.html", f"{_OWN}; style-src 'self' 'unsafe-inline'")


@routes.get("/docs/<any('swagger-ui.css', 'swagger-ui-bundle.js'):name>")
def viewer_asset(name: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)
