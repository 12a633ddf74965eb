"""The cheapest few vehicles that seat the last people, by looking through every small mix."""

import math
from itertools import combinations_with_replacement

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.audit import TOLERANCE

# The cost of what cannot be had. Finite, so that none of it costs nothing.
UNAVAILABLE = 1e30

_MOST_MIXES = 800
_MOST_VEHICLES = 10
# Types whose seats cost at most this much more than the best are worth mixing, to leave none empty.
_NEARLY_AS_CHEAP = 0.1


class VehicleMixes:
    """Every mix of up to `size` vehicles, in order of seats."""

    def __init__(self, seats_by_type: Floats) -> None:
        type_count = len(seats_by_type)
        sizes = range(2, _MOST_VEHICLES + 1)
        self.size = max(
            (n for n in sizes if math.comb(type_count + n, n) <= _MOST_MIXES), default=2
        )
        # One more type stands for "no vehicle".
        picks = np.array(list(combinations_with_replacement(range(type_count + 1), self.size)))
        mixes = (picks[..., None] == np.arange(type_count)).sum(axis=1, dtype=float)
        self.seats_by_type = seats_by_type
        self._mixes = mixes[np.argsort(mixes @ seats_by_type, kind="stable")]
        self._by_type = self._mixes.T.copy()
        self._seats = self._mixes @ seats_by_type

    def cheapest(self, short: Floats, costs: Floats) -> Floats:
        """Vehicles by [layer, type] for seats `short` at each level, at `costs` by [layer, type].

        Layer 0 serves every level, and layer n level n − 1. Where the people are too many for any
        mix, the order only brings them within reach, and should be repeated.
        """
        per_seat = costs / self.seats_by_type
        best_type, best_per_seat = per_seat.argmin(axis=1), per_seat.min(axis=1)
        best_seats = self.seats_by_type[best_type]
        good = per_seat <= (best_per_seat + _NEARLY_AS_CHEAP * np.abs(best_per_seat))[:, None]
        reach = (self.size - 1) * (good @ self.seats_by_type) / good.sum(axis=1)
        beyond_reach = short - np.maximum(reach, (self.size - 1) * best_seats)[1:]
        far = beyond_reach > 0
        if not far.any():
            return self._best_mixes(short, costs)
        order = np.zeros_like(costs)
        if best_per_seat[0] <= best_per_seat[1:][far].sum():
            order[0, best_type[0]] = math.ceil(beyond_reach[far].min() / best_seats[0])
        else:
            counts = np.ceil(np.maximum(beyond_reach, 0) / best_seats[1:])
            order[np.arange(1, len(order)), best_type[1:]] = counts
        return order

    def _best_mixes(self, short: Floats, costs: Floats) -> Floats:
        prices = costs @ self._by_type
        at_least = np.minimum.accumulate(prices[1:, ::-1], axis=1)[:, ::-1]
        useful = np.searchsorted(self._seats, short.max() + self.seats_by_type.max())
        useful = max(1, useful) if costs[0].min() < UNAVAILABLE / 2 else 1
        # For each level and each committed mix, the first mix of extras that is large enough.
        first = np.searchsorted(self._seats, short[:, None] - self._seats[:useful] - TOLERANCE / 2)
        levels = np.arange(len(short))[:, None]
        committed = (prices[0, :useful] + at_least[levels, first].sum(axis=0)).argmin()
        too_small = np.arange(len(self._seats)) < first[:, committed, None]
        extras = np.where(too_small, np.inf, prices[1:]).argmin(axis=1)
        return self._mixes[[committed, *extras]]
