"""The places that a sweep varies, and the combinations of their values."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from tisem.schemas.documents.editing import with_value

Axes = Sequence[Mapping[str, Any]]  # each has a `path` and its `values`


def combinations(vary: Axes) -> list[list[Any]]:
    """In the order of the points, the last axis fastest."""
    return [list(values) for values in product(*(axis["values"] for axis in vary))]


def point_document(scenario: Any, vary: Axes, values: Sequence[Any]) -> Any:
    for axis, value in zip(vary, values, strict=True):
        scenario = with_value(scenario, axis["path"], value)
    return scenario
