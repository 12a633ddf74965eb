"""Correct a whole network's times by a few drives that somebody has timed."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tisem.core.arrays import Floats
from tisem.network.graph import RoadGraph
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions, NetworkFileError
from tisem.network.importing.tables import Row, Table
from tisem.schemas import limits
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.scenario.networks import check_network
from tisem.schemas.scenario.places import with_places
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.wording import counted, number

_COLUMNS = ("from_lon", "from_lat", "to_lon", "to_lat", "minutes")
_MOST_DRIVES = 1_000
_USUAL_SHARE = 0.75  # of the slow end, which the median drive takes
_COVERED = 0.95  # With over 20 drives, the very slowest are taken for mishaps.
_MOST_FACTOR = 10
_LONGER_WAY = 1.3


class Drive(NamedTuple):
    start: tuple[float, float]
    goal: tuple[float, float]


def routes_of(roads: Roads, drives: Sequence[Drive]) -> tuple[Roads, list[list[int]]]:
    """The roads with a place at each end, and the rows of each drive's fastest at the slow end."""
    points = (point for drive in drives for point in drive)
    roads = with_places(
        roads, [{"id": f"\0{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(points)]
    )
    graph = RoadGraph(Scenario((), roads.links, roads.banned_turns, (), nodes=roads.nodes))
    trees = (graph.tree(roads.links.trip_h[:, 1], f"\0{2 * n}") for n in range(len(drives)))
    return roads, [graph.route(tree, f"\0{2 * n + 1}") for n, tree in enumerate(trees)]


def corrected(
    network: dict[str, Any], file: Path, options: ImportOptions, notes: Notes
) -> dict[str, Any]:
    rows = Table(file, options, _COLUMNS, numeric=(*_COLUMNS, "km")).rows
    if not 0 < len(rows) <= _MOST_DRIVES:
        raise NetworkFileError(file.name, f"Expected from 1 to {_MOST_DRIVES:,} drives.")
    fast, slow = np.transpose(list(_shares_of_ends(network, rows, notes)))
    slower = max(np.quantile(slow, _COVERED, method="higher"), np.median(slow) / _USUAL_SHARE)
    factors = np.array([min(slower, np.quantile(fast, 1 - _COVERED, method="lower")), slower])
    notes.add(
        f"{counted(len(rows), 'timed drive')} took from {slow.min():.0%} to {slow.max():.0%} of "
        f"the slow end. Times are multiplied by {factors[1]:.2f} there, and by {factors[0]:.2f} at "
        "the fast end."
    )
    return network | {"links": [_scaled(link, factors.tolist()) for link in network["links"]]}


def _drive(row: Row) -> Drive:
    figures = []
    for column, most in zip(_COLUMNS, (180, 90, 180, 90), strict=False):
        if (degrees := row.number(column)) is None or abs(degrees) > most:
            raise NetworkFileError(row.place, f"{column} must be from -{most} to {most} degrees.")
        figures.append(degrees)
    return Drive((figures[0], figures[1]), (figures[2], figures[3]))


def _shares_of_ends(network: dict[str, Any], rows: list[Row], notes: Notes) -> Iterator[Floats]:
    """Each drive's time, over its route's at the fast end and at the slow."""
    try:
        roads = Roads().changed_by(check_network(network))
        roads, routes = routes_of(roads, list(map(_drive, rows)))
    except InvalidInputError as error:
        fault = error.faults[0]
        if not (index := fault.pointer.removeprefix("/places/")).isdecimal():
            raise NetworkFileError("--timed", fault.detail) from None
        end = "Its end" if int(index) % 2 else "Its start"
        cause = f"{end} is{fault.detail.partition(' is')[2]}"
        raise NetworkFileError(rows[int(index) // 2].place, cause) from None
    for row, route in zip(rows, routes, strict=True):
        minutes, ends_min = row.number("minutes") or 0, 60 * roads.links.trip_h[route].sum(axis=0)
        if not (ends_min[0] and 1 / _MOST_FACTOR < minutes / ends_min[1] < _MOST_FACTOR):
            expected = f"{number(ends_min[0], 1)} to {number(ends_min[1], 1)}"
            cause = f"It took {minutes:g} minutes, where the map has {expected}. Check the row."
            raise NetworkFileError(row.place, cause)
        km, own_km = row.number("km"), roads.links.column("length_km")[route].sum()
        if km and not 1 / _LONGER_WAY < km / own_km < _LONGER_WAY:
            notes.add(f"{row.place} is of {km:g} km, and the fastest route has {own_km:.1f}.")
        yield minutes / ends_min


def _scaled(link: dict[str, Any], factors: list[float]) -> dict[str, Any]:
    """The first factor is for the fast end, and is no greater than the second."""

    def ends(name: str) -> list[float]:
        return link[name] if isinstance(link[name], list) else [link[name]] * 2

    speeds = (kmh / factor for kmh, factor in zip(ends("speed_kmh"), factors[::-1], strict=True))
    new = {
        "speed_kmh": [
            round(min(max(s, limits.LEAST_SPEED_KMH), limits.SPEED_KMH), 2) for s in speeds
        ]
    }
    if "signal_delay_h" in link:
        delays = zip(ends("signal_delay_h"), factors, strict=True)
        new["signal_delay_h"] = [round(hours * factor, 6) for hours, factor in delays]
    return link | new
