"""A sweep: each measure against the values tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from jsonpointer import JsonPointer

from tisem.report.charts import BOTTOM_PX, MOST_SERIES, TOP_PX, Chart, axis, band, positions
from tisem.report.parts import Block, Headline, Legend, Measure, Report, Section, Table, report_of
from tisem.report.spreadsheet import low_and_high
from tisem.report.tables import ends
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.sweep import Sweep, SweepPoint, SweepRequest
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import counted, value_text


def _measures(sweep: Sweep) -> Mapping[str, Measure]:
    return report_of(KINDS[sweep.kind]).measures


def _figure(point: SweepPoint, name: str) -> Interval | None:
    value = point.figures.get(name, getattr(point, name, None))
    return (
        None
        if value is None
        else Interval(*value)
        if isinstance(value, Sequence)
        else Interval(value, value)
    )


def _headline(sweep: Sweep) -> Headline:
    name, measure = next(iter(_measures(sweep).items()))
    answered = [figure for point in sweep.points if (figure := _figure(point, name))]
    combinations = counted(len(sweep.points), "combination")
    sentence = f"There is a {sweep.kind} for {len(answered)} of {combinations}."
    if answered:
        best, worst = (
            ends(pick(answered, key=sum), measure.decimals, measure.scale) for pick in (min, max)
        )
        sentence += f" {measure.title}: {best} at best, and {worst} at worst."
    return Headline("Sweep", sentence, good=bool(answered))


def _points(sweep: Sweep, axis_names: Iterable[str]) -> Table:
    measures = {
        name: measure
        for name, measure in _measures(sweep).items()
        if any(_figure(point, name) for point in sweep.points)
    }
    rows = [
        [
            *map(value_text, point.values),
            point.status.replace("_", " "),
            *(ends(_figure(point, name), m.decimals, m.scale) for name, m in measures.items()),
        ]
        for point in sweep.points
    ]
    return Table(
        "Every combination", [*axis_names, "Status"], [m.title for m in measures.values()], rows
    )


def _charts(sweep: Sweep, axis_names: Sequence[str]) -> tuple[list[Chart], list[str]]:
    """One chart for each measure, along the axis with most values, and the names of its bands."""
    along = max(
        range(len(sweep.axes)),
        key=lambda n: (len({value_text(p.values[n]) for p in sweep.points}), n),
    )
    series: dict[str, list[SweepPoint]] = defaultdict(list)
    for point in sweep.points:
        others = (
            f"{axis_names[n]} = {value_text(value)}"
            for n, value in enumerate(point.values)
            if n != along
        )
        series[", ".join(others)].append(point)
    x_of, x_ticks = positions([point.values[along] for point in sweep.points])
    shown = [
        sorted((x_of[value_text(p.values[along])], n, p) for n, p in enumerate(points))
        for points in series.values()
    ][:MOST_SERIES]
    charts = []
    for measure, (title, scale, _) in _measures(sweep).items():
        lines = [
            [(x, [end * scale for end in _figure(p, measure) or ()]) for x, _, p in points]
            for points in shown
        ]
        if values := [end for line in lines for _, ends in line for end in ends]:
            y, y_ticks = axis(values, BOTTOM_PX, TOP_PX)
            charts.append(
                Chart(title, axis_names[along], x_ticks, y_ticks, [band(line, y) for line in lines])
            )
    return charts, list(series)


def _axis_name(pointer: str, scenario: Scenario) -> str:
    """/vehicle_types/2/available reads better as `large: available`."""
    first, *rest = JsonPointer(pointer).parts
    if (
        first in ("vehicle_types", "links", "nodes", "destinations")
        and rest[1:]
        and rest[0].isdecimal()
    ):
        owner = getattr(scenario, first)[int(rest[0])].id
        return f"{'link ' if first == 'links' else ''}{owner}: {' '.join(rest[1:])}"
    return " ".join([first, *rest]).removeprefix("options ")


def _blocks(sweep: Sweep, request: SweepRequest) -> list[Block]:
    axis_names = [_axis_name(pointer, request.scenario) for pointer in sweep.axes]
    charts, series = _charts(sweep, axis_names)
    remark = (
        "A band runs from the low end of its interval to the high end. "
        "✕ marks a combination with no answer."
    )
    if len(series) > MOST_SERIES:
        remark += f" The first {MOST_SERIES} of {len(series)} bands are drawn; the table has all."
    legend = Legend([(f"series-{n}", name) for n, name in enumerate(series[:MOST_SERIES]) if name])
    return [
        Section("Trade-offs", [legend, *charts] if charts else [], remark),
        _points(sweep, axis_names).section(),
    ]


def _csv_rows(sweep: Sweep, _request: SweepRequest) -> Iterator[Sequence[Any]]:
    yield *sweep.axes, "status", *low_and_high(*_measures(sweep)), "job"
    for point in sweep.points:
        figures = (end for name in _measures(sweep) for end in _figure(point, name) or (None, None))
        yield *point.values, point.status, *figures, point.job


REPORT = Report(
    headline=_headline,
    terminal_tables=lambda sweep: [_points(sweep, sweep.axes)],
    blocks=_blocks,
    csv_rows=_csv_rows,
)
