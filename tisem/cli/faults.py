"""What a command says when its solve dies, or raises an exception that nobody expected."""

import faulthandler
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

import click

from tisem.runtime.errors import SettingsError
from tisem.runtime.exits import how_it_ended
from tisem.schemas.documents.faults import InvalidInputError

_PLEASE_REPORT = (
    "This is a fault in TISEM, not in your input. To see the traceback, run the command again with "
    "TISEM_LOG_LEVEL=debug. Please report it with your input."
)
_ADVICE_BY_SIGNAL: dict[int, str] = {
    signal.SIGKILL: (
        "Unless someone killed it, free some memory, use a larger machine, or use fewer paths, "
        "levels or vehicle types."
    ),
    signal.SIGXCPU: "Raise that limit with ulimit -t, or lower options.time_limit_s.",
}
# The command has a message of its own for each of these.
_EXPECTED = (click.ClickException, InvalidInputError, SettingsError, OSError)


def _is_traceback_wanted() -> bool:
    return os.environ.get("TISEM_LOG_LEVEL", "").strip().lower() == "debug"


def trace_crashes_if_wanted() -> None:
    """Have a crash print where Python was, if the user has asked for tracebacks."""
    if _is_traceback_wanted():
        faulthandler.enable()


def explain_death(exit_code: int) -> str:
    """Return sentences on which signal killed the solve, and on what to do next."""
    advice = _ADVICE_BY_SIGNAL.get(-exit_code, _PLEASE_REPORT)
    return f"The solve {how_it_ended(exit_code)}. {advice}"


@contextmanager
def explaining_faults() -> Iterator[None]:
    """Turn an unexpected exception into a message, unless the user has asked for tracebacks."""
    try:
        yield
    except Exception as error:
        if isinstance(error, _EXPECTED) or _is_traceback_wanted():
            raise
        detail = str(error).partition("\n")[0].rstrip(".:")
        cause = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
        raise click.ClickException(f"The solve failed ({cause}). {_PLEASE_REPORT}") from error
