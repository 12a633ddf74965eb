"""From a roster to a schedule that keeps every rule of the road.

Road room is costly to follow and seldom binds, so a link is watched only once a schedule has
overfilled it. Where there are many empty runs, each is traced only once it has been driven.
"""

from collections.abc import Iterable
from itertools import count

import numpy as np

from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.simulation.service import Departure, DepartureBoard, Service
from tisem.shuttles.engine.simulation.state import (
    Demand,
    Driver,
    Queue,
    Simulation,
    StopUse,
    Totals,
    TripTimes,
    fault_ms,
)
from tisem.shuttles.engine.tables.arrays import table
from tisem.shuttles.engine.tables.heaps import Due
from tisem.shuttles.engine.tables.problem import ANY_ROAD, Booking, Ledger, Problem, Traffic, Visit
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.patterns import Run
from tisem.shuttles.schedules.road_use import RoadUse, road_use
from tisem.shuttles.schedules.rosters import copied
from tisem.shuttles.schedules.schedule import WORST, Schedule, Score
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def new_board(problem: Problem, rows: int) -> DepartureBoard:
    crowds = len(problem.crowds)
    return DepartureBoard(table(Service, crowds), table(Departure, rows + crowds))


def new_simulation(packed: Packed, roster: Roster) -> Simulation:
    """Make the tables in which a roster with so many rows can be simulated."""
    problem = packed.problem
    trips = len(roster.trips)
    vehicles = len(problem.vehicles)
    roads = len(packed.watched)
    # Each call follows a drive, and so does going home. A given path may enter a link twice.
    drives = (problem.most_calls + 1) * trips + vehicles
    bookings = drives * packed.most_entries + len(problem.roads.entries)
    ledgers = table(Ledger, roads, first_booking=bookings * np.arange(roads))
    return Simulation(
        trips=table(TripTimes, trips),
        visits=table(Visit, trips * problem.most_calls),
        loads=np.zeros(trips * problem.most_loadings, int),
        progress=table(Progress, vehicles),
        drivers=table(Driver, vehicles),
        demands=table(Demand, len(problem.flows)),
        queues=table(Queue, len(problem.crowds)),
        stops=table(StopUse, len(problem.stops)),
        bays=table(Due, packed.bays.sum()),
        turns=table(Due, vehicles),
        traffic=Traffic(ledgers, table(Booking, bookings * roads)),
        board=new_board(problem, trips * problem.most_loadings * problem.has_promises),
        scratch=table(Departure, 1),
        totals=table(Totals, 1),
    )


class Scheduler:
    def __init__(self, operation: Operation, watched: Iterable[str] = ()) -> None:
        self.operation = operation
        self._runs = set[Run]()
        self._watch([link_id for link_id in watched if link_id in operation.road_room])

    @property
    def watched(self) -> list[str]:
        return self.packed.watched

    def _watch(self, links: list[str]) -> None:
        if links or self.operation.ways.routing.changes.by_link:
            self._runs.update(self.operation.ways.runs_worth_tracing)
        self.packed = Packed(self.operation, links, sorted(self._runs))

    def schedule(self, roster: Roster, below: Score = WORST) -> Schedule | None:
        """Time a roster, and return its schedule if that scores below `below`, or else None."""
        for tries in count():
            simulation = new_simulation(self.packed, roster)
            objective_ms = int(ENGINE.simulate(self.packed.problem, roster, simulation))
            if objective_ms >= NEVER:
                return None
            score = Score(int(fault_ms(simulation)), objective_ms)
            if score >= below:
                return None
            schedule = Schedule(self.packed, self.operation, roster, simulation, score)
            overfilled = self._overfilled(schedule)
            has_untraced = self._has_untraced(schedule)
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
        """Return the roster with the least holds that best keep its headways, waits and shifts."""
        problem = self.packed.problem
        roster = copied(roster)
        simulation = new_simulation(self.packed, roster)
        np.asarray(roster.trips)["hold_ms"] = 0
        best = roster
        least_ms = NEVER + 1
        for _ in range(TUNING.holding_passes_for_a_start):
            if ENGINE.simulate(problem, roster, simulation) >= NEVER:
                break
            if fault_ms(simulation) < least_ms:
                best = copied(roster)
                least_ms = fault_ms(simulation)
            if not (least_ms and ENGINE.hold_back(problem, roster, simulation)):
                break
        return best

    def _has_untraced(self, schedule: Schedule) -> bool:
        """Say whether an empty run was timed without knowing of a change on its road."""
        ways = self.operation.ways
        changes = self.operation.ways.routing.changes
        runs = {run for run, leg in schedule.runs if leg == ANY_ROAD} if changes.by_link else set()
        return any(changes.met_by(ways.empty_runs(run)[0].links) for run in runs)

    def _overfilled(self, schedule: Schedule) -> dict[str, RoadUse]:
        room = self.operation.road_room
        use = road_use(schedule.drives, self.operation, room) if room else {}
        return {link_id: each for link_id, each in use.items() if each.peak > room[link_id] + 1e-9}


def _worst_of_those_alike(use: dict[str, RoadUse], operation: Operation) -> dict[str, RoadUse]:
    """Keep the worst of the links that the same drives overfill, as it often settles the rest."""
    by_excess = sorted(use, key=lambda link_id: use[link_id].peak - operation.road_room[link_id])
    worst = {(use[link_id].entries, use[link_id].span_ms): link_id for link_id in by_excess}
    return {link_id: use[link_id] for link_id in worst.values()}
