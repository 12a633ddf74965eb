"""A dispatch that needs no solver, so that there is always an answer. It overruns nothing."""

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.model.audit import TOLERANCE, overrun
from tisem.model.problem import Problem


class GreedyLoading:
    """Vehicles being loaded onto the fleets and roads of a one-level, one-submodel problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout, self.submodel = problem, problem.layout, problem.submodels[0]
        self.counts = np.zeros_like(problem.least)
        self._left = self.submodel.capacity.copy()

    def _add(self, layer: int, choice: int, wanted: float) -> float:
        """Add as many of the wanted vehicles as fit, and say how many that was."""
        layout = self.layout
        takes = np.zeros(layout.first_link_row)
        takes[layout.type_of[choice]] = 1
        if (shelter := layout.shelter_of[choice]) >= 0:
            takes[layout.first_shelter_row + shelter] = self.submodel.seats[choice]
        links = layout.first_link_row + layout.links_of(layout.path_of[choice])
        rows = np.r_[np.flatnonzero(takes), links]
        each = np.r_[takes[takes > 0], np.full(len(links), self.submodel.pce[choice])]
        added = max(0.0, min(wanted, np.floor(((self._left[rows] + TOLERANCE / 2) / each).min())))
        self.counts[layer, choice] += added
        self._left[rows] -= added * each
        return added

    def commit(self, committed: Floats) -> None:
        """Keep every vehicle on its path if it fits, large ones first; then move the others."""
        layout, seats = self.layout, self.submodel.seats
        by_size = sorted(np.flatnonzero(committed).tolist(), key=lambda choice: -seats[choice])
        displaced = [
            (choice, committed[choice] - self._add(0, choice, committed[choice]))
            for choice in by_size
        ]
        for choice, left in displaced:
            if left:
                for other in sorted(
                    layout.alternatives(choice), key=self.submodel.hours.__getitem__
                ):
                    left -= self._add(0, other, left)

    def fill(self) -> None:
        """Add extras until everyone has a seat or nothing more fits, sparing the roads."""
        submodel = self.submodel
        short = (self.problem.people - self.problem.seated(self.counts))[0, 0]
        for choice in np.lexsort((submodel.hours, submodel.pce / submodel.seats)).tolist():
            destination, seats = self.layout.destination_of[choice], submodel.seats[choice]
            if short[destination] > TOLERANCE:
                short[destination] -= seats * self._add(
                    1, choice, np.ceil(short[destination] / seats)
                )


def may_move(problem: Problem, committed: Floats) -> Mask:
    """[choice]: whether its committed vehicles meet an overrun link, shelter or fleet."""
    layout = problem.layout
    counts = np.vstack([committed, np.zeros_like(committed)])
    over = overrun(problem.use(counts), problem.capacity)[0, 0] > 0
    blocked_paths = layout.along_paths(over[layout.first_link_row :]) > 0
    full_shelters = np.r_[over[layout.rows("shelter")], False]  # The last stands for no shelter.
    return blocked_paths[layout.path_of] | over[layout.type_of] | full_shelters[layout.shelter_of]
