"""Get a result in this process or from a server, with a progress bar on a terminal."""

import os
import signal
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from threading import Event
from typing import Any

import click

from tisem.cli.faults import explaining_faults
from tisem.cli.interrupts import exit_in_order_on_sigterm, set_interrupt_handler
from tisem.cli.progress_bar import progress_bar
from tisem.report.formats import FORMATS
from tisem.report.parts import ExportError, report_of
from tisem.runtime.errors import StoppedBeforeSearchError
from tisem.runtime.tuning import tune_for_solving
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.kinds.kind import Kind, Request
from tisem.solvers.quick_import import import_pyomo

Export = Callable[[str], bytes]

# A person at a terminal would rather hear soon that the server does not answer.
IMPATIENCE_S = 5
_STOPPING = b"\nStopping, with the best answer so far if any. Ctrl-C again discards it.\n"


@contextmanager
def as_messages(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        raise click.ClickException(str(error) or "There is not enough memory.") from None


@contextmanager
def _first_interrupt(stop: Callable[[], object]) -> Iterator[None]:
    """Ctrl-C calls `stop`, and a second one interrupts as usual."""

    def handle(*_: object) -> None:
        set_interrupt_handler(signal.default_int_handler)
        os.write(sys.stderr.fileno(), _STOPPING)
        stop()

    before = set_interrupt_handler(handle)
    try:
        yield
    finally:
        set_interrupt_handler(before)


def _check_exports(kind: Kind, request: Request | None, forms: Iterable[str]) -> None:
    """Refuse now what could not be written after the solve."""
    with as_messages(ExportError):
        for form in forms:
            FORMATS[form].check(report_of(kind), request)


def in_place(
    kind: Kind, document: Any, forms: Collection[str], started_monotonic_s: float
) -> tuple[Any, Export]:
    tune_for_solving()
    import_pyomo()
    exit_in_order_on_sigterm()
    request = kind.load(document)
    _check_exports(kind, request, forms)
    from tisem.kinds.running import run
    from tisem.solvers.base import SolverError

    stop = Event()
    with (
        explaining_faults(),
        as_messages(SolverError, MemoryError, StoppedBeforeSearchError),
        progress_bar() as on_progress,
        _first_interrupt(stop.set),
    ):
        result = run(kind, request, started_monotonic_s, on_progress, stop)

    def export(form: str) -> bytes:
        with as_messages(ExportError):
            return FORMATS[form].export(report_of(kind), result, request)

    return result, export


def result_of(url: str, api_key: str | None, job_id: str) -> Any:
    from tisem.client import Client, JobFailedError, ServiceError

    with as_messages(ServiceError, JobFailedError):
        client = Client(url, api_key, retry_for_s=IMPATIENCE_S)
        return client.result(client.job(job_id))


def on_server(
    kind: Kind, document: Any, forms: Collection[str], url: str, api_key: str | None
) -> tuple[Any, Export]:
    request = None
    if any(FORMATS[form].needs_coordinates for form in forms):
        with suppress(InvalidInputError):  # The server may know what it names, or will say why not.
            request = kind.load(document)
    _check_exports(kind, request, forms)
    from tisem.client import Client, JobFailedError, ServiceError

    with as_messages(ServiceError, JobFailedError), progress_bar() as on_progress:
        client, impatient = Client(url, api_key), Client(url, api_key, retry_for_s=IMPATIENCE_S)
        job = impatient.submit(kind.name, document)
        click.echo(f"Job {job.id}", err=True)
        try:
            with _first_interrupt(lambda: impatient.stop(job.id)):
                result = client.result(client.wait(job.id, on_progress=on_progress))
        except KeyboardInterrupt:
            impatient.cancel(job.id)
            raise

    def export(form: str) -> bytes:
        with as_messages(ServiceError):
            return client.export(job.id, form)

    return result, export
