"""The same trips at the same times, shared out among vehicles with the fewest changes of line."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from tisem.model.layout import Ints
from tisem.shuttles.engine.arrays import columns
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import Trips, make_roster
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import MS_PER_H


def relinked(schedule: Schedule) -> Roster:
    """It knows nothing of depots and drivers' hours, so types that have them keep their duties."""
    vehicle, buses = schedule.trips.vehicle.copy(), columns(schedule.packed.problem.buses)
    for bus in np.unique(schedule.buses).tolist():
        own = np.flatnonzero(schedule.buses == bus)
        own = own[np.argsort(schedule.trips.board_ms[own], kind="stable")]
        is_free = buses.depot[bus] < 0 and not schedule.operation.has_hours
        if is_free and len(own) <= TUNING.most_trips_relinked:
            vehicle[own] = _vehicles_for(schedule, bus, own)
    order = np.lexsort((schedule.trips.free_ms, schedule.trips.board_ms))
    trips = Trips(vehicle[order], schedule.patterns[order], schedule.trips.board_ms[order])
    return make_roster(schedule.operation, trips, schedule.roster.passengers, is_planned=True)


def reaching_ms(packed: Packed, bus: int, stand: Ints, free_ms: Ints, venue: Ints) -> Ints:
    """[venue, stand]: when a vehicle that is free at the one can be at the other."""
    stands, venues, at_ms = (
        np.broadcast_to(column, (len(venue), len(stand))).flatten()
        for column in (stand, venue[:, None], free_ms)
    )
    size_class = int(packed.operation.size_class_of[bus])
    ENGINE.time_runs(packed.problem.roads, size_class, stands, venues, at_ms)
    return at_ms.reshape(len(venue), -1)


def _vehicles_for(schedule: Schedule, bus: int, own: Ints) -> Ints:
    """Each trip, in the order of time, is matched with what comes before it: a start, or a trip."""
    operation, problem, trips = schedule.operation, schedule.packed.problem, schedule.trips[own]
    vehicles, patterns = np.unique(trips.vehicle), columns(problem.patterns)[schedule.patterns[own]]
    groups = operation.group_of[vehicles]
    stand = np.append(operation.group_stand[groups], patterns.stand)
    free_ms = np.append(operation.group_ready_ms[groups], trips.free_ms)
    reach_ms = reaching_ms(schedule.packed, bus, stand, free_ms, patterns.venue)
    cost = (reach_ms - free_ms).astype(float)
    cost[:, len(vehicles) :] += MS_PER_H * (patterns.line[:, None] != patterns.line)
    is_later = np.arange(len(stand)) - len(vehicles) >= np.arange(len(own))[:, None]
    cost[is_later | (reach_ms > trips.board_ms[:, None])] = np.inf
    try:
        _, before = linear_sum_assignment(cost)
    except ValueError:  # Trips that take no time can tie, and so be out of order.
        return trips.vehicle
    vehicle_of = vehicles.tolist()
    for place in before.tolist():
        vehicle_of.append(vehicle_of[place])
    return np.array(vehicle_of[len(vehicles) :])
