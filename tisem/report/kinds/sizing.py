"""A sizing, as a recommendation: what to hire now, and what to call and when."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from functools import partial
from typing import Any

from tisem.report.charts import BOTTOM_PX, LEFT_PX, RIGHT_PX, TOP_PX, Chart, axis
from tisem.report.parts import (
    Block,
    Bullets,
    ExportError,
    Figure,
    Folded,
    Headline,
    Legend,
    Measure,
    Report,
    Section,
    Table,
    report_of,
)
from tisem.report.spreadsheet import low_and_high, reason_rows
from tisem.report.tables import ends, remedies_section, remedies_table, vehicles_figure
from tisem.schemas.clock import Clock, duration
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.sizing import SizedLevel, Sizing, SizingRequest
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.kinds.timetable import TimetableRequest
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import number, percent, span


def _extras_at(sizing: Sizing, level: str) -> Interval:
    return Interval(
        *(sum(by_level[level][end] for by_level in sizing.extra.values()) for end in (0, 1))
    )


def _call(sizing: Sizing, level: SizedLevel) -> str:
    """Extras are ready some time after they are called, and the timetable has them called at 0."""
    clock, (least, most) = Clock.of(sizing), _extras_at(sizing, level.level)
    count = f"up to {number(most)}" if least == 0 else span(Interval(least, most))
    ready_h = max(group.ready_h for group in level.fleet if group.count)
    by = f"by {clock.dated(ready_h)}" if clock.start else f"within {duration(ready_h)}"
    there = f", to be there {by}" if ready_h else ""
    return f"If the crowd is {level.level}, call {count} more{there}."


def _comparisons(sizing: Sizing, cost: float) -> Iterator[Figure]:
    for_mean, known = sizing.cost_if_sized_for_mean, sizing.cost_if_crowd_known
    if known is None:  # The job was ended before it came to either.
        return
    if for_mean is None:
        remark = "which a fleet sized for the mean crowd would miss"
        yield Figure("Saved by hedging", "The deadline", remark)
    else:
        remark = f"sizing for the mean crowd costs {number(for_mean, 0)}"
        yield Figure("Saved by hedging", number(for_mean - cost, 0), remark)
    remark = f"with the crowd known it costs {number(known, 0)}"
    yield Figure("Worth of a sure forecast", number(cost - known, 0), remark)


def _headline(sizing: Sizing) -> Headline:
    if sizing.expected_cost is None or sizing.gap is None:
        title = "No fleet meets the deadline" if sizing.status == "infeasible" else "No fleet found"
        return Headline(title, sizing.reason or "", good=False)
    calls = [
        _call(sizing, level) for level in sizing.levels if _extras_at(sizing, level.level).high
    ]
    now, cost, clock = (
        sum(sizing.committed.values()),
        sizing.expected_cost.high,
        Clock.of(sizing),
    )
    on_call = {
        bus: max(extra.high for extra in by_level.values())
        for bus, by_level in sizing.extra.items()
    }
    proof = f"optimality gap {percent(sizing.gap.high)}" if sizing.gap.high else "proved the least"
    figures = [
        vehicles_figure("Hire now", sizing.committed),
        vehicles_figure("Keep on call", on_call),
        Figure("Expected cost", span(sizing.expected_cost), proof),
        *_comparisons(sizing, cost),
    ]
    sentences = [f"Hire {number(now)} now.", *calls]
    if within_h := sizing.within_h:
        done = "has arrived" if sizing.objective == "last_arrival" else "has left"
        deadline = f"by {clock.dated(within_h)}" if clock.start else f"within {duration(within_h)}"
        sentences.append(f"Everyone {done} {deadline}.")
    else:
        sentences.append("Every promise is kept.")
    sentence = " ".join(sentences)
    return Headline("Sizing", sentence, good=True, figures=figures)


def _vehicles(sizing: Sizing) -> Table:
    rows = [
        [bus, number(count), *map(ends, sizing.extra[bus].values())]
        for bus, count in sizing.committed.items()
    ]
    headings = ["Hire now", *(f"Call if {level.level}" for level in sizing.levels)]
    return Table(
        "Vehicles", ["Type"], headings, rows, "Extras run from the best case to the worst case."
    )


def _levels(sizing: Sizing) -> Table:
    clock = Clock.of(sizing)
    rows = [
        [
            level.level,
            percent(level.probability),
            number(sum(level.timetable.people.values())),
            number(sum(group.count for group in level.fleet)),
            clock.dated(level.timetable.last_departure_h or 0),
            clock.dated(level.timetable.last_arrival_h or 0),
        ]
        for level in sizing.levels
    ]
    headings = ["Chance", "People", "Vehicles", "Last leaves", "Last arrives"]
    return Table("By crowd level", ["Level"], headings, rows, "In the worst case.")


def _bill(sizing: Sizing) -> Table:
    lines = [(level.level, line) for level in sizing.levels for line in level.bill if line.vehicles]
    rows = [
        [
            level,
            line.vehicle_type,
            *(number(figure, 1) for figure in astuple(line)[1:-1]),
            number(line.cost, 0),
        ]
        for level, line in lines
    ]
    headings = ["Vehicles", "Hours out", "Hours billed", "km", "Cost"]
    remark = "In the worst case. Each vehicle is billed for its minimum at least."
    return Table("The bill", ["Level", "Type"], headings, rows, remark)


def _frontier(sizing: Sizing, scenario: Scenario) -> Section:
    if not sizing.frontier:
        return Section("Vehicles against time", [])
    # The first few vehicles take so long that they would flatten the rest.
    within_h = sizing.within_h or 0
    longest_h = max(3 * within_h, 2 * sizing.frontier[-1].hours)
    points = [point for point in sizing.frontier if point.hours <= longest_h]
    x, x_ticks = axis([0, max(5, points[-1].vehicles)], LEFT_PX, RIGHT_PX - 12)
    y, y_ticks = axis([0, points[0].hours, 1.1 * within_h], BOTTOM_PX, TOP_PX)
    available = sum(bus.available for bus in scenario.vehicle_types)
    chart = Chart(
        "Hours to clear the largest crowd",
        "Vehicles, all hired now",
        x_ticks,
        y_ticks,
        curves=[
            [(x(point.vehicles), y(point.hours)) for point in points],
            [(x_ticks[0][0], y(within_h)), (x_ticks[-1][0], y(within_h))],
        ][: 1 + bool(within_h)],
        dots=[(x(point.vehicles), y(point.hours)) for point in points],
        marks=[(x(available), f"{number(available)} available")] * (x(available) <= x_ticks[-1][0]),
    )
    rows = [[number(point.vehicles), duration(point.hours)] for point in sizing.frontier]
    return Section(
        "Vehicles against time",
        [
            Legend(
                [("series-0", "The earliest time found"), ("series-1", "The deadline")][
                    : 1 + bool(within_h)
                ]
            ),
            chart,
            Folded("As a table", [Table("Vehicles against time", [], ["Vehicles", "Time"], rows)]),
        ],
        "The curve ends where a quick search found that more vehicles stop helping.",
    )


def _request_behind(level: SizedLevel, request: SizingRequest) -> TimetableRequest:
    task = replace(request.task(level.level, "upper"), fleet=level.fleet)
    return TimetableRequest(task, level.level, request.start_time, time_zone=request.time_zone)


def _timetable(level: SizedLevel, request: SizingRequest) -> Folded:
    report, timetable = report_of(KINDS["timetable"]), level.timetable
    blocks = report.blocks(timetable, _request_behind(level, request))
    lead = Bullets([report.headline(timetable).sentence])
    return Folded(f"If the crowd is {level.level}", [lead, *blocks], prints_closed=True)


def _blocks(sizing: Sizing, request: SizingRequest) -> list[Block]:
    timetables = [_timetable(level, request) for level in sizing.levels]
    return [
        remedies_section(sizing.remedies),
        _vehicles(sizing).section(),
        _levels(sizing).section(),
        _bill(sizing).section(),
        _frontier(sizing, request.scenario),
        Section("The timetables that show it", timetables, "Open one to read or print it."),
    ]


def _csv_rows(sizing: Sizing, _request: SizingRequest) -> Iterator[Sequence[Any]]:
    if sizing.expected_cost is None:
        yield from reason_rows(sizing.status, sizing.reason, sizing.remedies)
        return
    yield "vehicle_type", "level", "probability", "committed", *low_and_high("extra")
    for bus, count in sizing.committed.items():
        for level in sizing.levels:
            yield bus, level.level, level.probability, count, *sizing.extra[bus][level.level]


def _largest(sizing: Sizing) -> SizedLevel:
    if not sizing.levels:
        raise ExportError("There is no fleet, and so no timetable to export.")
    return max(sizing.levels, key=lambda level: sum(level.timetable.people.values()))


def _of_largest_level(part: str, sizing: Sizing, request: SizingRequest) -> Any:
    level = _largest(sizing)
    return getattr(report_of(KINDS["timetable"]), part)(
        level.timetable, _request_behind(level, request)
    )


REPORT = Report(
    headline=_headline,
    terminal_tables=lambda sizing: [
        _vehicles(sizing),
        _levels(sizing),
        _bill(sizing),
        remedies_table(sizing.remedies),
    ],
    blocks=_blocks,
    csv_rows=_csv_rows,
    call_rows=partial(_of_largest_level, "call_rows"),
    map_features=partial(_of_largest_level, "map_features"),
    timed_trips=partial(_of_largest_level, "timed_trips"),
    measures={
        "expected_cost": Measure("Expected cost"),
        "committed": Measure("Vehicles to hire now"),
        "earliest_h": Measure("Earliest time, h", decimals=2),
    },
)
