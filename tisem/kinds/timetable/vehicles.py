"""From a schedule to each vehicle's record."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from tisem.kinds.common.figures import rounded
from tisem.schemas.kinds.timetable import Approach, Break, Call, Trip, Vehicle
from tisem.shuttles.problem.patterns import Way
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.schedules.shifts import shifts
from tisem.shuttles.units import NEVER, hours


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
    """By group, and within a group numbered in the order in which they first board."""
    vehicles, numbers, shift_of = [], Counter[str](), shifts(schedule)
    for vehicle, (group, rows, trips, home) in sorted(
        work_by_vehicle(schedule).items(),
        key=lambda item: (item[1].group, item[1].trips[0].board_h),
    ):
        bus, shift = schedule.operation.task.fleet[group].vehicle_type, shift_of[vehicle]
        numbers[bus] += 1
        vehicles.append(
            Vehicle(
                f"{bus}-{numbers[bus]}",
                bus,
                group,
                trips,
                home,
                list(_breaks(schedule, rows, shift.start_ms)),
                hours(shift.start_ms),
                hours(shift.end_ms),
                rounded(shift.km),
                rounded(shift.cost),
            )
        )
    return vehicles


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


def _breaks(schedule: Schedule, duty: range, start_ms: int) -> Iterator[Break]:
    """Every stand that is long enough, whether it was called for or not."""
    operation, trips = schedule.operation, schedule.trips
    if (break_ms := operation.break_ms[schedule.buses[duty.start]]) == NEVER:
        return
    stands, node, free_ms = [], None, start_ms
    for trip in duty:
        nodes = operation.patterns[schedule.patterns[trip]].nodes
        stands += [(node, free_ms, trips.leave_ms[trip])]
        stands += [(nodes[0], max(start_ms, trips.reach_ms[trip]), trips.board_ms[trip])]
        node, free_ms = nodes[-1], trips.free_ms[trip]
    stands += [(node, free_ms, schedule.drivers.home_leave_ms[trips.vehicle[duty.start]])]
    for place, from_ms, until_ms in stands:
        if from_ms + break_ms <= until_ms < NEVER:
            yield Break(place, hours(from_ms), hours(until_ms))
