"""A result's tables, as text for people. The terminal and the report share them."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from schemas.analyses import Dispatch, Evaluation, Sweep
from schemas.plan import Plan, Route
from schemas.results import Result
from schemas.scenario import Interval, Link, Scenario
from tisem.wording import number, span


@dataclass(frozen=True)
class Table:
    title: str
    labels: list[str]  # headings of the columns of text, which come first
    figures: list[str]  # headings of the columns of numbers
    rows: list[list[str]]
    remark: str = ""


def ends(interval: Interval | None, decimals: int = 0, scale: float = 1) -> str:
    if interval is None:
        return ""
    # A dash would read as a minus sign beside a negative number.
    joint = " to " if interval.low < 0 else "–"
    return span(Interval(interval.low * scale, interval.high * scale), decimals, joint)


def value_text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value, 6)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def main_tables(result: Result) -> list[Table]:
    match result:
        case Plan():
            tables = [allocations(result), levels(result), remedies(result)]
        case Evaluation():
            tables = [violations(result), percentiles(result)]
        case Dispatch():
            tables = [orders(result), moves(result), crowds(result)]
        case Sweep():
            tables = [points(result, result.axes)]
    return [table for table in tables if table.rows]


def allocations(plan: Plan) -> Table:
    rows = [
        [
            row.destination,
            row.path,
            row.vehicle_type,
            number(row.preallocated),
            *map(ends, row.extra.values()),
        ]
        for row in plan.allocations
    ]
    headings = ["Commit", *(f"Extra if {level.level}" for level in plan.levels)]
    remark = "Extras run from the best case to the worst case."
    return Table("Vehicles", ["Destination", "Path", "Type"], headings, rows, remark)


def levels(plan: Plan) -> Table:
    """Levels are columns, as there are few of them and the figures are wide."""
    figures = {
        "People": [ends(level.people) for level in plan.levels],
        "Seats": [ends(level.seats) for level in plan.levels],
        "Vehicles": [ends(level.vehicles, 2) for level in plan.levels],
        "Longest trip, min": [ends(level.longest_trip_h, scale=60) for level in plan.levels],
        "Profit": [ends(level.profit) for level in plan.levels],
        "Emissions, kg CO": [ends(level.emission_g, 1, scale=0.001) for level in plan.levels],
    }
    rows = [[name, *cells] for name, cells in figures.items() if any(cells)]
    return Table("By crowd level", ["Level"], [level.level for level in plan.levels], rows)


def remedies(plan: Plan) -> Table:
    rows = [[remedy.limit, remedy.message] for remedy in plan.remedies]
    return Table("Remedies", ["Limit", "Change"], [], rows, "Any one of these gives a plan.")


def demand(plan: Plan) -> Table:
    rows = [
        [
            crowd.destination,
            *(f"{ends(each.people)} ({each.probability:.0%})" for each in crowd.levels),
        ]
        for crowd in plan.demand
    ]
    return Table(
        "Crowds planned for", ["Destination"], [each.level for each in plan.demand[0].levels], rows
    )


def streets(link_ids: Iterable[str], links: Mapping[str, Link]) -> str:
    """The way as a driver is told it: each street once, and a link's id where it has no name."""
    names = (links[link_id].name or link_id for link_id in link_ids)
    return " → ".join(name for name, _ in groupby(names))


def routes(paths: Iterable[Route], scenario: Scenario) -> Table:
    links = {link.id: link for link in scenario.links}
    rows = [
        [
            path.destination,
            path.id,
            streets(path.links, links),
            number(path.length_km, 1),
            ends(path.trip_h, scale=60),
        ]
        for path in paths
    ]
    return Table("Routes", ["Destination", "Path", "Along"], ["km", "Minutes"], rows)


def violations(evaluation: Evaluation) -> Table:
    rows = [
        [each.limit, each.id or "", each.level or "", each.bound, number(each.amount)]
        for each in evaluation.violations
    ]
    return Table("Broken limits", ["Limit", "Of", "Level", "Bound"], ["By"], rows)


def percentiles(evaluation: Evaluation) -> Table:
    simulation = evaluation.simulation
    estimates = {"mean": simulation.mean_time_h, **simulation.time_percentiles_h}
    rows = [
        [name, number(each.value, 0), ends(each.confidence_95)] for name, each in estimates.items()
    ]
    remark = f"{simulation.samples:,} simulated days, seed {simulation.seed}."
    return Table("Simulated travel time", ["Statistic"], ["Hours", "95% sure"], rows, remark)


def orders(dispatch: Dispatch) -> Table:
    rows = [
        [
            each.destination,
            each.path,
            each.vehicle_type,
            *map(number, (each.committed, each.extra, each.committed + each.extra)),
        ]
        for each in dispatch.orders
    ]
    return Table("Orders", ["Destination", "Path", "Type"], ["Committed", "Extra", "Send"], rows)


def moves(dispatch: Dispatch) -> Table:
    rows = [
        [
            each.destination,
            each.vehicle_type,
            each.from_path,
            each.to_path or "(not sent)",
            number(each.vehicles),
        ]
        for each in dispatch.moves
    ]
    return Table(
        "Committed vehicles that move",
        ["Destination", "Type", "From path", "To path"],
        ["Vehicles"],
        rows,
    )


def crowds(dispatch: Dispatch) -> Table:
    rows = [
        [name, number(people), number(dispatch.stranded[name])]
        for name, people in dispatch.people.items()
    ]
    return Table("People", ["Destination"], ["Counted", "With no seat"], rows)


def points(sweep: Sweep, axis_names: Iterable[str]) -> Table:
    rows = [
        [
            *map(value_text, point.values),
            point.status.replace("_", " "),
            ends(point.total_time_h),
            ends(point.emission_g, 1, scale=0.001),
            ends(point.profit),
        ]
        for point in sweep.points
    ]
    headings = ["Time, h", "Emissions, kg CO", "Profit"]
    return Table(
        "Every combination",
        [*axis_names, "Status"],
        headings,
        rows,
        "Figures are expected over the crowd levels.",
    )
