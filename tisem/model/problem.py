"""What is to be decided, under which submodels.

There is a submodel for each *end* of the intervals, LOWER and UPPER. A solution is an array of
vehicle *counts*, `[layer, choice]`. Layer 0 holds the committed vehicles x. Then each end has one
layer for each level, holding the extras that it adds to the end before it: D⁻, and then D⁺ − D⁻.
So 0 ≤ D⁻ ≤ D⁺ holds by construction and needs no constraints.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.coefficients import LOWER, Submodel, build_submodels
from tisem.model.layout import Layout
from tisem.model.usage import UsageMatrix, usage_matrices
from tisem.schemas.scenario.records import LimitName, Scenario


@dataclass(frozen=True)
class Problem:
    layout: Layout
    submodels: tuple[Submodel, ...]
    least: Floats  # bounds on the counts
    most: Floats
    independent: bool  # shared limits hold for every mix of levels
    fractional: bool  # committed counts need not be whole

    @classmethod
    def of(cls, scenario: Scenario) -> "Problem":
        """Both submodels together. Every destination must have its paths."""
        layout = Layout(scenario)
        least = np.zeros((1 + 2 * len(scenario.levels), layout.choice_count))
        most = np.full_like(least, np.inf)
        least[0], most[0] = np.transpose(
            [p.preallocated.get(bus.id, (0, np.inf)) for p in layout.paths for bus in layout.types]
        )
        options = scenario.options
        return cls(
            layout,
            build_submodels(scenario, layout),
            least,
            most,
            independent=options.demand_levels == "independent",
            fractional=options.fractional_preallocation,
        )

    @property
    def level_count(self) -> int:
        return len(self.submodels[0].people)

    @cached_property
    def capacity(self) -> Floats:
        """[end, 1, row], to compare with use at any level."""
        return np.array([submodel.capacity for submodel in self.submodels])[:, None]

    @cached_property
    def people(self) -> Floats:
        """[end, level, destination]"""
        return np.array([submodel.people for submodel in self.submodels])

    @cached_property
    def seats(self) -> Floats:
        """[end, 1, choice]"""
        return np.array([submodel.seats for submodel in self.submodels])[:, None]

    @cached_property
    def usage_matrices(self) -> list[UsageMatrix]:
        return usage_matrices(self.layout, self.submodels)

    @cached_property
    def use_per_vehicle(self) -> Floats:
        """[row]: what an average vehicle takes, which makes different kinds of limit comparable."""
        layout, submodel = self.layout, self.submodels[-1]
        typical = np.ones(layout.row_count)
        typical[layout.profit_row] = (np.abs(submodel.loss) + submodel.extra_loss).mean() or 1
        typical[layout.emission_row] = submodel.grams.mean() or 1
        typical[layout.rows("shelter")] = submodel.seats.mean()
        typical[layout.first_link_row :] = submodel.pce.mean()
        return typical

    def layers(self, end: int, level: int) -> list[int]:
        """The layers that add up to x + D of one end at one level."""
        return [0, *range(1 + level, 1 + (end + 1) * self.level_count, self.level_count)]

    def extras(self, counts: Floats) -> Floats:
        """[end, level, choice]: D."""
        extras = counts[1:].reshape(len(self.submodels), self.level_count, -1).copy()
        extras[1:] += extras[:-1]  # Several times quicker than a `cumsum` over two ends.
        return extras

    def totals(self, counts: Floats) -> Floats:
        """[end, level, choice]: x + D."""
        return counts[0] + self.extras(counts)

    def counts(self, committed: Floats, extras: Floats) -> Floats:
        """The counts that have this x, and this D by end, level and choice."""
        return np.vstack([committed, *np.diff(extras, axis=0, prepend=0)])

    def seated(self, counts: Floats) -> Floats:
        """[end, level, destination]: seats provided."""
        return self.layout.by_destination(self.totals(counts) * self.seats)

    def use_by_destination(self, counts: Floats) -> list[Floats]:
        """For each destination, [end, level, row of its usage]."""
        extras = self.extras(counts)
        return [f.use(counts[0, f.choices], extras[..., f.choices]) for f in self.usage_matrices]

    def use(self, counts: Floats, *, independent: bool | None = None) -> Floats:
        """[end, level, row]. With independent levels, one level stands for the worst mix."""
        independent = self.independent if independent is None else independent
        levels = 1 if independent else self.level_count
        use = np.zeros((len(self.submodels), levels, self.layout.row_count))
        for usage, own in zip(self.usage_matrices, self.use_by_destination(counts), strict=True):
            use[..., usage.rows] += own.max(axis=1, keepdims=True) if independent else own
        return use

    def hours(self, end: int = 0) -> Floats:
        """[layer, choice]: the objective of `submodels[end]`, in seat-hours. Equation 3a."""
        submodel, hours = self.submodels[end], np.zeros_like(self.least)
        hours[0] = submodel.hours
        hours[1 : 1 + (end + 1) * self.level_count] = np.tile(submodel.extra_hours, (end + 1, 1))
        return hours

    def time_h(self, counts: Floats, end: int = 0) -> float:
        return float((self.hours(end) * counts).sum())

    def one_submodel(self, end: int) -> "Problem":
        """One submodel by itself."""
        kept = slice(1 + self.level_count)
        return replace(
            self, submodels=(self.submodels[end],), least=self.least[kept], most=self.most[kept]
        )

    def with_limits(
        self, capacity: Floats | None = None, people: Floats | None = None
    ) -> "Problem":
        """The same problem with other right-hand sides, shaped as these properties are."""
        capacity = self.capacity if capacity is None else capacity
        people = self.people if people is None else people
        submodels = (
            replace(submodel, capacity=capacity[number, 0], people=people[number])
            for number, submodel in enumerate(self.submodels)
        )
        return replace(self, submodels=tuple(submodels))

    def without(self, *limits: LimitName) -> "Problem":
        """The same problem with some kinds of shared limit lifted."""
        capacity = self.capacity.copy()
        for limit in limits:
            capacity[..., self.layout.rows(limit)] = np.inf
        return self.with_limits(capacity)

    def with_committed_range(self, at_least: Floats | float, at_most: Floats | float) -> "Problem":
        """The same problem with other ranges for x."""
        least, most = self.least.copy(), self.most.copy()
        least[0], most[0] = at_least, at_most
        return replace(self, least=least, most=most)

    def with_committed(self, committed: Floats) -> "Problem":
        """The same problem with x fixed."""
        return replace(
            self.with_committed_range(committed, committed), fractional=bool((committed % 1).any())
        )

    def second_step(self, counts: Floats, end: int) -> "Problem":
        """One submodel, with x and the other submodel's extras held as they are in `counts`."""
        step, other = self.one_submodel(end).with_committed(counts[0]), self.extras(counts)[1 - end]
        (step.most if end == LOWER else step.least)[1:] = other
        return step
