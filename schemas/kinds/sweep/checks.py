"""Check every point of a sweep before any is solved."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from tisem.schemas.documents.editing import PointerError, with_value
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer
from tisem.schemas.kinds.sweep.axes import Grid
from tisem.schemas.kinds.sweep.limits import MOST_BYTES, MOST_POINTS


def sweep_faults(grid: Grid) -> Iterator[Fault]:
    faults = [*_axis_faults(grid), *_size_faults(grid)]
    # One bad value spoils many points, and is reported once.
    yield from faults or dict.fromkeys(_point_faults(grid))


def _lies_within(inner: str, outer: str) -> bool:
    return f"{inner}/".startswith(f"{outer}/")


def _axis_faults(grid: Grid) -> Iterator[Fault]:
    for index, axis in enumerate(grid.vary):
        at, path = pointer("vary", index, "path"), axis["path"]
        try:
            with_value(grid.base, grid.place(path), None)
        except PointerError as error:
            yield Fault(at, str(error))
        for earlier in (other["path"] for other in grid.vary[:index]):
            if _lies_within(path, earlier) or _lies_within(earlier, path):
                yield Fault(at, f"It overlaps {earlier}, which is varied too.")


def _size_faults(grid: Grid) -> Iterator[Fault]:
    count = math.prod(len(axis["values"]) for axis in grid.vary)
    point_bytes = _size_bytes(grid.base) + sum(
        max(map(_size_bytes, axis["values"])) for axis in grid.vary
    )
    if count > MOST_POINTS:
        yield Fault("/vary", f"It makes {count:,} points; the limit is {MOST_POINTS}.")
    elif count * point_bytes > MOST_BYTES:
        yield Fault(
            "/vary",
            f"{count} points of {point_bytes:,} bytes each pass the limit of "
            f"{MOST_BYTES:,} bytes for a sweep.",
        )


def _size_bytes(document: Any) -> int:
    return len(json.dumps(document, separators=(",", ":")))


def _point_faults(grid: Grid) -> Iterator[Fault]:
    for picks in product(*(range(len(axis["values"])) for axis in grid.vary)):
        values = [axis["values"][pick] for axis, pick in zip(grid.vary, picks, strict=True)]
        try:
            grid.kind.load(grid.point(values))
        except InvalidInputError as error:
            for fault in error.faults:
                yield Fault(_blame(fault, grid, picks), f"At {fault.pointer}: {fault.detail}")


def _blame(fault: Fault, grid: Grid, picks: Sequence[int]) -> str:
    """The value that caused a point's fault, where one can be told."""
    for index, axis in enumerate(grid.vary):
        place = grid.place(axis["path"])
        near = _lies_within(fault.pointer, place) or _lies_within(place, fault.pointer)
        if near or len(grid.vary) == 1:
            return pointer("vary", index, "values", picks[index])
    return "/vary"
