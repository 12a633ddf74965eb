"""The `tisem` command. Each subcommand imports what it needs when it runs, so all start quickly."""

import codecs
import io
import sys
from typing import Any

import click

from tisem.cli import importing, jobs, roles
from tisem.examples import EXAMPLE_FILES
from tisem.runtime.settings import SettingsError
from tisem.schemas.documents.faults import InvalidInputError


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        """A name that the terminal has no letters for must not cost the user a plan."""
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = "utf-8" if codecs.lookup(stream.encoding).name == "ascii" else None
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        """What a user can put right is a message, never a traceback."""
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
@click.argument("name", type=click.Choice(list(EXAMPLE_FILES)), default="wuhan")
def example(name: str) -> None:
    """Print a scenario: the paper's Wuhan, or a small shuttle."""
    sys.stdout.buffer.write(EXAMPLE_FILES[name].read_bytes())


for _command in (*jobs.COMMANDS, *roles.COMMANDS, importing.import_network):
    main.add_command(_command)
