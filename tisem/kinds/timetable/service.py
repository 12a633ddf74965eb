"""What each crowd gets, and the promises that are broken."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tisem.schemas.kinds.timetable import BrokenPromise, CrowdService
from tisem.schemas.scenario.records import Scenario
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import hours


def service_figures(schedule: Schedule) -> dict[str, Any]:
    """The members of a timetable that say when people are moved."""
    crowds, by_crowd = schedule.operation.crowds, schedule.departures
    loads = sorted(load for own in by_crowd.values() for load in own)
    depart_ms, people, arrive_ms = np.reshape(loads, (-1, 3)).T
    nine_in_ten_ms = depart_ms[10 * people.cumsum() >= 9 * people.sum()]
    waiting_ms = depart_ms @ (1.0 * people) - crowds.rows.people @ crowds.rows.mean_kerb_ms
    scenario = schedule.operation.task.scenario
    services = [
        replace(
            _service(each.id, schedule, n) if n in by_crowd else CrowdService(each.id, 0, 0),
            name=each.name,
        )
        for n, each in enumerate(scenario.destinations)
    ]
    return {
        "last_departure_h": hours(depart_ms.max(initial=0)),
        "last_arrival_h": hours(arrive_ms.max(initial=0)),
        "departed_90_h": hours(nine_in_ten_ms[0]) if loads else 0,
        "mean_wait_h": hours(waiting_ms / max(people.sum(), 1)),
        "crowds": services,
        "broken": list(broken_promises(scenario, services)) if schedule.score.fault_ms else [],
    }


def _service(name: str, schedule: Schedule, crowd: int) -> CrowdService:
    depart_ms, people, _ = np.transpose(schedule.departures[crowd])
    figures_ms, came_ms = (
        schedule.promised_figures_ms(crowd),
        schedule.operation.crowds.rows.mean_kerb_ms[crowd],
    )
    return CrowdService(
        name,
        int(people.sum()),
        len(people),
        hours(depart_ms[0]),
        hours(figures_ms["leave_by_h"]),
        hours(figures_ms["arrive_by_h"]),
        hours(np.average(depart_ms, weights=people) - came_ms),
        hours(figures_ms["max_wait_h"]),
        hours(figures_ms["max_headway_h"]),
    )


def broken_promises(scenario: Scenario, services: list[CrowdService]) -> Iterator[BrokenPromise]:
    for crowd, service in zip(scenario.destinations, services, strict=True):
        for promise, promised_h in crowd.promises.items():
            if (by_h := round(service.against(promise) - round(promised_h, 7), 7)) > 0:
                yield BrokenPromise(crowd.id, promise, by_h)
