"""Rounding cuts on the demand rows.

Buses come whole, so Σ seats·n ≥ people can be tightened. Divide the row by any d > 0 and let f be
the fractional part of people/d. Mixed-integer rounding (Nemhauser and Wolsey) gives

    Σ (⌊seats/d⌋ + min(frac(seats/d), f) / f) · n  +  Σ seats/(d·f) · x  ≥  ⌈people/d⌉

for whole n ≥ 0 and fractional x ≥ 0. Every plan satisfies it, so no optimum changes, while the
relaxation loses the fractions of a bus that made its bound weak. Counts are measured from their
lower bounds, and d is each seat count and their greatest common divisor.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tisem.model.variables import Variables
from tisem.solvers.sums import linear

# So near to a multiple of d, the cut would hinge on rounding error.
_LEAST_FRACTION = 1e-4


def rounding_cuts(variables: Variables, end: int, level: int, destination: int) -> Iterator[Any]:
    problem = variables.problem
    at = problem.layers(end, level), problem.layout.choices(destination)
    least, free = problem.least[at], problem.least[at] < problem.most[at]
    seats = np.broadcast_to(problem.submodels[end].seats[at[1]], least.shape)
    people = problem.people[end, level, destination] - (seats * least).sum()
    whole = np.ones_like(free)
    whole[0] = not problem.fractional
    seats, least, whole, counts = (
        seats[free],
        least[free],
        whole[free],
        variables.counts[at][free].tolist(),
    )

    divisors = set(seats.tolist())
    if divisors and all(count.is_integer() for count in divisors):
        divisors.add(math.gcd(*map(int, divisors)))
    for divisor in sorted(divisors):
        fraction = people / divisor % 1
        if people > 0 and fraction > _LEAST_FRACTION:
            share = seats / divisor
            rounded = np.floor(share) + np.minimum(share % 1, fraction) / fraction
            weights = np.where(whole, rounded, share / fraction)
            needed = math.ceil(people / divisor) + float(weights @ least)
            yield linear((weights.tolist(), counts)) >= needed
