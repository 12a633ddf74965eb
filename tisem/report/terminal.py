"""A result as tables on a terminal."""

import sys
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tisem.report.parts import Report, Table

_WIDTH_IN_A_FILE = 120


def print_result(report: Report, result: Any) -> None:
    """Everything is printed as Text, so that a name in brackets is never read as markup."""
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE, highlight=False)
    top = report.headline(result)
    console.print(Text(": ".join(filter(None, [top.title, result.name])), "bold"))
    console.print(Text(top.sentence, "green" if top.good else "red"), soft_wrap=True)
    for figure in top.figures:
        console.print(
            Text.assemble(f"  {figure.label}: ", (figure.value, "bold"), f" ({figure.remark})"),
            soft_wrap=True,
        )
    for table in (table for table in report.terminal_tables(result) if table.rows):
        console.print(
            Text.assemble("\n", (table.title, "bold"), table.remark and f". {table.remark}")
        )
        if table.figures or table.labels[1:]:
            console.print(_grid(table))
        else:
            console.print(Text("\n".join(f"  {line}" for (line,) in table.rows)), soft_wrap=True)
    for warning in getattr(result, "warnings", ()):
        console.print(Text.assemble(("\nWarning: ", "yellow"), warning.message), soft_wrap=True)


def _grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False)
    for heading in table.labels:
        grid.add_column(Text(heading), overflow="fold")
    for heading in table.figures:
        grid.add_column(Text(heading), justify="right", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(Text, row))
    return grid
