"""The printed trips at their printed times, with as few as can be handed to other vehicles.

Where bays are full throughout, only the times that are on the cards fit between the others.
"""

from typing import NamedTuple

import numpy as np

from tisem.core.arrays import Ints
from tisem.shuttles.engine.simulation.cards import SAME_TIME_MS
from tisem.shuttles.engine.tables.arrays import NONE
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.search.reassignment import Assignment, FixedTrips
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import to_ms


class _Slots(NamedTuple):
    bus: Ints
    vehicle: Ints  # NONE, if it is out
    pattern: Ints
    board_ms: Ints
    free_ms: Ints

    def only(self, rows: Ints) -> "_Slots":
        return _Slots(*(column[rows] for column in self))


def _slots(packed: Packed) -> _Slots:
    """Return the printed trips that can still be driven, in order of time."""
    operation = packed.operation
    cards = packed.cards
    types = [bus.id for bus in operation.task.scenario.vehicle_types]
    orphans = [trip for _, trip in operation.past.orphans]
    buses = np.array([types.index(name) for name, _ in operation.past.orphans], int)
    calls = [trip.calls for trip in (*cards.trips, *orphans)]
    slots = _Slots(
        np.append(operation.bus_of[cards.vehicle], buses),
        np.append(cards.vehicle, np.full(len(buses), NONE)),
        np.append(cards.pattern, cards.patterns_of(orphans, buses)),
        np.array([to_ms(own[0].start_h) for own in calls], int),
        np.array([to_ms(own[-1].end_h) for own in calls], int),
    )
    order = np.lexsort((slots.free_ms, slots.board_ms))
    return slots.only(order[slots.pattern[order] != NONE])


def handed_over(packed: Packed) -> Trips:
    """Return the printed trips with new vehicles, less any that none of its type has time for."""
    slots = _slots(packed)
    vehicle = slots.vehicle.copy()
    for bus in np.unique(slots.bus).tolist():
        if len(own := np.flatnonzero(slots.bus == bus)) <= TUNING.most_trips_reassigned:
            vehicle[own] = _vehicles_for(packed, bus, slots.only(own))
    return Trips(*(column[vehicle != NONE] for column in (vehicle, slots.pattern, slots.board_ms)))


def _vehicles_for(packed: Packed, bus: int, slots: _Slots) -> Ints:
    """Return each trip's vehicle. It costs 1 to follow anything but what its card has before it."""
    vehicles = np.flatnonzero(packed.operation.bus_of == bus)
    trips = FixedTrips(slots.pattern, slots.board_ms, slots.free_ms)
    assignment = Assignment(packed, bus, vehicles, trips)
    cost = np.ones(assignment.empty_ms.shape)
    last_column = {vehicle: column for column, vehicle in enumerate(vehicles.tolist())}
    for row, vehicle in enumerate(slots.vehicle.tolist()):
        if vehicle != NONE:
            cost[row, last_column[vehicle]] = 0
            last_column[vehicle] = len(vehicles) + row
    # Leaving a trip out costs more than any handovers, and a later trip a little more still.
    skip_cost = len(cost) + slots.board_ms / (1 + slots.board_ms.max())
    return assignment.solve(cost, SAME_TIME_MS, skip_cost)
