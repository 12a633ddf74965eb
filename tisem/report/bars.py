"""Tables whose cells are interval bars: vehicles by level, and the use of each limit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schemas.analyses import Dispatch
from schemas.plan import Allocation, Plan, Use
from schemas.scenario import Interval, Scenario
from tisem.report.loads import BOTTLENECK_SHARE, link_loads, share_used
from tisem.report.tables import ends
from tisem.wording import number

_LINKS_SHOWN = 10


@dataclass(frozen=True)
class Bar:
    """Lengths are shares of the cell's width."""

    text: str
    low: float = 0
    high: float = 0
    committed: float = 0
    at_limit: bool = False


@dataclass(frozen=True)
class BarTable:
    labels: list[str]
    columns: list[str]
    rows: list[tuple[list[str], list[Bar]]]


def vehicles_by_destination(plan: Plan, names: Mapping[str, str]) -> BarTable:
    groups = defaultdict(list)
    for row in plan.allocations:
        groups[row.destination].append(row)
    return _vehicles(
        plan, ["Destination"], [([names[name]], rows) for name, rows in groups.items()]
    )


def vehicles_by_choice(plan: Plan, names: Mapping[str, str]) -> BarTable:
    groups = [
        ([names[row.destination], row.path, row.vehicle_type], [row]) for row in plan.allocations
    ]
    return _vehicles(plan, ["Destination", "Path", "Type"], groups)


def _vehicles(
    plan: Plan, labels: list[str], groups: Sequence[tuple[list[str], list[Allocation]]]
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
        labels, ["Commit now", *(f"In all, if {level}" for level in levels)], table_rows
    )


def _use_bar(use: Use | None, unit_scale: float = 1) -> Bar:
    if use is None:
        return Bar("unused")
    share, used = share_used(use), ends(use.used, 1, unit_scale)
    if share is None or use.limit is None:
        return Bar(used)
    low = share * use.used.low / (use.used.high or 1)
    text = f"{used} of {number(use.limit.low * unit_scale, 1)}"
    return Bar(text, min(low, 1), min(share, 1), at_limit=share >= BOTTLENECK_SHARE)


def limits(result: Plan | Dispatch, scenario: Scenario) -> BarTable:
    """Every fleet, the fullest links, and for a plan its emission and profit limits."""
    cases = [result] if isinstance(result, Dispatch) else result.levels
    limited = [load for load in link_loads(result).values() if load.share is not None]
    fullest = sorted(limited, key=lambda load: -(load.share or 0))[:_LINKS_SHOWN]
    links = [{use.id: use for use in case.links} for case in cases]
    rows = [
        ([f"Fleet {bus.id}"], [_use_bar(case.fleets[index]) for case in cases])
        for index, bus in enumerate(scenario.vehicle_types)
    ]
    labels = {
        link.id: f"{link.name} (link {link.id})" if link.name else f"Link {link.id}"
        for link in scenario.links
    }
    rows += [
        ([labels[load.use.id]], [_use_bar(uses.get(load.use.id)) for uses in links])
        for load in fullest
    ]
    if isinstance(result, Dispatch):
        return BarTable(["Limit"], ["Used"], rows)
    if cap_g := scenario.emission_cap_g:
        emissions = (
            Use("", level.emission_g, cap_g) for level in result.levels if level.emission_g
        )
        rows.append((["Emissions, kg CO"], [_use_bar(use, 0.001) for use in emissions]))
    if scenario.has_fares:
        rows.append(
            (
                ["Profit above the minimum"],
                [Bar(ends(level.profit_margin)) for level in result.levels],
            )
        )
    return BarTable(["Limit"], [f"If {level.level}" for level in result.levels], rows)
