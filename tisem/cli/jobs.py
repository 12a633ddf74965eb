"""`tisem solve`, `evaluate`, `dispatch` and `sweep`: one job, in place or on a server."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import click

from schemas.job import Kind
from tisem.cli import documents

NO_PLAN_STATUS = 3

_file = click.Path(dir_okay=False, writable=True, path_type=Path)
_COMMON = [
    click.argument("file", type=click.File("rb")),
    click.option("--json", "as_json", is_flag=True, help="Print JSON, not tables."),
    click.option("--html", type=_file, help="Also write a report to this file."),
    click.option("--csv", type=_file, help="Also write a table to this file."),
    click.option("--geojson", type=_file, help="Also write a map layer to this file."),
    click.option(
        "--set",
        "edits",
        multiple=True,
        metavar="POINTER=VALUE",
        help="Change the scenario first, as in /options/method=robust.",
    ),
    click.option("--server", metavar="URL", help="Have this server compute it."),
    click.option("--api-key", envvar="TISEM_API_KEY", show_envvar=True, help="For --server."),
]
_plan = click.option("--plan", type=click.File("rb"), help="A plan's JSON, for its allocations.")


def _job_command(function: Callable[..., None]) -> click.Command:
    for parameter in reversed(_COMMON):
        function = parameter(function)
    return click.command(epilog="FILE may be - for standard input.")(function)


@_job_command
def solve(file: IO[bytes], edits: list[str], **output: Any) -> None:
    """Plan the scenario in FILE. The exit status is 3 if there is no plan."""
    _run("plan", lambda: documents.edited(documents.read(file), edits), **output)


@_job_command
@_plan
def evaluate(file: IO[bytes], edits: list[str], plan: IO[bytes] | None, **output: Any) -> None:
    """Check and simulate an allocation. FILE is a request, or a scenario with --plan."""
    _run("evaluation", lambda: documents.request(file, edits, plan), **output)


@_job_command
@_plan
@click.option("--people", multiple=True, metavar="DESTINATION=COUNT", help="A counted crowd.")
@click.option("--closed", multiple=True, metavar="LINK", help="A link that is closed.")
def dispatch(
    file: IO[bytes],
    edits: list[str],
    plan: IO[bytes] | None,
    people: list[str],
    closed: list[str],
    **output: Any,
) -> None:
    """Get orders for counted crowds. FILE is a request, or a scenario with --plan and --people."""
    live = {
        "people": dict(map(documents.pair, people)),
        "links": {documents.typed(link): {"closed": True} for link in closed},
    }
    _run("dispatch", lambda: documents.request(file, edits, plan, **live), **output)


@_job_command
@click.option(
    "--vary", multiple=True, metavar="POINTER=VALUES", help="As in /emission_cap_g=4e5,5e5."
)
def sweep(file: IO[bytes], edits: list[str], vary: list[str], **output: Any) -> None:
    """Plan every combination of some values. FILE is a request, or a scenario with --vary."""
    axes = [documents.axis(text) for text in vary]
    _run("sweep", lambda: documents.request(file, edits, None, vary=axes), **output)


COMMANDS = (solve, evaluate, dispatch, sweep)


def _run(
    kind: Kind,
    read: Callable[[], Any],
    as_json: bool,
    server: str | None,
    api_key: str | None,
    **files: Path | None,
) -> None:
    started_monotonic_s = time.monotonic()
    from schemas.derived import dump
    from tisem.cli import computing

    wanted = {form: path for form, path in files.items() if path}
    for path in wanted.values():
        if not path.absolute().parent.is_dir():
            raise click.ClickException(f"There is no folder for {path}.")
    document = read()
    if "geojson" in wanted:
        computing.check_exports(kind, document, ["geojson"])
    if server:
        result, export = computing.on_server(kind, document, server, api_key)
    else:
        result, export = computing.in_place(kind, document, started_monotonic_s)
    if as_json:
        click.echo(json.dumps(dump(result)))
    else:
        from tisem.report.terminal import print_result

        print_result(result)
    for form, path in wanted.items():
        path.write_bytes(export(form))
    if getattr(result, "status", None) in ("infeasible", "no_plan_found"):
        sys.exit(NO_PLAN_STATUS)
