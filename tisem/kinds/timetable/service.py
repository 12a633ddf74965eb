"""What each crowd gets, and the promises that are broken."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from tisem.schemas.kinds.timetable import BrokenPromise, CrowdService
from tisem.schemas.scenario.records import Scenario
from tisem.shuttles.problem.crowds import Crowds
from tisem.shuttles.schedule import Schedule
from tisem.shuttles.units import hours

Load = tuple[int, int, int]  # when it leaves, its people, and when they arrive


def _loads(schedule: Schedule) -> dict[int, list[Load]]:
    """By crowd, in order."""
    by_crowd, patterns = defaultdict(list), schedule.operation.patterns
    rows = zip(
        schedule.patterns.tolist(), schedule.visits.tolist(), schedule.loads.tolist(), strict=True
    )
    for pattern, visits, loads in rows:
        for (crowd, on, off, _), people in zip(patterns[pattern].loadings, loads, strict=False):
            by_crowd[crowd].append((visits[on][1], people, visits[off][0]))
    return {crowd: sorted(loads) for crowd, loads in by_crowd.items()}


def service_figures(schedule: Schedule) -> dict[str, Any]:
    """The members of a timetable that say when people are moved."""
    crowds, by_crowd = schedule.operation.crowds, _loads(schedule)
    loads = sorted(load for own in by_crowd.values() for load in own)
    depart_ms, people, arrive_ms = np.reshape(loads, (-1, 3)).T
    nine_in_ten_ms = depart_ms[10 * people.cumsum() >= 9 * people.sum()]
    waiting_ms = depart_ms @ (1.0 * people) - crowds.rows.people @ crowds.rows.mean_kerb_ms
    scenario = schedule.operation.task.scenario
    services = [
        _service(each.id, crowds, number, by_crowd[number])
        if number in by_crowd
        else CrowdService(each.id, 0, 0)
        for number, each in enumerate(scenario.destinations)
    ]
    return {
        "last_departure_h": hours(depart_ms.max(initial=0)),
        "last_arrival_h": hours(arrive_ms.max(initial=0)),
        "departed_90_h": hours(nine_in_ten_ms[0]) if loads else 0,
        "mean_wait_h": hours(waiting_ms / max(people.sum(), 1)),
        "crowds": services,
        "broken": list(_broken(scenario, services)) if schedule.score.fault_ms else [],
    }


def _service(name: str, crowds: Crowds, crowd: int, loads: list[Load]) -> CrowdService:
    depart_ms, people, arrive_ms = np.transpose(loads)
    came_ms = np.full(len(loads), crowds.ready_ms[crowd])  # the first of each load
    if crowds.is_arriving[crowd]:
        came_ms[:] = [crowds.kerb_ms(crowd, n) for n in (people.cumsum() - people + 1).tolist()]
    at_the_head_ms = np.maximum(came_ms, np.append(0, depart_ms[:-1]))
    return CrowdService(
        name,
        int(people.sum()),
        len(loads),
        hours(depart_ms[0]),
        hours(depart_ms[-1]),
        hours(arrive_ms.max()),
        hours(np.average(depart_ms, weights=people) - crowds.rows.mean_kerb_ms[crowd]),
        hours((depart_ms - came_ms).max()),
        hours((depart_ms - at_the_head_ms).max()),
    )


def _broken(scenario: Scenario, services: list[CrowdService]) -> Iterator[BrokenPromise]:
    for crowd, service in zip(scenario.destinations, services, strict=True):
        for promise, promised_h in crowd.promises.items():
            if (by_h := round(service.against(promise) - round(promised_h, 6), 6)) > 0:
                yield BrokenPromise(crowd.id, promise, by_h)
