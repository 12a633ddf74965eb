"""A command for each kind of job, which runs it in place or on a server."""

import json
import sys
import time
from functools import partial
from pathlib import Path
from typing import IO, Any

import click
from click.core import ParameterSource

from tisem.cli import MAY_FORK, computing, documents, supervision
from tisem.cli.flags import FLAGS
from tisem.report.formats import FORMATS
from tisem.report.parts import report_of
from tisem.schemas.documents.records import dump
from tisem.schemas.kinds.kind import Kind
from tisem.schemas.kinds.table import KINDS

NO_ANSWER_STATUS = 3

_file = click.Path(dir_okay=False, writable=True, path_type=Path)
_COMMON = [
    click.argument("file", type=click.File("rb")),
    click.option("--json", "as_json", is_flag=True, help="Print JSON, not tables."),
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


def _command(kind: Kind) -> click.Command:
    def command(file: IO[bytes], edits: list[str], **options: Any) -> None:
        started_monotonic_s, values = time.monotonic(), map(options.pop, kind.flags)
        if not options["server"] and click.get_current_context().obj is MAY_FORK:
            supervision.continue_in_child()
        given = [
            (FLAGS[n], v) for n, v in zip(kind.flags, values, strict=True) if v not in (None, ())
        ]
        if kind.takes_bare_scenario:
            document = documents.edited(documents.read(file), edits)
        else:
            document = documents.request(file, edits, [flag.fields(value) for flag, value in given])
        fetch = partial(computing.result_of, options["server"], options["api_key"])
        for flag, value in given:
            if flag.completes and isinstance(document, dict):
                document = flag.completes(value, document, fetch if options["server"] else None)
        _run(kind, document, started_monotonic_s, **options)

    # A flag that cannot work is still taken, so that it is refused with its reason.
    exports = (
        click.option(
            f"--{name}",
            type=_file,
            help=f"Also write {form.holds} to this file.",
            hidden=name not in kind.exports,
        )
        for name, form in FORMATS.items()
    )
    for parameter in reversed([*(FLAGS[name].option for name in kind.flags), *exports, *_COMMON]):
        command = parameter(command)
    source = "a scenario" if kind.takes_bare_scenario else "a request, or a scenario with flags"
    return click.command(
        kind.command,
        help=f"{kind.summary}.\n\nFILE holds {source}, and may be - for standard input.",
        epilog=f"The exit status is {NO_ANSWER_STATUS} if no answer keeps the limits.",
    )(command)


COMMANDS = tuple(map(_command, KINDS.values()))


def _run(
    kind: Kind,
    document: Any,
    started_monotonic_s: float,
    as_json: bool,
    server: str | None,
    api_key: str | None,
    **files: Path | None,
) -> None:
    wanted = {form: path for form, path in files.items() if path}
    for path in wanted.values():
        if not path.absolute().parent.is_dir():
            raise click.ClickException(f"There is no folder for {path}.")
    source = click.get_current_context().get_parameter_source("api_key")
    if source == ParameterSource.COMMANDLINE and not server:
        click.echo("--api-key has no effect without --server.", err=True)
    if server:
        result, export = computing.on_server(kind, document, wanted, server, api_key)
    else:
        result, export = computing.in_place(kind, document, wanted, started_monotonic_s)
    if as_json:
        click.echo(json.dumps(dump(result)))
    else:
        from tisem.report.terminal import print_result

        print_result(report_of(kind), result)
    for form, path in wanted.items():
        path.write_bytes(export(form))
    if getattr(result, "status", None) in ("infeasible", "no_plan_found"):
        sys.exit(NO_ANSWER_STATUS)
