"""Seeded random numbers (Park and Miller's), which are the same compiled or not."""

import math

import numpy as np

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import Ints

_MULTIPLIER = 48_271
_MODULUS = 2**31 - 1


def seeded(seed: int) -> Ints:
    """Return the state of a new generator."""
    return np.array([(seed + 1) * 1_000_003 % _MODULUS])


@compiled
def uniform(rng: Ints) -> float:
    """Draw a number above 0 and below 1."""
    rng[0] = rng[0] * _MULTIPLIER % _MODULUS
    return rng[0] * (1 / _MODULUS)


@compiled
def below(rng: Ints, count: int) -> int:
    """Draw a whole number from 0 to before `count`."""
    return int(uniform(rng) * count)


@compiled
def tolerated(rng: Ints, temperature: float) -> float:
    """Draw how much worse a move may be and still be made, by Metropolis's rule."""
    return -temperature * math.log(uniform(rng))
