"""From a roster to a schedule that keeps every rule.

Road room is costly to follow and seldom binds, so a link is watched only once a schedule has
overfilled it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from tisem.model.layout import Ints
from tisem.shuttles.engine.arrays import NONE, columns, table
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.loading import ENGINE
from tisem.shuttles.engine.roads import Booking, Ledger, Traffic
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.engine.simulation import Demand, Driver, Night, Queue, StopDelay, Timing
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.ways import Run, Way
from tisem.shuttles.road_use import Drives, RoadUse, road_use
from tisem.shuttles.rosters import make_roster
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def new_night(packed: Packed, roster: Roster) -> Night:
    problem = packed.problem
    # A trip is two drives, and a given path may enter a link more than once.
    most = 2 * len(roster.trips) * packed.most_entries
    first = most * np.arange(len(packed.watched))
    return Night(
        table(Timing, len(roster.trips)),
        table(Driver, len(problem.vehicles)),
        table(Demand, len(problem.flows)),
        table(Queue, len(problem.crowds)),
        table(StopDelay, len(problem.stops)),
        table(Due, packed.bays.sum()),
        table(Due, len(problem.vehicles)),
        Traffic(table(Ledger, len(first), first_booking=first), table(Booking, most * len(first))),
    )


@dataclass(frozen=True)
class Schedule:
    packed: Packed  # of the same ways and limits, for the meaning of its legs and delays
    operation: Operation
    roster: Roster
    night: Night
    objective_ms: int

    @cached_property
    def _rows(self) -> Ints:
        """A duty's rows are in no order, and times can tie, so each is followed from its first."""
        following, rows = columns(self.roster.trips).next.tolist(), []
        for row in self.roster.first_trip[:-1].tolist():
            while row != NONE:
                rows.append(row)
                row = following[row]
        return np.array(rows, int)

    @cached_property
    def trips(self) -> Any:
        """The columns of `Timing`, vehicle by vehicle, and each vehicle's in order."""
        return columns(self.night.timings)[self._rows]

    @cached_property
    def patterns(self) -> Ints:
        return columns(self.roster.trips).pattern[self._rows]

    @cached_property
    def buses(self) -> Ints:
        return self.operation.bus_of[self.trips.vehicle]

    @cached_property
    def runs(self) -> list[Run]:
        """The empty run before each trip."""
        gauges, venues = self.operation.gauge_of[self.buses], self.operation.venue_of[self.patterns]
        return list(map(Run, gauges.tolist(), self.trips.stand.tolist(), venues.tolist()))

    @cached_property
    def approaches(self) -> list[Way]:
        return [
            self.operation.ways.empty_runs(run)[0] if leg == NONE else self.packed.legs[leg]
            for run, leg in zip(self.runs, self.trips.leg.tolist(), strict=True)
        ]

    @cached_property
    def returns_off_the_map(self) -> list[bool]:
        """By trip: whether the vehicle came back from the one before on no road of the scenario."""
        returns = [stand.returns and stand.returns[0] for stand in self.operation.ways.stands]
        return [returns[run.stand] == run.venue for run in self.runs]

    @cached_property
    def drives(self) -> Drives:
        loaded = [self.packed.legs[pattern] for pattern in self.patterns.tolist()]
        leave_ms = np.concatenate([self.trips.leave_ms, self.trips.depart_ms])
        return Drives(
            self.approaches + loaded, leave_ms, np.tile(self.operation.pce[self.buses], 2)
        )

    def in_turn(self) -> Roster:
        """Its roster, with each trip's turn at the moment when it boarded."""
        trips, passengers = self.trips, self.roster.passengers
        return make_roster(self.operation, trips.vehicle, self.patterns, trips.board_ms, passengers)


class Scheduler:
    def __init__(self, operation: Operation, watched: Iterable[str] = ()) -> None:
        self.operation, self._runs = operation, set[Run]()
        self._watch([link_id for link_id in watched if link_id in operation.road_room])

    @property
    def watched(self) -> list[str]:
        return self.packed.watched

    def _watch(self, links: list[str]) -> None:
        empty_ms = self.operation.ways.empty_ms
        if links and empty_ms.size <= TUNING.most_runs_traced_at_once:
            self._runs.update(map(Run._make, np.argwhere(empty_ms < NEVER).tolist()))
        self.packed = Packed(self.operation, links, sorted(self._runs))

    def schedule(self, roster: Roster, below_ms: int = NEVER) -> Schedule | None:
        """None unless it ends before `below_ms`."""
        for tries in count():
            night = new_night(self.packed, roster)
            objective_ms = int(ENGINE.simulate(self.packed.problem, roster, night))
            if objective_ms >= below_ms:
                return None
            schedule = Schedule(self.packed, self.operation, roster, night, objective_ms)
            if not (overfilled := self._overfilled(schedule)):
                break
            if tries < TUNING.tries_with_worst_links:
                overfilled = _worst_of_those_alike(overfilled, self.operation)
            self._runs.update(schedule.runs)
            self._watch(list(dict.fromkeys([*self.watched, *overfilled])))
        return schedule

    def _overfilled(self, schedule: Schedule) -> dict[str, RoadUse]:
        room = self.operation.road_room
        use = road_use(schedule.drives, self.operation.window_ms, room) if room else {}
        return {link_id: each for link_id, each in use.items() if each.peak > room[link_id] + 1e-9}


def _worst_of_those_alike(use: dict[str, RoadUse], operation: Operation) -> dict[str, RoadUse]:
    """Of links that the same drives overfill, the worst often settles the others."""
    by_excess = sorted(use, key=lambda link_id: use[link_id].peak - operation.road_room[link_id])
    worst = {(use[link_id].entries, use[link_id].span_ms): link_id for link_id in by_excess}
    return {link_id: use[link_id] for link_id in worst.values()}
