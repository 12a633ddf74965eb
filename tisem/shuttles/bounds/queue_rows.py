"""Rows that ask for a crowd's departures within a window of time."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.shuttles.bounds.grid import Grid
from tisem.shuttles.bounds.grid_rows import Rows, trip_arcs
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


class Window(NamedTuple):
    crowd: int
    from_ms: int
    until_ms: int
    people: int  # who leave within it. With none, it asks for one departure


def _within(name: str, grid: Grid, windows: Iterable[Window]) -> Rows:
    """Make a row for each window: Σ seats·trips that leave in it ≥ share·people."""
    arcs, crowd, loads = trip_arcs(grid)
    own, from_ms, until_ms, people = np.reshape(list(windows), (-1, 4)).astype(int).T
    # Each crowd's times are offset, so that one sort handles all crowds.
    span = 2 * grid.horizon_ms + 1
    key = crowd * span + grid.arcs.depart_ms[arcs]
    order = np.argsort(key, kind="stable")
    # On a relaxed grid, the real departure is less than a step later.
    early_ms = np.clip(from_ms - (grid.step_ms - 1) * grid.is_relaxed, 0, span - 1)
    if grid.operation.now_ms and not grid.is_relaxed:  # Only one vehicle may be near enough.
        until_ms = until_ms + grid.step_ms * (from_ms < grid.operation.now_ms + grid.step_ms)
    first = np.searchsorted(key[order], own * span + early_ms)
    end = np.searchsorted(key[order], own * span + np.minimum(until_ms, span - 1), side="right")
    counts = np.maximum(end - first, 0)
    row = np.repeat(np.arange(len(own)), counts)
    entries = order[np.arange(len(row)) + np.repeat(first - (counts.cumsum() - counts), counts)]
    demand = np.where(people, people / grid.operation.usual_load, 1)
    amount = -np.where(people[row], loads[entries], 1)
    return Rows(name, demand, 0 * demand, row, arcs[entries], amount, until_ms)


def _checked_people(operation: Operation, crowd: int) -> list[int]:
    """Return some places in a crowd's queue, evenly spread from its first person to its last."""
    checks = TUNING.kerb_checks if operation.crowds.is_arriving[crowd] else 1
    return np.unique(np.linspace(1, operation.people[crowd], checks + 1).astype(int)).tolist()


def kerb(operation: Operation) -> Iterator[Window]:
    """Yield windows that make those who reach the kerb after a moment leave after it."""
    crowds = operation.crowds
    for crowd in np.flatnonzero(crowds.is_arriving & (operation.people > 0)).tolist():
        for person in _checked_people(operation, crowd)[1:]:
            later = operation.people[crowd] - person + 1
            yield Window(crowd, crowds.kerb_ms(crowd, person), NEVER, later if later > 1 else 0)


def waits(operation: Operation) -> Iterator[Window]:
    """Yield windows that make those who come between two moments leave within their wait."""
    crowds = operation.crowds
    most_ms = operation.crowds.rows.most_wait_ms
    for crowd in np.flatnonzero(
        crowds.is_arriving & (most_ms < NEVER) & (operation.people > 0)
    ).tolist():
        at_ms = {n: crowds.kerb_ms(crowd, n) for n in _checked_people(operation, crowd)}
        for first, last in combinations_with_replacement(at_ms, 2):
            if first < last:
                yield Window(crowd, at_ms[first], at_ms[last] + most_ms[crowd], last - first + 1)


def _headways_ms(operation: Operation) -> dict[int, int]:
    """Return the longest headway of each crowd that has one. A limit on waits is one too."""
    rows = operation.crowds.rows
    headway_ms = np.minimum(rows.most_headway_ms, rows.most_wait_ms)
    return {
        c: int(headway_ms[c])
        for c in np.flatnonzero((headway_ms < NEVER) & (rows.people > 0)).tolist()
    }


