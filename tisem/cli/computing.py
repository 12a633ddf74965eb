"""Get a result in this process or from a server, with a progress bar on a terminal."""

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from schemas.job import Kind, Progress
from schemas.results import Result
from tisem.tuning import tune_for_solving

Export = Callable[[str], bytes]

# A person at a terminal would rather hear soon that the address is wrong.
_FIRST_CONTACT_S = 5


@contextmanager
def _as_messages(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        raise click.ClickException(str(error) or "There is not enough memory.") from None


@contextmanager
def _progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda now: bar.update(
            task, description=_described(now), total=now.total, completed=now.done
        )


def _described(now: Progress) -> str:
    figures = {"best": now.best_h, "bound": now.bound_h}
    return ", ".join(
        [now.phase, *(f"{name} {hours:,.1f} h" for name, hours in figures.items() if hours)]
    )


def check_exports(kind: Kind, document: Any, forms: Iterable[str]) -> None:
    """Refuse now what could not be written after the solve."""
    from schemas.request_loading import load_request
    from tisem.report.formats import FORMATS, ExportError

    if not (isinstance(document, dict) and document.get("plan_job")):
        with _as_messages(ExportError):
            for form in forms:
                FORMATS[form].check(load_request(kind, document))


def in_place(kind: Kind, document: Any, started_monotonic_s: float) -> tuple[Result, Export]:
    tune_for_solving()
    signal.signal(
        signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM)
    )  # Removes solver files.
    from schemas.request_loading import load_request

    request = load_request(kind, document)
    from tisem.analysis.running import run
    from tisem.solvers.base import SolverError

    with _as_messages(SolverError, MemoryError), _progress_bar() as on_progress:
        result = run(request, started_monotonic_s, on_progress)

    def export(form: str) -> bytes:
        from tisem.report.formats import FORMATS, ExportError

        with _as_messages(ExportError):
            return FORMATS[form].render(result, request).encode()

    return result, export


def on_server(kind: Kind, document: Any, url: str, api_key: str | None) -> tuple[Result, Export]:
    from tisem.client import Client, JobFailedError, ServiceError

    with _as_messages(ServiceError, JobFailedError), _progress_bar() as on_progress:
        client = Client(url, api_key)
        job = Client(url, api_key, retry_for_s=_FIRST_CONTACT_S).submit(kind, document)
        click.echo(f"Job {job.id}", err=True)
        try:
            result = client.result(client.wait(job.id, on_progress=on_progress))
        except KeyboardInterrupt:
            client.cancel(job.id)
            raise

    def export(form: str) -> bytes:
        with _as_messages(ServiceError):
            return client.export(job.id, form)

    return result, export
