"""A planner's spreadsheets, as a scenario. What is ambiguous is refused, with its cell."""

from tisem.sheets.reading import TablesRead, read_files

__all__ = ["TablesRead", "read_files"]
