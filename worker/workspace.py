"""The folder through which a slot and its solving process pass documents."""

import fcntl
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

_PREFIX = "tisem-slot-"
# Between making a folder and locking it, its slot must not have it swept away.
_NEWBORN_S = 2


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.job = root / "job"  # also the solver's TMPDIR

    @classmethod
    def create(cls) -> "Workspace":
        """A new workspace, locked for as long as this process lives."""
        root = Path(tempfile.mkdtemp(prefix=_PREFIX))
        fcntl.flock(os.open(root, os.O_RDONLY), fcntl.LOCK_EX)
        return cls(root)

    def write(self, name: str, content: bytes) -> None:
        """Whole or not at all, as the other side may be reading."""
        self.job.mkdir(parents=True, exist_ok=True)
        draft = self.job / f"{name}.draft"
        draft.write_bytes(content)
        draft.replace(self.job / name)

    def read(self, name: str) -> bytes:
        try:
            return (self.job / name).read_bytes()
        except FileNotFoundError:
            return b""

    def clear(self) -> None:
        shutil.rmtree(self.job, ignore_errors=True)

    def remove(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)


def remove_abandoned() -> None:
    """Clear up after workers that were killed together with all their processes."""
    for root in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            descriptor = os.open(root, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if time.time() - root.stat().st_mtime > _NEWBORN_S:
                    Workspace(root).remove()
            finally:
                os.close(descriptor)
