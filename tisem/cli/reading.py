"""`tisem read`."""

import json
from pathlib import Path
from typing import IO

import click

from tisem.cli import documents
from tisem.schemas.documents.faults import InvalidInputError


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--into", type=click.File("rb"), help="The roads, or a scenario, to put them into.")
@click.option("--start-time", metavar="TIME", help="As in 22:30, for tables with times of day.")
def read(files: list[Path], into: IO[bytes] | None, start_time: str | None) -> None:
    """Print the scenario in some CSV files or a workbook.

    The tables are vehicles, places, crowds, attendance and lines. `tisem example --xlsx FILE`
    writes a workbook to start from. Warnings go to standard error.
    """
    from tisem.client.tables import read_tables

    scenario = documents.read(into) if into else {}
    if not isinstance(scenario, dict):
        raise click.ClickException("--into must hold a JSON object.")
    try:
        found = read_tables(files, scenario, start_time)
    except InvalidInputError as error:
        faults = "\n".join(fault.detail for fault in error.faults)
        raise click.ClickException(f"The tables have faults.\n{faults}") from None
    for warning in found.warnings:
        click.echo(f"Warning: {warning.message}", err=True)
    click.echo(json.dumps(found.scenario))


COMMANDS = [read]
