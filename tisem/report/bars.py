"""Tables whose cells are interval bars: the use of each limit, for one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from tisem.report.loads import BOTTLENECK_SHARE, Load, share_used
from tisem.report.parts import Section
from tisem.report.tables import ends
from tisem.schemas.kinds.common.results import Use
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import number, percent

_LINKS_SHOWN = 10


@dataclass(frozen=True)
class Bar:
    """Lengths are shares of the cell's width."""

    text: str
    low: float = 0
    high: float = 0
    committed: float = 0
    at_limit: bool = False


BarRow = tuple[list[str], list[Bar]]


@dataclass(frozen=True)
class BarTable:
    title: str
    labels: list[str]
    columns: list[str]
    rows: list[BarRow]

    macro: ClassVar = "bar_table"


def use_bar(use: Use | None, unit_scale: float = 1) -> Bar:
    if use is None:
        return Bar("unused")
    share, used = share_used(use), ends(use.used, 1, unit_scale)
    if share is None or use.limit is None:
        return Bar(used)
    low = share * use.used.low / (use.used.high or 1)
    text = f"{used} of {number(use.limit.low * unit_scale, 1)}"
    return Bar(text, min(low, 1), min(share, 1), at_limit=share >= BOTTLENECK_SHARE)


def limit_rows(
    cases: Sequence[tuple[list[Use], list[Use]]], loads: Mapping[str, Load], scenario: Scenario
) -> list[BarRow]:
    """Every fleet and the fullest links. A case, which makes a column, has the uses of both."""
    limited = [load for load in loads.values() if load.share is not None]
    fullest = sorted(limited, key=lambda load: -(load.share or 0))[:_LINKS_SHOWN]
    links = scenario.links.by_id
    uses_by_id = [{use.id: use for use in link_uses} for _, link_uses in cases]
    rows = [
        ([f"Fleet {bus.id}"], [use_bar(fleets[index]) for fleets, _ in cases])
        for index, bus in enumerate(scenario.vehicle_types)
    ]
    for link in (links[load.use.id] for load in fullest):
        name = f"{link.name} (link {link.id})" if link.name else f"Link {link.id}"
        rows.append(([name], [use_bar(uses.get(link.id)) for uses in uses_by_id]))
    return rows


def limits_section(columns: list[str], rows: list[BarRow]) -> Section:
    return Section(
        "Use of each limit",
        [BarTable("Use of each limit", ["Limit"], columns, rows)],
        "Every fleet and the fullest links, each against the least that there may be. "
        f"◆ marks {percent(BOTTLENECK_SHARE)} or more.",
    )
