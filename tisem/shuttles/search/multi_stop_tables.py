"""Makes the tables of the multi-stop search, and turns schedules into its routes and back."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from tisem.core.arrays import Ints
from tisem.shuttles.engine.multi_stop.duties import Duties
from tisem.shuttles.engine.multi_stop.routes import (
    Area,
    DropOff,
    Node,
    Pickup,
    Ride,
    Route,
    RouteCall,
    Routes,
)
from tisem.shuttles.engine.tables.arrays import NONE, columns, offsets, table
from tisem.shuttles.engine.tables.problem import Call, Pattern, Visit
from tisem.shuttles.engine.tables.problem import Loading as LoadingRow
from tisem.shuttles.engine.tables.roster import Roster, Trip
from tisem.shuttles.engine.timing.step import Progress
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.packing import Packed
from tisem.shuttles.problem.patterns import Loading, Run
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.tuning import TUNING
from tisem.shuttles.units import NEVER


class RouteTables:
    """The places of one operation, numbered as the multi-stop search knows them."""

    def __init__(self, operation: Operation) -> None:
        crowds = operation.task.scenario.destinations
        ends = [node for crowd in crowds for node in (crowd.from_node, *crowd.to_nodes)]
        ways = operation.ways.with_runs_between(filter(None, ends))
        self._operation = Operation(operation.task, ways)
        self._nodes = [node for node in ways.stand_at if node]
        self._number_of: dict[str | None, int] = {node: n for n, node in enumerate(self._nodes)}
        self._number_of[None] = len(self._nodes)
        self._stands = np.array([ways.stand_at[node] for node in self._nodes])
        first_goal_at = {node: goal for goal, node in reversed(list(enumerate(ways.goals)))}
        self._goals = np.array([first_goal_at[node] for node in self._nodes])
        plain = operation.patterns[: ways.plain_count]
        flows = {(each.crowd, each.nodes[-1]): operation.flow_of[n] for n, each in enumerate(plain)}
        self._flows = dict(sorted(flows.items()))  # by crowd and the node where it alights
        self._drop_off_of = {journey: number for number, journey in enumerate(self._flows)}
        self._traced = set[Run]()

    def packed(self, watched: list[str], draft: Schedule, size: int) -> Packed:
        """Return the operation with empty patterns, `size` for each vehicle, for routes to fill."""
        operation = self._operation
        if watched or operation.ways.routing.changes.by_link:
            self._traced.update(self._runs_worth_tracing(draft))
        packed = Packed(operation, watched, sorted(self._traced))
        scenario = operation.task.scenario
        longest_line = max((len(line.stops) for line in scenario.lines), default=0)
        rows = size * len(operation.bus_of)
        by_bus = (len(operation.pce), rows)
        packed.problem = packed.problem._replace(
            patterns=table(Pattern, rows),
            calls=table(Call, rows),
            loadings=table(LoadingRow, rows),
            seats=np.zeros(by_bus, int),
            dwell_ms=np.zeros(by_bus, int),
            trip_ms=np.zeros(by_bus, int),
            most_calls=max(
                scenario.options.max_stops or 2, longest_line, packed.problem.most_calls
            ),
            most_loadings=size,
        )
        return packed

    def _runs_worth_tracing(self, draft: Schedule) -> Iterator[Run]:
        """Yield the drives that the draft makes, and the shortest others, which are the likeliest.

        A drive that is not traced is timed as if it met no change or traffic of its own.
        """
        operation = self._operation
        run_ms = operation.ways.run_ms
        shortest = np.argsort(run_ms, axis=None, kind="stable")[: TUNING.most_runs_traced_at_once]
        runs = np.transpose(np.unravel_index(shortest, run_ms.shape)).tolist()
        for vehicle, nodes in self._calls_by_vehicle(draft).items():
            size_class = int(operation.size_class_of[operation.bus_of[vehicle]])
            runs += [[size_class, self._stands[a], self._goals[b]] for a, b in pairwise(nodes)]
        return (Run(*run) for run in runs if run_ms[tuple(run)] < NEVER)

    def area(self, packed: Packed) -> Area:
        operation = self._operation
        scenario = operation.task.scenario
        travel_ms = operation.ways.run_ms[:, self._stands][:, :, self._goals]
        travel_ms = np.pad(travel_ms, ((0, 0), (0, 1), (0, 1)))[operation.size_class_of]
        pickups = self._pickups()
        apart_ms = travel_ms[0][np.ix_(pickups["node"], pickups["node"])] - np.eye(len(pickups))
        lines = [
            [self._number_of[node] for node in line.stops if node in self._number_of]
            for line in scenario.lines
        ]
        return Area(
            nodes=table(
                Node,
                len(self._nodes),
                stand=self._stands,
                goal=self._goals,
                boarding_stop=self._stops(packed, "bays"),
                alighting_stop=self._stops(packed, "alighting_bays"),
            ),
            pickups=pickups,
            drop_offs=table(
                DropOff,
                len(self._flows),
                node=[self._number_of[node] for _, node in self._flows],
                flow=list(self._flows.values()),
            ),
            neighbours=np.argsort(apart_ms, axis=1, kind="stable")[:, : TUNING.most_ruined].copy(),
            travel_ms=np.ascontiguousarray(travel_ms),
            places=operation.places,
            boarding_ms=operation.boarding_ms_by_crowd,
            alighting_ms=operation.alighting_ms_by_crowd,
            first_line_node=offsets([len(line) for line in lines]),
            line_nodes=np.array([node for line in lines for node in line], int),
            most_calls=scenario.options.max_stops or 0,
        )

    def _stops(self, packed: Packed, field: str) -> list[int]:
        """Return each node's stop of that sort, or NONE where vehicles never queue."""
        stops = self._operation.stops
        limited = {s.node.id: n for n, s in enumerate(stops) if s.field == field and packed.bays[n]}
        return [limited.get(node, NONE) for node in self._nodes]

    def _pickups(self) -> Any:
        operation = self._operation
        given = operation.task.scenario.destinations
        crowds = operation.crowds
        first_drop_off = np.searchsorted([crowd for crowd, _ in self._flows], range(len(given) + 1))
        drive_ms = np.full(len(given), NEVER)
        np.minimum.at(drive_ms, operation.crowd_of, operation.drive_ms)
        places = np.maximum(operation.places[np.unique(operation.bus_of)].max(axis=0), 1)
        # A crowd that goes in one load must leave within a wait or a headway of its first person.
        most_wait_ms = crowds.rows.most_wait_ms
        due_ms = np.where(
            operation.people <= places,
            crowds.ready_ms + np.minimum(most_wait_ms, crowds.rows.most_headway_ms),
            crowds.all_there_ms + most_wait_ms,
        )
        return table(
            Pickup,
            len(given),
            node=[self._number_of[crowd.from_node] for crowd in given],
            first_drop_off=first_drop_off[:-1],
            end_drop_off=first_drop_off[1:],
            uses_wheelchair=[crowd.wheelchair for crowd in given],
            ready_ms=crowds.ready_ms,
            leave_by_ms=np.minimum(crowds.rows.leave_by_ms, due_ms),
            ms_per_person=2 * drive_ms / places,
            ruin_chance=np.minimum(1, 2 * places / np.maximum(operation.people, 1)),
        )

    def _calls_by_vehicle(self, draft: Schedule) -> dict[int, list[int]]:
        calls = defaultdict[int, list[int]](list)
        for vehicle, number in zip(draft.trips.vehicle.tolist(), draft.patterns, strict=True):
            nodes = draft.operation.patterns[number].nodes
            calls[vehicle] += [self._number_of[node] for node in nodes]
        return calls

    def routes_of(self, draft: Schedule) -> Routes:
        """Return a schedule's duties as routes, with spare rows for the search to fill."""
        operation = self._operation
        calls = self._calls_by_vehicle(draft)
        rides = defaultdict[int, list[Ints]](list)
        calls_before = defaultdict[int, int](int)
        trips = zip(draft.trips.vehicle.tolist(), draft.patterns, draft.loads.tolist(), strict=True)
        for vehicle, number, loads in trips:
            pattern = draft.operation.patterns[number]
            first = calls_before[vehicle]
            calls_before[vehicle] += len(pattern.nodes)
            for (crowd, on, off, _), people in zip(pattern.loadings, loads, strict=False):
                drop_off = self._drop_off_of[crowd, pattern.nodes[off]]
                rides[vehicle].append(np.array([crowd, drop_off, first + on, first + off, people]))
        longest = max(max(len(calls[vehicle]), len(rides[vehicle])) for vehicle in calls)
        size = 2 * longest + TUNING.spare_calls
        fleet = operation.task.fleet
        starts = [self._number_of[fleet[group].node] for group in operation.group_of.tolist()]
        vehicles = table(Route, len(starts), bus=operation.bus_of, start=starts)
        call_rows = table(RouteCall, size * len(starts))
        ride_rows = table(Ride, size * len(starts))
        for vehicle, nodes in calls.items():
            base = vehicle * size
            vehicles["calls"][vehicle] = len(nodes)
            vehicles["rides"][vehicle] = len(rides[vehicle])
            call_rows["node"][base : base + len(nodes)] = nodes
            for row, (crowd, drop_off, on, off, people) in enumerate(rides[vehicle], base):
                ride_rows[row] = crowd, drop_off, base + on, base + off, people
        return Routes(vehicles, call_rows, ride_rows, size)

    def room_left(self, routes: Routes) -> Ints:
        """Return how many more people each node can shelter, beyond those whom routes bring."""
        operation = self._operation
        room = np.full(len(self._nodes), operation.people.sum())
        for node, places in zip(operation.shelters, operation.shelter_room, strict=False):
            room[self._number_of[node.id]] = places
        rides = columns(routes.rides)
        np.subtract.at(room, columns(routes.calls).node[rides.off], rides.people)
        return room

    def trips_of(self, routes: Routes, packed: Packed) -> Collection[tuple[int, MultiStopTrip]]:
        """Return each trip of some routes that were found on these tables, with its vehicle."""
        operation = self._operation
        lines = operation.task.scenario.lines
        calls = columns(routes.calls)
        trips = []
        for vehicle, route in enumerate(columns(routes.vehicles)):
            base = vehicle * routes.size
            rows = columns(routes.rides)[base : base + route.rides]
            rides = sorted(rows[["on", "off", "crowd", "people"]].tolist())
            size_class = int(operation.size_class_of[route.bus])
            for first, own in groupby(rides, key=lambda ride: int(calls.first[ride[0]])):
                loadings = tuple(Loading(c, on - first, off - first, n) for on, off, c, n in own)
                end = first + 1 + max(each.off for each in loadings)
                nodes = tuple(self._nodes[node] for node in calls.node[first:end])
                line = next((line.id for line in lines if line.runs(*nodes)), None)
                detours = tuple(
                    (rank, packed.legs[leg].links)
                    for rank, leg in enumerate(calls.leg[first:end].tolist())
                    if packed.is_detour(leg)
                )
                trips.append((vehicle, MultiStopTrip(nodes, loadings, line, size_class, detours)))
        return trips


def new_duties(packed: Packed) -> Duties:
    """Return the tables into which routes are written out. Each trip has its own pattern."""
    problem = packed.problem
    rows = len(problem.patterns)
    roster = Roster(
        trips=table(Trip, rows, pattern=np.arange(rows)),
        first_trip=np.full(len(problem.vehicles), NONE),
        first_spare=np.array([NONE]),
        passengers=np.zeros(len(problem.flows), int),
    )
    return Duties(problem, roster, table(Progress, 1), table(Visit, rows))
