"""The limits that vehicles on a grid share. Each function gives one named family of rows."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tisem.core.arrays import Floats, Ints
from tisem.shuttles.bounds.grid import Act, Grid
from tisem.shuttles.engine.tables.arrays import NONE, offsets
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


@dataclass(frozen=True)
class Rows:
    """A family of rows: Σ amount·vehicles + share·demand ≤ supply. Amounts are about 1."""

    name: str
    demand: Floats
    supply: Floats
    row: Ints  # these three are by entry
    arc: Ints
    amount: Floats
    # When a promise calls for a row's demand. With NEVER, it is only the deadline that does.
    due_ms: Ints | int = NEVER


def _rows(
    name: str,
    demand: ArrayLike,
    supply: ArrayLike,
    arcs: Ints,
    first: ArrayLike,
    end: ArrayLike,
    amount: ArrayLike,
) -> Rows:
    """Make rows in which each arc adds its amount to those from `first` to before `end`."""
    first, end, amount = (np.broadcast_to(each, len(arcs)) for each in (first, end, amount))
    counts = np.maximum(end - first, 0)
    row = np.arange(counts.sum()) + np.repeat(first - offsets(counts)[:-1], counts)
    demand, supply = (np.ravel(each).astype(float) for each in np.broadcast_arrays(demand, supply))
    return Rows(name, demand, supply, row, np.repeat(arcs, counts), np.repeat(amount, counts))


def trip_arcs(grid: Grid) -> tuple[Ints, Ints, Floats]:
    """Return the arcs that are trips, with each one's crowd and its seats in usual loads."""
    operation = grid.operation
    arcs = np.flatnonzero(grid.arcs.act == Act.TRIP)
    crowd = operation.crowd_of[grid.arcs.pattern[arcs]]
    seats = np.minimum(operation.places[grid.arcs.bus[arcs], crowd], operation.people[crowd])
    return arcs, crowd, seats / operation.usual_load


def carried(grid: Grid) -> Rows:
    """Make a row for each crowd: Σ passengers ≥ share·people."""
    operation = grid.operation
    arcs, crowd, loads = trip_arcs(grid)
    due_ms = np.zeros(len(operation.people), int)
    demand = operation.people / operation.usual_load
    np.maximum.at(due_ms, operation.crowd_of, operation.last_depart_ms)
    return replace(_rows("carried", demand, 0, arcs, crowd, crowd + 1, -loads), due_ms=due_ms)


def shelter_room(grid: Grid) -> Rows:
    """Make a row for each shelter: Σ passengers ≤ share·room, scaled as the crowds are."""
    operation = grid.operation
    arcs, _, loads = trip_arcs(grid)
    shelter = operation.shelter_of[grid.arcs.pattern[arcs]]
    room = operation.shelter_room[:-1] / operation.usual_load
    end = np.minimum(shelter + 1, len(room))
    return replace(_rows("shelter_room", -room, 0, arcs, shelter, end, loads), due_ms=0)


def _in_bays(name: str, grid: Grid, arcs: Ints, stop: Ints, step: Ints, dwell_ms: Ints) -> Rows:
    """Make rows in which each arc takes a bay from its step on, for the length of its dwell.

    Rounding a dwell up would waste much of a bay. So on a grid that does that to drives, the rest
    of a dwell takes only that part of a bay in the next step.
    """
    is_limited = stop != NONE
    steps = grid.horizon_ms // grid.step_ms + 1
    stops, rank = np.unique(stop[is_limited], return_inverse=True)
    whole_steps, rest_ms = np.divmod(dwell_ms[is_limited], grid.step_ms)
    if not grid.rounds_up:
        whole_steps = grid.steps(dwell_ms[is_limited])
    first = rank * steps + step[is_limited]
    stop_end = (rank + 1) * steps
    whole_end = np.minimum(first + whole_steps, stop_end)
    rest_end = np.minimum(whole_end + ((rest_ms > 0) & grid.rounds_up), stop_end)
    return _rows(
        name,
        0,
        np.repeat(grid.operation.bays[stops], steps),
        np.tile(arcs[is_limited], 2),
        np.append(first, whole_end),
        np.append(whole_end, rest_end),
        np.append(np.ones(len(first)), rest_ms / grid.step_ms),
    )


def bays(grid: Grid) -> Rows:
    """Make a row for each stop and step: Σ vehicles that are boarding ≤ bays."""
    operation = grid.operation
    arcs = np.flatnonzero(grid.arcs.act == Act.BOARD)
    bus = grid.arcs.bus[arcs]
    venue = grid.arcs.venue[arcs]
    step = grid.arcs.at_ms[arcs] // grid.step_ms
    stop = operation.boarding_stop[venue]
    boarding_ms = operation.boarding_ms[bus, venue]
    return _in_bays("bays", grid, arcs, stop, step, boarding_ms)


def alighting_bays(grid: Grid) -> Rows:
    """Make a row for each stop and step: Σ vehicles that are setting down ≤ alighting bays.

    Only trips that a wait would delay are counted. The rows prove nothing, as vehicles may queue.
    """
    operation = grid.operation
    arcs, _, _ = trip_arcs(grid)
    trips = grid.arcs[arcs]
    matters = operation.counts_arrival | grid.goes_on(trips)
    stop = np.where(matters, operation.alighting_stop[trips.pattern], NONE)
    alighting_ms = operation.alighting_ms[trips.bus, trips.pattern]
    return _in_bays("alighting_bays", grid, arcs, stop, grid.steps(trips.arrive_ms), alighting_ms)


def road_room(grid: Grid, link_id: str) -> Rows:
    """Make a link's rows: Σ pce·vehicles that surely enter it within one window ≤ its room.

    Empty runs are left out, as they may wait or take any road.
    """
    operation = grid.operation
    arcs, _, _ = trip_arcs(grid)
    after_ms = np.array([pattern.legs[0].entry_ms(link_id) for pattern in operation.patterns])
    if operation.has_changes and grid.is_relaxed:  # Only a first link's entry is then known.
        after_ms[after_ms > 0] = NONE
    arcs = arcs[after_ms[grid.arcs.pattern[arcs]] != NONE]
    entry_ms = grid.arcs.depart_ms[arcs] + after_ms[grid.arcs.pattern[arcs]]
    since_ms = entry_ms - entry_ms.min(initial=entry_ms.max(initial=0))
    stride_ms = max(grid.step_ms, operation.window_ms // TUNING.rows_per_window)
    first = np.maximum(0, -((operation.window_ms - grid.step_ms - since_ms) // stride_ms))
    end = since_ms // stride_ms + 1
    size = operation.pce.mean()
    supply = np.full(end.max(initial=0), operation.usable_room(link_id) / size)
    return _rows(
        "road_room", 0, supply, arcs, first, end, operation.pce[grid.arcs.bus[arcs]] / size
    )


def shared_rows(grid: Grid, busy_links: Collection[str]) -> Iterator[Rows]:
    """Yield the rows of bays, and those of the busy links."""
    yield bays(grid)
    if not grid.is_relaxed:
        yield alighting_bays(grid)
    for link_id in busy_links:
        yield road_room(grid, link_id)
