"""A schedule's work, given to the vehicles of another fleet."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from tisem.model.layout import Ints
from tisem.shuttles.engine.arrays import NONE, columns
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.scheduling import Schedule


def carried_over(schedule: Schedule, operation: Operation) -> Schedule | None:
    """At the very same times. None if the fleet lacks a vehicle.

    The operation has the same crowds and ways, and limits that are no tighter.
    """
    used = np.unique(schedule.trips.vehicle)
    if (successor := _successors(schedule.operation, used, operation)) is None:
        return None
    first_trip = np.full(len(operation.group_of) + 1, NONE)
    first_trip[successor[used]] = schedule.roster.first_trip[used]
    first_trip[-1] = schedule.roster.first_trip[-1]
    timings = columns(schedule.night.timings).copy()
    timings.vehicle = successor[timings.vehicle]
    return replace(
        schedule,
        operation=operation,
        roster=schedule.roster._replace(first_trip=first_trip),
        night=schedule.night._replace(timings=timings),
    )


def _successors(before: Operation, used: Ints, after: Operation) -> Ints | None:
    """A duty may go to any vehicle of its type and stand that is ready no later."""
    spare, ready_ms = defaultdict(list), after.group_ready_ms[after.group_of]
    for vehicle in np.argsort(ready_ms, kind="stable")[::-1].tolist():
        group = after.group_of[vehicle]
        spare[after.group_bus[group], after.group_stand[group]].append(vehicle)
    successor = np.zeros(len(before.group_of) + 1, int)
    for vehicle in used[np.argsort(before.group_ready_ms[before.group_of[used]], kind="stable")]:
        group = before.group_of[vehicle]
        vehicles = spare[before.group_bus[group], before.group_stand[group]]
        if not vehicles or ready_ms[vehicles[-1]] > before.group_ready_ms[group]:
            return None
        successor[vehicle] = vehicles.pop()
    return successor
