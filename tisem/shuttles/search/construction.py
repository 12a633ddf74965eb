"""Rosters that need no search: greedy ones, and others with their gaps filled greedily."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tisem.core.arrays import Ints, Mask
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.greedy import Choice, Greedy, GreedyTrip
from tisem.shuttles.engine.tables.arrays import columns, table
from tisem.shuttles.engine.tables.heaps import Due
from tisem.shuttles.engine.tables.problem import Visit
from tisem.shuttles.engine.tables.roster import Roster
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.rosters import Trips, make_roster, most_carried, nearest_shelters
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER

_NO_TRIPS = Trips(*np.zeros((3, 0), int))


def greedy_rosters(packed: Packed, passengers: Ints) -> Iterator[Roster]:
    """Yield rosters with the whole fleet, and then without its smaller vehicles.

    Small vehicles can waste bays and road room.
    """
    operation = packed.operation
    if operation.task.scenario.options.keep_to_line:
        choices = _choices(operation, passengers)
        fastest = choices["pattern"][choices["detour_ms"] == 0]
        if roster := completed(packed, _a_line_for_each(packed, passengers, fastest), passengers):
            yield roster
    seats = operation.seats[operation.bus_of]
    sizes = np.unique(seats).tolist() or [0]
    larger = sizes[:0:-1][: TUNING.greedy_fleets - 1] if packed.problem.has_waits else []
    keeps_turns = operation.crowds.has_promises or operation.counts_waiting
    for least_seats in [sizes[0], *larger]:
        for urgency in TUNING.urgencies if operation.crowds.has_promises else [0]:
            if trips := _extended(packed, _NO_TRIPS, passengers, seats >= least_seats, urgency):
                trips = trips._replace(turn_ms=trips.turn_ms * keeps_turns)
                yield make_roster(operation, trips, passengers)


def on_fewest_lines(packed: Packed) -> Roster | None:
    """Make a roster for vehicles that keep to a line, and are too few for each crowd's nearest."""
    operation = packed.operation
    line = columns(packed.problem.patterns).line
    left = np.flatnonzero(operation.is_usable.any(axis=0))
    kept: list[int] = []
    while len(left):
        served = np.unique([line[left], operation.crowd_of[left]], axis=1)
        kept += left[line[left] == np.bincount(served[0]).argmax()].tolist()
        left = left[~np.isin(operation.crowd_of[left], operation.crowd_of[kept])]
    most = np.zeros(len(operation.flow_crowd), int)
    most[operation.flow_of[kept]] = operation.people.sum()
    passengers = nearest_shelters(operation, most_carried(operation, most))
    return completed(packed, _a_line_for_each(packed, passengers, np.array(kept)), passengers)


def _a_line_for_each(packed: Packed, passengers: Ints, patterns: Ints) -> Trips:
    """Choose each vehicle's first trip: on a line that has none yet, or has most work to a seat."""
    if not len(patterns):
        return _NO_TRIPS
    operation = packed.operation
    flow = operation.flow_of[patterns]
    line = columns(packed.problem.patterns).line[patterns]
    work_ms = passengers[flow] * (1.0 + operation.drive_ms[patterns])
    seats_by_line = np.zeros(len(operation.patterns))
    left = passengers.copy()
    made = []
    for vehicle, bus in enumerate(operation.bus_of.tolist()):
        is_open = operation.is_usable[bus, patterns] & (left[flow] > 0)
        chosen = int(np.argmax(is_open * work_ms / (seats_by_line[line] + 1e-6)))
        if is_open[chosen]:
            made.append((vehicle, patterns[chosen], 0))
            places = operation.places[bus, operation.crowd_of[patterns[chosen]]]
            seats_by_line[line[chosen]] += places
            left[flow[chosen]] -= places
    return Trips(*np.array(made, int).reshape(-1, 3).T)


def as_roster(packed: Packed, trips: Trips) -> Roster:
    """Make a roster of these trips that carries as many people as it has seats for."""
    seats, _ = _supply(packed, trips)
    return make_roster(packed.operation, trips, most_carried(packed.operation, seats))


