"""From a schedule to the records that a timetable shows."""

from collections import Counter
from dataclasses import replace
from typing import Any

from tisem.kinds.common.figures import interval, rounded
from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.costs import running_costs
from tisem.kinds.timetable.warnings import timetable_warnings
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Route, Status, Use
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.best import Best
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.road_use import road_use
from tisem.shuttles.scheduling import Schedule
from tisem.shuttles.units import hours

_BOUND_WITHDRAWN = Notice(
    "bound_withdrawn",
    "The bound came out above this timetable, which is a fault in TISEM. The timetable has passed "
    "its audit, but nothing is proved of how good it is.",
)


def outline(ways: Ways, task: ShuttleTask, status: Status) -> Timetable:
    """What every result has, with or without trips."""
    paths = []
    for pattern in ways.patterns:
        links = [ways.links[link_id] for link_id in pattern.way.links]
        paths.append(
            Route(
                task.scenario.destinations[pattern.crowd].id,
                pattern.path_id,
                list(pattern.way.links),
                rounded(sum(link.length_km for link in links)),
                interval(map(sum, zip(*(link.trip_h for link in links), strict=True))),
            )
        )
    return Timetable(
        name=task.scenario.name,
        status=status,
        objective=task.objective,
        paths=paths,
        people={each.id: task.people[each.id] for each in task.scenario.destinations},
        end=task.end,
        fleet=list(task.fleet),
        warnings=list(task.scenario.warnings),
        seconds=0,
    )


def audited_timetable(best: Best, allowed_gap: float) -> Timetable:
    """The best schedule as a timetable that has passed the audit."""
    assert best.schedule is not None
    schedule, operation = best.schedule, best.operation
    task, costs = operation.task, running_costs(schedule)
    timetable = replace(
        outline(operation.ways, task, "feasible"),
        **_times(schedule),
        **_proof(best, allowed_gap),
        vehicles=_vehicles(schedule),
        links=[
            Use(link_id, interval([use.peak]), _room(operation, link_id))
            for link_id, use in road_use(schedule.drives, operation.window_ms).items()
        ],
        driven_km=rounded(costs.km),
        emission_g=rounded(costs.grams) if task.scenario.has_emission_rates else None,
        profit=rounded(costs.profit) if task.scenario.has_fares else None,
    )
    timetable.warnings.extend(timetable_warnings(schedule, costs))
    timetable.warnings.extend([_BOUND_WITHDRAWN] * (timetable.bound_h is None))
    certify(task, timetable)
    return timetable


def _times(schedule: Schedule) -> dict[str, Any]:
    operation, trips = schedule.operation, schedule.trips[schedule.trips.depart_ms.argsort()]
    people = int(operation.people.sum())
    nine_in_ten_ms = trips.depart_ms[10 * trips.passengers.cumsum() >= 9 * people]
    came_ms = operation.people @ (operation.egress_ms / 2)
    return {
        "last_departure_h": hours(trips.depart_ms.max(initial=0)),
        "last_arrival_h": hours(trips.arrive_ms.max(initial=0)),
        "departed_90_h": hours(nine_in_ten_ms[0]) if people else 0,
        "mean_wait_h": hours(
            (trips.depart_ms @ (1.0 * trips.passengers) - came_ms) / max(people, 1)
        ),
    }


def _proof(best: Best, allowed_gap: float) -> dict[str, Any]:
    if best.proved_ms != best.bound_ms:
        return {}
    gap = round((best.objective_ms - best.bound_ms) / max(best.objective_ms, 1), 9)
    status = "optimal" if gap <= allowed_gap else "feasible"
    return {"status": status, "bound_h": hours(best.bound_ms), "gap": gap}


def _room(operation: Operation, link_id: str) -> Interval | None:
    return interval([operation.road_room[link_id]]) if link_id in operation.road_room else None


def _vehicles(schedule: Schedule) -> list[Vehicle]:
    """By group, and within a group numbered in the order in which they first board."""
    operation, by_vehicle = schedule.operation, dict[int, list[Trip]]()
    crowds = operation.task.scenario.destinations
    rows = schedule.trips[
        ["vehicle", "passengers", "leave_ms", "board_ms", "depart_ms", "arrive_ms"]
    ]
    for (vehicle, passengers, leave_ms, *times_ms), number, run in zip(
        rows.tolist(), schedule.patterns.tolist(), schedule.approaches, strict=True
    ):
        pattern = operation.patterns[number]
        approach = Approach(list(run.links), hours(leave_ms)) if run.links else None
        by_vehicle.setdefault(vehicle, []).append(
            Trip(
                crowds[pattern.crowd].id,
                pattern.path_id,
                passengers,
                approach,
                *map(hours, times_ms),
            )
        )
    vehicles, numbers, group_of = [], Counter[str](), operation.group_of.tolist()
    for vehicle in sorted(by_vehicle, key=lambda v: (group_of[v], by_vehicle[v][0].board_h)):
        bus = operation.task.fleet[group_of[vehicle]].vehicle_type
        numbers[bus] += 1
        vehicles.append(
            Vehicle(f"{bus}-{numbers[bus]}", bus, group_of[vehicle], by_vehicle[vehicle])
        )
    return vehicles