def _stride_ms(grid: Grid, headway_ms: int) -> int:
    return grid.step_ms * max(1, headway_ms // TUNING.rows_per_headway // grid.step_ms)


def headways(grid: Grid) -> Iterator[Window]:
    """Yield windows that ask for a departure within a headway of any time when people queue."""
    operation = grid.operation
    crowds = grid.operation.crowds
    for crowd, headway_ms in _headways_ms(operation).items():
        people = operation.people[crowd]
        moments_ms = set[int]()
        busy_until_ms = _surely_unserved_ms(operation, crowd)
        for at_ms in range(crowds.kerb_ms(crowd, 1), grid.horizon_ms, _stride_ms(grid, headway_ms)):
            if at_ms < busy_until_ms and not crowds.is_arriving[crowd]:
                moments_ms.add(at_ms + 1 if moments_ms else at_ms)
            elif (came := crowds.people_by(crowd, at_ms - 1)) < people:
                moments_ms.add(crowds.kerb_ms(crowd, came + 1))
        for at_ms in sorted(moments_ms):
            yield Window(crowd, at_ms, max(at_ms, crowds.rows.before_ms[crowd]) + headway_ms, 0)


def _surely_unserved_ms(operation: Operation, crowd: int) -> int:
    """Return a time before which not even the whole fleet could have taken all of a crowd."""
    can = operation.is_usable & (operation.crowd_of == crowd)
    if not can.any():
        return 0
    seats = operation.places[operation.group_bus, crowd] @ operation.group_count
    back_ms = operation.ways.empty_ms.min(axis=2)[operation.size_class_of][:, operation.stand_of]
    waves = -(-operation.people[crowd] // max(seats, 1))
    cycle_ms = int((operation.trip_ms + back_ms)[can].min())
    return int(operation.first_board_ms[can].min()) + int(waves - 1) * cycle_ms


def even_service(grid: Grid) -> list[Window]:
    """Return windows that keep each headway throughout.

    They hold only until a crowd's last departure, which is a guess, so they prove nothing.
    """
    crowds = grid.operation.crowds
    windows = []
    for crowd, headway_ms in _headways_ms(grid.operation).items():
        stride_ms = _stride_ms(grid, headway_ms)
        first_ms = max(crowds.kerb_ms(crowd, 1), crowds.rows.before_ms[crowd])
        for at_ms in range(first_ms, grid.horizon_ms, stride_ms):
            came = crowds.people_by(crowd, at_ms)
            if came == crowds.rows.people[crowd] or came > crowds.people_by(
                crowd, at_ms - headway_ms
            ):
                windows.append(Window(crowd, at_ms + stride_ms, at_ms + headway_ms, 0))
    return windows


def service_ends_ms(grid: Grid, on_arc: Floats) -> Ints:
    """Return when each crowd's service could end with these vehicles, or NEVER with no headway."""
    operation = grid.operation
    arcs, crowd, loads = trip_arcs(grid)
    ends_ms = np.full(len(operation.people), NEVER)
    for number, headway_ms in _headways_ms(operation).items():
        is_own = crowd == number
        order = np.argsort(grid.arcs.depart_ms[arcs[is_own]])
        own = arcs[is_own][order]
        gone = (on_arc[own] * loads[is_own][order]).cumsum()
        if len(own):
            last_ms = grid.arcs.depart_ms[own[np.argmax(gone >= gone[-1] - TUNING.last_load)]]
            # A small crowd has no trips to spare for a long service.
            trips = np.ceil(operation.people[number] / operation.usual_load)
            last_ms = min(last_ms, operation.crowds.ready_ms[number] + trips * headway_ms)
            ends_ms[number] = max(last_ms, operation.crowds.all_there_ms[number] + headway_ms // 2)
    return ends_ms


def queue_rows(grid: Grid) -> Iterator[Rows]:
    yield _within("kerb", grid, kerb(grid.operation))
    yield _within("waits", grid, waits(grid.operation))
    yield _within("headways", grid, headways(grid))


def even_service_rows(grid: Grid) -> tuple[Rows, Ints]:
    """Return the rows of `even_service`, and the crowd of each."""
    windows = even_service(grid)
    return _within("even_service", grid, windows), np.array([each.crowd for each in windows], int)
