"""The printed trips at their printed times, with as few as can be handed to other vehicles.

Where bays are full all night, only the times that are on the cards fit between the others.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from tisem.model.layout import Ints
from tisem.shuttles.engine.arrays import NONE
from tisem.shuttles.engine.cards import SAME_TIME_MS
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.search.reassignment import reaching_ms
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
    """In the order of time."""
    operation, cards = packed.operation, packed.cards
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
    """Less any trip that no vehicle of its type has time for."""
    slots = _slots(packed)
    vehicle = slots.vehicle.copy()
    for bus in np.unique(slots.bus).tolist():
        if len(own := np.flatnonzero(slots.bus == bus)) <= TUNING.most_trips_relinked:
            vehicle[own] = _vehicles_for(packed, bus, slots.only(own))
    return Trips(*(column[vehicle != NONE] for column in (vehicle, slots.pattern, slots.board_ms)))


def _vehicles_for(packed: Packed, bus: int, slots: _Slots) -> Ints:
    """Each trip is matched with what comes before it, or with itself if it is left out."""
    operation, count = packed.operation, len(slots.bus)
    vehicles = np.flatnonzero(operation.bus_of == bus)
    groups, rows = operation.group_of[vehicles], np.arange(count)
    stand = np.append(operation.group_stand[groups], operation.stand_of[slots.pattern])
    free_ms = np.append(operation.group_ready_ms[groups], slots.free_ms)
    reach_ms = reaching_ms(packed, bus, stand, free_ms, operation.venue_of[slots.pattern])
    cost, last = np.ones(reach_ms.shape), {own: n for n, own in enumerate(vehicles.tolist())}
    for row, own in enumerate(slots.vehicle.tolist()):
        if own != NONE:
            cost[row, last[own]], last[own] = 0, len(vehicles) + row
    is_later = np.arange(len(stand)) - len(vehicles) > rows[:, None]
    cost[is_later | (reach_ms > slots.board_ms[:, None] + SAME_TIME_MS)] = np.inf
    cost[rows, len(vehicles) + rows] = count + slots.board_ms / (1 + slots.board_ms.max())
    vehicle_of = vehicles.tolist()
    for place in linear_sum_assignment(cost)[1].tolist():
        vehicle_of.append(vehicle_of[place] if place < len(vehicle_of) else NONE)
    return np.array(vehicle_of[len(vehicles) :])
