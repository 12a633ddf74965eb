"""The engine's entry points, which are plain Python until `load` compiles them."""

import fcntl
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from threading import Lock

from tisem.shuttles.engine import (
    annealing,
    driving,
    greedy,
    holds,
    negotiating,
    pricing,
    rebuilding,
    seating,
    simulation,
)

_DONE = "compiled"  # the file that says that a folder is complete
_loading = Lock()


class Engine:
    is_compiled = False

    def __init__(self) -> None:
        self.simulate = simulation.simulate
        self.hold_back = holds.hold_back
        self.time_legs = driving.time_legs
        self.time_runs = driving.time_runs
        self.seat_everyone = seating.seat_everyone
        self.marshal_trips = greedy.marshal_trips
        self.anneal = annealing.anneal
        self.rebuild = rebuilding.rebuild
        self.spread_vehicles = pricing.spread_vehicles
        self.draw_paths = pricing.draw_paths
        self.negotiate = negotiating.negotiate


ENGINE = Engine()


def load(before_compiling: Callable[[], object] = lambda: None) -> bool:
    """From the first folder that has it, or else compile it. Returns whether it had to."""
    with _loading:
        if ENGINE.is_compiled:
            return False
        if folder := next(filter(_is_complete, _folders()), None):
            _take_from(folder)
            return False
        before_compiling()
        folder = next(filter(_can_write, _folders()), None)
        with _alone_in(folder) if folder else nullcontext():
            _take_from(folder)
        return True


def _take_from(folder: Path | None) -> None:
    from tisem.shuttles.engine.compiling import compile_for_its_annotations

    functions = {name: compile_for_its_annotations(f, folder) for name, f in vars(ENGINE).items()}
    vars(ENGINE).update(functions, is_compiled=True)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Workers that start together compile once. The others wait, and then read."""
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
        (folder / _DONE).touch()


def _folders() -> Iterator[Path]:
    """Beside the source, in the user's cache, and among temporary files."""
    if chosen := os.environ.get("TISEM_ENGINE_CACHE"):
        yield Path(chosen) / _fingerprint()
    else:
        yield Path(__file__).with_name("__pycache__") / _fingerprint()
        with suppress(RuntimeError):  # There may be no home.
            home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
            yield home / "tisem" / _fingerprint()
    with suppress(OSError):
        yield Path(tempfile.gettempdir()) / f"tisem-{os.getuid()}-{_fingerprint()}"


@cache
def _fingerprint() -> str:
    """Numba notices a change in an entry point's own file, but not in those that it calls."""
    from llvmlite import binding

    here = Path(__file__).parent
    sources = [path.read_bytes() for path in (*sorted(here.glob("*.py")), here.parent / "units.py")]
    processor = os.environ.get("NUMBA_CPU_NAME") or (
        binding.get_host_cpu_name(),
        binding.get_host_cpu_features().flatten(),
    )
    tools = version("numba"), sys.implementation.cache_tag, binding.get_process_triple(), processor
    return f"engine-{hashlib.sha256(repr((sources, tools)).encode()).hexdigest()[:16]}"


def _is_trusted(folder: Path) -> bool:
    """Its files are code, so nobody else may be able to write them."""
    status, owners = folder.lstat(), (os.getuid(), Path(__file__).stat().st_uid)
    return status.st_uid in owners and not status.st_mode & 0o022


def _is_complete(folder: Path) -> bool:
    with suppress(OSError):
        return _is_trusted(folder) and (folder / _DONE).exists()
    return False


def _can_write(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(0o755, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return _is_trusted(folder)
    return False
