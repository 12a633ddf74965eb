"""Check every point of a sweep before any is solved."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from tisem.schemas.documents.editing import PointerError, with_value
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer
from tisem.schemas.documents.fields import Fields
from tisem.schemas.kinds.sweep.axes import point_document
from tisem.schemas.kinds.sweep.limits import MOST_BYTES, MOST_POINTS
from tisem.schemas.scenario.loading import load_scenario


def sweep_faults(scenario: Any, vary: Sequence[Fields]) -> Iterator[Fault]:
    faults = [*_axis_faults(scenario, vary), *_size_faults(scenario, vary)]
    # One bad value spoils many points, and is reported once.
    yield from faults or dict.fromkeys(_point_faults(scenario, vary))


def _lies_within(inner: str, outer: str) -> bool:
    return f"{inner}/".startswith(f"{outer}/")


def _axis_faults(scenario: Any, vary: Sequence[Fields]) -> Iterator[Fault]:
    for index, axis in enumerate(vary):
        at, path = pointer("vary", index, "path"), axis["path"]
        try:
            with_value(scenario, path, None)
        except PointerError as error:
            yield Fault(at, str(error))
        for earlier in (other["path"] for other in vary[:index]):
            if _lies_within(path, earlier) or _lies_within(earlier, path):
                yield Fault(at, f"It overlaps {earlier}, which is varied too.")


def _size_faults(scenario: Any, vary: Sequence[Fields]) -> Iterator[Fault]:
    count = math.prod(len(axis["values"]) for axis in vary)
    point_bytes = _size_bytes(scenario) + sum(
        max(map(_size_bytes, axis["values"])) for axis in vary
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


def _point_faults(scenario: Any, vary: Sequence[Fields]) -> Iterator[Fault]:
    for picks in product(*(range(len(axis["values"])) for axis in vary)):
        values = [axis["values"][pick] for axis, pick in zip(vary, picks, strict=True)]
        try:
            load_scenario(point_document(scenario, vary, values))
        except InvalidInputError as error:
            for fault in error.faults:
                yield Fault(_blame(fault, vary, picks), f"At {fault.pointer}: {fault.detail}")


def _blame(fault: Fault, vary: Sequence[Fields], picks: Sequence[int]) -> str:
    """The value that caused a point's fault, where one can be told."""
    for index, axis in enumerate(vary):
        near = _lies_within(fault.pointer, axis["path"]) or _lies_within(
            axis["path"], fault.pointer
        )
        if near or len(vary) == 1:
            return pointer("vary", index, "values", picks[index])
    return "/vary"
