"""From a roster to a schedule that keeps every rule of the road.

Road room is costly to follow and seldom binds, so a link is watched only once a schedule has
overfilled it. Where there are many empty runs, each is traced only once it has been driven.
"""

from collections.abc import Iterable
from itertools import count

import numpy as np

from tisem.shuttles.engine.arrays import NONE, table
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.night import (
    Demand,
    Driver,
    Night,
    Queue,
    StopUse,
    Timing,
    Totals,
)
from tisem.shuttles.engine.problem import Booking, Visit
from tisem.shuttles.engine.queues import Departure, Lineup, Service
from tisem.shuttles.engine.roads import Ledger, Traffic
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.engine.scoring import fault_ms
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.patterns import Run
from tisem.shuttles.schedules.road_use import RoadUse, road_use
from tisem.shuttles.schedules.rosters import copied
from tisem.shuttles.schedules.schedule import WORST, Schedule, Score
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def new_lineup(packed: Packed, rows: int) -> Lineup:
    crowds = len(packed.problem.crowds)
    return Lineup(table(Service, crowds), table(Departure, rows + crowds))


def new_night(packed: Packed, roster: Roster) -> Night:
    problem, trips = packed.problem, len(roster.trips)
    # Each call follows a drive, and so does going home. A given path may enter a link twice.
    most = ((problem.most_calls + 1) * trips + len(problem.vehicles)) * packed.most_entries
    most += len(problem.roads.entries)
    first = most * np.arange(len(packed.watched))
    return Night(
        table(Timing, trips),
        table(Visit, trips * problem.most_calls),
        np.zeros(trips * problem.most_loadings, int),
        table(Driver, len(problem.vehicles)),
        table(Demand, len(problem.flows)),
        table(Queue, len(problem.crowds)),
        table(StopUse, len(problem.stops)),
        table(Due, packed.bays.sum()),
        table(Due, len(problem.vehicles)),
        Traffic(table(Ledger, len(first), first_booking=first), table(Booking, most * len(first))),
        new_lineup(packed, trips * problem.most_loadings * problem.has_promises),
        table(Departure, 1),
        table(Totals, 1),
    )


class Scheduler:
    def __init__(self, operation: Operation, watched: Iterable[str] = ()) -> None:
        self.operation, self._runs = operation, set[Run]()
        self._watch([link_id for link_id in watched if link_id in operation.road_room])

    @property
    def watched(self) -> list[str]:
        return self.packed.watched

    def _watch(self, links: list[str]) -> None:
        if links or self.operation.ways.routing.changes.by_link:
            self._runs.update(self.operation.ways.runs_worth_tracing)
        self.packed = Packed(self.operation, links, sorted(self._runs))

    def schedule(self, roster: Roster, below: Score = WORST) -> Schedule | None:
        """None unless it has a lower score."""
        for tries in count():
            night = new_night(self.packed, roster)
            objective_ms = int(ENGINE.simulate(self.packed.problem, roster, night))
            if (
                objective_ms >= NEVER
                or (score := Score(int(fault_ms(night)), objective_ms)) >= below
            ):
                return None
            schedule = Schedule(self.packed, self.operation, roster, night, score)
            overfilled, has_untraced = self._overfilled(schedule), self._has_untraced(schedule)
            if not (overfilled or has_untraced):
                break
            if tries < TUNING.tries_with_worst_links:
                overfilled = _worst_of_those_alike(overfilled, self.operation)
            known = len(self._runs), len(self.watched)
            self._runs.update(run for run, _ in schedule.runs)
            self._watch(list(dict.fromkeys([*self.watched, *overfilled])))
            if (
                known == (len(self._runs), len(self.watched))
                and tries > TUNING.tries_with_worst_links
            ):
                return None  # Watching has not helped, so trying again would not.
        return schedule

    def held_back(self, roster: Roster) -> Roster:
        """With the least holds that keep its headways, waits and shifts, or that come nearest."""
        roster, night, problem = copied(roster), new_night(self.packed, roster), self.packed.problem
        np.asarray(roster.trips)["hold_ms"] = 0
        best, least_ms = roster, NEVER + 1
        for _ in range(TUNING.holding_rounds_for_a_start):
            if ENGINE.simulate(problem, roster, night) >= NEVER:
                break
            if fault_ms(night) < least_ms:
                best, least_ms = copied(roster), fault_ms(night)
            if not (least_ms and ENGINE.hold_back(problem, roster, night)):
                break
        return best

    def _has_untraced(self, schedule: Schedule) -> bool:
        """Whether it has timed an empty run without knowing of a change on its road."""
        ways, changes = self.operation.ways, self.operation.ways.routing.changes
        runs = {run for run, leg in schedule.runs if leg == NONE} if changes.by_link else set()
        return any(changes.met_by(ways.empty_runs(run)[0].links) for run in runs)

    def _overfilled(self, schedule: Schedule) -> dict[str, RoadUse]:
        room = self.operation.road_room
        use = road_use(schedule.drives, self.operation, room) if room else {}
        return {link_id: each for link_id, each in use.items() if each.peak > room[link_id] + 1e-9}


def _worst_of_those_alike(use: dict[str, RoadUse], operation: Operation) -> dict[str, RoadUse]:
    """Of links that the same drives overfill, the worst often settles the others."""
    by_excess = sorted(use, key=lambda link_id: use[link_id].peak - operation.road_room[link_id])
    worst = {(use[link_id].entries, use[link_id].span_ms): link_id for link_id in by_excess}
    return {link_id: use[link_id] for link_id in worst.values()}
