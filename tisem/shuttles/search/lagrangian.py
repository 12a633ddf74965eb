"""Runs of the Lagrangian heuristic: from prices on a grid to trips that end by a deadline."""

from collections import defaultdict, deque
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.core.deadline import Deadline
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.prices import GuidingPrices, PricedGrid, PricedNetwork
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.lagrangian.heuristic import Label, PathSearch, RowState, Settings, Status
from tisem.shuttles.engine.lagrangian.network import SINK, Network
from tisem.shuttles.engine.tables.arrays import columns, table
from tisem.shuttles.engine.tables.randomness import seeded
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.tuning import TUNING, PenaltyRamp


class NearMiss(NamedTuple):
    """Paths that overfill a few rows. With a slightly later deadline, they are quickly mended."""

    grid: PricedGrid
    end_ms: int
    arcs: Ints
    vehicles: Ints  # on each of those
    prices: Floats


class LagrangianHeuristic:
    """The grid may be that of a larger fleet, with the same groups."""

    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self._vehicle_count = len(operation.group_of)
        self._random = Random(0)
        self._rng = seeded(1)
        self._near_miss: NearMiss | None = None

    def attempt(
        self,
        grid: PricedGrid,
        priced: PricedNetwork,
        guide: GuidingPrices,
        effort: float,
        deadline: Deadline,
    ) -> tuple[Ints, float]:
        """Return the best of some starts as vehicles by arc, and by how much it overfills rows."""
        end_ms = int(grid.network.end_ms[priced.arcs].max())
        near_miss = self._near_miss_to_mend(grid, end_ms)
        network, arcs = self._likely_network(grid, priced, guide, near_miss)
        work = effort * TUNING.heuristic_work
        best: PathSearch | None = None
        for ramp in self._ramps(effort, is_mending=bool(near_miss)):
            search = self._new_search(network, guide.prices, ramp)
            if near_miss and ramp == TUNING.mending_ramp:
                _resume(search, near_miss, arcs)
            self._run(network, search, ramp, deadline)
            if not best or _excess(search) < _excess(best):
                best = search
            work -= search.status[0].turns * len(arcs) + TUNING.work_to_start
            if not _excess(best) or deadline.passed or work <= 0:
                break
        assert best is not None
        vehicles = best.best_vehicles
        if 0 < _excess(best) < TUNING.near_excess + self._excess_worth_overtime:
            is_used = vehicles > 0
            prices = columns(best.rows).price
            self._near_miss = NearMiss(grid, end_ms, arcs[is_used], vehicles[is_used], prices)
        return np.bincount(arcs, vehicles, len(grid.network.original)).astype(int), _excess(best)

    @property
    def _excess_worth_overtime(self) -> float:
        return TUNING.overtime_excess_per_vehicle * self._vehicle_count

    def _near_miss_to_mend(self, grid: PricedGrid, end_ms: int) -> NearMiss | None:
        """Return the last near miss, if it was on the same rows and had less time."""
        miss = self._near_miss
        if miss and miss.grid is grid and not grid.network.has_headways and miss.end_ms < end_ms:
            return miss
        return None

    def _ramps(self, effort: float, *, is_mending: bool) -> Iterator[PenaltyRamp]:
        """Yield a ramp for each start: a quick one first, and then slower ones without end."""
        is_large = self._operation.is_large
        if is_mending:
            yield TUNING.mending_ramp
        elif not is_large:
            yield TUNING.quick_ramp
        while True:
            ramp = self._random.choice([TUNING.large_case_ramp] if is_large else TUNING.ramps)
            least_effort = TUNING.first_effort if is_large else 1
            growth = max(1, effort / least_effort) ** TUNING.lap_growth
            yield ramp._replace(laps=int(ramp.laps * growth))

    def _likely_network(
        self,
        grid: PricedGrid,
        priced: PricedNetwork,
        guide: GuidingPrices,
        near_miss: NearMiss | None,
    ) -> tuple[Network, Ints]:
        """Return a network of the arcs that the prices make likely, and those arcs."""
        paths = max(TUNING.least_paths, len(priced.arcs) // TUNING.arcs_per_path)
        per_vehicle = max(TUNING.paths_per_vehicle, paths // self._vehicle_count)
        drawn = priced.arcs[priced.likely_arcs(guide, per_vehicle, self._rng)]
        if near_miss:
            drawn = np.append(drawn, near_miss.arcs)
        chosen = grid.network.to_choose_from(drawn)
        network, arcs = grid.network.pack(chosen, self._operation.useful_count)
        return network._replace(limits=priced.network.limits), arcs

    def _new_search(self, network: Network, prices: Floats, ramp: PenaltyRamp) -> PathSearch:
        """Start with all vehicles idle, and with settings drawn from the ramp's."""
        limits = columns(network.limits)
        arcs = columns(network.arcs)
        sources = columns(network.sources)
        vehicles = np.zeros(len(arcs), int)
        ending = np.flatnonzero(arcs.head == SINK)
        vehicles[ending[np.searchsorted(arcs.tail[ending], sources.node)]] = sources.vehicles
        draw = self._random.choice
        settings = table(
            Settings,
            1,
            price_step=draw(ramp.price_steps),
            toll_step=draw(ramp.toll_steps),
            toll_decay=draw(ramp.toll_decays),
            noise=draw(ramp.noises),
            temperature=draw(ramp.temperatures),
            trip_cost=TUNING.trip_cost,
            turns_per_update=max(1, self._vehicle_count // TUNING.price_updates_per_lap),
        )
        is_crowd = np.arange(len(limits)) < len(self._operation.people)
        return PathSearch(
            settings=settings,
            status=table(Status, 1, least_excess=np.inf),
            rows=table(
                RowState,
                len(limits),
                excess=limits.demand - limits.supply,
                price=prices,
                severity=TUNING.shortfall_severity * is_crowd,
            ),
            labels=table(Label, len(network.first_arc) - 1),
            vehicles=vehicles,
            best_vehicles=vehicles.copy(),
            old_path=np.zeros(len(network.first_arc), int),
            new_path=np.zeros(len(network.first_arc), int),
            group_of=np.array(
                self._random.sample(self._operation.group_of.tolist(), self._vehicle_count)
            ),
            rng=self._rng,
        )

    def _run(
        self, network: Network, search: PathSearch, ramp: PenaltyRamp, deadline: Deadline
    ) -> None:
        """Raise the penalty over the ramp's laps, or faster if the deadline would come first."""
        rows = columns(search.rows)
        seconds = deadline.remaining_s
        turns = ramp.laps * self._vehicle_count
        piece = min(turns // TUNING.ramp_steps, TUNING.arcs_between_looks // len(network.arcs)) + 1
        while _excess(search) and not deadline.passed:
            progress = max(search.status[0].turns / turns, 1 - deadline.remaining_s / seconds)
            overtime = TUNING.overtime if _excess(search) < self._excess_worth_overtime else 0
            if progress >= 1 + overtime:
                return
            penalty = ramp.first_penalty * (ramp.last_penalty / ramp.first_penalty) ** progress
            rows.penalty = penalty
            rows.half_inverse = 0.5 / penalty
            ENGINE.reroute_vehicles(network, search, piece)


def _excess(search: PathSearch) -> float:
    return float(search.status[0].least_excess)


def _resume(search: PathSearch, near_miss: NearMiss, arcs: Ints) -> None:
    """Put the vehicles on the paths of a near miss, at its prices."""
    search.vehicles[:] = 0
    search.vehicles[np.searchsorted(arcs, near_miss.arcs)] = near_miss.vehicles
    rows = columns(search.rows)
    rows.excess += near_miss.grid.network.use(near_miss.arcs, near_miss.vehicles)
    rows.price = near_miss.prices


def trips_on(grid: Grid, on_arc: Ints, operation: Operation) -> Trips:
    """Return the trips of whole vehicles by arc. Those that came to a node first leave it first."""
    at_node = defaultdict[int, deque[int]](deque)
    for vehicle, group in enumerate(operation.group_of.tolist()):
        at_node[grid.source_of[group]].append(vehicle)
    used = np.flatnonzero(on_arc)
    arcs = grid.arcs[used][["tail", "head", "act", "pattern", "at_ms"]].tolist()
    made = []
    for (tail, head, act, pattern, at_ms), count in zip(arcs, on_arc[used].tolist(), strict=True):
        here = at_node[tail]
        moved = [here.popleft() for _ in range(min(count, len(here)))]
        at_node[head].extend(moved)
        if act == Act.TRIP:
            made += [(vehicle, pattern, at_ms) for vehicle in moved]
    return Trips(*np.array(made, int).reshape(-1, 3).T)
