"""Seeded random numbers (Park and Miller's), which are the same compiled or not."""

import math

import numpy as np

from tisem.shuttles.engine.arrays import Ints
from tisem.shuttles.engine.compiler.marks import compiled

_MULTIPLIER, _MODULUS = 48_271, 2**31 - 1


def seeded(seed: int) -> Ints:
    return np.array([(seed + 1) * 1_000_003 % _MODULUS])


@compiled
def uniform(rng: Ints) -> float:
    """Above 0 and below 1."""
    rng[0] = rng[0] * _MULTIPLIER % _MODULUS
    return rng[0] * (1 / _MODULUS)


@compiled
def below(rng: Ints, count: int) -> int:
    return int(uniform(rng) * count)


@compiled
def tolerated(rng: Ints, temperature: float) -> float:
    """How much worse a step may be and still be taken, by Metropolis's rule."""
    return -temperature * math.log(uniform(rng))
