"""Whole numbers to branch on, which say nearly how many seats a crowd gets.

Branching on one count achieves little, as another route or type makes up for it. If buses of 20,
31 and 60 seats are called 2, 3 and 6 *units*, the units sent are a whole number too, and almost
proportional to the seats. One branch on them cuts off every way of seating the crowd just exactly.
"""

import numpy as np

from tisem.core.arrays import Floats

_WAYS = 3
_MOST_UNITS_IN_A_BUS = 30
# What one more unit in the largest bus weighs against an error of one unit.
_COST_OF_FINER_UNITS = 0.005


def seat_units(seats_by_type: Floats) -> list[Floats]:
    """The ways of giving each type whole units that come nearest to its seats."""

    def misfit(units: Floats) -> float:
        in_proportion = seats_by_type * (units @ seats_by_type) / (seats_by_type @ seats_by_type)
        return float(np.abs(units - in_proportion).sum() + _COST_OF_FINER_UNITS * units.max())

    shares = seats_by_type / seats_by_type.max()
    ways = (np.round(shares * most) for most in range(1, _MOST_UNITS_IN_A_BUS + 1))
    return sorted((way for way in ways if np.gcd.reduce(way.astype(int)) == 1), key=misfit)[:_WAYS]
