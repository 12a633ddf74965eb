"""Turn past attendance, or a distribution, into interval levels of about equal probability."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from statistics import NormalDist

from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.records import DemandLevel

# A normal distribution has no largest crowd, so it is cut here: 0.13% of crowds lie above.
NORMAL_CUT_SD = 3


def from_history(counts: Sequence[float], level_count: int) -> list[DemandLevel]:
    """Split the sorted counts into groups. A level spans its group and has its share."""
    ordered = sorted(counts)
    cuts = [len(ordered) * step // level_count for step in range(level_count + 1)]
    return [
        DemandLevel(
            name, Interval(ordered[start], ordered[stop - 1]), (stop - start) / len(ordered)
        )
        for name, (start, stop) in zip(_names(level_count), pairwise(cuts), strict=True)
    ]


def from_normal(mean: float, sd: float, level_count: int) -> list[DemandLevel]:
    def quantile(share: float) -> float:
        if 0 < share < 1:
            return mean + sd * NormalDist().inv_cdf(share)
        return mean + sd * (NORMAL_CUT_SD if share else -NORMAL_CUT_SD)

    return _between_quantiles(quantile, level_count)


def from_triangular(low: float, mode: float, high: float, level_count: int) -> list[DemandLevel]:
    def quantile(share: float) -> float:
        if share * (high - low) <= mode - low:
            return low + math.sqrt(share * (high - low) * (mode - low))
        return high - math.sqrt((1 - share) * (high - low) * (high - mode))

    return _between_quantiles(quantile, level_count)


def _between_quantiles(quantile: Callable[[float], float], level_count: int) -> list[DemandLevel]:
    cuts = [max(0, round(quantile(step / level_count))) for step in range(level_count + 1)]
    return [
        DemandLevel(name, Interval(low, high), 1 / level_count)
        for name, (low, high) in zip(_names(level_count), pairwise(cuts), strict=True)
    ]


def _names(level_count: int) -> list[str]:
    familiar = {2: ["low", "high"], 3: ["low", "medium", "high"]}
    return familiar.get(level_count) or [f"level{n}" for n in range(1, level_count + 1)]
