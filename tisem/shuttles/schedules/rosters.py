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
    """Columns, in which each vehicle's trips are in order."""

    vehicle: Ints
    pattern: Ints
    turn_ms: Ints


def make_roster(
    operation: Operation, made: Trips, passengers: Ints, *, is_planned: bool = False
) -> Roster:
    """If it is planned, no trip boards before its turn."""
    vehicle, order, count = made.vehicle, np.argsort(made.vehicle, kind="stable"), len(made.vehicle)
    rows = max(count + int(count * TUNING.spare_trips), _most_useful_trips(operation)) + 8
    trips = table(Trip, rows, pattern=NONE, next=[*range(1, rows), NONE])
    trips["pattern"][:count], trips["turn_ms"][:count] = made.pattern[order], made.turn_ms[order]
    trips["hold_ms"] = trips["turn_ms"] * is_planned
    used, first, lengths = np.unique(vehicle[order], return_index=True, return_counts=True)
    trips["next"][first + lengths - 1] = NONE
    first_trip = np.full(len(operation.bus_of), NONE)
    first_trip[used] = first
    return Roster(trips, first_trip, np.array([count]), passengers.copy())


def _most_useful_trips(operation: Operation) -> int:
    """Where vehicles do not wait to fill, each may be busy for as long as people are coming."""
    crowds, is_early = operation.crowds, operation.runs_part_full & (operation.people > 0)
    if not is_early.any():
        return 0
    span_ms = crowds.all_there_ms[is_early].max() - crowds.ready_ms[is_early].min()
    trips = len(operation.bus_of) * (
        1 + span_ms / (1 + operation.trip_ms[operation.can_run].mean())
    )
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
    """And has somebody on every trip. It mends the roster's passengers as far as it can."""
    return not ENGINE.seat_everyone(problem, roster, new_seating(problem))


def most_carried(operation: Operation, most_by_flow: Ints) -> Ints:
    """People by flow: a maximum flow from the crowds to the shelters."""
    people, room = operation.people, operation.shelter_room
    if len(room) == 1:
        return np.minimum(most_by_flow, people[operation.flow_crowd])
    crowds, shelters = np.arange(len(people)), len(people) + np.arange(len(room))
    source, sink = shelters[-1] + 1, shelters[-1] + 2
    flows = operation.flow_crowd, shelters[operation.flow_shelter]
    tails = np.concatenate([np.full(len(people), source), flows[0], shelters], dtype=np.int32)
    heads = np.concatenate([crowds, flows[1], np.full(len(room), sink)], dtype=np.int32)
    limits = np.minimum(np.concatenate([people, most_by_flow, room]), people.sum())
    graph = csr_array((limits.astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
    return maximum_flow(graph, source, sink).flow[flows].astype(int)


def nearest_shelters(operation: Operation, placed: Ints | int = 0) -> Ints:
    """People by flow, the shortest drives first. It leaves someone out only if every way does.

    Those who are `placed` keep their flows, if they can.
    """
    left, room = operation.people.copy(), operation.shelter_room.copy()
    passengers, most = np.zeros((2, len(operation.flow_crowd)), int)
    passengers += placed
    np.subtract.at(left, operation.flow_crowd, passengers)
    np.subtract.at(room, operation.flow_shelter, passengers)
    usable = np.flatnonzero(operation.is_usable.any(axis=0))
    for flow in operation.flow_of[usable[np.argsort(operation.drive_ms[usable], kind="stable")]]:
        crowd, shelter = operation.flow_crowd[flow], operation.flow_shelter[flow]
        taken, most[flow] = min(left[crowd], room[shelter]), operation.people[crowd]
        passengers[flow] += taken
        left[crowd] -= taken
        room[shelter] -= taken
    return most_carried(operation, most) if left.any() else passengers


def whole_crowds(operation: Operation) -> Ints:
    """The same, with the largest crowds first, and each in one shelter if any has room for it."""
    room, placed = operation.shelter_room.copy(), np.zeros(len(operation.flow_crowd), int)
    usable = np.flatnonzero(operation.is_usable.any(axis=0))
    order = np.lexsort((operation.drive_ms[usable], -operation.people[operation.crowd_of[usable]]))
    left = operation.people.copy()
    for flow in operation.flow_of[usable[order]]:
        crowd, shelter = operation.flow_crowd[flow], operation.flow_shelter[flow]
        if 0 < left[crowd] <= room[shelter]:
            placed[flow], room[shelter], left[crowd] = left[crowd], room[shelter] - left[crowd], 0
    return nearest_shelters(operation, placed)
