"""TISEM plans how to move a crowd by bus when its size and the traffic are uncertain.

The names in `__all__` are the public interface. Each is imported on first use, so that the API and
the client never pay for Pyomo.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from schemas.derived import dump
    from schemas.faults import InvalidInputError
    from tisem.client import Client, JobFailedError, ServiceError
    from tisem.in_place import dispatch, evaluate, solve, sweep
    from tisem.samples import example

__all__ = [
    "Client",
    "InvalidInputError",
    "JobFailedError",
    "ServiceError",
    "dispatch",
    "dump",
    "evaluate",
    "example",
    "solve",
    "sweep",
]

_HOMES = {
    "schemas.derived": ["dump"],
    "schemas.faults": ["InvalidInputError"],
    "tisem.client": ["Client", "JobFailedError", "ServiceError"],
    "tisem.in_place": ["dispatch", "evaluate", "solve", "sweep"],
    "tisem.samples": ["example"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'tisem' has no attribute {name!r}")
