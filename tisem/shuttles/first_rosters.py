"""First rosters, which need no search."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tisem.model.layout import Ints, Mask
from tisem.shuttles.engine.arrays import columns, table
from tisem.shuttles.engine.greedy import Choice, Marshal, Marshalled, Whereabouts
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.loading import ENGINE
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.rosters import make_roster, most_carried, nearest_shelters
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


class Trips(NamedTuple):
    """Columns, in which each vehicle's trips are in order."""

    vehicle: Ints
    pattern: Ints
    turn_ms: Ints


_NO_TRIPS = Trips(*np.zeros((3, 0), int))


def marshalled(packed: Packed, passengers: Ints) -> Iterator[Roster]:
    """With the whole fleet. Then, as small vehicles can waste bays and road room, without them."""
    seats = packed.operation.seats[packed.operation.bus_of]
    sizes = np.unique(seats)[: None if packed.problem.has_waits else 1].tolist()
    for least in dict.fromkeys([*sizes[:1], *sizes[: -TUNING.fleets_marshalled : -1]]) or [0]:
        if trips := _marshalled(packed, passengers, seats >= least, _NO_TRIPS):
            yield make_roster(packed.operation, trips.vehicle, trips.pattern, 0, passengers)


def as_roster(operation: Operation, trips: Trips) -> Roster:
    """It carries as many as it has seats for."""
    return make_roster(operation, *trips, most_carried(operation, _seats(operation, trips)))


def completed(packed: Packed, trips: Trips) -> Roster | None:
    """Less the trips that nobody needs, and with more at the end for whoever has no seat."""
    operation, seats = packed.operation, _seats(packed.operation, trips)
    passengers = nearest_shelters(operation, most_carried(operation, seats))
    spare, is_needed = seats - passengers, np.ones(len(trips.vehicle), bool)
    flows, sizes = (
        operation.flow_of[trips.pattern],
        operation.seats[operation.bus_of[trips.vehicle]],
    )
    for trip in np.argsort(trips.turn_ms)[::-1].tolist():
        if spare[flows[trip]] >= sizes[trip]:
            spare[flows[trip]], is_needed[trip] = spare[flows[trip]] - sizes[trip], False
    kept = Trips(*(column[is_needed] for column in trips))
    everyone = np.ones(len(operation.bus_of), bool)
    if more := _marshalled(packed, np.maximum(-spare, 0), everyone, kept):
        vehicle, pattern, turn_ms = map(np.concatenate, zip(kept, more, strict=True))
        return make_roster(operation, vehicle, pattern, turn_ms, passengers)
    return None


def _seats(operation: Operation, trips: Trips) -> Ints:
    """By flow."""
    seats = np.zeros(len(operation.flow_crowd), int)
    sizes = operation.seats[operation.bus_of[trips.vehicle]]
    np.add.at(seats, operation.flow_of[trips.pattern], sizes)
    return seats


def _marshalled(packed: Packed, passengers: Ints, takes_part: Mask, after: Trips) -> Trips | None:
    """Carries these people down each flow. None if it strands its vehicles first."""
    operation, vehicles = packed.operation, np.flatnonzero(takes_part)
    starts, buses = columns(packed.problem.vehicles), operation.bus_of
    stand, free_ms = starts.stand.copy(), starts.ready_ms.copy()
    stand[after.vehicle] = operation.stand_of[after.pattern]
    free_ms[after.vehicle] = after.turn_ms + operation.trip_ms[buses[after.vehicle], after.pattern]
    back_ms = free_ms + operation.ways.empty_ms.min(axis=2)[operation.gauge_of[buses], stand]
    fewest_seats = operation.seats[buses[vehicles]].min(initial=NEVER)
    choices = _choices(operation, passengers)
    marshal = Marshal(
        choices,
        passengers,
        passengers.copy(),
        table(Whereabouts, len(starts), stand=stand, free_ms=free_ms),
        table(Due, len(vehicles), at_ms=back_ms[vehicles], subject=vehicles),
        table(Due, packed.bays.sum()),
        table(Marshalled, (-(-passengers // fewest_seats)).sum()),
        float(operation.drive_ms[choices["pattern"]].sum() / max(len(choices), 1)),
        TUNING.patterns_looked_at,
    )
    count = ENGINE.marshal_trips(packed.problem, marshal)
    made = columns(marshal.made)[:count]
    return None if marshal.left.any() else Trips(made.vehicle, made.pattern, made.board_ms)


def _choices(operation: Operation, passengers: Ints) -> Any:
    patterns = np.flatnonzero((passengers[operation.flow_of] > 0) & operation.is_usable.any(axis=0))
    flows, drive_ms = operation.flow_of[patterns], operation.drive_ms[patterns]
    fastest_ms = np.full(len(passengers), NEVER)
    np.minimum.at(fastest_ms, flows, drive_ms)
    return table(
        Choice,
        len(patterns),
        pattern=patterns,
        detour_ms=drive_ms - fastest_ms[flows],
        pace_ms=operation.window_ms / operation.least_room[patterns],
    )
