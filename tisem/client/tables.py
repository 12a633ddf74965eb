"""Spreadsheets, read in this process."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from tisem.schemas import limits
from tisem.sheets import TablesRead, read_files


def read_tables(
    files: Iterable[str | PathLike[str]],
    into: Mapping[str, Any] | None = None,
    start_time: str | None = None,
) -> TablesRead:
    """CSV files and .xlsx workbooks, put into a scenario. Raises InvalidInputError."""
    contents = []
    for path in map(Path, files):
        with path.open("rb") as file:
            contents.append((path.name, file.read(limits.TABLE_BYTES + 1)))
    return read_files(contents, into or {}, start_time)
