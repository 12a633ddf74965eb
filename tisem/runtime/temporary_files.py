"""Keeps a solve's temporary files in one folder, which another process can remove if it dies."""

import os
import tempfile
from pathlib import Path

_shared_folder: Path | None = None


def keep_temporary_files_in(folder: Path) -> None:
    """Have this process and its children make their temporary files in the folder."""
    global _shared_folder
    _shared_folder = shared_temporary_folder()
    tempfile.tempdir = str(folder)
    os.environ["TMPDIR"] = str(folder)


def shared_temporary_folder() -> Path:
    """Return the machine's own folder for temporary files, whose contents outlast a solve."""
    return _shared_folder or Path(tempfile.gettempdir())
