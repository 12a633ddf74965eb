"""`tisem serve`: start the parts in order, restart any that dies, and stop them in reverse."""

import os
import shlex
import signal
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from threading import Event

import click
from redis import RedisError

from tisem.cli.embedded_store import EmbeddedStore
from tisem.cli.store_repair import damaged_files
from tisem.cli.supervised_process import SupervisedProcess
from tisem.jobs.connection import connect
from tisem.runtime import logs
from tisem.runtime.settings import Settings

_WATCH_INTERVAL_S = 0.1


def serve_until_stopped(
    settings: Settings, commands: Mapping[str, Sequence[str]], data_dir: Path | None
) -> None:
    """With a `data_dir`, an embedded store runs in it."""
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # nohup
            signal.signal(number, lambda *_: stopping.set())
    logs.configure(settings)
    with ExitStack() as on_exit:
        stores = []
        if data_dir:
            store = EmbeddedStore(data_dir)
            os.environ["TISEM_REDIS_URL"] = store.url
            stores.append(
                SupervisedProcess(
                    "store", store.command, store.configuration, cwd=data_dir, pass_fds=[store.lock]
                )
            )
            on_exit.callback(_stop, stores)
            inner = replace(settings, redis_url=store.url)
            _await(lambda: _store_answers(inner), stores, stopping, lambda: _store_hint(data_dir))
        parts = [SupervisedProcess(name, command) for name, command in commands.items()]
        on_exit.callback(_stop, parts)
        if _await(lambda: _api_answers(settings), parts, stopping, lambda: "See the log above."):
            click.echo(f"TISEM is ready at http://{settings.address} (Ctrl-C stops it)")
        while not stopping.wait(_WATCH_INTERVAL_S):
            for part in (*stores, *parts):
                part.revive()


def _stop(parts: list[SupervisedProcess]) -> None:
    for part in parts:
        part.ask_to_stop()
    for part in parts:
        part.await_stop()


def _await(
    is_ready: Callable[[], bool],
    parts: list[SupervisedProcess],
    stopping: Event,
    hint: Callable[[], str],
) -> bool:
    """False if told to stop first. A part that dies this early would die again."""
    while not is_ready():
        for part in parts:
            if not part.alive:
                raise click.ClickException(f"The {part.name} could not start. {hint()}")
        if stopping.wait(_WATCH_INTERVAL_S / 2):
            return False
    return True


def _store_hint(data_dir: Path) -> str:
    if damaged_files(data_dir):
        command = shlex.join(["tisem", "repair", "--data-dir", str(data_dir)])
        return f"Its journal is damaged, as after a power cut. Mend it with: {command}"
    return f"See {data_dir / 'store.log'}."


def _store_answers(settings: Settings) -> bool:
    try:
        with connect(settings) as redis:
            return bool(redis.ping())
    except RedisError:
        return False


def _api_answers(settings: Settings) -> bool:
    try:
        with closing(HTTPConnection(settings.host, settings.port, timeout=1)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
