"""What each destination's vehicles take from the shared limits, in plain arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.model.coefficients import Submodel
from tisem.model.layout import Layout


@dataclass(frozen=True)
class UsageMatrix:
    """The rows that one destination can touch, and how much of each one vehicle takes."""

    choices: slice
    rows: Ints
    per_committed: Floats  # [end, choice, row]
    per_extra: Floats

    def use(self, committed: Floats, extras: Floats) -> Floats:
        """[end, level, row], from this destination's x and its D by end and level."""
        return (committed @ self.per_committed)[:, None] + extras @ self.per_extra


def usage_matrices(layout: Layout, submodels: Sequence[Submodel]) -> list[UsageMatrix]:
    return [_usage_matrix(layout, submodels, number) for number in range(len(layout.destinations))]


def _usage_matrix(layout: Layout, submodels: Sequence[Submodel], destination: int) -> UsageMatrix:
    choices = layout.choices(destination)
    first_path, end_path = layout.first_path[destination : destination + 2]
    steps = slice(layout.first_step[first_path], layout.first_step[end_path])
    links, link_of_step = np.unique(layout.step_link[steps], return_inverse=True)
    drives = np.zeros((end_path - first_path, len(links)))
    drives[layout.step_path[steps] - first_path, link_of_step] = 1

    shelter_of = layout.shelter_of[choices]
    # A plain np.unique would import numpy.ma, which adds 10 ms to every command.
    shelters = np.flatnonzero(np.bincount(shelter_of[shelter_of >= 0]))
    first_shelter, first_link = layout.first_shelter_row, layout.first_shelter_row + len(shelters)
    rows = np.r_[np.arange(first_shelter), first_shelter + shelters, layout.first_link_row + links]
    type_of, path_of = layout.type_of[choices], layout.path_of[choices] - first_path
    per_committed = np.zeros((len(submodels), len(type_of), len(rows)))
    for takes, submodel in zip(per_committed, submodels, strict=True):
        takes[np.arange(len(type_of)), type_of] = 1
        takes[:, layout.profit_row] = submodel.loss[choices]
        takes[:, layout.emission_row] = submodel.grams[choices]
        takes[:, first_shelter:first_link] = (shelter_of[:, None] == shelters) * submodel.seats[
            choices, None
        ]
        takes[:, first_link:] = drives[path_of] * submodel.pce[choices, None]
    per_extra = per_committed.copy()
    per_extra[..., layout.profit_row] += [submodel.extra_loss[choices] for submodel in submodels]
    return UsageMatrix(choices, rows, per_committed, per_extra)
