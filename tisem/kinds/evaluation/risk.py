"""The probability that a mix of levels overruns a shared limit, when levels are independent."""

import math
from collections.abc import Iterator

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.core.deadline import Deadline
from tisem.model.audit import overrun
from tisem.model.coefficients import probabilities
from tisem.model.problem import Problem

MOST_EXACT_MIXES = 200_000
_CELLS_PER_BATCH = 2_000_000


def draw_levels(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """[destination, sample], from probabilities by [level, destination]."""
    chance = rng.random((weights.shape[1], count))
    return (chance >= weights.cumsum(axis=0)[:-1, :, None]).sum(axis=0)


def mixed_level_risk(
    problem: Problem, counts: Floats, end: int, samples: int, seed: int, deadline: Deadline
) -> tuple[float, bool]:
    """The risk for one end's counts, and whether every mix was enumerated."""
    capacity = problem.capacity[end, 0]
    at_risk = np.flatnonzero(overrun(problem.use(counts, independent=True)[end, 0], capacity))
    if not len(at_risk):
        return 0.0, True
    # Only destinations whose use of those rows depends on their level multiply the mixes.
    steady, varying, parts = np.zeros(len(at_risk)), [], []
    for number, use in enumerate(problem.use_by_destination(counts)):
        _, own, rows = np.intersect1d(
            problem.usage_matrices[number].rows, at_risk, return_indices=True
        )
        by_level = use[end][:, own]
        if (by_level == by_level[0]).all():
            steady[rows] += by_level[0]
        else:
            varying.append(number)
            parts.append((rows, by_level.T))

    weights = probabilities(problem.layout)[:, varying]
    exact = problem.level_count ** len(varying) <= MOST_EXACT_MIXES
    batch = max(1, _CELLS_PER_BATCH // (len(at_risk) + weights.size))
    mixes = _all_mixes(weights, batch) if exact else _sampled_mixes(weights, batch, samples, seed)
    risk = covered = 0.0
    for levels, chances in mixes:
        load = np.repeat(steady[:, None], len(chances), axis=1)
        for (rows, by_level), level in zip(parts, levels, strict=True):
            load[rows] += by_level[:, level]
        risk += chances[overrun(load, capacity[at_risk, None]).any(axis=0)].sum()
        covered += chances.sum()
        if deadline.passed and not exact:
            break
    return round(float(risk / covered), 9), exact


def _all_mixes(weights: Floats, batch: int) -> Iterator[tuple[Ints, Floats]]:
    level_count, destination_count = weights.shape
    places, total = np.arange(destination_count)[:, None], level_count**destination_count
    for first in range(0, total, batch):
        levels = np.arange(first, min(first + batch, total)) // level_count**places % level_count
        yield levels, weights[levels, places].prod(axis=0)


def _sampled_mixes(
    weights: Floats, batch: int, samples: int, seed: int
) -> Iterator[tuple[Ints, Floats]]:
    rng = np.random.default_rng(seed)
    for done in range(math.ceil(samples / batch)):
        count = min(batch, samples - done * batch)
        yield draw_levels(weights, count, rng), np.ones(count)
