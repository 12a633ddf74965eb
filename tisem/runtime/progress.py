"""The progress that a job shows while it waits, which is the same in a worker and in a command."""

from tisem.schemas.kinds.job import Progress


def waiting_for_engine(percent: int) -> Progress:
    """Return the progress of a job whose engine is compiled up to this percentage."""
    return Progress("waiting for the shuttle engine to compile", done=percent, total=100)
