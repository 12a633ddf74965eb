"""Which shared limits a solver needs to see.

A row is dropped only where another row implies it, so no plan is gained or lost:

- A link cannot bind if all the vehicles that exist fit on it.
- Link A repeats link B if every path that uses A also uses B, and B has no more room.
- The lower submodel's fleets and links follow from the upper one's, which has at least as many
  vehicles (D⁻ ≤ D⁺) and at most as much room.

The rest are enforced lazily, once a solution breaks them. Until then the model is a relaxation, so
its bounds and its proofs of infeasibility hold.
"""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.model.audit import overrun
from tisem.model.coefficients import LOWER
from tisem.model.layout import Layout
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import LimitName

if TYPE_CHECKING:
    from tisem.model.formulation import Formulation


def essential_rows(problem: Problem, elastic: Collection[LimitName] = ()) -> Mask:
    """[end, 1, row]. A limit that may give way implies nothing about others."""
    layout = problem.layout
    essential = np.isfinite(problem.capacity)
    links, capacity = essential[-1, 0, layout.first_link_row :], problem.capacity[-1, 0]
    if "fleet" not in elastic:
        whole_fleet_pce = capacity[: layout.profit_row] @ [bus.pce for bus in layout.types]
        links &= capacity[layout.first_link_row :] < whole_fleet_pce
    if "link" not in elastic:
        links[_repeated_links(layout, capacity[layout.first_link_row :].tolist(), links)] = False
    if len(problem.submodels) == 2:
        essential[LOWER, 0, : layout.profit_row] = False
        essential[LOWER, 0, layout.first_link_row :] = False
    return essential


def _repeated_links(layout: Layout, room: list[float], candidates: Mask) -> list[int]:
    path_sets = [0] * len(room)  # as bits
    for link, path in zip(layout.step_link.tolist(), layout.step_path.tolist(), strict=True):
        path_sets[link] |= 1 << path
    # A strict order, so that of links that imply one another exactly one stays.
    rank = [(room[link], -paths.bit_count(), link) for link, paths in enumerate(path_sets)]
    return [
        link
        for link in np.flatnonzero(candidates).tolist()
        if any(
            rank[other] < rank[link] and path_sets[link] & path_sets[other] == path_sets[link]
            for other in layout.links_of(layout.paths_on[link][0]).tolist()
        )
    ]


def broken_rows(formulation: "Formulation", essential: Mask, counts: Floats) -> Mask:
    """[end, level, row]: essential rows that are not enforced yet and that the counts break."""
    problem = formulation.problem
    return (overrun(problem.use(counts), problem.capacity) > 0) & essential & ~formulation.enforced
