"""Estimates from samples, each with its 95% confidence interval."""

import math

import numpy as np

from tisem.core.arrays import Floats, Mask
from tisem.kinds.common.figures import interval, rounded
from tisem.schemas.kinds.evaluation import Estimate, Histogram

_Z_95 = 1.959964
_HISTOGRAM_BINS = 30


def mean(samples: Floats) -> Estimate:
    """By the normal approximation. The quantities here are never negative."""
    value = samples.mean()
    margin = _Z_95 * samples.std() / math.sqrt(max(len(samples) - 1, 1))
    return Estimate(rounded(value), interval([max(0, value - margin), value + margin]))


def proportion(hits: Mask) -> Estimate:
    """Wilson's interval, which stays honest when every sample agrees."""
    share, pull = hits.mean(), _Z_95**2 / len(hits)
    margin = math.sqrt(pull * (share * (1 - share) + pull / 4))
    return Estimate(
        rounded(share), interval((share + pull / 2 + m) / (1 + pull) for m in (-margin, margin))
    )


def quantile(samples: Floats, share: float) -> Estimate:
    """Between the order statistics that hold the true quantile, whatever the distribution."""
    margin = _Z_95 * math.sqrt(share * (1 - share) / len(samples))
    value, *ends = np.quantile(samples, np.clip([share, share - margin, share + margin], 0, 1))
    return Estimate(rounded(value), interval(ends))


def histogram(samples: Floats) -> Histogram:
    counts, edges = np.histogram(samples.round(4), _HISTOGRAM_BINS)
    return Histogram(list(map(rounded, edges)), counts.tolist())
