"""A plan, or the reason why there is none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from tisem.report.bars import Bar, BarTable, limit_rows, limits_section, use_bar
from tisem.report.geojson import link_features, route_feature
from tisem.report.loads import Load
from tisem.report.network_map import network_map
from tisem.report.parts import (
    Block,
    Feature,
    Figure,
    Folded,
    Headline,
    Legend,
    Measure,
    Report,
    Section,
    Table,
)
from tisem.report.spreadsheet import low_and_high, reason_rows
from tisem.report.tables import (
    ends,
    remedies_section,
    remedies_table,
    routes_table,
    vehicles_figure,
)
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Use
from tisem.schemas.kinds.plan import Allocation, Plan, PlanRequest
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import number, percent, span


def _headline(plan: Plan) -> Headline:
    time_h, gap = plan.total_time_h, plan.gap
    if time_h is None or gap is None:
        title = "No plan exists" if plan.status == "infeasible" else "No plan found"
        return Headline(title, plan.reason or "", good=False)
    committed: dict[str, float] = defaultdict(int)
    apart = plan.options.demand_levels == "independent"
    by_crowd: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(int))
    for row in plan.allocations:
        committed[row.vehicle_type] += row.preallocated
        for level, extra in row.extra.items():
            by_crowd[row.vehicle_type, row.destination if apart else ""][level] += extra.high
    # Each type's reserve is its greatest need: with independent levels, each crowd's greatest.
    reserve: dict[str, float] = defaultdict(int)
    for (bus, _), by_level in by_crowd.items():
        reserve[bus] += max(by_level.values())
    now, later = (
        vehicles_figure("Commit now", committed),
        vehicles_figure("Hold in reserve", reserve),
    )
    at_most = percent(max(*gap, 0.0001), 2) if any(gap) else "0%"
    proof = (
        "no plan can be better by more"
        if plan.status == "optimal"
        else "the search stopped at its time limit"
    )
    if plan.second_gap_scope == "first_step_fixed":
        first, second = ("high", "low") if plan.options.method == "robust" else ("low", "high")
        proof += f"; the {second} end given the vehicles of the {first} end"
    return Headline(
        "Plan",
        f"Commit {now.value} now, and hold {number(sum(reserve.values()))} more in reserve.",
        good=True,
        figures=[
            now,
            later,
            Figure(
                "Total travel time",
                f"{span(time_h)} h",
                "expected seat-hours: seats × hours on the road",
            ),
            Figure("Optimality gap", at_most, proof),
        ],
    )


def _allocations(plan: Plan) -> Table:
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
    return Table("Vehicles", ["Destination", "Route", "Type"], headings, rows, remark)


def _levels(plan: Plan) -> Table:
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


def _demand(plan: Plan) -> Table:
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


def _vehicle_bars(
    plan: Plan, title: str, labels: list[str], groups: Sequence[tuple[list[str], list[Allocation]]]
) -> BarTable:
    levels = [level.level for level in plan.levels]
    totals = [
        [
            Interval(*(sum(row.total[level][end] for row in rows) for end in (0, 1)))
            for level in levels
        ]
        for _, rows in groups
    ]
    most = max((total.high for by_level in totals for total in by_level), default=1)
    table_rows = []
    for (names, rows), by_level in zip(groups, totals, strict=True):
        committed = sum(row.preallocated for row in rows)
        bars = [
            Bar(ends(total, 2), total.low / most, total.high / most, committed / most)
            for total in by_level
        ]
        table_rows.append((names, [Bar(number(committed), committed=committed / most), *bars]))
    return BarTable(
        title, labels, ["Commit now", *(f"In all, if {level}" for level in levels)], table_rows
    )


def _vehicles_section(plan: Plan, scenario: Scenario) -> Section:
    names = {each.id: each.name or each.id for each in scenario.destinations}
    by_destination = defaultdict(list)
    for row in plan.allocations:
        by_destination[row.destination].append(row)
    totals = [([names[name]], rows) for name, rows in by_destination.items()]
    details = [([names[a.destination], a.path, a.vehicle_type], [a]) for a in plan.allocations]
    keys = [
        ("committed", "Committed now"),
        ("low", "Extra in the best case"),
        ("high", "Further extra in the worst case"),
    ]
    title = "By route and vehicle type"
    detailed = _vehicle_bars(plan, title, ["Destination", "Route", "Type"], details)
    return Section(
        "Vehicles for each crowd level",
        [
            Legend(keys),
            _vehicle_bars(plan, "Vehicles by destination", ["Destination"], totals),
            Folded(f"{title} ({len(details)})", [detailed], is_open=len(details) <= 30),
        ],
    )


def _loads(plan: Plan) -> dict[str, Load]:
    """The links that carry a bus, each at its busiest level."""
    loads = [Load(use, level.level) for level in plan.levels for use in level.links]
    return {load.use.id: load for load in sorted(loads, key=lambda load: load.use.used.high)}


def _limits(plan: Plan, scenario: Scenario) -> Section:
    rows = limit_rows(
        [(level.fleets, level.links) for level in plan.levels], _loads(plan), scenario
    )
    for uses in zip(*(level.shelters for level in plan.levels), strict=True):
        rows.append(([f"Shelter {uses[0].id}"], list(map(use_bar, uses))))
    if cap_g := scenario.emission_cap_g:
        emissions = (Use("", level.emission_g, cap_g) for level in plan.levels if level.emission_g)
        rows.append((["Emissions, kg CO"], [use_bar(use, 0.001) for use in emissions]))
    if scenario.has_fares:
        margins = [Bar(ends(level.profit_margin)) for level in plan.levels]
        rows.append((["Profit above the minimum"], margins))
    return limits_section([f"If {level.level}" for level in plan.levels], rows)


def _blocks(plan: Plan, request: PlanRequest) -> list[Block]:
    scenario = request.scenario
    inputs = [_demand(plan).folded(), routes_table(plan.paths, scenario).folded()]
    if plan.total_time_h is None:
        return [remedies_section(plan.remedies), *inputs]
    return [
        network_map(plan.paths, _loads(plan), scenario, "at the busiest level"),
        _vehicles_section(plan, scenario),
        _limits(plan, scenario),
        _levels(plan).section(),
        *inputs,
    ]


def _csv_rows(plan: Plan, _request: PlanRequest) -> Iterator[Sequence[Any]]:
    if plan.total_time_h is None:
        yield from reason_rows(plan.status, plan.reason, plan.remedies)
        return
    ids = ("destination", "path", "vehicle_type", "level")
    yield *ids, "preallocated", *low_and_high("extra", "total")
    for row in plan.allocations:
        for level, extra in row.extra.items():
            counts = row.preallocated, *extra, *row.total[level]
            yield row.destination, row.path, row.vehicle_type, level, *counts


def _map_features(plan: Plan, request: PlanRequest) -> Iterator[Feature]:
    by_route = defaultdict(list)
    for row in plan.allocations:
        by_route[row.destination, row.path].append(row)
    for route in plan.paths:
        rows = by_route[route.destination, route.id]
        totals = (sum(row.total[level.level].high for row in rows) for level in plan.levels)
        committed = sum(row.preallocated for row in rows)
        yield route_feature(route, committed=committed, most_vehicles=max(totals, default=0))
    yield from link_features(_loads(plan), request.scenario)


REPORT = Report(
    headline=_headline,
    terminal_tables=lambda plan: [_allocations(plan), _levels(plan), remedies_table(plan.remedies)],
    blocks=_blocks,
    csv_rows=_csv_rows,
    map_features=_map_features,
    measures={
        "total_time_h": Measure("Total travel time, h"),
        "emission_g": Measure("Expected emissions, kg CO", scale=0.001, decimals=1),
        "profit": Measure("Expected profit"),
    },
)
