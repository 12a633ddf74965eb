"""What is to be decided, under which submodels.

A solution is an array of *counts*, `[layer, choice]`. Layer 0 holds the committed vehicles x. Then
each *side* (submodel) has one layer per level, holding the extras it adds to the side before it:
D⁻, and then D⁺ − D⁻. So 0 ≤ D⁻ ≤ D⁺ holds by construction and needs no constraints.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.scenario import LimitName, Scenario
from tisem.model.coefficients import LOWER, Submodel, submodels
from tisem.model.layout import Floats, Layout
from tisem.model.usage import Footprint, footprints


@dataclass(frozen=True)
class Problem:
    layout: Layout
    sides: tuple[Submodel, ...]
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
            submodels(scenario, layout),
            least,
            most,
            independent=options.demand_levels == "independent",
            fractional=options.fractional_preallocation,
        )

    @property
    def level_count(self) -> int:
        return len(self.sides[0].people)

    @cached_property
    def capacity(self) -> Floats:
        """[side, 1, row], to compare with use at any level."""
        return np.array([side.capacity for side in self.sides])[:, None]

    @cached_property
    def people(self) -> Floats:
        """[side, level, destination]"""
        return np.array([side.people for side in self.sides])

    @cached_property
    def seats(self) -> Floats:
        """[side, 1, choice]"""
        return np.array([side.seats for side in self.sides])[:, None]

    @cached_property
    def footprints(self) -> list[Footprint]:
        return footprints(self.layout, self.sides)

    @cached_property
    def vehicles_worth(self) -> Floats:
        """[row]: what an average vehicle takes, which makes different kinds of limit comparable."""
        layout, side = self.layout, self.sides[-1]
        worth = np.ones(layout.row_count)
        worth[layout.profit_row] = (np.abs(side.loss) + side.extra_loss).mean() or 1
        worth[layout.emission_row] = side.grams.mean() or 1
        worth[layout.first_link_row :] = side.pce.mean()
        return worth

    def layers(self, side: int, level: int) -> list[int]:
        """The layers that add up to x + D of one side at one level."""
        return [0, *range(1 + level, 1 + (side + 1) * self.level_count, self.level_count)]

    def extras(self, counts: Floats) -> Floats:
        """[side, level, choice]: D."""
        return counts[1:].reshape(len(self.sides), self.level_count, -1).cumsum(axis=0)

    def totals(self, counts: Floats) -> Floats:
        """[side, level, choice]: x + D."""
        return counts[0] + self.extras(counts)

    def counts(self, committed: Floats, extras: Floats) -> Floats:
        """The counts that have this x, and this D by side, level and choice."""
        return np.vstack([committed, *np.diff(extras, axis=0, prepend=0)])

    def seated(self, counts: Floats) -> Floats:
        """[side, level, destination]: seats provided."""
        return self.layout.by_destination(self.totals(counts) * self.seats)

    def use_by_destination(self, counts: Floats) -> list[Floats]:
        """For each destination, [side, level, row of its footprint]."""
        extras = self.extras(counts)
        return [f.use(counts[0, f.choices], extras[..., f.choices]) for f in self.footprints]

    def use(self, counts: Floats, *, independent: bool | None = None) -> Floats:
        """[side, level, row]. With independent levels, one level stands for the worst mix."""
        independent = self.independent if independent is None else independent
        levels = 1 if independent else self.level_count
        use = np.zeros((len(self.sides), levels, self.layout.row_count))
        for footprint, own in zip(self.footprints, self.use_by_destination(counts), strict=True):
            use[..., footprint.rows] += own.max(axis=1, keepdims=True) if independent else own
        return use

    def hours(self, side: int = 0) -> Floats:
        """[layer, choice]: the objective of one side. Equation 3a."""
        submodel, hours = self.sides[side], np.zeros_like(self.least)
        hours[0] = submodel.hours
        hours[1 : 1 + (side + 1) * self.level_count] = np.tile(submodel.extra_hours, (side + 1, 1))
        return hours

    def time_h(self, counts: Floats, side: int = 0) -> float:
        return float((self.hours(side) * counts).sum())

    def alone(self, side: int) -> "Problem":
        """One submodel by itself."""
        kept = slice(1 + self.level_count)
        return replace(
            self, sides=(self.sides[side],), least=self.least[kept], most=self.most[kept]
        )

    def with_limits(
        self, capacity: Floats | None = None, people: Floats | None = None
    ) -> "Problem":
        """The same problem with other right-hand sides, shaped as the properties of these names."""
        capacity = self.capacity if capacity is None else capacity
        people = self.people if people is None else people
        sides = (
            replace(side, capacity=capacity[number, 0], people=people[number])
            for number, side in enumerate(self.sides)
        )
        return replace(self, sides=tuple(sides))

    def without(self, *limits: LimitName) -> "Problem":
        """The same problem with some kinds of shared limit lifted."""
        capacity = self.capacity.copy()
        for limit in limits:
            capacity[..., self.layout.rows(limit)] = np.inf
        return self.with_limits(capacity)

    def committing(self, at_least: Floats | float, at_most: Floats | float) -> "Problem":
        """The same problem with other ranges for x."""
        least, most = self.least.copy(), self.most.copy()
        least[0], most[0] = at_least, at_most
        return replace(self, least=least, most=most)

    def holding(self, committed: Floats) -> "Problem":
        """The same problem with x fixed."""
        return replace(
            self.committing(committed, committed), fractional=bool((committed % 1).any())
        )

    def second_step(self, counts: Floats, side: int) -> "Problem":
        """One submodel, with x and the other submodel's extras held as they are in `counts`."""
        step, other = self.alone(side).holding(counts[0]), self.extras(counts)[1 - side]
        (step.most if side == LOWER else step.least)[1:] = other
        return step
