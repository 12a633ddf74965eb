"""Makes the engine fast: loads its machine code from the cache, or compiles it first."""

import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from threading import Lock
from typing import IO, cast

from tisem.runtime.exits import how_it_ended
from tisem.runtime.lifetime import dies_with_parent
from tisem.shuttles.engine.compiler.cache import (
    FINGERPRINT,
    CacheFolder,
    cache_folders,
    cached_code,
)
from tisem.shuttles.engine.compiler.calling import CompiledFunction, linked
from tisem.shuttles.engine.entry_points import ENGINE, Engine

OnNotice = Callable[[str], object]
OnPercent = Callable[[int], object]

_COMPILER = "tisem.shuttles.engine.compiler.translation"
_REPEAT_PERCENT_MS = 100
_one_thread_at_a_time = Lock()
_may_compile = True


class CompileError(OSError):
    """The engine could not be compiled. The message says why."""


class NotCompiledError(Exception):
    """The engine is needed, and this process has left compiling it to another."""


def forbid_compiling() -> None:
    """Have `load` raise NotCompiledError in this process, where it would compile or wait."""
    global _may_compile
    _may_compile = False


def is_plain_python_wanted() -> bool:
    """Say whether NUMBA_DISABLE_JIT asks for the engine to stay Python, as for a debugger."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def load_if_compiled() -> bool:
    """Load the engine if that needs no compile, and say whether it is now ready to use."""
    if is_plain_python_wanted() or isinstance(ENGINE.simulate, CompiledFunction):
        return True
    if code := cached_code():
        _install(code)
        return True
    return False


def load(on_notice: OnNotice = lambda _: None, on_percent: OnPercent = lambda _: None) -> bool:
    """Load the engine, and say whether it had to be compiled, here or by another process.

    `on_notice` gets sentences for a person. `on_percent` is told often how far the compile has got,
    and may raise an exception to abandon it.
    """
    with _one_thread_at_a_time:
        if load_if_compiled():
            return False
        if not _may_compile:
            raise NotCompiledError
        folder = _writable_folder(on_notice)
        on_notice(
            "Compiling the shuttle engine, once. It takes about 15 seconds on an idle machine."
        )
        if folder:
            _install(_compile_into(folder, on_notice, on_percent))
        else:
            on_notice("No folder can keep it for the next run. Set TISEM_ENGINE_CACHE to one.")
            _install(_compile(on_percent))
        return True


def check_kept() -> None:
    """Raise CompileError unless other processes can load the engine from the cache."""
    if not cached_code():
        raise CompileError(
            "The shuttle engine was compiled, but could not be kept. Set TISEM_ENGINE_CACHE to a "
            "folder that has room, and that only this user can write to."
        )


def _writable_folder(on_notice: OnNotice) -> CacheFolder | None:
    for folder in cache_folders():
        if complaint := folder.complaint():
            on_notice(complaint)
        if folder.can_be_written():
            return folder
    return None


def _compile_into(folder: CacheFolder, on_notice: OnNotice, on_percent: OnPercent) -> bytes:
    """Return the machine code. Processes that start together compile it only once."""
    with folder.locked(on_percent) as publish:
        if code := folder.read():
            return code

        def tell_everyone(percent: int) -> None:
            publish(percent)
            on_percent(percent)

        code = _compile(tell_everyone)
        try:
            folder.write(code)
        except OSError as error:
            on_notice(f"The compiled engine could not be kept in {folder.path}: {error.strerror}.")
        return code


def _compile(on_percent: OnPercent) -> bytes:
    """Run the compiler in a process of its own, so that Numba's memory is given back after."""
    environment = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    # Numba need not optimise each function, as all are optimised together afterwards.
    environment["NUMBA_OPT"] = "0"
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    on_percent(0)
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            [sys.executable, "-P", "-m", _COMPILER, FINGERPRINT],
            bufsize=0,  # A line in a buffer would be hidden from `poll`.
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
            process_group=0,  # Ctrl-C is for the caller to act on.
            preexec_fn=dies_with_parent(signal.SIGKILL),
        ) as compiler,
    ):
        output = cast(IO[bytes], compiler.stdout)
        try:
            _follow_progress(output, on_percent)
            code = output.read()
        except BaseException:
            compiler.kill()
            raise
        if compiler.wait():
            errors.seek(0)
            cause = errors.read().decode(errors="replace").strip()
            cause = cause or f"The compiler {how_it_ended(compiler.returncode)}."
            raise CompileError(f"The shuttle engine could not be compiled. {cause}")
    return code


def _follow_progress(output: IO[bytes], on_percent: OnPercent) -> None:
    """Pass on the compiler's percentages, up to the empty line that follows them.

    The last one is repeated while the compiler is silent, so that the caller can still give up.
    """
    selector = select.poll()
    selector.register(output, select.POLLIN)
    percent = 0
    while True:
        if selector.poll(_REPEAT_PERCENT_MS):
            line = output.readline().strip()
            if not line:
                return
            percent = int(line)
        on_percent(percent)


def _install(code: bytes) -> None:
    loader = linked(code)
    functions = vars(Engine())
    vars(ENGINE).update({name: CompiledFunction(each, loader) for name, each in functions.items()})
