"""From a schedule to the records that a timetable shows."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import accumulate

from tisem.kinds.common.figures import interval, rounded
from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.costs import running_costs
from tisem.kinds.timetable.warnings import timetable_warnings
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Route, Status, Use
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.shuttles.best import Best
from tisem.shuttles.operation import Operation
from tisem.shuttles.road_room import busiest_window
from tisem.shuttles.scheduling import TimedTrip
from tisem.shuttles.ways import MS_PER_H, Ways, hours

_NINE_IN_TEN = 0.9


def outline(ways: Ways, task: ShuttleTask, status: Status) -> Timetable:
    """What every result has, with or without trips."""
    paths = []
    for route in ways.routes:
        links = [ways.links[link_id] for link_id in route.way.links]
        paths.append(
            Route(
                task.scenario.destinations[route.crowd].id,
                route.path_id,
                list(route.way.links),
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
    scheduler, schedule, operation = best.scheduler, best.schedule, best.scheduler.operation
    assert schedule is not None
    task, trips = operation.task, list(scheduler.trips(schedule))
    vehicles = _vehicles(operation, trips)
    loads = sorted((t.depart_h, t.passengers) for vehicle in vehicles for t in vehicle.trips)
    people = sum(operation.people)
    gone = zip(loads, accumulate(passengers for _, passengers in loads), strict=True)
    at_kerb_ms = sum(
        n * ms / 2 for n, ms in zip(operation.people, operation.egress_ms, strict=True)
    )
    wait_h = sum(depart_h * passengers for depart_h, passengers in loads) - at_kerb_ms / MS_PER_H
    bound_ms = min(best.bound_ms, best.objective_ms)
    gap = (best.objective_ms - bound_ms) / max(best.objective_ms, 1)
    costs = running_costs(operation, trips)
    timetable = replace(
        outline(operation.ways, task, "optimal" if gap <= allowed_gap else "feasible"),
        last_departure_h=max((depart_h for depart_h, _ in loads), default=0),
        last_arrival_h=max((vehicle.trips[-1].arrive_h for vehicle in vehicles), default=0),
        departed_90_h=next((at_h for (at_h, _), n in gone if n >= _NINE_IN_TEN * people - 1e-9), 0),
        mean_wait_h=round(wait_h / max(people, 1), 6),
        bound_h=hours(bound_ms),
        gap=round(gap, 9),
        vehicles=vehicles,
        links=[
            Use(
                link_id,
                interval([busiest_window(entries, operation.window_ms)]),
                _room(operation, link_id),
            )
            for link_id, entries in scheduler.link_entries(schedule).items()
        ],
        driven_km=rounded(costs.km),
        emission_g=rounded(costs.grams) if task.scenario.has_emission_rates else None,
        profit=rounded(costs.profit) if task.scenario.has_fares else None,
    )
    timetable.warnings.extend(timetable_warnings(operation, trips, costs))
    certify(task, timetable)
    return timetable


def _room(operation: Operation, link_id: str) -> Interval | None:
    return interval([operation.room[link_id]]) if link_id in operation.room else None


def _vehicles(operation: Operation, trips: list[TimedTrip]) -> list[Vehicle]:
    """By group, and within a group numbered in the order in which they first board."""
    by_vehicle, scenario = defaultdict(list), operation.task.scenario
    for trip in trips:
        route = operation.routes[trip.route]
        depart_ms = trip.board_ms + operation.bus_of[trip.vehicle].boarding_ms
        approach = Approach(list(trip.approach.links), hours(trip.leave_ms))
        by_vehicle[trip.vehicle].append(
            Trip(
                scenario.destinations[route.crowd].id,
                route.path_id,
                trip.passengers,
                approach if approach.links else None,
                *map(hours, (trip.board_ms, depart_ms, depart_ms + route.way.duration_ms)),
            )
        )
    vehicles, numbers = [], Counter[str]()
    for vehicle in sorted(by_vehicle, key=operation.group_of.__getitem__):
        group = operation.group_of[vehicle]
        bus = operation.task.fleet[group].vehicle_type
        numbers[bus] += 1
        vehicles.append(Vehicle(f"{bus}-{numbers[bus]}", bus, group, by_vehicle[vehicle]))
    return vehicles
