"""Promises that can still be kept after news, so that the search can turn to the objective."""

from dataclasses import replace
from typing import Any

import numpy as np

from tisem.core.arrays import Ints
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import MS_PER_H, NEVER, hours


def _with_first_departures(operation: Operation, first_ms: Ints) -> ShuttleTask:
    """Return the task with each headway counted from late enough to allow this first departure."""
    crowds = operation.crowds
    task = operation.task
    later_h = {}
    for crowd, each in enumerate(task.scenario.destinations):
        since_ms = first_ms[crowd] - crowds.rows.most_headway_ms[crowd]
        if first_ms[crowd] < NEVER and since_ms > max(
            crowds.rows.before_ms[crowd], crowds.kerb_ms(crowd, 1)
        ):
            later_h[each.id] = hours(since_ms)
    past = replace(operation.past, last_departure_h={**operation.past.last_departure_h, **later_h})
    return replace(task, past=past) if later_h else task


def with_reachable_headways(operation: Operation) -> ShuttleTask:
    """Return the task with no departure due before any vehicle could make one."""
    leave_ms = operation.first_board_ms + operation.boarding_ms[:, operation.venue_of]
    first_ms = np.full(len(operation.people), NEVER)
    np.minimum.at(
        first_ms, operation.crowd_of, np.where(operation.is_usable, leave_ms, NEVER).min(axis=0)
    )
    return _with_first_departures(operation, first_ms)


def relaxed_to(schedule: Schedule) -> ShuttleTask:
    """Return the schedule's task, with each broken promise relaxed to what the schedule gives."""
    numbers = range(len(schedule.operation.people))
    first_ms = [schedule.departures.get(crowd, [(NEVER,)])[0][0] for crowd in numbers]
    task = _with_first_departures(schedule.operation, np.array(first_ms))
    recounted = replace(schedule, operation=Operation(task, schedule.operation.ways))
    crowds = []
    for number, each in enumerate(task.scenario.destinations):
        given: dict[str, Any] = {
            name: max(promised_h, recounted.promised_figures_ms(number)[name] / MS_PER_H)
            for name, promised_h in each.promises.items()
        }
        crowds.append(replace(each, **given))
    return replace(task, scenario=replace(task.scenario, destinations=tuple(crowds)))
