"""The commands that start the service's parts. They run as processes, and are never imported."""

import errno
import os
import socket
import sys
import time
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tisem.cli.store_repair import repair
from tisem.runtime.settings import Settings, variable

# The children of an API that was killed hold its port for a moment.
_PORT_FREED_WITHIN_S = 5

_host = click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
_port = click.option("--port", type=click.IntRange(1, 65_535), help="[default: 8000]")


def role_command(package: str) -> list[str]:
    # -P keeps a folder named `tisem` in the current directory from being run instead.
    return [sys.executable, "-P", "-m", f"tisem.{package}"]


def _settings(**flags: Any) -> Settings:
    """Flags override the environment, through which the role's process gets them."""
    from tisem.jobs.connection import Address

    os.environ.update(
        {variable(name): str(value) for name, value in flags.items() if value is not None}
    )
    settings = Settings.from_environment()
    Address.of(settings)  # A URL that cannot be read is refused here, with a plain message.
    return settings


def _check_listening(settings: Settings) -> None:
    settings.check_exposure()
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    until_s = time.monotonic() + _PORT_FREED_WITHIN_S
    while True:
        try:
            return socket.create_server((settings.host, settings.port), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE or time.monotonic() > until_s:
                cause = (
                    os.strerror(error.errno)
                    if error.errno and error.errno > 0
                    else "Unknown address"
                )
                raise click.ClickException(
                    f"Cannot listen on {settings.address}: {cause}. See --port and --host."
                ) from None
        time.sleep(0.1)


def _become(package: str) -> None:
    os.execv(sys.executable, role_command(package))


@click.command()
@_host
@_port
def api(host: str | None, port: int | None) -> None:
    """Run the API alone, on TISEM_REDIS_URL."""
    _check_listening(_settings(host=host, port=port))
    _become("service")


@click.command()
@click.option("--concurrency", type=click.IntRange(1), help="Solves at one time.  [default: 1]")
def worker(concurrency: int | None) -> None:
    """Run one worker, on TISEM_REDIS_URL."""
    _settings(concurrency=concurrency)
    _become("worker")


@click.command()
@_host
@_port
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="tisem-data",
    show_default=True,
    help="Where the embedded store keeps jobs.",
)
@click.option("--workers", type=click.IntRange(0), default=2, show_default=True)
def serve(host: str | None, port: int | None, data_dir: Path, workers: int) -> None:
    """Run the API and workers, with an embedded store unless TISEM_REDIS_URL is set."""
    from tisem.cli.serving import serve_until_stopped

    settings = _settings(host=host, port=port)
    _check_listening(settings)
    embedded = not os.environ.get("TISEM_REDIS_URL", "").strip()
    is_given = (
        click.get_current_context().get_parameter_source("data_dir") != ParameterSource.DEFAULT
    )
    if is_given and not embedded:
        click.echo("--data-dir is ignored, as TISEM_REDIS_URL says where jobs are kept.", err=True)
    parts = {"api": role_command("service")}
    parts |= {f"worker {number + 1}": role_command("worker") for number in range(workers)}
    serve_until_stopped(settings, parts, data_dir if embedded else None)


@click.command("compile")
def compile_engine() -> None:
    """Compile the shuttle engine now, so that no later run has to."""
    from tisem.cli.progress_bar import progress_bar
    from tisem.runtime.progress import waiting_for_engine
    from tisem.shuttles.engine import loading

    def say(sentence: str) -> None:
        # `print` finds the stream that the progress bar has put in place, so the two do not mix.
        print(sentence, file=sys.stderr)

    if loading.is_plain_python_wanted():
        say("There is nothing to compile: NUMBA_DISABLE_JIT keeps the engine as plain Python.")
    elif loading.load_if_compiled():
        say("The shuttle engine is compiled already.")
    else:
        with progress_bar() as show:
            loading.load(say, lambda percent: show and show(waiting_for_engine(percent)))
        loading.check_kept()
        say("The shuttle engine is compiled.")


COMMANDS = (serve, api, worker, compile_engine, repair)
