"""First rosters, which need no search."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tisem.model.layout import Ints, Mask
from tisem.shuttles.engine.arrays import columns, table
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.greedy import Choice, Marshal, Marshalled
from tisem.shuttles.engine.heaps import Due
from tisem.shuttles.engine.planning import Progress
from tisem.shuttles.engine.queues import Departure
from tisem.shuttles.engine.roster import Roster
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.rosters import Trips, make_roster, most_carried, nearest_shelters
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER

_NO_TRIPS = Trips(*np.zeros((3, 0), int))


def marshalled(packed: Packed, passengers: Ints) -> Iterator[Roster]:
    """With the whole fleet. Then, as small vehicles can waste bays and road room, without them."""
    operation, seats = packed.operation, packed.operation.seats[packed.operation.bus_of]
    if operation.task.scenario.options.keep_to_line:
        choices = _choices(operation, passengers)
        first = _a_line_for_each(packed, passengers, choices["pattern"][choices["detour_ms"] == 0])
        yield from filter(None, [completed(packed, first, passengers)])
    sizes = np.unique(seats)[: None if packed.problem.has_waits else 1].tolist()
    for least in dict.fromkeys([*sizes[:1], *sizes[: -TUNING.fleets_marshalled : -1]]) or [0]:
        for urgency in TUNING.urgencies if operation.crowds.has_promises else [0]:
            if trips := _marshalled(packed, passengers, seats >= least, _NO_TRIPS, urgency):
                turn_ms = trips.turn_ms * (
                    operation.crowds.has_promises or operation.counts_waiting
                )
                yield make_roster(operation, trips._replace(turn_ms=turn_ms), passengers)


def on_fewest_lines(packed: Packed) -> Roster | None:
    """For vehicles that keep to a line and are too few to take each crowd by its nearest."""
    operation, usable = packed.operation, np.flatnonzero(packed.operation.is_usable.any(axis=0))
    line, left, kept = columns(packed.problem.patterns).line, usable, []
    while len(left):
        served = np.unique([line[left], operation.crowd_of[left]], axis=1)
        kept += left[line[left] == np.bincount(served[0]).argmax()].tolist()
        left = left[~np.isin(operation.crowd_of[left], operation.crowd_of[kept])]
    most = np.zeros(len(operation.flow_crowd), int)
    most[operation.flow_of[kept]] = operation.people.sum()
    passengers = nearest_shelters(operation, most_carried(operation, most))
    return completed(packed, _a_line_for_each(packed, passengers, np.array(kept)), passengers)


def _a_line_for_each(packed: Packed, passengers: Ints, patterns: Ints) -> Trips:
    """Each vehicle's first trip: on a line that has none yet, or else the most work for each."""
    operation, made, left = packed.operation, [], passengers.copy()
    flow, line = operation.flow_of[patterns], columns(packed.problem.patterns).line[patterns]
    work_ms = passengers[flow] * (1.0 + operation.drive_ms[patterns])
    seats = np.zeros(len(operation.patterns))  # by line
    for vehicle, bus in enumerate(operation.bus_of.tolist() if len(patterns) else []):
        can = operation.is_usable[bus, patterns] & (left[flow] > 0)
        if can[pick := int(np.argmax(can * work_ms / (seats[line] + 1e-6)))]:
            made.append((vehicle, patterns[pick], 0))
            seats[line[pick]] += (
                places := operation.places[bus, operation.crowd_of[patterns[pick]]]
            )
            left[flow[pick]] -= places
    return Trips(*np.array(made, int).reshape(-1, 3).T)


def as_roster(packed: Packed, trips: Trips, *, is_planned: bool = False) -> Roster:
    """It carries as many as it has seats for."""
    passengers = most_carried(packed.operation, _supply(packed, trips)[0])
    return make_roster(packed.operation, trips, passengers, is_planned=is_planned)


