"""What each vehicle does: its time, and the bays that it takes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from tisem.report.charts import Chart
from tisem.report.gantt import Span, gantt
from tisem.report.kinds.timetable.crowds import running_total
from tisem.report.kinds.timetable.details import Details
from tisem.report.parts import Legend, Section, Table
from tisem.schemas.clock import duration
from tisem.schemas.kinds.timetable import Vehicle
from tisem.schemas.wording import counted, number, percent

_MOST_BAY_CHARTS = 4
_STYLES = {
    "boarding": "Boarding",
    "loaded": "Driving full",
    "alighting": "Alighting",
    "empty": "Driving empty",
    "resting": "Break",
    "delayed": "Delay",
}


def _spans(details: Details, vehicle: Vehicle) -> Iterator[Span]:
    free_h = vehicle.trips[0].board_h
    for trip in vehicle.trips:
        leave_h = trip.approach.parts[-1].leave_h if trip.approach else free_h
        yield "empty", leave_h, trip.at_venue_h or trip.board_h
        for call in trip.calls:
            yield "boarding" if call.on else "alighting", call.start_h, call.end_h
        for call, following in pairwise(trip.calls):
            yield "loaded", call.end_h, following.start_h
        free_h = trip.calls[-1].end_h
    if vehicle.home:
        yield "empty", vehicle.home.leave_h, vehicle.end_h or 0
    yield from (("resting", rest.start_h, rest.end_h) for rest in vehicle.breaks)
    yield from (("delayed", delay.from_h, delay.until_h) for delay in vehicle.delays)


def vehicles_section(details: Details) -> Section:
    rows = {vehicle.id: list(_spans(details, vehicle)) for vehicle in details.vehicles}
    chart = gantt("Each vehicle's time", rows, details.clock)
    keys = [(style, meaning) for style, meaning in _STYLES.items() if style in chart.outlines]
    return Section(
        "Each vehicle's time", [Legend(keys), chart, _shifts(details).folded()], "A gap is a wait."
    )


def _shifts(details: Details) -> Table:
    rows = [
        [
            each.id,
            *map(details.clock.dated, (each.start_h, each.end_h)),
            duration(each.end_h - each.start_h),
            *map(number, (len(each.trips), round(each.driven_km or 0), each.cost or 0)),
        ]
        for each in details.vehicles
        if each.start_h is not None and each.end_h is not None
    ]
    return Table(
        "When each is needed", ["Vehicle"], ["From", "Until", "Shift", "Trips", "km", "Cost"], rows
    )


def bays_section(details: Details) -> Section:
    nodes, in_bay = details.task.scenario.nodes.by_id, defaultdict(list)
    for call in details.calls:
        field = "bays" if call.on else "alighting_bays"
        if (count := getattr(nodes.get(call.node or ""), field, None)) or call.on:
            in_bay[
                details.place(call.node), "boarding" if call.on else "setting down", count
            ].append(call)
    rows, charts, end_h = [], list[Chart](), details.timetable.last_arrival_h or 0
    for (place, use, count), calls in sorted(in_bay.items(), key=lambda item: -len(item[1])):
        changes = sorted(change for c in calls for change in ((c.start_h, 1), (c.end_h, -1)))
        most, open_h = (
            max(accumulate(change for _, change in changes)),
            changes[-1][0] - changes[0][0],
        )
        held_h = sum(call.end_h - call.start_h for call in calls)
        in_use = percent(held_h / (count * open_h), 0) if count and open_h else ""
        rows.append([place, use, number(count) if count else "no limit", number(most), in_use])
        if held_h and len(charts) < _MOST_BAY_CHARTS:
            title = f"Vehicles {use} at {place}" + (
                f", which has {counted(count, 'bay')}" if count else ""
            )
            limit = [[(0.0, float(count)), (end_h, float(count))]] if count else []
            charts.append(
                details.chart(title, [running_total(changes, end_h), *limit], count or most)
            )
    table = Table("Bays", ["Place", "For"], ["Bays", "Most at once", "In use, first to last"], rows)
    return Section("Use of the bays", [table if len(rows) <= 12 else table.folded(), *charts])
