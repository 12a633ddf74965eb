"""A roster with its times, read by trip."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tisem.core.arrays import Ints, Mask
from tisem.schemas.scenario.records import PROMISES, Promise
from tisem.shuttles.engine.simulation.state import OVERWORKED, Simulation
from tisem.shuttles.engine.tables.arrays import NONE, columns
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.patterns import Run, Way
from tisem.shuttles.schedules.road_use import Drives
from tisem.shuttles.schedules.rosters import Trips, make_roster
from tisem.shuttles.units import NEVER

Load = tuple[int, int, int]  # when it leaves, its people, and when they arrive


class Score(NamedTuple):
    """What schedules are compared by. Faults come first, so no promise is broken to gain time."""

    fault_ms: int
    objective_ms: int


WORST = Score(NEVER + 1, 0)


@dataclass(frozen=True)
class Schedule:
    """A roster with its times. Arrays are by trip: vehicle by vehicle, and each one's in order."""

    packed: Packed  # of the same ways and limits, for the meaning of its legs and delays
    operation: Operation
    roster: Roster
    simulation: Simulation
    score: Score

    @property
    def objective_ms(self) -> int:
        return self.score.objective_ms

    @property
    def waiting_ms(self) -> float:
        """Return the sum of all people's waits."""
        crowds = self.operation.crowds.rows
        return self.simulation.totals[0].waiting_ms - crowds.people @ crowds.mean_kerb_ms

    @property
    def changed_cards(self) -> int:
        return int(self.simulation.totals[0].changed_cards)

    @property
    def keeps_hours(self) -> bool:
        return self.score.fault_ms < OVERWORKED

    @cached_property
    def _rows(self) -> Ints:
        """Return the roster's rows in the order of duties, each followed from its first trip."""
        following = columns(self.roster.trips).next.tolist()
        rows = []
        for row in self.roster.first_trip.tolist():
            while row != NONE:
                rows.append(row)
                row = following[row]
        return np.array(rows, int)

    @cached_property
    def trips(self) -> Any:
        """Return the columns of `TripTimes`, with one row for each trip."""
        return columns(self.simulation.trips)[self._rows]

    @cached_property
    def visits(self) -> Any:
        """Return the columns of `Visit`, by trip and call."""
        return columns(self.simulation.visits).reshape(len(self.roster.trips), -1)[self._rows]

    @cached_property
    def loads(self) -> Ints:
        """Return the people who board, by trip and loading."""
        return self.simulation.loads.reshape(len(self.roster.trips), -1)[self._rows]

    @cached_property
    def patterns(self) -> Ints:
        return columns(self.roster.trips).pattern[self._rows]

    @cached_property
    def buses(self) -> Ints:
        return self.operation.bus_of[self.trips.vehicle]

    @cached_property
    def is_last(self) -> Mask:
        """Say for each trip whether it is the last of its duty."""
        return columns(self.roster.trips).next[self._rows] == NONE

    @cached_property
    def drivers(self) -> Any:
        """Return the columns of `Driver`, with one row for each vehicle."""
        return columns(self.simulation.drivers)

    @cached_property
    def progress(self) -> Any:
        """Return the columns of `Progress`, with a row for each vehicle at the end of its duty."""
        return columns(self.simulation.progress)

    @cached_property
    def homeward(self) -> Ints:
        """Return the vehicles that go back to a depot."""
        return np.flatnonzero(self.drivers.home_leave_ms < NEVER)

    @cached_property
    def runs(self) -> list[tuple[Run, int]]:
        """Return the empty run before each trip, and then each run home, each with its leg."""
        operation = self.operation
        trips = self.trips
        home = self.progress[self.homeward]
        home_buses = operation.bus_of[self.homeward]
        size_classes = operation.size_class_of[np.append(self.buses, home_buses)]
        stands = np.append(trips.stand, home.stand)
        goals = np.append(operation.venue_of[self.patterns], operation.depot_of[home_buses])
        runs = map(Run, size_classes.tolist(), stands.tolist(), goals.tolist())
        return list(zip(runs, np.append(trips.leg, home.leg).tolist(), strict=True))

    @cached_property
    def empty_ways(self) -> list[Way]:
        """Return the way that each of `runs` takes."""
        ways = self.operation.ways
        legs = self.packed.legs
        return [ways.empty_runs(run)[0] if leg < 0 else legs[leg] for run, leg in self.runs]

    @cached_property
    def returns_off_the_map(self) -> list[bool]:
        """Say for each trip whether its vehicle came back for it on no road of the scenario."""
        ways = self.operation.ways

        def is_off_the_map(run: Run) -> bool:
            returns = ways.stands[run.stand].returns
            return returns is not None and returns[0] == ways.goals[run.goal]

        return [is_off_the_map(run) for run, _ in self.runs[: len(self.trips)]]

    @cached_property
    def drives(self) -> Drives:
        """Return all drives: the empty ones in the order of `runs`, and then each trip's legs."""
        legs = [self.operation.patterns[pattern].legs for pattern in self.patterns.tolist()]
        counts = np.array(list(map(len, legs)), int)
        home = self.homeward
        is_leg = np.arange(self.visits.shape[1]) < counts[:, None]
        leave_ms = self.trips.leave_ms, self.drivers.home_leave_ms[home], self.visits.end_ms[is_leg]
        buses = self.buses, self.operation.bus_of[home], np.repeat(self.buses, counts)
        return Drives(
            [*self.empty_ways, *(leg for own in legs for leg in own)],
            np.concatenate(leave_ms),
            self.operation.pce[np.concatenate(buses)],
        )

    @property
    def as_trips(self) -> Trips:
        return Trips(self.trips.vehicle, self.patterns, self.trips.board_ms)

    def counted_for(self, operation: Operation) -> "Schedule":
        """Return the very same times, in an operation that differs only in its objective."""
        crowds = operation.crowds.rows
        trips = self.trips
        last_call = np.array([p.loadings[-1].on for p in operation.patterns])[self.patterns]
        objective_ms = {
            "last_departure": self.visits.end_ms[np.arange(len(trips)), last_call].max(initial=0),
            "last_arrival": trips.arrive_ms.max(initial=0),
            "mean_wait": max(0, self.waiting_ms / max(1, crowds.people.sum()) + 0.5),
        }[operation.task.objective]
        return replace(
            self, operation=operation, score=Score(self.score.fault_ms, int(objective_ms))
        )

    @cached_property
    def departures(self) -> dict[int, list[Load]]:
        """Return each crowd's loads, in the order in which they leave."""
        by_crowd = defaultdict(list)
        patterns = self.operation.patterns
        rows = zip(self.patterns.tolist(), self.visits.tolist(), self.loads.tolist(), strict=True)
        for pattern, visits, loads in rows:
            for (crowd, on, off, _), people in zip(patterns[pattern].loadings, loads, strict=False):
                by_crowd[crowd].append((visits[on][1], people, visits[off][0]))
        return {crowd: sorted(loads) for crowd, loads in by_crowd.items()}

    def promised_figures_ms(self, crowd: int) -> dict[Promise, int]:
        """Return what a crowd gets, under the names of the promises."""
        if crowd not in self.departures:
            return dict.fromkeys(PROMISES, 0)
        depart_ms, people, arrive_ms = np.transpose(self.departures[crowd])
        longest = self.operation.crowds.longest(crowd, depart_ms, people)
        return {
            "leave_by_h": depart_ms[-1],
            "arrive_by_h": arrive_ms.max(),
            "max_wait_h": longest.wait_ms,
            "max_headway_h": longest.headway_ms,
        }

    def in_turn(self) -> Roster:
        """Return the roster with no holds, and with each trip's turn at its time of boarding."""
        return make_roster(self.operation, self.as_trips, self.roster.passengers)
