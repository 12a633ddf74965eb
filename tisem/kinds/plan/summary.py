"""From counts to the records that a plan shows."""

import numpy as np

from tisem.core.arrays import Floats
from tisem.kinds.common.figures import interval, rounded, shelter_uses, uses
from tisem.model.coefficients import UPPER, emission_grams, interval_ends, probabilities
from tisem.model.problem import Problem
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.plan import Allocation, LevelSummary, Seating
from tisem.schemas.scenario.records import Scenario


def allocations(problem: Problem, counts: Floats, levels: list[str]) -> list[Allocation]:
    extras, rows = problem.extras(counts).T, []
    for choice in np.flatnonzero(counts.any(axis=0)).tolist():
        committed, least, most = (part[0, choice] for part in (counts, problem.least, problem.most))
        y = float(rounded((committed - least) / (most - least))) if least < most < np.inf else None
        extra, total = (
            dict(zip(levels, map(interval, by_level.tolist()), strict=True))
            for by_level in (extras[choice], committed + extras[choice])
        )
        # A fractional count keeps every digit, so that it passes the audit when it is read back.
        exact = int(committed) if committed.is_integer() else float(committed)
        rows.append(Allocation(*problem.layout.ids(choice), exact, y, extra, total))
    return rows


def worst_case_emission_g(problem: Problem, counts: Floats) -> Floats:
    """[level]: the upper counts at the high emission rates."""
    return problem.totals(counts)[UPPER] @ emission_grams(problem.layout)[UPPER]


def _required_profit(problem: Problem, counts: Floats) -> Floats:
    """[end, level, destination]"""
    per_vehicle = interval_ends(problem.layout.types, "min_profit")[:, None, problem.layout.type_of]
    return problem.layout.by_destination(problem.totals(counts) * per_vehicle)


def expectations(
    scenario: Scenario, problem: Problem, counts: Floats
) -> tuple[Interval | None, Interval | None]:
    """Expected emissions and profit, where the scenario has the data for them."""
    layout, weights = problem.layout, probabilities(problem.layout)
    grams, loss = (
        np.stack([use[..., row] for use in problem.use_by_destination(counts)], axis=-1)
        for row in (layout.emission_row, layout.profit_row)
    )
    profit = _required_profit(problem, counts) - loss
    return (
        interval((grams * weights).sum(axis=(1, 2))) if scenario.has_emission_rates else None,
        interval((profit * weights).sum(axis=(1, 2))) if scenario.has_fares else None,
    )


def levels(scenario: Scenario, problem: Problem, counts: Floats) -> list[LevelSummary]:
    layout, totals, seated = problem.layout, problem.totals(counts), problem.seated(counts)
    use, required = problem.use(counts, independent=False), _required_profit(problem, counts)
    worst_case_g, has_rates = worst_case_emission_g(problem, counts), scenario.has_emission_rates
    trip_h = np.array([submodel.trip_h[layout.path_of] for submodel in problem.submodels])
    summaries = []
    for level, name in enumerate(scenario.levels):
        margin, people = -use[:, level, layout.profit_row], problem.people[:, level]
        fleets, links = uses(problem, use[:, level])
        summaries.append(
            LevelSummary(
                level=name,
                vehicles=interval(totals[:, level].sum(axis=1)),
                seats=interval(seated[:, level].sum(axis=1)),
                people=interval(people.sum(axis=1)),
                profit=interval(margin + required[:, level].sum(axis=1))
                if scenario.has_fares
                else None,
                profit_margin=interval(margin) if scenario.has_fares else None,
                emission_g=interval(use[:, level, layout.emission_row]) if has_rates else None,
                worst_case_emission_g=rounded(worst_case_g[level]) if has_rates else None,
                longest_trip_h=interval((trip_h * (totals[:, level] > 0)).max(axis=1)),
                destinations=[
                    Seating(each.id, interval(seated[:, level, n]), interval(people[:, n]))
                    for n, each in enumerate(layout.destinations)
                ],
                fleets=fleets,
                links=links,
                shelters=shelter_uses(problem, use[:, level]),
            )
        )
    return summaries
