"""What each destination's vehicles take from the shared limits, in plain arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tisem.model.coefficients import Submodel
from tisem.model.layout import Floats, Ints, Layout


@dataclass(frozen=True)
class Footprint:
    """The rows that one destination can touch, and how much of each one vehicle takes."""

    choices: slice
    rows: Ints
    per_committed: Floats  # [side, choice, row]
    per_extra: Floats

    def use(self, committed: Floats, extras: Floats) -> Floats:
        """[side, level, row], from this destination's x and its D by side and level."""
        return (committed @ self.per_committed)[:, None] + extras @ self.per_extra


def footprints(layout: Layout, sides: Sequence[Submodel]) -> list[Footprint]:
    return [_footprint(layout, sides, number) for number in range(len(layout.destinations))]


def _footprint(layout: Layout, sides: Sequence[Submodel], destination: int) -> Footprint:
    choices = layout.choices(destination)
    first_path, end_path = layout.first_path[destination : destination + 2]
    steps = slice(layout.first_step[first_path], layout.first_step[end_path])
    links, link_of_step = np.unique(layout.step_link[steps], return_inverse=True)
    drives = np.zeros((end_path - first_path, len(links)))
    drives[layout.step_path[steps] - first_path, link_of_step] = 1

    rows = np.concatenate([np.arange(layout.first_link_row), layout.first_link_row + links])
    type_of, path_of = layout.type_of[choices], layout.path_of[choices] - first_path
    per_committed = np.zeros((len(sides), len(type_of), len(rows)))
    for takes, side in zip(per_committed, sides, strict=True):
        takes[np.arange(len(type_of)), type_of] = 1
        takes[:, layout.profit_row] = side.loss[choices]
        takes[:, layout.emission_row] = side.grams[choices]
        takes[:, layout.first_link_row :] = drives[path_of] * side.pce[choices, None]
    per_extra = per_committed.copy()
    per_extra[..., layout.profit_row] += [side.extra_loss[choices] for side in sides]
    return Footprint(choices, rows, per_committed, per_extra)
