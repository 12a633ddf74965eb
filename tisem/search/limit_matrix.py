"""The shared limits as one linear map, for many quick products with it and its transpose.

Each limit at each level is one entry of a vector. Links join it only once some counts overrun
them, as most never bind. Levels are taken to be the same everywhere, which only relaxes a problem
whose levels are independent.
"""

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.model.problem import Problem


class LimitMatrix:
    def __init__(self, problem: Problem, essential: Mask) -> None:
        self._problem, layout = problem, problem.layout
        self._shape = (len(problem.submodels), problem.level_count, layout.row_count)
        self._pce = problem.submodels[-1].pce[: len(layout.types)]
        # Fleets, profit, emission and shelters: [end, choice, row].
        self._takes = np.zeros((len(problem.submodels), layout.choice_count, layout.first_link_row))
        sheltered = np.flatnonzero(layout.shelter_of >= 0)
        for takes, submodel in zip(self._takes, problem.submodels, strict=True):
            takes[np.arange(layout.choice_count), layout.type_of] = 1
            takes[:, layout.profit_row], takes[:, layout.emission_row] = (
                submodel.loss,
                submodel.grams,
            )
            shelter_rows = layout.first_shelter_row + layout.shelter_of[sheltered]
            takes[sheltered, shelter_rows] = submodel.seats[sheltered]
        self._extra_loss = np.array([submodel.extra_loss for submodel in problem.submodels])

        limited = np.broadcast_to(essential, self._shape)
        self._totals = limited[..., : layout.first_link_row]
        self._total_count = int(self._totals.sum())
        self._unwatched = limited[-1, :, layout.first_link_row :].copy()  # [level, link]
        self.rows = np.argwhere(self._totals)  # (end, level, row) of each entry
        # For each path on each watched link: which entry, and which path at which level.
        self._entry_of = self._path_of = np.zeros(0, np.intp)

    @property
    def capacity(self) -> Floats:
        return self._problem.capacity[self.rows[:, 0], 0, self.rows[:, 2]]

    @property
    def use_per_vehicle(self) -> Floats:
        return self._problem.use_per_vehicle[self.rows[:, 2]]

    def watch_overrun_links(self, counts: Floats) -> int:
        """Returns how many entries were added at the end."""
        layout, space = self._problem.layout, self._space(self._problem.totals(counts))
        use = np.array([np.bincount(layout.step_link, at[layout.step_path]) for at in space])
        room = self._problem.capacity[-1, 0, layout.first_link_row :]
        levels, links = np.nonzero(self._unwatched & (use > room))
        if len(links):
            self._unwatched[levels, links] = False
            paths = [layout.paths_on[link] for link in links]
            new = np.repeat(np.arange(len(links)), [len(each) for each in paths])
            self._entry_of = np.r_[self._entry_of, len(self.rows) - self._total_count + new]
            self._path_of = np.r_[
                self._path_of, levels[new] * len(layout.paths) + np.concatenate(paths)
            ]
            ends = np.full(len(links), self._shape[0] - 1)
            self.rows = np.r_[self.rows, np.c_[ends, levels, layout.first_link_row + links]]
        return len(links)

    def use(self, committed: Floats, totals: Floats, *, absolute: bool = False) -> Floats:
        """By entry, from x and x + D. With `absolute`, gains count as if they were losses."""
        use = totals @ (np.abs(self._takes) if absolute else self._takes)
        further_loss = (
            totals @ self._extra_loss[..., None] - (self._extra_loss @ committed)[:, None, None]
        )
        use[..., self._problem.layout.profit_row] += further_loss[..., 0]
        on_links = np.bincount(self._entry_of, self._space(totals).ravel()[self._path_of])
        return np.concatenate([use[self._totals], on_links])

    def charges(
        self, prices: Floats, per_seat: Floats | None = None, *, absolute: bool = False
    ) -> Floats:
        """[layer, choice]: what a vehicle pays for its entries, and for seats by demand row."""
        problem, layout = self._problem, self._problem.layout
        on_totals = np.zeros(self._totals.shape)
        on_totals[self._totals] = prices[: self._total_count]
        charges = on_totals @ (np.abs(self._takes) if absolute else self._takes).transpose(0, 2, 1)
        if per_seat is not None:
            charges += np.repeat(per_seat, np.diff(layout.first_choice), axis=2) * problem.seats
        on_links = prices[self._total_count :][self._entry_of]
        per_pce = np.bincount(self._path_of, on_links, problem.level_count * len(layout.paths))
        charges[-1] += (per_pce[:, None] @ self._pce[None]).reshape(problem.level_count, -1)

        by_layer = np.empty_like(problem.least)
        by_layer[0] = charges.sum(axis=(0, 1))
        if on_totals[..., layout.profit_row].any():
            charges += on_totals[..., layout.profit_row, None] * self._extra_loss[:, None]
        charges[:-1] += charges[1:]  # The lower end's extras are in the upper end's too.
        by_layer[1:] = charges.reshape(-1, layout.choice_count)
        return by_layer

    def _space(self, totals: Floats) -> Floats:
        """[level, path]: road space at the last end, which is the one whose links can bind."""
        return (totals[-1].reshape(-1, len(self._pce)) @ self._pce).reshape(self._shape[1], -1)
