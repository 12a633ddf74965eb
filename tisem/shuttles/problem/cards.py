"""Drivers' cards and booked bays, as the engine's tables."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tisem.core.arrays import Ints, Mask
from tisem.schemas.kinds.common.past import BookedCall, PrintedTrip, Whereabouts
from tisem.shuttles.engine.tables.arrays import NONE, offsets, table
from tisem.shuttles.engine.tables.problem import Earlier, Printed, Slot, Visit
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Loading
from tisem.shuttles.problem.routing import Links
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.units import NEVER, to_ms


def _multi_stop_trip(operation: Operation, trip: PrintedTrip, bus: int) -> MultiStopTrip:
    """Return a printed trip's calls and loadings. In a crowd, the first on are the first off."""
    aboard = defaultdict[str, deque[tuple[int, int]]](deque)
    loadings = []
    for rank, call in enumerate(trip.calls):
        for crowd, people in call.off.items():
            while people:
                on, boarded = aboard[crowd].popleft()
                if boarded > people:
                    aboard[crowd].appendleft((on, boarded - people))
                taken = min(people, boarded)
                loadings.append(Loading(operation.crowds.number_of[crowd], on, rank, taken))
                people -= taken
        for crowd, people in call.on.items():
            aboard[crowd].append((rank, people))
    loadings.sort(key=lambda each: (each.on, each.off, each.crowd))
    nodes = tuple(str(call.node) for call in trip.calls)
    size_class = int(operation.size_class_of[bus])
    detours = tuple(_printed_detours(operation, trip, bus))
    return MultiStopTrip(nodes, tuple(loadings), trip.line, size_class, detours)


def _printed_detours(
    operation: Operation, trip: PrintedTrip, bus: int
) -> Iterator[tuple[int, Links]]:
    """Yield each leg of a printed trip that is a detour that can still be driven, with its rank."""
    routing = operation.ways.routing
    size_class = int(operation.size_class_of[bus])
    banned_turns = operation.task.scenario.banned_turns
    links_ahead = trip.links
    for rank, (start, goal) in enumerate(pairwise(call.node for call in trip.calls)):
        reached = [operation.ways.links[link_id].to_node for link_id in links_ahead]
        length = reached.index(goal) + 1 if goal in reached else len(reached)
        printed = links_ahead[:length]
        links_ahead = links_ahead[length:]
        if not printed or printed == routing.fastest(size_class, start, goal):
            continue
        has_room = operation.road_room.least(routing.way(printed).roads) >= operation.pce[bus]
        if has_room and not any(banned_turns.made_on(printed)):
            yield rank, printed


def printed_multi_stop_trips(operation: Operation) -> Iterator[MultiStopTrip]:
    """Yield the multi-stop trips on the cards that can still be driven."""
    routing = operation.ways.routing
    for group, own in operation.past.vehicles.items():
        for trip in (trip for trip in own.card if not trip.sole_crowd):
            each = _multi_stop_trip(operation, trip, operation.group_bus[group])
            if all(routing.fastest(each.size_class, *ends) for ends in pairwise(each.nodes)):
                yield each


class Cards:
    """The drivers' cards as numbers. A trip that can no longer be driven has the pattern NONE."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        vehicles = operation.past.vehicles
        self.own = [vehicles.get(group, Whereabouts()) for group in operation.group_of.tolist()]
        self.trips = [trip for own in self.own for trip in own.card]
        self.first = offsets([len(own.card) for own in self.own])
        self.vehicle = np.repeat(np.arange(len(self.own)), np.diff(self.first))
        self.pattern = self.patterns_of(self.trips, operation.bus_of[self.vehicle])
        self.is_whole: Mask = np.ones(len(self.own), bool)
        self.is_whole[self.vehicle[self.pattern == NONE]] = False

    @property
    def is_drivable(self) -> Mask:
        """Say for each trip whether it could still be made, after those before it that can."""
        operation = self.operation
        can = self.pattern != NONE
        stand = operation.group_stand[operation.group_of]
        for row in np.flatnonzero(can).tolist():
            vehicle = self.vehicle[row]
            pattern = self.pattern[row]
            run_ms = operation.empty_ms(operation.bus_of[vehicle], stand[vehicle])
            can[row] = run_ms[operation.venue_of[pattern]] < NEVER
            stand[vehicle] = operation.stand_of[pattern] if can[row] else stand[vehicle]
        return can

    def patterns_of(self, trips: Sequence[PrintedTrip], buses: Ints) -> Ints:
        operation = self.operation
        found = []
        plain = operation.patterns[: operation.ways.plain_count * bool(trips)]
        # Patterns differ by their line alone only where vehicles keep to one.
        by_line = operation.task.scenario.options.keep_to_line
        numbers = {(p.crowd, p.links, by_line and p.line): n for n, p in enumerate(plain)}
        for trip, bus in zip(trips, buses.tolist(), strict=True):
            if trip.sole_crowd:
                crowd = operation.crowds.number_of[trip.sole_crowd]
                number = numbers.get((crowd, trip.links, by_line and trip.line), NONE)
            else:
                number = operation.ways.multi_stop_numbers.get(
                    _multi_stop_trip(operation, trip, bus), NONE
                )
            found.append(number if operation.can_run[bus, number] else NONE)
        return np.array(found, int)

    def vehicle_columns(self) -> dict[str, Any]:
        operation = self.operation
        out_ms = np.array([NONE if own.out_h is None else to_ms(own.out_h) for own in self.own])
        free_ms = np.array([to_ms(group.ready_h) for group in operation.task.fleet])
        ready_ms = operation.group_ready_ms[operation.group_of]
        return {
            "ready_ms": np.where(out_ms == NONE, ready_ms, free_ms[operation.group_of]),
            "out_ms": out_ms,
            "driven_ms": [to_ms(own.driven_h) for own in self.own],
            "first_printed": self.first[:-1],
            "end_printed": self.first[1:],
            "has_card": self.is_whole,
        }

    def slots(self) -> tuple[Ints, Any]:
        """Return the row at which each stop's booked slots begin, and the table of all slots."""
        stops = {(stop.node.id, stop.field): n for n, stop in enumerate(self.operation.stops)}
        booked: list[tuple[int, BookedCall]] = [(NONE, call) for call in self.operation.past.calls]
        for vehicle, trip in zip(self.vehicle.tolist(), self.trips, strict=True):
            booked += [(vehicle, call) for call in trip.calls]
        rows = sorted(
            (stops[key], to_ms(call.start_h), to_ms(call.end_h), vehicle)
            for vehicle, call in booked
            if (key := (call.node or "", "bays" if call.on else "alighting_bays")) in stops
            and call.end_h > call.start_h
        )
        stop, start_ms, end_ms, vehicles = np.array(rows, int).reshape(-1, 4).T
        slots = table(Slot, len(rows), start_ms=start_ms, end_ms=end_ms, vehicle=vehicles)
        return np.searchsorted(stop, np.arange(len(stops) + 1)), slots

    def earlier(self, slots: Any, most_calls: int) -> Earlier:
        visits = table(Visit, len(self.trips) * most_calls)
        for row in np.flatnonzero(self.pattern != NONE).tolist():
            for rank, call in enumerate(self.trips[row].calls, row * most_calls):
                visits[rank] = to_ms(call.start_h), to_ms(call.end_h)
        printed = table(
            Printed,
            len(self.trips),
            pattern=self.pattern,
            leave_ms=[to_ms(trip.leave_h) for trip in self.trips],
            passengers=[sum(sum(call.on.values()) for call in trip.calls) for trip in self.trips],
        )
        return Earlier(self.operation.now_ms, slots, printed, visits)
