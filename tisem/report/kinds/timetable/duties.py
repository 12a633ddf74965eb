"""What each vehicle does: its time, the bays that it takes, and its driver's card."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise

from tisem.report.charts import Chart
from tisem.report.gantt import Span, gantt
from tisem.report.kinds.timetable.crowds import running_total
from tisem.report.kinds.timetable.details import Details
from tisem.report.parts import Card, Legend, Section, Table
from tisem.report.tables import streets
from tisem.schemas.clock import duration
from tisem.schemas.kinds.timetable import Approach, Trip, Vehicle
from tisem.schemas.wording import counted, listed, number, percent

_MOST_BAY_CHARTS = 4
_STYLES = {
    "boarding": "Boarding",
    "loaded": "Driving full",
    "alighting": "Alighting",
    "empty": "Driving empty",
    "resting": "Break",
    "delayed": "Delay",
}
Step = tuple[float, str, str]  # when, what to do, and along which streets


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


def _who(details: Details, trip: Trip, counts: Mapping[str, int]) -> str:
    """Crowds are named only where several share the trip."""
    is_shared = len({crowd for call in trip.calls for crowd in call.on}) > 1
    parts = [
        number(people)
        + " in wheelchairs" * details.crowds[crowd].wheelchair
        + f" ({details.crowd(crowd)})" * is_shared
        for crowd, people in counts.items()
    ]
    return listed(parts, most=len(parts))


def _run_steps(details: Details, run: Approach | None, otherwise: str) -> Iterator[Step]:
    for part in run.parts if run else ():
        goal = details.place(details.links[part.links[-1]].to_node, otherwise)
        yield part.leave_h, f"Drive empty to {goal}", streets(part.links, details.links)


def _trip_steps(details: Details, trip: Trip) -> Iterator[Step]:
    places = [
        details.place(call.node, details.crowd(trip.destination) if call.off else "the venue")
        for call in trip.calls
    ]
    yield from _run_steps(details, trip.approach, places[0])
    legs = details.legs(trip)
    for call, place, following in zip(trip.calls, places, [*places[1:], None], strict=True):
        if call.off:
            who = f" {_who(details, trip, call.off)}" * (sum(call.off.values()) < trip.passengers)
            yield call.start_h, f"Set down{who} at {place}", ""
        if call.on:
            yield call.start_h, f"Board {_who(details, trip, call.on)} at {place}", ""
        if following:
            yield call.end_h, f"Leave for {following}", streets(next(legs), details.links)


def run_card(details: Details, vehicle: Vehicle) -> Card:
    steps: list[Step] = [
        (
            rest.start_h,
            f"Break at {details.place(rest.node)} until {details.clock.dated(rest.end_h)}",
            "",
        )
        for rest in vehicle.breaks
    ]
    steps += [step for trip in vehicle.trips for step in _trip_steps(details, trip)]
    steps += _run_steps(details, vehicle.home, "the depot")
    steps += [
        (d.from_h, f"Held up until {details.clock.dated(d.until_h)}", "") for d in vehicle.delays
    ]
    if depot := details.buses[vehicle.vehicle_type].depot:
        start = details.place(details.timetable.fleet[vehicle.group].node)
        steps.insert(0, (vehicle.start_h or 0, f"Pull out from {start}", ""))
        steps.append((vehicle.end_h or 0, f"Pull in at {details.place(depot)}", ""))
    if vehicle.out_h is not None:
        steps = [*(s for s in steps if s[0] < vehicle.out_h), (vehicle.out_h, "Out of service", "")]
    rows = [
        [details.clock.dated(hours), *rest]
        for hours, *rest in sorted(steps, key=lambda step: step[0])
    ]
    table = Table(
        f"Run card for {vehicle.id}", ["Time", "Do", "Along"], [], rows, tick_heading="Done"
    )
    now_h = details.timetable.now_h
    as_of = "" if now_h is None else f"As planned again {details.clock.when(now_h)}."
    return Card(
        table.title,
        f"{counted(len(vehicle.trips), 'trip')}. {details.timetable.name or ''} {as_of}".strip(),
        [table],
    )
