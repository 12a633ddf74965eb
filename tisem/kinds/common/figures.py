"""From arrays to the figures that results show."""

from collections.abc import Iterable

import numpy as np

from tisem.core.arrays import Floats
from tisem.model.coefficients import interval_ends
from tisem.model.layout import Layout
from tisem.model.problem import Problem
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.results import Route, Use

_DECIMALS = 6


def rounded(value: float) -> float:
    """A plain number without floating-point noise. Whole ones are integers."""
    value = float(value)
    if not value.is_integer():
        value = round(value, _DECIMALS)
    return int(value) if value.is_integer() else value


def interval(values: Iterable[float]) -> Interval:
    """The span of one or two values."""
    ends = sorted(map(rounded, values))
    return Interval(ends[0], ends[-1])


def time_interval_h(problem: Problem, counts: Floats) -> Interval:
    return Interval(*(rounded(problem.time_h(counts, end)) for end in range(2)))


def routes_in(layout: Layout) -> list[Route]:
    length_km = layout.along_paths([link.length_km for link in layout.links]).tolist()
    trip_h = layout.along_paths(interval_ends(layout.links, "trip_h").T).tolist()
    owners = [each.id for each in layout.destinations for _ in each.paths]
    return [
        Route(owner, path.id, list(path.links), rounded(km), interval(hours))
        for owner, path, km, hours in zip(owners, layout.paths, length_km, trip_h, strict=True)
    ]


def uses(problem: Problem, use: Floats) -> tuple[list[Use], list[Use]]:
    """Every fleet, and the links that carry a bus, from use by [end, row]."""
    layout, used, capacity = problem.layout, use.T.tolist(), problem.capacity[:, 0].T.tolist()

    def of(name: str, row: int) -> Use:
        limited = capacity[row][0] < np.inf
        return Use(name, interval(used[row]), interval(capacity[row]) if limited else None)

    links = zip(layout.links, layout.rows("link"), strict=True)
    return (
        [of(bus.id, row) for row, bus in enumerate(layout.types)],
        [of(link.id, row) for link, row in links if used[row][-1]],
    )


def shelter_uses(problem: Problem, use: Floats) -> list[Use]:
    """Seats sent to each shelter, from use by [end, row]."""
    layout = problem.layout
    return [
        Use(node.id, interval(use[:, row]), interval(problem.capacity[:, 0, row]))
        for node, row in zip(layout.shelters, layout.rows("shelter"), strict=True)
    ]
