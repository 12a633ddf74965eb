"""Trips at fixed times, shared out among the vehicles of a type as an assignment problem."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from tisem.core.arrays import Floats, Ints
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.tables.arrays import NONE, columns
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import Trips, make_roster
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H

_LINE_CHANGE_MS = MS_PER_H  # against empty running


class FixedTrips(NamedTuple):
    """Columns of trips, in the order of time."""

    pattern: Ints
    board_ms: Ints
    free_ms: Ints


class Assignment:
    """Each trip is matched with what comes before it: a vehicle's start, or an earlier trip.

    Matrices have a row for each trip, and a column for each vehicle and then for each trip.
    """

    def __init__(self, packed: Packed, bus: int, vehicles: Ints, trips: FixedTrips) -> None:
        operation = packed.operation
        groups = operation.group_of[vehicles]
        stand = np.append(operation.group_stand[groups], operation.stand_of[trips.pattern])
        free_ms = np.append(operation.group_ready_ms[groups], trips.free_ms)
        shape = (len(trips.pattern), len(stand))
        stands, venues, at_ms = (
            np.broadcast_to(column, shape).flatten()
            for column in (stand, operation.venue_of[trips.pattern, None], free_ms)
        )
        ENGINE.time_empty_runs(
            packed.problem.roads, packed.problem.buses, bus, stands, venues, at_ms
        )
        reach_ms = at_ms.reshape(shape)
        self.empty_ms = reach_ms - free_ms
        self._late_ms = reach_ms - trips.board_ms[:, None]
        self._vehicles = vehicles

    def solve(self, cost: Floats, tolerance_ms: int, skip_cost: Floats | float = np.inf) -> Ints:
        """Return each trip's vehicle, or NONE for one that is left out at its `skip_cost`.

        It raises ValueError if not every trip that must be made can be.
        """
        rows = np.arange(len(cost))
        first_trip = len(self._vehicles)
        is_not_earlier = np.arange(cost.shape[1]) >= first_trip + rows[:, None]
        cost = np.where(is_not_earlier | (self._late_ms > tolerance_ms), np.inf, cost)
        # A trip that is left out is matched with itself, so no other can follow it.
        cost[rows, first_trip + rows] = skip_cost
        vehicle_of = self._vehicles.tolist()
        for column in linear_sum_assignment(cost)[1].tolist():
            vehicle_of.append(vehicle_of[column] if column < len(vehicle_of) else NONE)
        return np.array(vehicle_of[first_trip:])


def with_fewest_line_changes(schedule: Schedule) -> Roster:
    """Return the same trips at the same times, in duties that change line as seldom as can be.

    It knows nothing of depots and drivers' hours, so types that have them keep their duties.
    """
    operation = schedule.operation
    trips = schedule.trips
    vehicle = trips.vehicle.copy()
    for bus in np.unique(schedule.buses).tolist():
        own = np.flatnonzero(schedule.buses == bus)
        own = own[np.argsort(trips.board_ms[own], kind="stable")]
        is_free = operation.depot_of[bus] == NONE and not operation.has_hours
        if is_free and len(own) <= TUNING.most_trips_reassigned:
            vehicle[own] = _vehicles_for(schedule, bus, own)
    order = np.lexsort((trips.free_ms, trips.board_ms))
    made = Trips(vehicle[order], schedule.patterns[order], trips.board_ms[order])
    return make_roster(operation, made, schedule.roster.passengers, is_planned=True)


def _vehicles_for(schedule: Schedule, bus: int, rows: Ints) -> Ints:
    trips = schedule.trips[rows]
    patterns = schedule.patterns[rows]
    vehicles = np.unique(trips.vehicle)
    fixed = FixedTrips(patterns, trips.board_ms, trips.free_ms)
    assignment = Assignment(schedule.packed, bus, vehicles, fixed)
    line = columns(schedule.packed.problem.patterns).line[patterns]
    cost = assignment.empty_ms.astype(float)
    cost[:, len(vehicles) :] += _LINE_CHANGE_MS * (line[:, None] != line)
    try:
        return assignment.solve(cost, tolerance_ms=0)
    except ValueError:  # Trips that take no time can tie, and so be out of order.
        return trips.vehicle
