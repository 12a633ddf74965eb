"""Where the compiled engine is kept between runs, and whether what is there can be used."""

import fcntl
import hashlib
import os
import platform
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tisem.runtime.temporary_files import shared_temporary_folder

_ENGINE = Path(__file__).parent.parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_LOOK_AT_LOCK_S = 0.1


def _fingerprint() -> str:
    """Return a text that changes with the engine's source, and with the kind of processor."""
    digest = hashlib.sha256(platform.machine().encode())
    for path in (*sorted(_ENGINE.rglob("*.py")), _ENGINE.parent / "units.py"):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


# It is taken at import, so it stands for the source that is running, even after an upgrade.
FINGERPRINT = _fingerprint()


class CacheFolder:
    """One place for the machine code of today's source. Its file begins with a checksum."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._code = path / "engine.bin"
        self._lock = path / "lock"

    def read(self) -> bytes | None:
        """Return the machine code, or None if it is missing, damaged or not to be trusted."""
        with suppress(OSError):
            stored = self._code.read_bytes()
            checksum = stored[:_CHECKSUM_BYTES]
            code = stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(code).digest() and not self._is_open_to_others():
                return code
        return None

    def write(self, code: bytes) -> None:
        """Store the machine code, whole or not at all. The caller must hold the lock."""
        partial = self._code.with_suffix(".part")
        with partial.open("wb") as file:
            partial.chmod(0o644)
            file.write(hashlib.sha256(code).digest() + code)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(self._code)

    def complaint(self) -> str | None:
        """Return a sentence on why the folder cannot be read, unless it is merely new."""
        with suppress(OSError):
            if self._is_open_to_others():
                return (
                    f"The folder {self.path} is passed over: it holds code, and other users own it "
                    "or may write to it."
                )
            if self._code.exists() and not self.read():
                return f"The compiled shuttle engine in {self.path} is damaged."
        return None

    def can_be_written(self) -> bool:
        """Make the folder if need be, and say whether the engine can safely be kept in it."""
        with suppress(OSError):
            self.path.mkdir(0o755, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
            return not self._is_open_to_others()
        return False

    def _is_open_to_others(self) -> bool:
        status = self.path.lstat()
        trusted_owners = (os.getuid(), _ENGINE.stat().st_uid)
        return status.st_uid not in trusted_owners or bool(status.st_mode & 0o022)

    @contextmanager
    def locked(self, on_progress: Callable[[int], object]) -> Iterator[Callable[[int], None]]:
        """Wait for any other process that compiles here, and pass on its percentage meanwhile.

        It yields a function through which this process tells others its own percentage.
        """
        with self._lock.open("a+b", buffering=0) as lock:
            while not _try_to_lock(lock.fileno()):
                on_progress(int.from_bytes(os.pread(lock.fileno(), 1, 0)))
                time.sleep(_LOOK_AT_LOCK_S)

            def publish(percent: int) -> None:
                with suppress(OSError), self._lock.open("r+b") as file:
                    file.write(bytes([percent]))

            yield publish


def _try_to_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def cache_folders() -> list[CacheFolder]:
    """List the places in order: beside the source, in the user's cache, among temporary files.

    TISEM_ENGINE_CACHE takes the place of the first two.
    """
    name = f"engine-{FINGERPRINT}"
    paths = []
    if chosen := os.environ.get("TISEM_ENGINE_CACHE"):
        paths.append(Path(chosen) / name)
    else:
        paths.append(_ENGINE / "__pycache__" / name)
        with suppress(RuntimeError):  # There may be no home.
            home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
            paths.append(home / "tisem" / name)
    with suppress(OSError):
        paths.append(shared_temporary_folder() / f"tisem-{os.getuid()}-{name}")
    return [CacheFolder(path) for path in paths]


def cached_code() -> bytes | None:
    """Return the machine code from the first folder that has a sound copy, or None."""
    for folder in cache_folders():
        if code := folder.read():
            return code
    return None
