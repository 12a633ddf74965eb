"""A dispatch that needs no solver, so that there is always an answer. It keeps fleets and roads."""

import numpy as np

from tisem.model.audit import TOLERANCE, overrun
from tisem.model.layout import Floats, Ints, Mask
from tisem.model.problem import Problem


class GreedyLoading:
    """Vehicles being loaded onto the fleets and roads of a one-level, one-submodel problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout, self.submodel = problem, problem.layout, problem.submodels[0]
        self.counts = np.zeros_like(problem.least)
        self._left = self.submodel.capacity.copy()

    def _links(self, choice: int) -> Ints:
        return self.layout.first_link_row + self.layout.links_of(self.layout.path_of[choice])

    def _add(self, layer: int, choice: int, wanted: float) -> float:
        """Add as many of the wanted vehicles as fit, and say how many that was."""
        fleet, links, pce = (
            self.layout.type_of[choice],
            self._links(choice),
            self.submodel.pce[choice],
        )
        fitting = min(self._left[fleet], (self._left[links].min() + TOLERANCE / 2) / pce)
        added = max(0.0, min(wanted, np.floor(fitting)))
        self.counts[layer, choice] += added
        self._left[fleet] -= added
        self._left[links] -= added * pce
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
    """[choice]: whether its committed vehicles meet an overfull link or an overdrawn fleet."""
    layout = problem.layout
    counts = np.vstack([committed, np.zeros_like(committed)])
    over = overrun(problem.use(counts), problem.capacity)[0, 0] > 0
    blocked_paths = layout.along_paths(over[layout.first_link_row :]) > 0
    return blocked_paths[layout.path_of] | over[layout.type_of]