def completed(
    packed: Packed, trips: Trips, passengers: Ints | None = None, *, is_planned: bool = False
) -> Roster | None:
    """Make a roster without the trips that nobody needs, and with more for whoever has no seat."""
    operation = packed.operation
    seats, trip_counts = _supply(packed, trips)
    if passengers is None:
        passengers = nearest_shelters(operation, most_carried(operation, seats))
    spare = seats - passengers
    flows = operation.flow_of[trips.pattern]
    crowds = operation.crowd_of[trips.pattern]
    sizes = operation.places[operation.bus_of[trips.vehicle], crowds]
    is_needed = np.ones(len(trips.vehicle), bool)
    may_go = (trips.pattern < operation.ways.plain_count) & (spare[flows] >= sizes)
    latest_first = np.argsort(trips.turn_ms)[::-1]
    for trip in latest_first[may_go[latest_first]].tolist():
        flow = flows[trip]
        # A crowd that is still coming may be served better by more trips, if each has a rider.
        is_idle = not operation.runs_part_full[crowds[trip]] or trip_counts[flow] > passengers[flow]
        if is_idle and spare[flow] >= sizes[trip]:
            spare[flow] -= sizes[trip]
            trip_counts[flow] -= 1
            is_needed[trip] = False
    kept = Trips(*(column[is_needed] for column in trips))
    everyone = np.ones(len(operation.bus_of), bool)
    if whole := _extended(packed, kept, np.maximum(-spare, 0), everyone, urgency=0):
        return make_roster(operation, whole, passengers, is_planned=is_planned)
    return None


def offer_completed(best: Best, trips: Trips) -> bool:
    """Offer some trips, with more for whoever has no seat, and say whether that was the best."""
    is_kept = best.offer_with_holds(completed(best.scheduler.packed, trips))
    if best.operation.crowds.has_promises or best.operation.has_hours:
        is_kept |= best.offer(completed(best.scheduler.packed, trips, is_planned=True))
    return is_kept


def _supply(packed: Packed, trips: Trips) -> tuple[Ints, Ints]:
    """Return each flow's seats, and the number of trips that offer them."""
    problem = packed.problem
    patterns = columns(problem.patterns)[trips.pattern]
    loadings = patterns.first_loading[:, None] + np.arange(problem.most_loadings)
    trip, rank = np.nonzero(loadings < patterns.end_loading[:, None])
    loading = loadings[trip, rank]
    seats = problem.seats[packed.operation.bus_of[trips.vehicle[trip]], loading]
    flow = columns(problem.loadings).flow[loading]
    flow_count = len(problem.flows)
    return np.bincount(flow, seats, flow_count).astype(int), np.bincount(flow, minlength=flow_count)


def _extended(
    packed: Packed, given: Trips, passengers: Ints, takes_part: Mask, urgency: float
) -> Trips | None:
    """Return the given trips, and more that carry these people down each flow.

    If drivers' hours run out it goes on without them, for a search to mend. It returns None if
    vehicles are stranded.
    """
    operation = packed.operation
    vehicles = np.flatnonzero(takes_part)
    places = operation.places[np.unique(operation.bus_of[vehicles])][:, operation.flow_crowd]
    smallest_load = np.where(places, places, NEVER).min(axis=0, initial=NEVER)
    count = len(given.vehicle)
    made = table(GreedyTrip, count + (-(-passengers // smallest_load)).sum())
    made["vehicle"][:count], made["pattern"][:count], made["board_ms"][:count] = given
    left = passengers.copy()
    for keeps_hours in (True, False) if operation.has_hours else (True,):
        choices = _choices(operation, left)
        mean_drive_ms = float(operation.drive_ms[choices["pattern"]].sum() / max(len(choices), 1))
        greedy = Greedy(
            choices=choices,
            wanted=passengers,
            left=left,
            last_departure_ms=np.zeros(len(operation.people), int),
            progress=table(Progress, len(operation.bus_of)),
            trial=table(Progress, 1),
            visits=table(Visit, packed.problem.most_calls),
            free=table(Due, len(vehicles), vehicle=vehicles),
            bays=table(Due, packed.bays.sum()),
            made=made,
            pull_ms=mean_drive_ms,
            urgency_ms=urgency * mean_drive_ms,
            most_looked_at=TUNING.patterns_looked_at,
            keeps_hours=keeps_hours,
        )
        count = ENGINE.construct(packed.problem, greedy, count)
        if not left.any():
            return Trips(made["vehicle"][:count], made["pattern"][:count], made["board_ms"][:count])
    return None


def _choices(operation: Operation, passengers: Ints) -> Any:
    """Return the table of plain patterns whose flows have people to carry."""
    patterns = np.flatnonzero((passengers[operation.flow_of] > 0) & operation.is_usable.any(axis=0))
    flows = operation.flow_of[patterns]
    drive_ms = operation.drive_ms[patterns]
    fastest_ms = np.full(len(passengers), NEVER)
    np.minimum.at(fastest_ms, flows, drive_ms)
    return table(
        Choice,
        len(patterns),
        pattern=patterns,
        crowd=operation.crowd_of[patterns],
        flow=flows,
        detour_ms=drive_ms - fastest_ms[flows],
        ms_per_pce=operation.window_ms / operation.least_room[patterns],
    )
