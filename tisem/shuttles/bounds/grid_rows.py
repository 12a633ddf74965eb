"""The limits that vehicles on a grid share. Each function gives one named family of rows."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tisem.model.layout import Floats, Ints
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.engine.arrays import NONE, offsets
from tisem.shuttles.tuning import TUNING


@dataclass(frozen=True)
class Rows:
    """Σ amount·vehicles on an arc + share·demand ≤ supply. Amounts are about 1."""

    name: str
    demand: Floats
    supply: Floats
    row: Ints  # these three are by entry
    arc: Ints
    amount: Floats


def _rows(
    name: str,
    demand: ArrayLike,
    supply: ArrayLike,
    arcs: Ints,
    first: ArrayLike,
    end: ArrayLike,
    amount: ArrayLike,
) -> Rows:
    """Each arc adds its amount to the rows from `first` to before `end`."""
    first, end, amount = (np.broadcast_to(each, len(arcs)) for each in (first, end, amount))
    counts = np.maximum(end - first, 0)
    row = np.arange(counts.sum()) + np.repeat(first - offsets(counts)[:-1], counts)
    demand, supply = (np.ravel(each).astype(float) for each in np.broadcast_arrays(demand, supply))
    return Rows(name, demand, supply, row, np.repeat(arcs, counts), np.repeat(amount, counts))


def _trips(grid: Grid) -> tuple[Ints, Ints, Floats]:
    """The arcs that are trips, with each one's crowd and its seats in usual loads."""
    operation, arcs = grid.operation, np.flatnonzero(grid.arcs.act == Act.TRIP)
    crowd = operation.crowd_of[grid.arcs.pattern[arcs]]
    seats = np.minimum(operation.seats[grid.arcs.bus[arcs]], operation.people[crowd])
    return arcs, crowd, seats / operation.usual_load


def carried(grid: Grid) -> Rows:
    """For each crowd, Σ passengers ≥ share·people."""
    (arcs, crowd, loads), operation = _trips(grid), grid.operation
    demand = operation.people / operation.usual_load
    return _rows("carried", demand, 0, arcs, crowd, crowd + 1, -loads)


def shelter_room(grid: Grid) -> Rows:
    """For each shelter, Σ passengers ≤ share·room. Like all that counts people, it is scaled."""
    (arcs, _, loads), operation = _trips(grid), grid.operation
    shelter = operation.shelter_of[grid.arcs.pattern[arcs]]
    room = operation.shelter_room[:-1] / operation.usual_load
    end = np.minimum(shelter + 1, len(room))
    return _rows("shelter_room", -room, 0, arcs, shelter, end, loads)


def bays(grid: Grid) -> Rows:
    """At each venue and step, Σ vehicles that are boarding ≤ bays."""
    operation, steps = grid.operation, grid.horizon_ms // grid.step_ms + 1
    is_limited = operation.bays > 0
    arcs = np.flatnonzero((grid.arcs.act == Act.BOARD) & is_limited[grid.arcs.venue])
    step = grid.arcs.at_ms[arcs] // grid.step_ms
    until = np.minimum(step + grid.steps(operation.boarding_ms)[grid.arcs.bus[arcs]], steps)
    base = (is_limited.cumsum() - 1)[grid.arcs.venue[arcs]] * steps
    supply = np.repeat(operation.bays[is_limited], steps)
    return _rows("bays", 0, supply, arcs, base + step, base + until, 1.0)


def kerb(grid: Grid) -> Rows:
    """Those who reach the kerb after a moment leave after it: Σ seats·later trips ≥ people."""
    (arcs, crowd, loads), operation = _trips(grid), grid.operation
    is_arriving, shares = (
        operation.egress_ms > 0,
        np.arange(1, TUNING.kerb_checks) / TUNING.kerb_checks,
    )
    latest_ms = departure_ms(grid, arcs) + grid.step_ms
    passed = np.ceil(latest_ms * TUNING.kerb_checks / np.maximum(operation.egress_ms[crowd], 1)) - 1
    base = (is_arriving.cumsum() - 1)[crowd] * len(shares)
    end = base + np.minimum(passed, len(shares)).astype(int) * is_arriving[crowd]
    demand = np.outer(operation.people[is_arriving] / operation.usual_load, 1 - shares)
    return _rows("kerb", demand, 0, arcs, base, end, -loads)


def departure_ms(grid: Grid, trips: Ints) -> Ints:
    """In a relaxed grid, the real one is less than a step later."""
    return grid.arcs.at_ms[trips] + grid.operation.boarding_ms[grid.arcs.bus[trips]]


def road_room(grid: Grid, link_id: str) -> Rows:
    """Σ pce·vehicles that surely enter a link within one window ≤ its room.

    Empty runs are left out of a relaxed grid, as they may wait or take any road.
    """
    operation, (arcs, *_) = grid.operation, _trips(grid)
    after_ms = np.array([pattern.way.entry_ms(link_id) for pattern in operation.patterns])
    arcs = arcs[after_ms[grid.arcs.pattern[arcs]] != NONE]
    entry_ms = departure_ms(grid, arcs) + after_ms[grid.arcs.pattern[arcs]]
    since_ms = entry_ms - entry_ms.min(initial=entry_ms.max(initial=0))
    stride_ms = max(grid.step_ms, operation.window_ms // TUNING.rows_per_window)
    first = np.maximum(0, -((operation.window_ms - grid.step_ms - since_ms) // stride_ms))
    end, size = since_ms // stride_ms + 1, operation.pce.mean()
    supply = np.full(end.max(initial=0), operation.usable_room(link_id) / size)
    return _rows(
        "road_room", 0, supply, arcs, first, end, operation.pce[grid.arcs.bus[arcs]] / size
    )


def timed_rows(grid: Grid, busy_links: Collection[str]) -> Iterator[Rows]:
    """All but those that count passengers."""
    yield bays(grid)
    yield kerb(grid)
    for link_id in busy_links:
        yield road_room(grid, link_id)
