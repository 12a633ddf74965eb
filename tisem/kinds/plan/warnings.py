"""What a plan that meets the model's limits may still break on the day."""

from collections.abc import Iterator

import numpy as np

from tisem.core.arrays import Floats
from tisem.kinds.plan.summary import worst_case_emission_g
from tisem.model.audit import overrun
from tisem.model.layout import Layout
from tisem.model.problem import Problem
from tisem.schemas.scenario.records import Notice, Scenario
from tisem.schemas.wording import listed, number, road_space


def plan_warnings(scenario: Scenario, problem: Problem, counts: Floats) -> Iterator[Notice]:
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
        _overrun_in_words(problem.layout, row, worst_mix[end, row], capacity[end, row])
        for row in np.flatnonzero(over.any(axis=0)).tolist()
        for end in [over[:, row].argmax()]
    ]
    if overruns:
        yield Notice(
            "mixed_levels",
            f"If crowds are at different levels, the plan can need {listed(overruns, joint='; ')}. "
            "Set options.demand_levels to independent for a plan that holds for every mix.",
        )


def _overrun_in_words(layout: Layout, row: int, use: float, capacity: float) -> str:
    limit, name = layout.name_of(row)
    used, most = number(use), number(capacity)
    if limit == "link":
        label = layout.links[row - layout.first_link_row].label
        return f"{road_space(use, layout.types)} on {label}, which has room for {most}"
    return {
        "fleet": f"{used} {name!r} vehicles, of which there are {most}",
        "shelter": f"{used} places at shelter {name!r}, which has {most}",
        "emission": f"{used} g of emissions, with a cap of {most} g",
        "profit": f"{used} more in fares",
    }[limit]
