"""What the two stages are worth: against sizing for the mean crowd, and against knowing it."""

import math
from dataclasses import replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.kinds.sizing.levels import Levels
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Counts, Fleet, Market
from tisem.shuttles.sizing.search import Hire, Hiring, cheapest_extras, cheapest_from


def _all_committed(
    case: CrowdCase, market: Market, start: Counts, budget: SearchBudget
) -> Hire | None:
    """An extra is never cheaper or sooner, so a crowd that is certain needs none."""
    fleet = Fleet.all_committed(start)
    return cheapest_from(case, replace(market, most_extra=fleet.extra), fleet, budget)


def sized_for_mean(
    levels: Levels, market: Market, hedged: Hire, budget: SearchBudget
) -> Hire | None:
    """Commit as if the mean crowd were certain, then call extras. None if that cannot work.

    Its bound allows for what each of the searches left unproved.
    """
    start = np.max([fleet.in_all for fleet in hedged.fleets], axis=0).tolist()
    if not (mean := _all_committed(levels.mean_case(), market, tuple(start), budget.share(0.5))):
        return None
    settled, fleets = replace(market, committed=mean.fleets[0].committed), list[Fleet]()
    worst_gap = mean.gap
    for case in levels.upper:
        hire = cheapest_extras(case, settled, budget.share(1 / (len(levels.upper) - len(fleets))))
        if hire is None:
            return None
        fleets, worst_gap = fleets + hire.fleets, max(worst_gap, hire.gap)
    cost = Hiring(levels.upper, levels.probabilities, market).cost(fleets)
    return Hire(fleets, cost, cost * (1 - worst_gap))


def cost_if_crowd_known(
    levels: Levels, market: Market, hedged: Hire, budget: SearchBudget
) -> float:
    costs: list[float] = []
    for case, fleet in zip(levels.upper, hedged.fleets, strict=True):
        own = budget.share(1 / (len(levels.upper) - len(costs)))
        hire = _all_committed(case, market, fleet.in_all, own)
        costs.append(
            min(hire.cost if hire else math.inf, Hiring([case], [1], market).cost([fleet]))
        )
    return float(np.dot(levels.probabilities, costs))
