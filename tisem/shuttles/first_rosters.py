"""First rosters, which need no search."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tisem.model.layout import Ints, Mask
from tisem.shuttles.engine.arrays import columns, table
from tisem.shuttles.engine.greedy import Choice, Marshal, Marshalled, Whereabouts
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.loading import ENGINE
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.rosters import make_roster
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


def marshalled(packed: Packed, passengers: Ints) -> Iterator[Roster]:
    """With the whole fleet. Then, as small vehicles can waste bays and road room, without them."""
    seats = packed.operation.seats[packed.operation.bus_of]
    sizes = np.unique(seats)[: None if packed.problem.has_waits else 1].tolist()
    for least in dict.fromkeys([*sizes[:1], *sizes[: -TUNING.fleets_marshalled : -1]]) or [0]:
        if roster := _marshalled(packed, passengers, seats >= least):
            yield roster


def _marshalled(packed: Packed, passengers: Ints, takes_part: Mask) -> Roster | None:
    """Carries these people down each flow. None if it strands its vehicles first."""
    operation, vehicles = packed.operation, np.flatnonzero(takes_part)
    starts, first_ms = columns(packed.problem.vehicles), operation.arrival_ms.min(axis=1)
    fewest_seats = operation.seats[operation.bus_of[vehicles]].min(initial=NEVER)
    choices = _choices(operation, passengers)
    marshal = Marshal(
        choices,
        passengers,
        passengers.copy(),
        table(Whereabouts, len(starts), stand=starts.stand, free_ms=starts.ready_ms),
        table(Due, len(vehicles), at_ms=first_ms[operation.group_of[vehicles]], subject=vehicles),
        table(Due, packed.bays.sum()),
        table(Marshalled, (-(-passengers // fewest_seats)).sum()),
        float(operation.drive_ms[choices["pattern"]].sum() / max(len(choices), 1)),
        TUNING.patterns_looked_at,
    )
    count = ENGINE.marshal_trips(packed.problem, marshal)
    if marshal.left.any():
        return None
    made = columns(marshal.made)[:count]
    return make_roster(operation, made.vehicle, made.pattern, 0, passengers)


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
