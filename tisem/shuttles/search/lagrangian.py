"""From prices on a grid to rosters that end by a deadline."""

from collections import defaultdict, deque
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.prices import Guide, PricedGrid, PricedNetwork
from tisem.shuttles.engine.arrays import columns, table
from tisem.shuttles.engine.chance import seeded
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.negotiating import Label, Manner, Negotiation, Outcome, Pressure
from tisem.shuttles.engine.network import SINK, Network
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.tuning import TUNING, Pace
from tisem.solvers.deadline import Deadline


class NearMiss(NamedTuple):
    """Duties that overfill a few rows. With a little more time, they are quickly mended."""

    on: PricedGrid
    end_ms: int
    arcs: Ints
    vehicles: Ints  # on each of those
    prices: Floats


class Negotiator:
    """The grid may be that of a larger fleet, with the same groups."""

    def __init__(self, operation: Operation) -> None:
        self._operation, self._choices, self._rng = operation, Random(0), seeded(1)
        self._near_miss: NearMiss | None = None

    def attempt(
        self, on: PricedGrid, priced: PricedNetwork, guide: Guide, effort: float, deadline: Deadline
    ) -> tuple[Ints, float]:
        """The best of some starts, as vehicles by arc, and by how much it overfills its rows."""
        end_ms, earlier = int(on.network.end_ms[priced.arcs].max()), self._near_miss
        if earlier and (
            earlier.on is not on or on.network.has_headways or earlier.end_ms >= end_ms
        ):
            earlier = None
        network, arcs = self._likely_network(on, priced, guide, earlier)
        network = network._replace(limits=priced.network.limits)
        work, least, best = effort * TUNING.negotiating_work, np.inf, np.zeros(len(arcs), int)
        for pace in self._paces(len(arcs), effort, is_mending=bool(earlier)):
            talks = self._new_talks(network, guide.prices, pace)
            if earlier and pace == TUNING.mending_pace:
                _resume(talks, earlier, arcs)
            self._negotiate(network, talks, pace, deadline)
            if talks.outcome[0].least_excess < least:
                least, best = talks.outcome[0].least_excess, talks.best_vehicles
                prices = columns(talks.pressures).price
            work -= talks.outcome[0].turns * len(arcs) + TUNING.work_to_start
            if not least or deadline.passed or work <= 0:
                break
        if 0 < least < TUNING.excess_worth_overtime * len(self._operation.group_of) + 3:
            self._near_miss = NearMiss(on, end_ms, arcs[best > 0], best[best > 0], prices)
        return np.bincount(arcs, best, len(on.network.original)).astype(int), float(least)

    def _paces(self, arcs: int, effort: float, *, is_mending: bool) -> Iterator[Pace]:
        is_long = arcs * len(self._operation.group_of) > TUNING.long_lap
        if is_mending:
            yield TUNING.mending_pace
        elif effort < 1 or not is_long:
            yield TUNING.hurried
        while True:
            pace = self._choices.choice([TUNING.brisk] if is_long else TUNING.paces)
            yield pace._replace(laps=int(pace.laps * max(1, effort) ** 0.4))

    def _likely_network(
        self, on: PricedGrid, priced: PricedNetwork, guide: Guide, earlier: NearMiss | None
    ) -> tuple[Network, Ints]:
        paths = max(TUNING.least_paths, len(priced.arcs) // TUNING.arcs_per_path)
        each = max(TUNING.paths_per_vehicle, paths // len(self._operation.group_of))
        drawn = priced.arcs[priced.likely_arcs(guide, each, self._rng)]
        drawn = np.append(drawn, earlier.arcs) if earlier else drawn
        return on.network.pack(on.network.to_choose_from(drawn), self._operation.useful_count)

    def _new_talks(self, network: Network, prices: Floats, pace: Pace) -> Negotiation:
        """All vehicles are idle. No one manner suits every operation, so each start draws one."""
        limits, arcs = columns(network.limits), columns(network.arcs)
        sources = columns(network.sources)
        vehicles, group_of = np.zeros(len(arcs), int), self._operation.group_of
        ending = np.flatnonzero(arcs.head == SINK)
        vehicles[ending[np.searchsorted(arcs.tail[ending], sources.node)]] = sources.vehicles
        manners = (*TUNING.manners, ("toll_step", pace.toll_steps))
        manner = {name: self._choices.choice(values) for name, values in manners}
        is_crowd = np.arange(len(limits)) < len(self._operation.people)
        return Negotiation(
            table(Manner, 1, turns_per_review=max(1, len(group_of) // 4), **manner),
            table(Outcome, 1, least_excess=1e300),
            table(
                Pressure,
                len(limits),
                excess=limits.demand - limits.supply,
                price=prices,
                severity=TUNING.shortfall_severity * is_crowd,
            ),
            table(Label, len(network.first_arc) - 1),
            vehicles,
            vehicles.copy(),
            np.zeros(len(network.first_arc), int),
            np.zeros(len(network.first_arc), int),
            group_of,
            self._rng,
        )

    def _negotiate(
        self, network: Network, talks: Negotiation, pace: Pace, deadline: Deadline
    ) -> None:
        """Rows grow firmer as it goes on, and faster if the deadline would come first."""
        outcome, pressures = talks.outcome[0], columns(talks.pressures)
        seconds, turns = deadline.remaining_s, pace.laps * len(talks.group_of)
        piece = min(turns // 10, TUNING.arcs_between_looks // len(network.arcs)) + 1
        near = TUNING.excess_worth_overtime * len(talks.group_of)
        while outcome.least_excess and not deadline.passed:
            progress = max(outcome.turns / turns, 1 - deadline.remaining_s / seconds)
            if progress >= 1 + TUNING.overtime * (outcome.least_excess < near):
                return
            firmness = pace.softest * (pace.firmest / pace.softest) ** progress
            pressures.firmness, pressures.give = firmness, 0.5 / firmness
            ENGINE.negotiate(network, talks, piece)


def _resume(talks: Negotiation, earlier: NearMiss, arcs: Ints) -> None:
    talks.vehicles[:] = 0
    talks.vehicles[np.searchsorted(arcs, earlier.arcs)] = earlier.vehicles
    pressures = columns(talks.pressures)
    pressures.excess += earlier.on.network.use(earlier.arcs, earlier.vehicles)
    pressures.price = earlier.prices


def trips_on(grid: Grid, on_arc: Ints, operation: Operation) -> Trips:
    """From whole vehicles by arc. Those that came to a node first leave first."""
    at_node = defaultdict[int, deque[int]](deque)
    for vehicle, group in enumerate(operation.group_of.tolist()):
        at_node[grid.source_of[group]].append(vehicle)
    used, made = np.flatnonzero(on_arc), []
    arcs = grid.arcs[used][["tail", "head", "act", "pattern", "at_ms"]].tolist()
    for (tail, head, act, pattern, at_ms), count in zip(arcs, on_arc[used].tolist(), strict=True):
        here = at_node[tail]
        moved = [here.popleft() for _ in range(min(count, len(here)))]
        at_node[head].extend(moved)
        if act == Act.TRIP:
            made += [(vehicle, pattern, at_ms) for vehicle in moved]
    return Trips(*np.array(made, int).reshape(-1, 3).T)
