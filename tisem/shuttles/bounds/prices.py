"""Lagrangian bounds on a grid, in a fraction of the time that the simplex method takes.

Give each row a price. No vehicle then earns more than its best path does, so

    share · Σ price·demand ≤ Σ price·supply + Σ vehicles·earnings of the best path.

That holds at any prices, so they can be improved for as long as there is time.
"""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import ThreadpoolController

from tisem.core.arrays import Floats, Ints, Mask
from tisem.core.deadline import Deadline, OutOfTimeError
from tisem.shuttles.bounds.grid import Grid
from tisem.shuttles.bounds.grid_network import GridNetwork
from tisem.shuttles.bounds.queue_rows import service_ends_ms
from tisem.shuttles.bounds.relaxation import MOST_SHARE, Cleared
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.lagrangian.network import Network
from tisem.shuttles.engine.lagrangian.pricing import NodeValue, Pricing
from tisem.shuttles.engine.tables.arrays import columns, table
from tisem.shuttles.tuning import TUNING

_THREAD_POOLS = ThreadpoolController()


class GuidingPrices(NamedTuple):
    """Prices at which vehicles, spread at this temperature, keep every row and clear this share."""

    prices: Floats
    temperature: float
    share: float


class PricedGrid:
    """A grid that remembers its prices, as those for one deadline or fleet suit the next too."""

    def __init__(
        self, grid: Grid, busy_links: Collection[str], network: GridNetwork | None = None
    ) -> None:
        self.grid = grid
        self.network = network or GridNetwork(grid, busy_links)
        self.busy_links = list(busy_links)
        self._guides: dict[str, GuidingPrices] = {}
        self._last: tuple[int, Network, Ints] | None = None

    def network_for(self, deadline_ms: int, fleet: Sequence[int] | Ints) -> "PricedNetwork":
        if not self._last or self._last[0] != deadline_ms:
            self._last = deadline_ms, *self.network.pack(self.network.ending_by(deadline_ms), fleet)
        _, network, arcs = self._last
        sources = np.copy(network.sources)  # type: ignore[call-overload]
        sources["vehicles"] = fleet
        network = network._replace(sources=sources, limits=self.network.limits)
        return PricedNetwork(network, arcs, self.grid, "deadline")

    def evenly_served(self, priced: "PricedNetwork", guide: GuidingPrices) -> "PricedNetwork":
        """Return the network with each headway kept until the guide's last trip for its crowd."""
        fleet = columns(priced.network.sources).vehicles
        ends_ms = service_ends_ms(
            self.grid, self.network.on_grid(priced.arcs, priced.vehicles_by_arc(guide))
        )
        arcs, limits = self.network.until_service_ends(priced.arcs, ends_ms)
        network, arcs = self.network.pack(arcs, fleet)
        self._guides.setdefault("even", guide._replace(temperature=math.inf))
        return PricedNetwork(network._replace(limits=limits), arcs, self.grid, "even")

    def promises_alone(self, fleet: Sequence[int] | Ints) -> "PricedNetwork":
        """Return the network with the promises and no deadline. The grid must count departures."""
        priced = self.network_for(self.grid.horizon_ms, fleet)
        network = priced.network._replace(limits=self.network.promised_limits())
        return PricedNetwork(network, priced.arcs, self.grid, "promises")

    def find_guide(
        self, priced: "PricedNetwork", deadline: Deadline, effort: float = 1
    ) -> GuidingPrices:
        """Return prices at the lowest temperature that time allows, or raise OutOfTimeError."""
        prices, hottest, _ = self._guides.get(priced.purpose) or (priced.first_prices, math.inf, 0)
        found = None
        with suppress(OutOfTimeError):
            for temperature in (each for each in TUNING.temperatures_to_guide if each <= hottest):
                prices = priced.improve(prices, temperature, effort, deadline)
                found = GuidingPrices(prices, temperature, priced.smooth_share(prices))
                if priced.best.share < TUNING.hopeless_share:
                    break  # Its prices have no limit, and would be of no use to the next.
                self._guides[priced.purpose] = found
        if not found:
            raise OutOfTimeError
        return found

    def cleared(
        self, priced: "PricedNetwork", deadline: Deadline, wanted: float = 1, effort: float = 1
    ) -> Cleared:
        """Bound the share that is cleared, and sharpen that while it may fall below `wanted`."""
        with suppress(OutOfTimeError):
            prices, _, smooth_share = self.find_guide(priced, deadline, effort)
            for temperature in TUNING.temperatures_to_prove:
                if priced.best.share < wanted or smooth_share > wanted + TUNING.share_tolerance:
                    break
                prices = priced.improve(prices, temperature, effort, deadline)
                smooth_share = priced.smooth_share(prices)
        return priced.best


