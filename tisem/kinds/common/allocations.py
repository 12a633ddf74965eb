"""Allocations from a request, as counts."""

from collections.abc import Sequence

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.layout import Layout
from tisem.schemas.documents.faults import Fault, pointer, refuse_any
from tisem.schemas.kinds.common.allocations import GivenAllocation


def choices_of(layout: Layout, allocations: Sequence[GivenAllocation]) -> list[int]:
    """Ids were checked at submission, except those of paths that had yet to be found."""
    ids = [(row.destination, row.path, row.vehicle_type) for row in allocations]
    refuse_any(
        Fault(
            pointer("allocations", index, "path"),
            f"No route found to {each[0]!r} is called {each[1]!r}. Send the plan's paths too.",
        )
        for index, each in enumerate(ids)
        if each not in layout.choice_by_ids
    )
    return [layout.choice_by_ids[each] for each in ids]


def committed(layout: Layout, allocations: Sequence[GivenAllocation]) -> Floats:
    """[choice]: x."""
    counts = np.zeros(layout.choice_count)
    counts[choices_of(layout, allocations)] = [row.preallocated for row in allocations]
    return counts


def extras(layout: Layout, allocations: Sequence[GivenAllocation], levels: list[str]) -> Floats:
    """[end, level, choice]: D."""
    counts = np.zeros((2, len(levels), layout.choice_count))
    for choice, row in zip(choices_of(layout, allocations), allocations, strict=True):
        counts[..., choice] = np.transpose([row.extra.get(level, (0, 0)) for level in levels])
    return counts