def completed(
    packed: Packed, trips: Trips, passengers: Ints | None = None, *, is_planned: bool = False
) -> Roster | None:
    """Less the trips that nobody needs, and with more at the end for whoever has no seat."""
    operation, (seats, loadings) = packed.operation, _supply(packed, trips)
    if passengers is None:
        passengers = nearest_shelters(operation, most_carried(operation, seats))
    spare, is_needed = seats - passengers, np.ones(len(trips.vehicle), bool)
    flows, crowds = operation.flow_of[trips.pattern], operation.crowd_of[trips.pattern]
    sizes = operation.places[operation.bus_of[trips.vehicle], crowds]
    for trip in np.argsort(trips.turn_ms)[::-1].tolist():
        flow, is_plain = flows[trip], trips.pattern[trip] < operation.ways.plain_count
        is_idle = not operation.runs_part_full[crowds[trip]] or loadings[flow] > passengers[flow]
        if is_plain and is_idle and spare[flow] >= sizes[trip]:
            spare[flow], loadings[flow] = spare[flow] - sizes[trip], loadings[flow] - 1
            is_needed[trip] = False
    kept = Trips(*(column[is_needed] for column in trips))
    everyone = np.ones(len(operation.bus_of), bool)
    if whole := _marshalled(packed, np.maximum(-spare, 0), everyone, kept, 0):
        return make_roster(operation, whole, passengers, is_planned=is_planned)
    return None


def _supply(packed: Packed, trips: Trips) -> tuple[Ints, Ints]:
    """By flow: its seats, and the trips that offer them."""
    problem, patterns = packed.problem, columns(packed.problem.patterns)[trips.pattern]
    loadings = patterns.first_loading[:, None] + np.arange(problem.most_loadings)
    trip, rank = np.nonzero(loadings < patterns.end_loading[:, None])
    loading = loadings[trip, rank]
    seats = problem.seats[packed.operation.bus_of[trips.vehicle[trip]], loading]
    flow, flows = columns(problem.loadings).flow[loading], len(problem.flows)
    return np.bincount(flow, seats, flows).astype(int), np.bincount(flow, minlength=flows)


def _marshalled(
    packed: Packed, passengers: Ints, takes_part: Mask, given: Trips, urgency: float
) -> Trips | None:
    """The trips that are given, and more that carry these people down each flow.

    If drivers' hours run out it goes on without them, for a search to mend. None if vehicles are
    stranded.
    """
    operation, vehicles, count = packed.operation, np.flatnonzero(takes_part), len(given.vehicle)
    places = operation.places[np.unique(operation.bus_of[vehicles])][:, operation.flow_crowd]
    fewest = np.where(places, places, NEVER).min(axis=0, initial=NEVER)
    made = columns(table(Marshalled, count + (-(-passengers // fewest)).sum()))
    made.vehicle[:count], made.pattern[:count], made.board_ms[:count] = given
    left = passengers.copy()
    for keeps_hours in (True, False)[: 1 + operation.has_hours]:
        choices = _choices(operation, left)
        pull_ms = float(operation.drive_ms[choices["pattern"]].sum() / max(len(choices), 1))
        marshal = Marshal(
            choices,
            passengers,
            left,
            np.zeros(len(operation.people), int),
            table(Progress, len(operation.bus_of) + 1),
            table(Departure, packed.problem.most_loadings),
            table(Due, len(vehicles), subject=vehicles),
            table(Due, packed.bays.sum()),
            np.asarray(made),
            pull_ms,
            urgency * pull_ms,
            TUNING.patterns_looked_at,
            keeps_hours,
        )
        count = ENGINE.marshal_trips(packed.problem, marshal, count)
        if not left.any():
            return Trips(made.vehicle[:count], made.pattern[:count], made.board_ms[:count])
    return None


def _choices(operation: Operation, passengers: Ints) -> Any:
    patterns = np.flatnonzero((passengers[operation.flow_of] > 0) & operation.is_usable.any(axis=0))
    flows, drive_ms = operation.flow_of[patterns], operation.drive_ms[patterns]
    fastest_ms = np.full(len(passengers), NEVER)
    np.minimum.at(fastest_ms, flows, drive_ms)
    return table(
        Choice,
        len(patterns),
        pattern=patterns,
        crowd=operation.crowd_of[patterns],
        flow=flows,
        detour_ms=drive_ms - fastest_ms[flows],
        pace_ms=operation.window_ms / operation.least_room[patterns],
    )
