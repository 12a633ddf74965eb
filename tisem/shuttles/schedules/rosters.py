"""Making rosters, and sharing people out among shelters."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from tisem.core.arrays import Ints
from tisem.schemas.kinds.common.shuttles import MOST_TRIPS
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.simulation.seating import Seating, Shortfall, Supply
from tisem.shuttles.engine.tables.arrays import NONE, table
from tisem.shuttles.engine.tables.problem import Problem
from tisem.shuttles.engine.tables.roster import Roster, Trip
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.tuning import TUNING


class Trips(NamedTuple):
    """Trips as columns, in which each vehicle's are in order."""

    vehicle: Ints
    pattern: Ints
    turn_ms: Ints


def make_roster(
    operation: Operation, made: Trips, passengers: Ints, *, is_planned: bool = False
) -> Roster:
    """Make a roster of these trips. If it is planned, no trip boards before its turn."""
    vehicle = made.vehicle
    order = np.argsort(made.vehicle, kind="stable")
    count = len(made.vehicle)
    rows = max(count + int(count * TUNING.spare_trips), _most_useful_trips(operation)) + 8
    trips = table(Trip, rows, pattern=NONE, next=[*range(1, rows), NONE])
    trips["pattern"][:count] = made.pattern[order]
    trips["turn_ms"][:count] = made.turn_ms[order]
    trips["hold_ms"] = trips["turn_ms"] * is_planned
    used, first, lengths = np.unique(vehicle[order], return_index=True, return_counts=True)
    trips["next"][first + lengths - 1] = NONE
    first_trip = np.full(len(operation.bus_of), NONE)
    first_trip[used] = first
    return Roster(trips, first_trip, np.array([count]), passengers.copy())


def _most_useful_trips(operation: Operation) -> int:
    """Return how many trips may be worth making if vehicles leave part full, and otherwise 0.

    Each vehicle may then be busy for as long as people are coming.
    """
    crowds = operation.crowds
    is_early = operation.runs_part_full & (operation.people > 0)
    if not (is_early.any() and operation.can_run.any()):
        return 0
    span_ms = crowds.all_there_ms[is_early].max() - crowds.ready_ms[is_early].min()
    mean_trip_ms = operation.trip_ms[operation.can_run].mean()
    trips = len(operation.bus_of) * (1 + span_ms / (1 + mean_trip_ms))
    return int(min(trips, operation.people.sum(), MOST_TRIPS))


def copied(roster: Roster) -> Roster:
    return Roster(*map(np.copy, roster))  # type: ignore[arg-type]


def new_seating(problem: Problem) -> Seating:
    return Seating(
        table(Supply, len(problem.flows)),
        table(Shortfall, len(problem.crowds)),
        problem.shelter_room.copy(),
        np.zeros(len(problem.crowds) + 1, int),
    )


def seats_everyone(problem: Problem, roster: Roster) -> bool:
    """Mend a roster's passengers, and say whether all have seats and no trip is empty."""
    return not ENGINE.seat_everyone(problem, roster, new_seating(problem))


def most_carried(operation: Operation, most_by_flow: Ints) -> Ints:
    """Return the people on each flow, in a maximum flow from the crowds to the shelters."""
    people = operation.people
    room = operation.shelter_room
    if len(room) == 1:
        return np.minimum(most_by_flow, people[operation.flow_crowd])
    crowds = np.arange(len(people))
    shelters = len(people) + np.arange(len(room))
    source = shelters[-1] + 1
    sink = shelters[-1] + 2
    flows = operation.flow_crowd, shelters[operation.flow_shelter]
    tails = np.concatenate([np.full(len(people), source), flows[0], shelters], dtype=np.int32)
    heads = np.concatenate([crowds, flows[1], np.full(len(room), sink)], dtype=np.int32)
    limits = np.minimum(np.concatenate([people, most_by_flow, room]), people.sum())
    graph = csr_array((limits.astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
    return maximum_flow(graph, source, sink).flow[flows].astype(int)


def nearest_shelters(operation: Operation, placed: Ints | int = 0) -> Ints:
    """Share people among flows, the shortest drives first, and leave out as few as can be.

    Those who are `placed` keep their flows, if they can.
    """
    left = operation.people.copy()
    room = operation.shelter_room.copy()
    passengers, most = np.zeros((2, len(operation.flow_crowd)), int)
    passengers += placed
    np.subtract.at(left, operation.flow_crowd, passengers)
    np.subtract.at(room, operation.flow_shelter, passengers)
    usable = np.flatnonzero(operation.is_usable.any(axis=0))
    for flow in operation.flow_of[usable[np.argsort(operation.drive_ms[usable], kind="stable")]]:
        crowd = operation.flow_crowd[flow]
        shelter = operation.flow_shelter[flow]
        taken = min(left[crowd], room[shelter])
        most[flow] = operation.people[crowd]
        passengers[flow] += taken
        left[crowd] -= taken
        room[shelter] -= taken
    return most_carried(operation, most) if left.any() else passengers


def whole_crowds(operation: Operation) -> Ints:
    """Share people among flows, the largest crowds first, each in one shelter if any has room."""
    room = operation.shelter_room.copy()
    placed = np.zeros(len(operation.flow_crowd), int)
    usable = np.flatnonzero(operation.is_usable.any(axis=0))
    order = np.lexsort((operation.drive_ms[usable], -operation.people[operation.crowd_of[usable]]))
    left = operation.people.copy()
    for flow in operation.flow_of[usable[order]]:
        crowd = operation.flow_crowd[flow]
        shelter = operation.flow_shelter[flow]
        if 0 < left[crowd] <= room[shelter]:
            placed[flow] = left[crowd]
            room[shelter] = room[shelter] - left[crowd]
            left[crowd] = 0
    return nearest_shelters(operation, placed)
