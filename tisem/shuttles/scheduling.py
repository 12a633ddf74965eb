"""From duties to times: a simulation in which nothing waits without cause.

A free bay goes to the waiting vehicle that has the most work ahead of it. Road room is costly to
follow and seldom binds, so a link is watched only once a schedule has overfilled it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush, heapreplace
from typing import Any, NamedTuple

from tisem.shuttles.kerb import Kerb
from tisem.shuttles.operation import Duties, Operation
from tisem.shuttles.road_room import RoadBookings, busiest_window
from tisem.shuttles.ways import Way

_EMPTY_RUNS_TRIED = 3
# In the heap of events, a bay comes free after the vehicles that arrive at the same moment.
_BAY_FREE = 1


@dataclass(frozen=True)
class Roster:
    """What the search decides. The schedule follows from it."""

    duties: Duties
    passengers: list[int]  # by lane
    # By vehicle and trip: not to board before. Now and then a wait is what makes the time.
    holds_ms: Mapping[int, Sequence[int]] = field(default_factory=dict)


@dataclass
class Schedule:
    roster: Roster
    finish_ms: list[int]  # by vehicle, as the objective counts it
    boardings: list[tuple[int, int, int, int]] = field(default_factory=list)  # in order of time
    # By vehicle and trip, where road room had a say: the empty run before it, and when that left.
    approaches: dict[tuple[int, int], tuple[Way, int]] = field(default_factory=dict)
    delays_ms: Counter[tuple[str, Any]] = field(default_factory=Counter)  # by limit and its subject

    @property
    def objective_ms(self) -> int:
        return max(self.finish_ms, default=0)


class Scheduler:
    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        self.watched: dict[str, float] = {}
        takes_time = any(bus.boarding_ms for bus in operation.bus_of)
        self._bays = [
            bays if bays and takes_time and bays < len(operation.bus_of) else 0
            for bays in operation.bays
        ]

    @property
    def has_waits(self) -> bool:
        """Whether one vehicle can hold up another."""
        return any(self._bays) or any(self.operation.egress_ms) or bool(self.watched)

    def checked(self, roster: Roster) -> Schedule:
        """A schedule that overfills no link."""
        while overfilled := self._overfilled(schedule := self.schedule(roster)):
            self.watched |= overfilled
        return schedule

    def schedule(self, roster: Roster) -> Schedule:
        """It keeps to the room of the watched links only."""
        return _Simulation(self.operation, self._bays, self.watched, roster).run()

    def _overfilled(self, schedule: Schedule) -> dict[str, float]:
        """Of links that the same drives overfill, only the worst: it often settles the others."""
        room, worst = self.operation.room, dict[object, tuple[float, str]]()
        for link_id, entries in (self.link_entries(schedule) if room else {}).items():
            if link_id in room and link_id not in self.watched:
                use = busiest_window(entries, self.operation.window_ms)
                if use > room[link_id] + 1e-9:
                    alike = len(entries), entries[-1][0] - entries[0][0]
                    worst[alike] = max(worst.get(alike, (0, "")), (use - room[link_id], link_id))
        return {link_id: room[link_id] for _, link_id in worst.values()}

    def link_entries(self, schedule: Schedule) -> dict[str, list[tuple[int, float]]]:
        entries = defaultdict(list)
        for trip in self.trips(schedule):
            bus = self.operation.bus_of[trip.vehicle]
            loaded = self.operation.routes[trip.route].way, trip.board_ms + bus.boarding_ms
            for way, leave_ms in ((trip.approach, trip.leave_ms), loaded):
                for link_id, after_ms in zip(way.links, way.entries_ms, strict=True):
                    entries[link_id].append((leave_ms + after_ms, bus.pce))
        return entries

    def trips(self, schedule: Schedule) -> Iterator["TimedTrip"]:
        """In order of boarding, each with the empty run before it."""
        operation, groups = self.operation, self.operation.groups
        free = [(groups[group].place, groups[group].ready_ms) for group in operation.group_of]
        done = [0] * len(free)
        for board_ms, vehicle, route, passengers in schedule.boardings:
            (place, free_ms), bus = free[vehicle], operation.bus_of[vehicle]
            fastest = operation.ways.empty_runs(bus.pce, place, operation.venue_of[route], 1)[0]
            approach = schedule.approaches.get((vehicle, done[vehicle]), (fastest, free_ms))
            yield TimedTrip(vehicle, route, passengers, board_ms, *approach)
            free[vehicle] = operation.routes[route].place, board_ms + bus.trip_ms[route]
            done[vehicle] += 1


class TimedTrip(NamedTuple):
    vehicle: int
    route: int
    passengers: int
    board_ms: int
    approach: Way
    leave_ms: int


class _Simulation:
    def __init__(
        self, operation: Operation, bays: list[int], watched: Mapping[str, float], roster: Roster
    ) -> None:
        self._operation, self._roster = operation, roster
        self._bays_free_ms = [[0] * count for count in bays]
        self._roads = RoadBookings(watched, operation.window_ms) if watched else None
        self._kerb = Kerb(operation, roster.duties, roster.passengers)
        self._schedule = Schedule(roster, [0] * len(roster.duties))
        self._done = [0] * len(roster.duties)
        self._may_be_held = bool(watched or roster.holds_ms or any(operation.egress_ms))

    def run(self) -> Schedule:
        """An event is (time, minus the work ahead, vehicle), or (time, _BAY_FREE, venue)."""
        operation, duties, done = self._operation, self._roster.duties, self._done
        venue_of, events = operation.venue_of, self._first_arrivals()
        queues: list[list[tuple[int, int, int]]] = [[] for _ in self._bays_free_ms]
        queued_ms = [0] * len(queues)
        while events:
            now_ms, ahead, subject = heappop(events)
            if ahead == _BAY_FREE:
                venue = subject
                ahead, vehicle, since_ms = heappop(queues[venue])
                queued_ms[venue] += now_ms - since_ms
                bays, queue = self._bays_free_ms[venue], queues[venue]
            else:
                vehicle, venue = subject, venue_of[duties[subject][done[subject]]]
                bays, queue = self._bays_free_ms[venue], queues[venue]
                if bays and (queue or bays[0] > now_ms):
                    if not queue:
                        heappush(events, (bays[0], _BAY_FREE, venue))
                    heappush(queue, (ahead, vehicle, now_ms))
                    continue
            if following := self._board(vehicle, now_ms, ahead, bays):
                heappush(events, following)
            if queue:
                heappush(events, (max(now_ms, bays[0]), _BAY_FREE, venue))
        self._schedule.delays_ms.update({("bays", n): ms for n, ms in enumerate(queued_ms) if ms})
        return self._schedule

    def _first_arrivals(self) -> list[tuple[int, int, int]]:
        operation, events = self._operation, []
        for vehicle, duty in enumerate(self._roster.duties):
            if duty:
                venue, group = (
                    operation.venue_of[duty[0]],
                    operation.groups[operation.group_of[vehicle]],
                )
                arrival_ms = group.arrival_ms[venue]
                ahead = arrival_ms - operation.duty_ms(vehicle, duty)
                if self._roads:
                    arrival_ms = self._run_empty(self._roads, vehicle, group.place, group.ready_ms)
                events.append((arrival_ms, ahead, vehicle))
        heapify(events)
        return events

    def _board(
        self, vehicle: int, now_ms: int, ahead: int, bays: list[int]
    ) -> tuple[int, int, int] | None:
        """Make the vehicle's next trip if it can start now. Returns its next event."""
        operation, duty, done = self._operation, self._roster.duties[vehicle], self._done[vehicle]
        bus, route = operation.bus_of[vehicle], duty[done]
        if self._may_be_held and (held_ms := self._held_until_ms(vehicle, route, now_ms)) > now_ms:
            return held_ms, ahead, vehicle
        if bays:
            heapreplace(bays, now_ms + bus.boarding_ms)
        if self._roads:
            self._roads.book(operation.routes[route].way, now_ms + bus.boarding_ms, bus.pce)
        self._schedule.boardings.append(
            (now_ms, vehicle, route, self._kerb.board(route, bus.seats))
        )
        self._done[vehicle] = done + 1
        if done + 1 == len(duty):
            self._schedule.finish_ms[vehicle] = now_ms + bus.last_trip_ms[route]
            return None
        cycle_ms = bus.trip_ms[route] + bus.onward_ms[route][operation.venue_of[duty[done + 1]]]
        if self._roads:
            place, free_ms = operation.routes[route].place, now_ms + bus.trip_ms[route]
            return self._run_empty(self._roads, vehicle, place, free_ms), ahead + cycle_ms, vehicle
        return now_ms + cycle_ms, ahead + cycle_ms, vehicle

    def _held_until_ms(self, vehicle: int, route: int, now_ms: int) -> int:
        """A vehicle takes a bay only when it will be able to leave as soon as it is full."""
        bus, loaded = self._operation.bus_of[vehicle], self._operation.routes[route]
        holds_ms, done = self._roster.holds_ms.get(vehicle, ()), self._done[vehicle]
        board_ms = max(now_ms, holds_ms[done]) if done < len(holds_ms) else now_ms
        if (crowd_ms := self._kerb.ready_ms(route, bus.seats) - bus.boarding_ms) > board_ms:
            self._schedule.delays_ms["egress", loaded.crowd] += crowd_ms - board_ms
            board_ms = crowd_ms
        if self._roads:
            leave_ms, link_id = self._roads.earliest(
                loaded.way, board_ms + bus.boarding_ms, bus.pce
            )
            if link_id:
                self._schedule.delays_ms["link", link_id] += leave_ms - bus.boarding_ms - board_ms
            board_ms = leave_ms - bus.boarding_ms
        return board_ms

    def _run_empty(self, roads: RoadBookings, vehicle: int, place: int, free_ms: int) -> int:
        """Book the run that reaches the next venue first. Returns when it does."""
        operation, pce, done = (
            self._operation,
            self._operation.bus_of[vehicle].pce,
            self._done[vehicle],
        )
        venue = operation.venue_of[self._roster.duties[vehicle][done]]
        run = operation.ways.empty_runs(pce, place, venue, 1)[0]
        leave_ms, link_id = roads.earliest(run, free_ms, pce)
        if link_id:
            unhindered_ms = free_ms + run.duration_ms
            others = operation.ways.empty_runs(pce, place, venue, _EMPTY_RUNS_TRIED)
            timed = ((other, roads.earliest(other, free_ms, pce)[0]) for other in others)
            run, leave_ms = min(timed, key=lambda pair: pair[1] + pair[0].duration_ms)
            self._schedule.approaches[vehicle, done] = run, leave_ms
            self._schedule.delays_ms["link", link_id] += leave_ms + run.duration_ms - unhindered_ms
        roads.book(run, leave_ms, pce)
        return leave_ms + run.duration_ms
