"""Finding rounds by rebuilding the best schedule's duties, call by call."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from tisem.model.layout import Ints
from tisem.shuttles.engine.arrays import NONE, columns, offsets, table
from tisem.shuttles.engine.chance import seeded
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.engine.inserting import Insertion, Need, Offer
from tisem.shuttles.engine.rebuilding import Course, Loose, Rebuilder
from tisem.shuttles.engine.tours import Halt, Party, Ride, Tour, Tours, Town
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.patterns import Loading
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.rosters import Trips
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.search.construction import as_roster
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER
from tisem.solvers.deadline import Deadline


def can_choose_stops(operation: Operation) -> bool:
    """Tours know no given paths, no returns off the map, and no keeping to a line."""
    scenario = operation.task.scenario
    return (
        operation.may_mix
        and all(each.finds_paths for each in scenario.destinations)
        and not any(stand.returns for stand in operation.ways.stands)
        and not scenario.options.keep_to_line
    )


class RoundSearch:
    def __init__(self, best: Best, deadline: Deadline) -> None:
        """Raises OutOfTimeError."""
        self._best, self._rng, operation = best, seeded(2), best.operation
        crowds = operation.task.scenario.destinations
        stops = [node for each in crowds for node in (each.from_node, *each.to_nodes)]
        stops += [
            *operation.ways.stand_at,
            *(s for line in operation.task.scenario.lines for s in line.stops),
        ]
        self._nodes: list[str] = list(dict.fromkeys(filter(None, stops)))
        self._stop_of = {node: n for n, node in enumerate([*self._nodes, None])}
        self._town = self._new_town(operation, deadline)

    def _travel_ms(self, operation: Operation, deadline: Deadline) -> Ints:
        routing, count = operation.ways.routing, len(self._nodes)
        travel_ms = np.zeros((len(routing.size_classes), count + 1, count + 1), int)
        for stop, node in enumerate(self._nodes):
            deadline.check()
            travel_ms[:, stop, :-1] = [
                routing.times_ms(g, node, self._nodes) for g in routing.size_classes
            ]
        return travel_ms[operation.size_class_of]

    def _new_town(self, operation: Operation, deadline: Deadline) -> Town:
        scenario, stop_of = operation.task.scenario, self._stop_of
        crowds, travel_ms = scenario.destinations, self._travel_ms(operation, deadline)
        stops = np.array([stop_of[each.from_node] for each in crowds])
        first_goal, drive_ms = (
            offsets([len(c.to_nodes) for c in crowds]),
            np.full(len(crowds), NEVER),
        )
        np.minimum.at(drive_ms, operation.crowd_of, operation.drive_ms)
        places = np.maximum(operation.places[np.unique(operation.bus_of)].max(axis=0), 1)
        apart_ms = travel_ms[0][np.ix_(stops, stops)] - np.eye(len(stops))
        return Town(
            table(
                Party,
                len(crowds),
                stop=stops,
                first_goal=first_goal[:-1],
                end_goal=first_goal[1:],
                is_wheeled=[each.wheelchair for each in crowds],
                ready_ms=operation.crowds.ready_ms,
                ms_per_person=2 * drive_ms / places,
                ruin_chance=np.minimum(1, 2 * places / np.maximum(operation.people, 1)),
            ),
            np.array([stop_of[node] for each in crowds for node in each.to_nodes]),
            np.argsort(apart_ms, axis=1, kind="stable")[:, : TUNING.most_ruined].copy(),
            travel_ms,
            operation.places,
            operation.boarding_ms_by_crowd,
            operation.alighting_ms_by_crowd,
            offsets([len(line.stops) for line in scenario.lines]),
            np.array([stop_of[node] for line in scenario.lines for node in line.stops], int),
            scenario.options.max_stops or 0,
            operation.counts_arrival,
            len(self._nodes),
        )

    def improve(self, effort: float, deadline: Deadline) -> None:
        """One run from the best schedule, whose outcome is offered in its turn."""
        if not (draft := self._best.draft) or not len(draft.trips):
            return
        builder, seconds = self._new_rebuilder(draft), deadline.remaining_s
        course, how, trips = builder.course[0], TUNING.for_rounds, draft.trips
        trip_ms = (trips.free_ms - trips.board_ms).mean()
        rides = columns(builder.tours.vehicles).rides.sum()
        times, done = int(effort * TUNING.rebuilds_per_ride * rides * min(1, rides / 50)) + 1, 0
        piece = min(times // TUNING.cooling_steps, TUNING.rides_between_looks // rides) + 1
        course.split_ms = TUNING.split_in_trips * trip_ms
        while done < times and not deadline.passed and course.best_ms > self._best.enough_ms:
            progress = max(done / times, 1 - deadline.remaining_s / seconds)
            course.temperature_ms = how.heat * trip_ms * how.last_heat**progress
            builder.insertion.need[0].overrun_weight = how.overrun_weight(progress)
            ENGINE.rebuild(self._town, builder, int(piece))
            done += piece
        if course.gains:
            self._offer(builder.best)

    def _new_rebuilder(self, draft: Schedule) -> Rebuilder:
        operation, tours = draft.operation, self._tours_of(draft)
        room = np.full(len(self._nodes), operation.people.sum())
        for node, places in zip(operation.shelters, operation.shelter_room, strict=False):
            room[self._stop_of[node.id]] = places
        rides = columns(tours.rides)
        np.subtract.at(room, columns(tours.halts).stop[rides.off], rides.people)
        return Rebuilder(
            table(
                Course,
                1,
                most_ruined=TUNING.most_ruined,
                whole_trip_chance=TUNING.whole_trip_chance,
                limit_below_best=TUNING.limit_below_best_round,
                best_ms=NEVER,
            ),
            tours,
            self._tours_of(draft),
            self._tours_of(draft),
            Insertion(
                table(Need, 1, limit_ms=NEVER),
                table(Offer, 2),
                room,
                np.zeros(tours.size + 2, int),
                self._rng,
            ),
            room.copy(),
            table(Loose, len(operation.people)),
            np.zeros(len(tours.vehicles), int),
        )

    def _tours_of(self, draft: Schedule) -> Tours:
        operation, stop_of, task = draft.operation, self._stop_of, draft.operation.task
        halts, rides = defaultdict[int, list[int]](list), defaultdict[int, list[Any]](list)
        for vehicle, number, loads in zip(
            draft.trips.vehicle.tolist(), draft.patterns, draft.loads, strict=True
        ):
            pattern, at = operation.patterns[number], len(halts[vehicle])
            halts[vehicle] += [stop_of[node] for node in pattern.nodes]
            own = zip(pattern.loadings, loads, strict=False)
            rides[vehicle] += [(crowd, at + on, at + off, n) for (crowd, on, off, _), n in own]
        size = 2 * max(map(len, [*halts.values(), *rides.values()])) + TUNING.spare_halts
        groups, types = operation.group_of, task.scenario.vehicle_types
        vehicles = table(
            Tour,
            len(groups),
            bus=operation.bus_of,
            start=[stop_of[task.fleet[group].node] for group in groups.tolist()],
            home=[stop_of[types[bus].depot] for bus in operation.bus_of],
            ready_ms=operation.group_ready_ms[groups],
            shift_ms=operation.shift_ms[operation.bus_of],
        )
        halt_rows, ride_rows = table(Halt, size * len(groups)), table(Ride, size * len(groups))
        for vehicle, stops in halts.items():
            base, vehicles["halts"][vehicle], vehicles["rides"][vehicle] = (
                vehicle * size,
                len(stops),
                len(rides[vehicle]),
            )
            halt_rows["stop"][base : base + len(stops)] = stops
            for row, (crowd, on, off, people) in enumerate(rides[vehicle], base):
                ride_rows[row] = crowd, base + on, base + off, people
        return Tours(vehicles, halt_rows, ride_rows, size)

    def _rounds_in(self, tours: Tours) -> Iterator[tuple[int, MultiStopTrip]]:
        """Each trip, with its vehicle."""
        operation = self._best.operation
        for vehicle, tour in enumerate(columns(tours.vehicles)):
            own, halts = (
                slice(vehicle * tours.size, vehicle * tours.size + tour.rides),
                columns(tours.halts),
            )
            rides = sorted(
                columns(tours.rides)[own].tolist(), key=lambda ride: (*ride[1:3], ride[0])
            )
            for first, group in groupby(rides, key=lambda ride: int(halts.first[ride[1]])):
                loadings = tuple(Loading(c, on - first, off - first, n) for c, on, off, n in group)
                stops = halts.stop[first : first + 1 + max(each.off for each in loadings)]
                nodes = tuple(self._nodes[stop] for stop in stops)
                line = next((m.id for m in operation.task.scenario.lines if m.runs(*nodes)), None)
                yield (
                    vehicle,
                    MultiStopTrip(nodes, loadings, line, int(operation.size_class_of[tour.bus])),
                )

    def _offer(self, tours: Tours) -> None:
        best, trips = self._best, list(self._rounds_in(tours))
        plain = [self._plain_pattern(vehicle, each) for vehicle, each in trips]
        best.add_multi_stop_trips(
            each for (_, each), n in zip(trips, plain, strict=True) if n == NONE
        )
        numbers = best.operation.ways.multi_stop_numbers
        patterns = [
            numbers[each] if n == NONE else n for (_, each), n in zip(trips, plain, strict=True)
        ]
        made = Trips(
            np.array([vehicle for vehicle, _ in trips]),
            np.array(patterns),
            np.zeros(len(trips), int),
        )
        best.offer_with_holds(as_roster(best.scheduler.packed, made))

    def _plain_pattern(self, vehicle: int, trip: MultiStopTrip) -> int:
        """The fastest that makes the same calls for the same crowd, or NONE."""
        operation = self._best.operation
        usable = operation.is_usable[operation.bus_of[vehicle]] & (
            operation.crowd_of == trip.loadings[0].crowd
        )
        same = [
            n for n in np.flatnonzero(usable).tolist() if operation.patterns[n].nodes == trip.nodes
        ]
        return (
            NONE
            if trip.loadings[1:]
            else min(same, key=operation.drive_ms.__getitem__, default=NONE)
        )
