"""The `tisem` command. Each subcommand imports what it needs when it runs, so all start quickly."""

import atexit
import codecs
import gc
import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from tisem.examples import EXAMPLE_FILES
from tisem.runtime.errors import SettingsError
from tisem.runtime.tuning import collect_garbage_seldom

_MODULES = ("jobs", "roles", "importing", "reading")  # each has COMMANDS
MAY_FORK = object()  # the `obj` of the context, if the command has its process to itself


class _Commands(click.Group):
    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        self._load_until(name)
        return super().get_command(ctx, name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._load_until(None)
        return super().list_commands(ctx)

    def _load_until(self, name: str | None) -> None:
        for module in _MODULES:
            if name not in self.commands:
                for command in import_module(f"tisem.cli.{module}").COMMANDS:
                    self.add_command(command)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run a command. Only the `tisem` script passes no arguments, and only it may be forked."""
        if args or kwargs:
            return self.main(*args, **kwargs)
        return self.main(obj=MAY_FORK)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """A name that the terminal has no letters for must not cost the user a plan."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = "utf-8" if codecs.lookup(stream.encoding).name == "ascii" else None
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        collect_garbage_seldom()
        atexit.register(gc.freeze)  # A last collection would only delay the exit.
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        """What a user can put right is a message, never a traceback."""
        from tisem.schemas.documents.faults import InvalidInputError

        try:
            return super().invoke(ctx)
        except InvalidInputError as error:
            raise click.ClickException(f"The input has faults.\n{error}") from None
        except SettingsError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise  # Click ends quietly.
        except OSError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tisem")
def main() -> None:
    """Plan how to move a crowd by bus when its size and the traffic are uncertain."""


@main.command()
@click.argument("name", type=click.Choice(list(EXAMPLE_FILES)), required=False)
@click.option(
    "--xlsx",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="In place of that, write a filled-in workbook for tisem read.",
)
def example(name: str | None, xlsx: Path | None) -> None:
    """Print a scenario: the paper's Wuhan, a small shuttle, a day out, or a county's care homes."""
    if name and xlsx:
        raise click.UsageError("There is one workbook, so give either a name or --xlsx.")
    if xlsx:
        from tisem.sheets.template import template

        xlsx.write_bytes(template())
    else:
        sys.stdout.buffer.write(EXAMPLE_FILES[name or "wuhan"].read_bytes())