class PricedNetwork:
    """A grid for one deadline and fleet. `best` is the lowest bound that any prices have given."""

    def __init__(self, network: Network, arcs: Ints, grid: Grid, purpose: str) -> None:
        self.purpose = purpose
        operation = grid.operation
        self.network = network
        self.arcs = arcs
        limits = columns(network.limits)
        self.demand = limits.demand.copy()
        self._supply = limits.supply.copy()
        sources = columns(network.sources)
        self._sources = sources.node.copy()
        self._vehicles = sources.vehicles.copy()
        self._nodes = table(NodeValue, len(network.first_arc) - 1)
        rows = len(limits)
        self._pricing = Pricing(np.zeros(rows), np.zeros(rows), self._nodes, np.zeros(len(arcs)))
        self._loads = operation.people.sum() / operation.usual_load
        is_crowd = np.arange(rows) < len(operation.people)
        self.first_prices = (self.demand > 0) * np.where(is_crowd, 1, TUNING.first_window_price)
        self.best = Cleared(MOST_SHARE, np.zeros(len(sources)))

    def smooth_share(self, prices: Floats) -> float:
        """Return the share that vehicles clear as they are spread, at prices that are improved."""
        return float(self._loads / max(prices @ self.demand, 1e-9))

    def _smooth_cost(self, prices: Floats, temperature: float) -> tuple[float, Floats]:
        """Return the value and gradient of a convex function that is least at the best prices."""
        self._pricing.prices[:] = prices
        ENGINE.spread_vehicles(self.network, self._pricing, float(temperature))
        at_source = self._nodes[self._sources]
        vehicles = self._vehicles
        wanted = max(prices @ self.demand, 1e-9)
        supplied = prices @ self._supply
        share = (supplied - at_source["cost"] @ vehicles) / wanted
        if share < self.best.share and wanted > 1e-6 * self._loads:
            self.best = Cleared(share, -at_source["cost"] / wanted)
        cost = supplied - at_source["soft_cost"] @ vehicles - self._loads * math.log(wanted)
        return cost, self._supply - self._pricing.use - self._loads / wanted * self.demand

    def improve(
        self, prices: Floats, temperature: float, effort: float, deadline: Deadline
    ) -> Floats:
        """Return better prices, found by L-BFGS, or raise OutOfTimeError."""
        scale = np.maximum(np.maximum(abs(self.demand), self._supply), 1) ** -0.5

        def scaled_cost(scaled: Floats) -> tuple[float, Floats]:
            deadline.check()
            cost, gradient = self._smooth_cost(scaled * scale, temperature)
            return cost, gradient * scale

        steps = int(effort * TUNING.price_steps)
        options = {"maxfun": steps, "maxiter": steps, "ftol": 1e-12, "gtol": 0, "maxcor": 8}
        # On vectors this short, threads make it several times slower.
        with _THREAD_POOLS.limit(limits=1, user_api="blas"):
            found = minimize(
                scaled_cost, prices / scale, jac=True, bounds=Bounds(0), options=options
            )
        return found.x * scale

    def vehicles_by_arc(self, guide: GuidingPrices) -> Floats:
        self._smooth_cost(guide.prices, guide.temperature)
        return self._nodes["vehicles"][columns(self.network.arcs).tail] * self._pricing.arc_shares

    def likely_arcs(self, guide: GuidingPrices, each: int, rng: Ints) -> Mask:
        """Mark the arcs of so many paths for each vehicle, drawn as the prices spread them."""
        self._smooth_cost(guide.prices, guide.temperature)
        is_drawn = np.zeros(len(self.arcs), int)
        ENGINE.draw_paths(self.network, self._pricing, rng, each, is_drawn)
        return is_drawn > 0
