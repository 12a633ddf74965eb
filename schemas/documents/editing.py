"""Put a value at a JSON Pointer, sharing everything else with the original document."""

import re
from typing import Any

from jsonpointer import JsonPointer, JsonPointerException

from tisem.schemas import limits


class PointerError(ValueError):
    """The pointer names no place where a value could go."""


def with_value(document: Any, pointer: str, value: Any) -> Any:
    """A missing member is added, with the objects above it. A missing list entry is an error."""
    try:
        steps = JsonPointer(pointer).parts
    except JsonPointerException:
        steps = []
    if not 0 < len(steps) < limits.NESTING_DEPTH:
        raise PointerError("Expected a JSON Pointer such as /vehicle_types/0/available.")
    return _replaced(document, steps, value)


def _replaced(parent: Any, steps: list[str], value: Any) -> Any:
    if not steps:
        return value
    step, *rest = steps
    if parent is None or isinstance(parent, dict):
        members = parent or {}
        return {**members, step: _replaced(members.get(step), rest, value)}
    if not isinstance(parent, list):
        raise PointerError(f"There is a single value, with no {step!r} inside it.")
    if not re.fullmatch("0|[1-9][0-9]{0,8}", step) or int(step) >= len(parent):
        raise PointerError(f"Expected a list index from 0 to {len(parent) - 1}, not {step!r}.")
    index = int(step)
    return [*parent[:index], _replaced(parent[index], rest, value), *parent[index + 1 :]]
