"""An operation on a grid of time: every move that a vehicle could make, as an arc.

In a *relaxed* grid every moment and duration is rounded down. A vehicle that could make its next
trip still can, and boardings that did not overlap still do not, so each real schedule remains a
solution. Otherwise they are rounded to the nearest step, which gives better schedules and no proof.
In a large operation they are rounded up: with so many trips to choose from, a search would take
only those that rounding had shortened.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tisem.core.arrays import Ints, Mask
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.lagrangian.network import SINK
from tisem.shuttles.engine.tables.arrays import NONE, columns, offsets, table
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.units import NEVER


class Act(IntEnum):
    START = 0
    WAIT = 1
    BOARD = 2
    TRIP = 3
    RUN_EMPTY = 4
    FINISH = 5


class GridArc:
    """One move of a vehicle. A start or a trip may include the empty run that follows it."""

    act: int
    bus: int
    tail: int
    head: int
    at_ms: int  # when it begins. A trip begins with its boarding
    depart_ms: int  # these three are of a trip
    arrive_ms: int
    end_ms: int  # as the objective counts it
    pattern: int
    venue: int  # where it boards, or where its empty run goes
    stand: int  # where its empty run comes from
    leave_ms: int  # and when


def has_own_nodes(operation: Operation) -> Mask:
    """Say for each stand whether the grid gives it nodes.

    Where few patterns end, an arc for each onward venue is cheaper than a node.
    """
    ending = np.bincount(operation.stand_of, minlength=len(operation.ways.stands))
    return (ending > 1) & (len(operation.ways.venues) > 1)


def arcs_per_step(operation: Operation) -> int:
    own = has_own_nodes(operation)
    venues = len(operation.ways.venues)
    trips = (operation.is_usable * np.where(own[operation.stand_of], 1, venues)).sum()
    return int(trips + operation.is_usable.any(axis=1).sum() * venues * (2 + own.sum()))


def grid_step_ms(operation: Operation, horizon_ms: int, most_arcs: int, most_steps: int) -> int:
    """Return the grid's step: one that divides all durations, or else about the finest allowed."""
    steps = max(1, min(most_steps, most_arcs / max(1, arcs_per_step(operation))))
    common_ms = operation.common_step_ms
    finest_ms = math.ceil(horizon_ms / steps)
    if common_ms >= finest_ms:
        return common_ms
    # Boarding is short, so rounding it would cost most.
    boarding_ms = np.unique(operation.boarding_ms[:, operation.venue_of][operation.is_usable])
    if not (operation.bays.any() and boarding_ms.any()):
        return finest_ms
    parts = np.arange(1, boarding_ms.max() // finest_ms + 1)
    steps_ms = (boarding_ms[:, None] // parts).ravel()
    steps_ms = steps_ms[(finest_ms <= steps_ms) & (steps_ms <= 2 * finest_ms)]
    lost = (boarding_ms[:, None] % steps_ms).mean(axis=0) + 0.1 * steps_ms
    return int(steps_ms[lost.argmin()]) if len(steps_ms) else finest_ms


class Grid:
    """The arcs of an operation up to a horizon, in the order of their tails.

    Each type has a block of nodes: its groups, and then step by step, the stands that have nodes,
    the venues, and the venues again for vehicles that have got a bay.
    """

    def __init__(
        self, operation: Operation, horizon_ms: int, step_ms: int, *, is_relaxed: bool
    ) -> None:
        self.operation = operation
        self.horizon_ms = horizon_ms
        self.step_ms = step_ms
        is_exact = operation.common_step_ms % step_ms == 0 and max(operation.alighting_stop) == NONE
        self.is_relaxed = is_relaxed or is_exact
        self.rounds_up = operation.is_large and not self.is_relaxed
        if self.is_relaxed:
            self._rounding_ms = 0
        elif self.rounds_up:
            self._rounding_ms = step_ms - 1
        else:
            self._rounding_ms = step_ms // 2
        if operation.has_changes:  # An empty run may take any road, which a proof must allow for.
            runs = () if self.is_relaxed else operation.ways.runs_worth_tracing
            self._problem = Packed(operation, [], runs).problem
        self._ends_ms = [np.array([NEVER])]  # of all trips that begin by the horizon
        self._steps = np.arange(horizon_ms // step_ms + 1)
        self._has_nodes = has_own_nodes(operation)
        self._width = int(self._has_nodes.sum()) + 2 * len(operation.ways.venues)
        groups = np.bincount(operation.group_bus, minlength=len(operation.seats))
        self.first_node = SINK + 1 + offsets(groups + len(self._steps) * self._width)  # by bus
        self._first_step_node = self.first_node[:-1] + groups
        self.source_of = np.zeros(len(operation.group_bus), int)  # by group
        self._parts: list[Any] = []
        for bus in range(len(operation.seats)):
            self._add_starts(bus)
            if operation.is_usable[bus].any():
                self._add_venues(bus)
                self._add_trips(bus)
                self._add_empty_runs(bus)
        arcs = np.concatenate(self._parts)
        self.arcs = columns(arcs[np.argsort(arcs["tail"], kind="stable")])
        del self._parts
        self._ends_ms = [np.unique(np.concatenate(self._ends_ms))]

    def steps(self, ms: Any) -> Any:
        """Return so many milliseconds as a whole number of steps."""
        return (ms + self._rounding_ms) // self.step_ms

    def _stand_node(self, bus: int, stand: ArrayLike, step: Any) -> Ints:
        rank = (self._has_nodes.cumsum() - 1)[stand]
        return self._first_step_node[bus] + step * self._width + rank

    def _venue_node(self, bus: int, venue: Any, step: Any, *, in_bay: bool = False) -> Ints:
        before = self._width - (2 - in_bay) * len(self.operation.ways.venues)
        return self._first_step_node[bus] + step * self._width + before + venue

    def _add(self, act: Act, bus: int, where: Any = True, **values: Any) -> None:
        """Add arcs wherever `where` is true. It and the values are broadcast together."""
        values = {"pattern": NONE, "venue": NONE, "stand": NONE} | values
        where, *spread = np.broadcast_arrays(where, *values.values())
        kept = {name: column[where] for name, column in zip(values, spread, strict=True)}
        self._parts.append(table(GridArc, int(where.sum()), act=act, bus=bus, **kept))

    def _add_runs(self, act: Act, bus: int, stand: Ints, leave_ms: Ints, **values: Any) -> Mask:
        """Add an arc to each venue that a run reaches in time, and say which runs reach any."""
        operation = self.operation
        venues = np.arange(len(self.operation.ways.venues))
        end_ms = leave_ms[:, None] + operation.empty_ms(bus, stand)
        if operation.has_changes:
            run, venue = np.nonzero(end_ms <= self.horizon_ms + self.step_ms)
            at_ms = leave_ms[run]
            ENGINE.time_empty_runs(
                self._problem.roads, self._problem.buses, bus, stand[run], venue.copy(), at_ms
            )
            end_ms[run, venue] = at_ms
        step = self.steps(end_ms)
        if act == Act.TRIP:  # However short it is, an arc must lead to a later node.
            step = np.maximum(step, values["at_ms"][:, None] // self.step_ms + 1)
        in_time = step < len(self._steps)
        self._add(
            act,
            bus,
            in_time,
            head=self._venue_node(bus, venues, np.minimum(step, len(self._steps))),
            venue=venues,
            stand=stand[:, None],
            leave_ms=leave_ms[:, None],
            **{name: column[:, None] for name, column in values.items()},
        )
        return in_time.any(axis=1)

    def _add_starts(self, bus: int) -> None:
        operation = self.operation
        groups = np.flatnonzero(self.operation.group_bus == bus)
        sources = self.source_of[groups] = self.first_node[bus] + np.arange(len(groups))
        self._add(Act.FINISH, bus, tail=sources, head=SINK)
        if operation.is_usable[bus].any():
            stands = operation.group_stand[groups]
            ready_ms = operation.group_ready_ms[groups]
            self._add_runs(Act.START, bus, stands, ready_ms, tail=sources, at_ms=ready_ms)

    def _add_venues(self, bus: int) -> None:
        venues = np.arange(len(self.operation.ways.venues))
        steps = self._steps[:, None]
        here = {"tail": self._venue_node(bus, venues, steps), "at_ms": steps * self.step_ms}
        later = np.where(steps < steps[-1], self._venue_node(bus, venues, steps + 1), SINK)
        self._add(Act.WAIT, bus, head=later, **here)
        in_bay = self._venue_node(bus, venues, steps, in_bay=True)
        self._add(Act.BOARD, bus, head=in_bay, venue=venues, **here)

    def _timed_trips(self, bus: int) -> tuple[Ints, dict[str, Ints]]:
        """Return the step and the columns of each trip that could board then and keep promises."""
        operation = self.operation
        first_ms = self.operation.first_board_ms[bus]
        step, pattern = np.nonzero(
            operation.is_usable[bus] & (self._steps[:, None] >= self.steps(first_ms))
        )
        at_ms = np.maximum(step * self.step_ms, first_ms[pattern])
        full_ms = at_ms + operation.boarding_ms[bus, operation.venue_of[pattern]]
        depart_ms = full_ms.copy()
        arrive_ms = full_ms + operation.drive_ms[pattern]
        if operation.has_changes:
            ENGINE.time_legs(self._problem.roads, pattern.copy(), depart_ms, arrive_ms)
        end_ms = arrive_ms if operation.counts_arrival else depart_ms
        # One that a closure holds up into the next step boards then.
        can_be = (depart_ms == full_ms) | (at_ms + depart_ms - full_ms < (step + 1) * self.step_ms)
        can_be &= depart_ms <= operation.last_depart_ms[pattern]
        can_be &= arrive_ms <= operation.crowds.rows.arrive_by_ms[operation.crowd_of[pattern]]
        self._ends_ms.append(end_ms[can_be])
        can_be &= end_ms <= self.horizon_ms
        values = {"pattern": pattern, "at_ms": step * self.step_ms, "end_ms": end_ms}
        values |= {"depart_ms": depart_ms, "arrive_ms": arrive_ms}
        return step[can_be], {name: column[can_be] for name, column in values.items()}

    def _add_trips(self, bus: int) -> None:
        operation = self.operation
        step, trips = self._timed_trips(bus)
        pattern = trips["pattern"]
        stand = operation.stand_of[trips["pattern"]]
        trips["tail"] = self._venue_node(bus, operation.venue_of[pattern], step, in_bay=True)
        free_ms = trips["arrive_ms"] + operation.alighting_ms[bus, pattern]
        direct = ~self._has_nodes[stand]
        goes_on = np.zeros(len(step), bool)
        goes_on[direct] = self._add_runs(
            Act.TRIP,
            bus,
            stand[direct],
            free_ms[direct],
            **{n: c[direct] for n, c in trips.items()},
        )
        free_step = np.clip(self.steps(free_ms), step + 1, len(self._steps))
        to_node = ~direct & (free_step < len(self._steps))
        head = np.where(to_node, self._stand_node(bus, stand, free_step), SINK)
        self._add(Act.TRIP, bus, ~goes_on, head=head, **trips)

    def _add_empty_runs(self, bus: int) -> None:
        step, stand = np.nonzero(np.tile(self._has_nodes, (len(self._steps), 1)))
        tail = self._stand_node(bus, stand, step)
        at_ms = step * self.step_ms
        goes_on = self._add_runs(Act.RUN_EMPTY, bus, stand, at_ms, tail=tail, at_ms=at_ms)
        self._add(Act.FINISH, bus, ~goes_on, tail=tail, head=SINK, at_ms=at_ms)

    def next_end_ms(self, after_ms: int) -> int:
        """Return the earliest that a schedule can end, if none on the relaxed grid ends by then."""
        operation = self.operation
        ends_ms = self._ends_ms[0]
        beyond_ms = (
            len(self._steps) * self.step_ms + operation.counted_ms[operation.is_usable].min()
        )
        return int(min(ends_ms[np.searchsorted(ends_ms, after_ms, side="right")], beyond_ms))

    def goes_on(self, trips: Any) -> Mask:
        """Say for each of these trips whether there could be time for another after it."""
        operation = self.operation
        back_ms = operation.ways.empty_ms.min(axis=2)[
            operation.size_class_of[trips.bus], operation.stand_of[trips.pattern]
        ]
        return trips.arrive_ms + back_ms + operation.boarding_ms.max() < self.horizon_ms

    @property
    def proves(self) -> bool:
        """Say whether bounds on this grid hold for real schedules.

        A trip that is shorter than a step has been made longer, and so spoils any proof.
        """
        operation = self.operation
        shortest_ms = operation.trip_ms[operation.is_usable].min(initial=NEVER)
        return bool(self.is_relaxed and shortest_ms >= self.step_ms)
