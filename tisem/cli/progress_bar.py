"""Shows a job's progress on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tisem.schemas.kinds.job import OnProgress, Progress


@contextmanager
def progress_bar() -> Iterator[OnProgress | None]:
    """Yield a function that moves a bar on standard error, or None if that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
        task_id = bar.add_task("starting", total=None)

        def show(now: Progress) -> None:
            bar.tasks[0].total = now.total  # `update` cannot take a total away again.
            bar.update(task_id, description=_described(now), completed=now.done)

        yield show


def _described(now: Progress) -> str:
    parts = [now.phase]
    if now.total:
        parts.append(f"{now.done} of {now.total}")
    figures = {"best": now.best_h, "bound": now.bound_h}
    parts += [f"{name} {hours:,.1f} h" for name, hours in figures.items() if hours]
    return ", ".join(parts)
