"""From a schedule to the records of its vehicles, their trips and their routes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from tisem.kinds.common.figures import interval, rounded
from tisem.schemas.kinds.common.results import Route
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Call, Trip, Vehicle
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import hours


class Work(NamedTuple):
    group: int
    rows: range  # of the schedule's trips
    trips: list[Trip]
    home: Approach | None


def work_by_vehicle(schedule: Schedule) -> dict[int, Work]:
    """Of those that have any."""
    groups, trips, rows, first = schedule.operation.group_of, list(_trips(schedule)), {}, 0
    for last in schedule.is_last.nonzero()[0].tolist():
        rows[int(schedule.trips.vehicle[last])], first = range(first, last + 1), last + 1
    homes = {
        vehicle: _run(way, schedule.drivers.home_leave_ms[vehicle])
        for vehicle, way in zip(
            schedule.homeward.tolist(), schedule.empty_ways[len(trips) :], strict=True
        )
    }
    return {
        vehicle: Work(int(groups[vehicle]), own, trips[own.start : own.stop], homes.get(vehicle))
        for vehicle, own in sorted((dict.fromkeys(homes, range(0)) | rows).items())
    }


def vehicle_records(schedule: Schedule) -> list[Vehicle]:
    """Return the vehicles with no figures yet: by group, and then as they first board."""
    works = sorted(
        work_by_vehicle(schedule).values(), key=lambda work: (work.group, work.trips[0].board_h)
    )
    numbers = Counter[str]()
    vehicles = []
    for work in works:
        bus = schedule.operation.task.fleet[work.group].vehicle_type
        numbers[bus] += 1
        vehicles.append(Vehicle(f"{bus}-{numbers[bus]}", bus, work.group, work.trips, work.home))
    return vehicles


def pattern_routes(ways: Ways, task: ShuttleTask, numbers: Iterable[int]) -> dict[int, Route]:
    """Return the route that each of these patterns drives, by the pattern's number."""
    link_km = cache(lambda link_id: ways.links[link_id].length_km)
    link_h = cache(lambda link_id: ways.links[link_id].trip_h)
    routes = {}
    for number in dict.fromkeys(numbers):
        pattern = ways.patterns[number]
        routes[number] = Route(
            task.scenario.destinations[pattern.crowd].id,
            pattern.path_id,
            list(pattern.links),
            rounded(sum(map(link_km, pattern.links))),
            interval(map(sum, zip(*map(link_h, pattern.links), strict=True))),
        )
    return routes


def _run(way: Way, leave_ms: int) -> Approach | None:
    return Approach(list(way.links), hours(leave_ms)) if way.links else None


def _trips(schedule: Schedule) -> Iterator[Trip]:
    operation, timings = schedule.operation, schedule.trips[["passengers", "leave_ms", "reach_ms"]]
    ids = [each.id for each in operation.task.scenario.destinations]
    for number, (passengers, leave_ms, reach_ms), visits, loads, way in zip(
        schedule.patterns.tolist(),
        timings.tolist(),
        schedule.visits.tolist(),
        schedule.loads.tolist(),
        schedule.empty_ways,
        strict=False,
    ):
        pattern = operation.patterns[number]
        calls = [
            Call(node, hours(start_ms), hours(end_ms), {}, {})
            for node, (start_ms, end_ms) in zip(pattern.nodes, visits, strict=False)
        ]
        for (crowd, on, off, _), load in zip(pattern.loadings, loads, strict=False):
            for counts in calls[on].on, calls[off].off:
                counts[ids[crowd]] = counts.get(ids[crowd], 0) + load
        times_h = calls[0].start_h, calls[0].end_h, calls[-1].start_h
        run = _run(way, leave_ms)
        yield Trip(
            ids[pattern.crowd],
            pattern.path_id,
            passengers,
            run,
            *times_h,
            pattern.line,
            calls,
            hours(reach_ms),
        )
