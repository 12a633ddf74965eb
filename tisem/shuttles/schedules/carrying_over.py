"""A schedule's work, given to the vehicles of another fleet."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from tisem.core.arrays import Ints
from tisem.shuttles.engine.simulation.state import Driver
from tisem.shuttles.engine.tables.arrays import NONE, columns, table
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import NEVER


def carried_over(schedule: Schedule, operation: Operation) -> Schedule | None:
    """Give a schedule to another fleet at the same times, or return None if it lacks a vehicle.

    The operation has the same crowds and ways, and limits that are no tighter.
    """
    used = np.unique(schedule.trips.vehicle)
    successor = _successors(schedule.operation, used, operation)
    if NONE in successor[used]:
        return None
    first_trip = np.full(len(operation.group_of), NONE)
    first_trip[successor[used]] = schedule.roster.first_trip[used]
    trips = columns(schedule.simulation.trips).copy()
    trips.vehicle = successor[trips.vehicle]
    drivers = table(Driver, len(operation.group_of), home_leave_ms=NEVER)
    drivers[successor[used]] = schedule.drivers[used]
    progress = table(Progress, len(operation.group_of))
    progress[successor[used]] = schedule.progress[used]
    return replace(
        schedule,
        operation=operation,
        roster=schedule.roster._replace(first_trip=first_trip),
        simulation=schedule.simulation._replace(trips=trips, drivers=drivers, progress=progress),
    )


def partly_carried_over(schedule: Schedule, operation: Operation) -> Trips:
    """Return the busiest duties' trips, for as many vehicles as another fleet has."""
    trips = schedule.as_trips
    before = schedule.operation
    carried = np.bincount(trips.vehicle, schedule.trips.passengers, len(before.bus_of))
    successor = np.full(len(carried), NONE)
    for bus in np.unique(operation.bus_of):
        old = np.flatnonzero(before.bus_of == bus)
        new = np.flatnonzero(operation.bus_of == bus)
        kept = np.sort(old[np.argsort(-carried[old], kind="stable")][: len(new)])
        successor[kept] = new[: len(kept)]
    is_kept = successor[trips.vehicle] != NONE
    return Trips(successor[trips.vehicle][is_kept], trips.pattern[is_kept], trips.turn_ms[is_kept])


def _successors(before: Operation, used: Ints, after: Operation) -> Ints:
    """Give each used vehicle a successor of its type and stand that is ready no later, or NONE."""
    spare = defaultdict(list)
    ready_ms = after.group_ready_ms[after.group_of]
    for vehicle in np.argsort(ready_ms, kind="stable")[::-1].tolist():
        group = after.group_of[vehicle]
        spare[after.group_bus[group], after.group_stand[group]].append(vehicle)
    successor = np.zeros(len(before.group_of) + 1, int)
    for vehicle in used[np.argsort(before.group_ready_ms[before.group_of[used]], kind="stable")]:
        group = before.group_of[vehicle]
        vehicles = spare[before.group_bus[group], before.group_stand[group]]
        is_ready = vehicles and ready_ms[vehicles[-1]] <= before.group_ready_ms[group]
        successor[vehicle] = vehicles.pop() if is_ready else NONE
    return successor
