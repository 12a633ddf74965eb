"""What each crowd gets: its promises, its service and its queue."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from tisem.report.charts import Chart
from tisem.report.kinds.timetable.details import Details, Points, by_route
from tisem.report.parts import Legend, Section, Table
from tisem.schemas.clock import Clock, duration
from tisem.schemas.kinds.timetable import CrowdService, Timetable
from tisem.schemas.wording import number

_MOST_POINTS_ON_A_CURVE = 400
_MOST_QUEUES = 12
_PROMISES = {
    "leave_by_h": "All have left by",
    "arrive_by_h": "All have arrived by",
    "max_wait_h": "Nobody waits more than",
    "max_headway_h": "A bus at least every",
}


def promises_table(details: Details) -> Table:
    rows, broken = [], {(b.destination, b.promise): b.by_h for b in details.timetable.broken}
    for service in (each for each in details.timetable.crowds if each.people):
        for promise, promised_h in details.crowds[service.destination].promises.items():
            shown = details.clock.dated if promise.endswith("_by_h") else duration
            by_h = broken.get((service.destination, promise))
            verdict = f"Broken by {duration(by_h)}" if by_h else "Kept"
            what = f"{_PROMISES[promise]} {shown(promised_h)}"
            rows.append(
                [details.crowd(service.destination), what, verdict, shown(service.against(promise))]
            )
    rows.sort(key=lambda row: row[2] == "Kept")
    return Table("Promises", ["Destination", "Promise", "Verdict"], ["It gets"], rows)


def service_table(timetable: Timetable) -> Table:
    if not timetable.crowds:
        return _table_by_route(timetable)
    dated = Clock.of(timetable).dated
    rows = [
        [
            each.called,
            *map(number, (each.people, each.trips)),
            *(
                dated(h or 0)
                for h in (each.first_departure_h, each.last_departure_h, each.last_arrival_h)
            ),
            *(duration(h or 0) for h in (each.longest_wait_h, each.longest_headway_h)),
        ]
        for each in timetable.crowds
        if each.people
    ]
    headings = ["People", "Trips", "First leaves", "Last leaves", "Last arrives"]
    return Table("By destination", ["Destination"], [*headings, "Longest wait", "Headway"], rows)


def _table_by_route(timetable: Timetable) -> Table:
    """For a result in format 2."""
    dated = Clock.of(timetable).dated
    rows = [
        [
            *key,
            *map(number, (sum(trip.passengers for trip in trips), len(trips))),
            *map(dated, (trips[0].depart_h, trips[-1].depart_h, trips[-1].arrive_h)),
        ]
        for key, trips in by_route(timetable).items()
    ]
    headings = ["People", "Trips", "First leaves", "Last leaves", "Last arrives"]
    return Table("By destination", ["Destination", "Route"], headings, rows)


def running_total(changes: Iterable[tuple[float, int]], end_h: float) -> Points:
    """Its corners. Changes too close to tell apart are drawn as one."""
    by_moment, grain_h = Counter[int](), max(end_h, 1e-6) / _MOST_POINTS_ON_A_CURVE
    for hours, change in changes:
        by_moment[round(hours / grain_h)] += change
    points, total = [(0.0, 0.0)], 0
    for moment, change in sorted(by_moment.items()):
        points += [(moment * grain_h, total), (moment * grain_h, total := total + change)]
    return [*points, (end_h, total)]


def clearance_section(details: Details) -> Section:
    end_h, people = details.timetable.last_arrival_h or 0, sum(details.timetable.people.values())
    left = running_total(((call.end_h, sum(call.on.values())) for call in details.calls), end_h)
    arrived = running_total(
        ((call.start_h, sum(call.off.values())) for call in details.calls), end_h
    )
    legend = Legend([("series-0", "Have left the venue"), ("series-1", "Have arrived")])
    return Section("Clearance curve", [legend, details.chart("People", [left, arrived], people)])


def queues_section(details: Details) -> Section:
    services = [each for each in details.timetable.crowds if each.people]
    worst = sorted(services, key=lambda each: -(each.longest_wait_h or 0))[:_MOST_QUEUES]
    remark = "People at the kerb. Each dot is a departure."
    if len(services) > len(worst):
        remark += f" These are the {len(worst)} crowds that wait longest."
    return Section("Queues", [_queue(details, each) for each in services if each in worst], remark)


def _queue(details: Details, service: CrowdService) -> Chart:
    name, curve = service.destination, details.task.curve(details.crowds[service.destination])
    # A point of the curve is the change that brings the queue to what has come by then.
    events = [(hours, False, share * service.people) for hours, share in curve]
    events += [(call.end_h, True, call.on[name]) for call in details.calls if name in call.on]
    line, dots, gone, (curve_h, shares) = [(0.0, 0.0)], Points(), 0.0, np.transpose(curve)
    for hours, is_departure, people in sorted(events):
        came = float(np.interp(hours, curve_h, shares)) * service.people if is_departure else people
        line.append((hours, max(0, came - gone)))
        if is_departure:
            dots.append(line[-1])
            line.append((hours, max(0, came - (gone := gone + people))))
    title = f"{details.crowd(name)}: the longest wait is {duration(service.longest_wait_h or 0)}"
    dots = dots[:: 1 + len(dots) // _MOST_POINTS_ON_A_CURVE]
    return details.chart(title, [line], max(people for _, people in line), dots)
