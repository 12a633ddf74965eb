"""From prices on a grid to rosters that end by a deadline."""

from collections import defaultdict, deque
from random import Random

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.bounds.prices import Guide, PricedGrid, PricedNetwork
from tisem.shuttles.engine.arrays import columns, table
from tisem.shuttles.engine.chance import seeded
from tisem.shuttles.engine.loading import ENGINE
from tisem.shuttles.engine.negotiating import Label, Manner, Negotiation, Outcome, Pressure
from tisem.shuttles.engine.network import SINK, Network
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.rosters import make_roster, most_carried
from tisem.shuttles.tuning import TUNING, Pace
from tisem.solvers.deadline import Deadline


class Negotiator:
    """The grid may be that of a larger fleet, with the same groups."""

    def __init__(self, operation: Operation) -> None:
        self._operation, self._choices, self._rng = operation, Random(0), seeded(1)

    def attempt(
        self, on: PricedGrid, priced: PricedNetwork, guide: Guide, effort: float, deadline: Deadline
    ) -> tuple[Roster, float]:
        """The best of some fresh starts, and by how many loads or bays it overfills its rows."""
        network, arcs = self._likely_network(on, priced, guide)
        work, least = effort * TUNING.negotiating_work, np.inf
        best, pace = np.zeros(len(arcs), int), TUNING.hurried
        while least:
            talks = self._new_talks(network, guide.prices)
            self._negotiate(network, talks, pace, deadline)
            if talks.outcome[0].least_excess < least:
                least, best = talks.outcome[0].least_excess, talks.best_vehicles
            work -= talks.outcome[0].turns * len(arcs) + TUNING.work_to_start
            if deadline.passed or (work <= 0 and (effort < 1 or pace != TUNING.hurried)):
                break
            pace = self._choices.choice(TUNING.paces)
            pace = pace._replace(sweeps=int(pace.sweeps * max(1, effort) ** 0.4))
        on_arc = np.zeros(len(on.grid.arcs), int)
        on_arc[arcs] = best
        return roster_on(on.grid, on_arc, self._operation), float(least)

    def _likely_network(
        self, on: PricedGrid, priced: PricedNetwork, guide: Guide
    ) -> tuple[Network, Ints]:
        grid, whole = on.grid, on.network
        each = max(TUNING.paths_per_vehicle, TUNING.least_paths // len(self._operation.group_of))
        drawn = priced.arcs[priced.likely_arcs(guide, each, self._rng)]
        is_kept = np.isin(grid.arcs.act, (Act.WAIT, Act.FINISH))
        is_kept[whole.original[drawn]] = True
        return whole.pack(np.flatnonzero(is_kept), self._operation.useful_count)

    def _new_talks(self, network: Network, prices: Floats) -> Negotiation:
        """All vehicles are idle. No one manner suits every operation, so each start draws one."""
        limits, arcs = columns(network.limits), columns(network.arcs)
        sources = columns(network.sources)
        vehicles, group_of = np.zeros(len(arcs), int), self._operation.group_of
        ending = np.flatnonzero(arcs.head == SINK)
        vehicles[ending[np.searchsorted(arcs.tail[ending], sources.node)]] = sources.vehicles
        manner = {name: self._choices.choice(values) for name, values in TUNING.manners}
        return Negotiation(
            table(Manner, 1, turns_per_review=max(1, len(group_of) // 4), **manner),
            table(Outcome, 1, least_excess=1e300),
            table(Pressure, len(limits), excess=limits.demand - limits.supply, price=prices),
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
        outcome, pressures, seconds = (
            talks.outcome[0],
            columns(talks.pressures),
            deadline.remaining_s,
        )
        turns = pace.sweeps * len(talks.group_of)
        piece = min(turns // 10, TUNING.arcs_between_looks // len(network.arcs)) + 1
        while outcome.turns < turns and outcome.least_excess and not deadline.passed:
            progress = max(outcome.turns / turns, 1 - deadline.remaining_s / seconds)
            firmness = pace.softest * (pace.firmest / pace.softest) ** progress
            pressures.firmness, pressures.give = firmness, 0.5 / firmness
            ENGINE.negotiate(network, talks, piece)


def roster_on(grid: Grid, on_arc: Ints, operation: Operation) -> Roster:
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
    vehicles, patterns, turn_ms = np.array(made, int).reshape(-1, 3).T
    seats = np.zeros(len(operation.flow_crowd), int)
    np.add.at(seats, operation.flow_of[patterns], operation.seats[operation.bus_of[vehicles]])
    return make_roster(operation, vehicles, patterns, turn_ms, most_carried(operation, seats))
