"""Runs of the multi-stop search, which rebuilds the best schedule's duties call by call."""

import numpy as np

from tisem.core.deadline import Deadline
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.multi_stop.insertion import Inserter, Need, Option
from tisem.shuttles.engine.multi_stop.routes import Routes
from tisem.shuttles.engine.multi_stop.search import RouteSearch, Settings, Status
from tisem.shuttles.engine.simulation.cost import Weights
from tisem.shuttles.engine.tables.arrays import NONE, columns, table
from tisem.shuttles.engine.tables.randomness import seeded
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.scheduling import new_simulation
from tisem.shuttles.search.construction import as_roster
from tisem.shuttles.search.multi_stop_tables import RouteTables, new_duties
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def can_choose_stops(operation: Operation) -> bool:
    """Say whether routes can stand for the duties.

    They cannot with given paths, with returns off the map, or where vehicles keep to a line.
    """
    scenario = operation.task.scenario
    return (
        operation.may_mix
        and all(each.finds_paths for each in scenario.destinations)
        and not any(stand.returns for stand in operation.ways.stands)
        and not scenario.options.keep_to_line
    )


class MultiStopSearch:
    def __init__(self, best: Best) -> None:
        self._best = best
        self._rng = seeded(2)
        self._tables = RouteTables(best.operation)

    def improve(self, effort: float, deadline: Deadline) -> None:
        """Make one run from the best schedule, and offer the best routes that it finds."""
        best = self._best
        if not (best.draft and best.trip_count):
            return
        routes = self._tables.routes_of(best.draft)
        packed = self._tables.packed(best.scheduler.watched, best.draft, routes.size)
        search = self._new_search(best.draft, routes, packed)
        settings = search.settings[0]
        status = search.status[0]
        weights = search.inserter.weights[0]
        trip_ms = (best.draft.trips.free_ms - best.draft.trips.board_ms).mean()
        settings.split_ms = TUNING.split_in_trips * trip_ms
        rides = int(columns(search.kept.vehicles).rides.sum())
        per_ride = TUNING.rebuilds_per_ride * min(1, rides / TUNING.rides_of_a_large_case)
        times = int(effort * max(per_ride * rides, TUNING.least_rebuilds)) + 1
        piece = min(times // TUNING.cooling_steps, TUNING.rides_between_looks // rides) + 1
        cooling = TUNING.multi_stop_cooling
        seconds = deadline.remaining_s
        for done in range(0, times, piece):
            is_good_enough = not status.best_fault_ms and status.best_ms <= best.enough_ms
            if is_good_enough or deadline.passed:
                break
            progress = max(done / times, 1 - deadline.remaining_s / seconds)
            settings.temperature_ms = cooling.heat * trip_ms * cooling.last_heat**progress
            weights.overrun = cooling.overrun_weight(progress)
            weights.broken_promise = TUNING.broken_weight * weights.overrun
            ENGINE.ruin_and_recreate(search, piece)
        if status.gains:
            self._offer(search.best, packed)

    def _new_search(self, draft: Schedule, routes: Routes, packed: Packed) -> RouteSearch:
        tables = self._tables
        operation = draft.operation
        duties = new_duties(packed)
        room = tables.room_left(routes)
        crowds = len(operation.people)
        waiting_weight = 0.0
        if operation.counts_waiting:
            waiting_weight = TUNING.multi_stop_waiting_weight * len(draft.trips)
            waiting_weight /= operation.people.sum()
        return RouteSearch(
            settings=table(
                Settings,
                1,
                most_ruined=TUNING.most_ruined,
                whole_trip_chance=TUNING.whole_trip_chance,
                limit_below_best=TUNING.multi_stop_limit_below_best,
            ),
            status=table(Status, 1, best_fault_ms=NEVER, best_ms=NEVER),
            inserter=Inserter(
                area=tables.area(packed),
                routes=routes,
                duties=duties,
                weights=table(Weights, 1, limit_ms=NEVER, waiting=waiting_weight),
                need=table(Need, 1),
                best=table(Option, 1),
                trial=table(Option, 1),
                room=room,
                trial_nodes=np.zeros(routes.size + 2, int),
                rng=self._rng,
            ),
            simulation=new_simulation(packed, duties.roster),
            kept=_copied(routes),
            kept_room=room.copy(),
            best=_copied(routes),
            is_touched=np.zeros(len(routes.vehicles), int),
            is_ruined=np.zeros(crowds, int),
            stranded=np.zeros(crowds, int),
            waiting_crowds=np.zeros(crowds, int),
            priorities=np.zeros(crowds),
        )

    def _offer(self, routes: Routes, packed: Packed) -> None:
        """Give each trip a pattern, which is new unless it is plain, and offer the roster."""
        best = self._best
        vehicles, trips = zip(*self._tables.trips_of(routes, packed), strict=True)
        plain = list(map(self._plain_pattern, vehicles, trips))
        pairs = list(zip(trips, plain, strict=True))
        best.add_multi_stop_trips(trip for trip, pattern in pairs if pattern == NONE)
        numbers = best.operation.ways.multi_stop_numbers
        patterns = [numbers[trip] if pattern == NONE else pattern for trip, pattern in pairs]
        made = Trips(np.array(vehicles), np.array(patterns), np.zeros(len(trips), int))
        best.offer_with_holds(as_roster(best.scheduler.packed, made))

    def _plain_pattern(self, vehicle: int, trip: MultiStopTrip) -> int:
        """Return a plain pattern that makes the same calls for one crowd, or NONE.

        It is the one that takes the trip's detour if there is such a one, and else the fastest.
        """
        if len(trip.loadings) > 1:
            return NONE
        operation = self._best.operation
        is_own = operation.crowd_of == trip.loadings[0].crowd
        usable = np.flatnonzero(is_own & operation.is_usable[operation.bus_of[vehicle]]).tolist()
        same = [number for number in usable if operation.patterns[number].nodes == trip.nodes]
        detours = [links for _, links in trip.detours]
        going_round = [number for number in same if operation.patterns[number].links in detours]
        return min(going_round or same, key=operation.drive_ms.__getitem__, default=NONE)


def _copied(routes: Routes) -> Routes:
    vehicles, calls, rides, size = routes
    return Routes(columns(vehicles).copy(), columns(calls).copy(), columns(rides).copy(), size)
