"""Cells and tables that the reports of several kinds show."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from tisem.report.parts import Figure, Remedies, Section, Table
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Remedy, Route
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import counted, listed, number, span

_ANY_ONE = "Any one of these is enough. Each has been checked."


def ends(interval: Interval | None, decimals: int = 0, scale: float = 1) -> str:
    if interval is None:
        return ""
    # A dash would read as a minus sign beside a negative number.
    joint = " to " if interval.low < 0 else "–"
    return span(Interval(interval.low * scale, interval.high * scale), decimals, joint)


def remedies_table(remedies: Iterable[Remedy]) -> Table:
    rows = [[remedy.limit, remedy.message] for remedy in remedies]
    return Table("Remedies", ["Limit", "Change"], [], rows, _ANY_ONE)


def remedies_section(remedies: Sequence[Remedy]) -> Section:
    return Section("Remedies", [Remedies(remedies)] if remedies else [], _ANY_ONE)


def streets(link_ids: Iterable[str], links: Mapping[str, Link]) -> str:
    """Each street once. Only if none has a name, the links' ids."""
    driven = list(map(links.__getitem__, link_ids))
    names = [link.name for link in driven if link.name] or [link.id for link in driven]
    return " → ".join(name for name, _ in groupby(names))


def routes_table(paths: Iterable[Route], scenario: Scenario) -> Table:
    links = scenario.links.by_id
    rows = [
        [
            scenario.crowd_name(path.destination),
            path.id,
            streets(path.links, links),
            number(path.length_km, 1),
            ends(path.trip_h, scale=60),
        ]
        for path in paths
    ]
    return Table("Routes", ["Destination", "Route", "Along"], ["km", "Minutes"], rows)


def _by_type(counts: Mapping[str, float]) -> str:
    return (
        listed([f"{number(count)} {bus}" for bus, count in counts.items() if count], most=6)
        or "none"
    )


def vehicles_figure(label: str, counts: Mapping[str, float]) -> Figure:
    return Figure(label, counted(round(sum(counts.values()), 2), "vehicle"), _by_type(counts))
