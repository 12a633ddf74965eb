"""What a plan that meets the model's limits may still break on the day."""

from collections.abc import Iterator

import numpy as np

from schemas.scenario import Notice, Scenario
from tisem.analysis.summary import worst_case_emission_g
from tisem.model.audit import overrun
from tisem.model.layout import Floats, Layout
from tisem.model.problem import Problem
from tisem.wording import listed, number


def cautions(scenario: Scenario, problem: Problem, counts: Floats) -> Iterator[Notice]:
    if scenario.emission_cap_g:
        grams, cap_g = worst_case_emission_g(problem, counts), scenario.emission_cap_g.low
        if overrun(grams, np.array(cap_g)).any():
            yield Notice(
                "worst_case_emission",
                f"At the high emission rates, level {scenario.levels[grams.argmax()]!r} emits "
                f"{number(grams.max(), 0)} g, above the low end of the cap, {number(cap_g, 0)} g. "
                "Set options.method to robust for a plan that holds at any rate.",
            )
    worst_mix = problem.use(counts, independent=True)[:, 0]
    capacity = problem.capacity[:, 0]
    over = overrun(worst_mix, capacity)
    overruns = [
        _overrun_in_words(problem.layout, row, worst_mix[side, row], capacity[side, row])
        for row in np.flatnonzero(over.any(axis=0)).tolist()
        for side in [over[:, row].argmax()]
    ]
    if overruns:
        yield Notice(
            "mixed_levels",
            f"If crowds are at different levels, the plan can need {listed(overruns)}. "
            "Set options.demand_levels to independent for a plan that holds for every mix.",
        )


def _overrun_in_words(layout: Layout, row: int, use: float, capacity: float) -> str:
    limit, name = layout.name_of(row)
    amounts = f"{number(use)} of {number(capacity)}"
    if limit == "link":
        label = layout.links[row - layout.first_link_row].label
        return f"{number(use)} places on {label}, which has room for {number(capacity)}"
    return {
        "fleet": f"{amounts} {name!r} vehicles",
        "emission": f"{amounts} g of emissions",
        "profit": f"{number(use)} more in fares",
    }[limit]
