"""From a schedule to the records that a timetable shows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tisem.kinds.common.figures import interval, rounded
from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.costs import running_costs
from tisem.kinds.timetable.service import service_figures
from tisem.kinds.timetable.vehicles import vehicle_records
from tisem.kinds.timetable.warnings import assumptions, shortcomings
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Route, Status, Use
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import RoadNews, Timetable
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.road_use import road_use
from tisem.shuttles.units import hours

_BOUND_WITHDRAWN = Notice(
    "bound_withdrawn",
    "The bound came out above this timetable, which is a fault in TISEM. The timetable has passed "
    "its audit, but nothing is proved of how good it is.",
)


def route_of(ways: Ways, task: ShuttleTask, number: int) -> Route:
    pattern = ways.patterns[number]
    links = [ways.links[link_id] for link_id in pattern.links]
    return Route(
        task.scenario.destinations[pattern.crowd].id,
        pattern.path_id,
        list(pattern.links),
        rounded(sum(link.length_km for link in links)),
        interval(map(sum, zip(*(link.trip_h for link in links), strict=True))),
    )


def outline(ways: Ways, task: ShuttleTask, status: Status, driven: Iterable[int] = ()) -> Timetable:
    """What every result has. Of the patterns that are not plain, it lists those that are driven."""
    return Timetable(
        name=task.scenario.name,
        status=status,
        objective=task.objective,
        paths=[route_of(ways, task, n) for n in sorted({*range(ways.plain_count), *driven})],
        people={each.id: task.people[each.id] for each in task.scenario.destinations},
        end=task.end,
        fleet=list(task.fleet),
        roads=list(map(RoadNews.of, task.road_states)),
        warnings=list(task.scenario.warnings),
        seconds=0,
    )


def audited_timetable(best: Best, allowed_gap: float) -> Timetable:
    """The best schedule as a timetable that has passed the audit."""
    assert best.schedule is not None
    schedule, operation = best.schedule, best.schedule.operation
    task, costs, vehicles = operation.task, running_costs(schedule), vehicle_records(schedule)
    figures = service_figures(schedule)
    timetable = replace(
        outline(operation.ways, task, "feasible", schedule.patterns.tolist()),
        **figures,
        **({"status": "late"} if figures["broken"] else _proof(best, allowed_gap)),
        vehicles=vehicles,
        cost=rounded(sum(vehicle.cost or 0 for vehicle in vehicles)),
        links=[
            Use(link_id, interval([use.peak]), _room(operation, link_id))
            for link_id, use in road_use(schedule.drives, operation).items()
        ],
        driven_km=rounded(costs.km),
        emission_g=rounded(costs.grams) if task.scenario.has_emission_rates else None,
        profit=rounded(costs.profit) if task.scenario.has_fares else None,
    )
    timetable.warnings.extend(assumptions(schedule, timetable))
    timetable.warnings.extend(shortcomings(task, timetable))
    timetable.warnings.extend([_BOUND_WITHDRAWN] * (best.proved_ms != best.bound_ms))
    certify(task, timetable)
    return timetable


def _proof(best: Best, allowed_gap: float) -> dict[str, Any]:
    if best.proved_ms != best.bound_ms or best.score.fault_ms:
        return {}
    gap = round((best.objective_ms - best.bound_ms) / max(best.objective_ms, 1), 9)
    status = "optimal" if gap <= allowed_gap else "feasible"
    return {"status": status, "bound_h": hours(best.bound_ms), "gap": gap}


def _room(operation: Operation, link_id: str) -> Interval | None:
    return interval([operation.road_room[link_id]]) if link_id in operation.road_room else None
