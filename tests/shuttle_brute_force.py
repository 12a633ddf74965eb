"""The best timetable for a tiny request, by trying every order of trips. Drives are single links.

A trip serves any crowds, in any order of stops, that `max_stops` or a line allows. Each crowd fills
the places that are left, or sends its odd part load. A trip is as early as those before it allow,
or is held by one of a few times. The independent checker has the last word on every timetable.

So a timetable that is found is valid, though a cleverer one may exist.
"""

import math
from collections import Counter
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from benchmarks.shuttles.check_timetable import Night, busiest, check
from benchmarks.shuttles.event import Event

PROMISES = {"leave_by_h", "arrive_by_h", "max_wait_h", "max_headway_h"}
# Spreading trips out can keep a promise about waiting.
HOLD_FOR_WAITS_H = 0.1
ROUNDING_H = 1e-9


class Ride(NamedTuple):
    """One crowd's part of a trip, by the numbers of the calls at which it gets on and off."""

    crowd: str
    on: int
    off: int


class StopPattern(NamedTuple):
    nodes: tuple[str, ...]
    rides: tuple[Ride, ...]
    line: str | None


class State(NamedTuple):
    """A timetable that is partly made."""

    free: tuple  # by vehicle: where it is free, and from when
    left: dict  # by crowd: the people who have no trip yet
    booked: dict  # by link, or by node and kind of bay: (from, until, 1) spans
    sheltered: Counter
    trips: tuple = ()  # (vehicle, trip), in the order of boarding


def best_by_brute_force_h(request, most_trips=5, below_h=math.inf):
    """Return the best objective that keeps every promise, or `below_h` if none is below that."""
    search = BruteForce(request, most_trips, below_h)
    search.extend(State(search.starts, dict(search.event.people), {}, Counter()))
    return search.best_h


def stop_patterns(event):
    """Yield each way to serve some crowds in one trip that is never empty between its ends."""
    crowds = [crowd for crowd, people in event.people.items() if people]
    for size in range(1, len(crowds) + 1):
        for riders in combinations(crowds, size):
            venues = [event.crowds[crowd]["from_node"] for crowd in riders]
            for goals in product(*map(event.ends, riders)):
                for nodes in permutations(dict.fromkeys([*venues, *goals])):
                    ons = map(nodes.index, venues)
                    offs = map(nodes.index, goals)
                    rides = tuple(map(Ride, riders, ons, offs))
                    if _is_one_trip(event, nodes, rides):
                        lines = _lines_allowing(event, nodes, size)
                        yield from (StopPattern(nodes, rides, line) for line in lines)


def _is_one_trip(event, nodes, rides):
    legs = range(len(nodes) - 1)
    return (
        all(ride.on < ride.off for ride in rides)
        and all(any(ride.on <= leg < ride.off for ride in rides) for leg in legs)
        and all(start + end in event.links for start, end in pairwise(nodes))
    )


def _lines_allowing(event, nodes, crowd_count):
    """Return the lines on which a trip may make these calls, with None for no line."""
    lines = [
        line
        for line, stops in event.lines.items()
        if tuple(s for s in stops if s in nodes) == nodes
    ]
    if crowd_count == 1 or len(nodes) <= event.options.get("max_stops", 0):
        lines.insert(0, None)
    # Which line it is matters only to a vehicle that must keep to one.
    return lines if event.options.get("keep_to_line") else lines[:1]


class BruteForce:
    def __init__(self, request, most_trips, below_h):
        self.request = request
        self.event = event = Event(request)
        self.best_h = below_h
        self.patterns = list(stop_patterns(event))
        self.groups = [n for n, group in enumerate(event.fleet) for _ in range(group["count"])]
        self.buses = [event.types[event.fleet[n]["vehicle_type"]] for n in self.groups]
        self.starts = tuple(
            (event.fleet[n]["node"], event.fleet[n]["ready_h"]) for n in self.groups
        )
        given = {name for part in (*event.crowds.values(), *self.buses) for name in part}
        holds_h = {bus["break_h"] for bus in self.buses if "break_h" in bus}
        if not holds_h and given & {"max_wait_h", "max_headway_h"}:
            holds_h = {HOLD_FOR_WAITS_H}
        self.holds_h = [0, *holds_h]
        # With these rules many timetables fail only at the end, so fewer trips are affordable.
        is_costly = given & {*PROMISES, "shift_h", "break_h", "depot"}
        is_costly = is_costly or event.objective == "mean_wait" or event.options.get("keep_to_line")
        self.most_trips = most_trips - bool(is_costly)
        self.most_places = {
            crowd: max((self.places(bus, crowd) for bus in self.buses), default=0)
            for crowd in event.people
        }

    def places(self, bus, crowd):
        return bus[self.event.room_kind(crowd)] * self.event.may_ride(crowd, bus["id"])

    def extend(self, state):
        """Try every next trip, and note the best timetable that carries everyone."""
        trips_left = self.most_trips - len(state.trips)
        if any(n > trips_left * self.most_places[crowd] for crowd, n in state.left.items()):
            return
        if self.least_objective_h(state) >= self.best_h - ROUNDING_H:
            return
        if not any(state.left.values()):
            self.best_h = min(self.best_h, self.checked_h(state))
            return
        unlike = {(bus["id"], state.free[n]): n for n, bus in enumerate(self.buses)}
        for vehicle, pattern in product(unlike.values(), self.patterns):
            for loads in self.loads(self.buses[vehicle], pattern, state):
                for hold_h in self.holds_h:
                    if following := self.with_trip(state, vehicle, pattern, loads, hold_h):
                        self.extend(following)

    def least_objective_h(self, state):
        """Return an objective that no more trips can better, as none boards before the last."""
        event = self.event
        calls = [call for _, trip in state.trips for call in trip["calls"]]
        if event.objective == "last_departure":
            return max((call["end_h"] for call in calls if call["on"]), default=0)
        if event.objective == "last_arrival":
            return max((call["start_h"] for call in calls), default=0)
        left_h = sum(call["end_h"] * sum(call["on"].values()) for call in calls)
        left_h += last_boarding_h(state) * sum(state.left.values())
        came_h = sum(people * event.mean_kerb_h(crowd) for crowd, people in event.people.items())
        return (left_h - came_h) / max(sum(event.people.values()), 1)

    def loads(self, bus, pattern, state):
        """Return the ways to fill a trip, each as its people by ride."""
        if not all(state.left[ride.crowd] for ride in pattern.rides):
            return []
        found = {}
        for order in permutations(pattern.rides):
            ways = [{}]
            for ride in order:
                ways = [
                    taken | {ride: load}
                    for taken in ways
                    for load in self.loads_of_ride(bus, pattern, ride, taken, state)
                ]
            found |= {frozenset(way.items()): way for way in ways}
        return found.values()

    def loads_of_ride(self, bus, pattern, ride, taken, state):
        """Return the most of a crowd that fits beside the rides `taken`, and its odd part load."""
        event = self.event
        kind = event.room_kind(ride.crowd)
        alike = {other: n for other, n in taken.items() if event.room_kind(other.crowd) == kind}
        aboard = max(
            sum(n for other, n in alike.items() if other.on <= leg < other.off)
            for leg in range(ride.on, ride.off)
        )
        goal = pattern.nodes[ride.off]
        room = event.nodes[goal].get("shelter_capacity", math.inf) - state.sheltered[goal]
        room -= sum(n for other, n in taken.items() if other.off == ride.off)
        places = self.places(bus, ride.crowd)
        most = min(places - aboard, state.left[ride.crowd], room)
        odd = state.left[ride.crowd] % max(places, 1)
        return {load for load in (most, min(most, odd)) if load > 0}

    def with_trip(self, state, vehicle, pattern, loads, hold_h):
        """Return the state after one more trip, or None if it cannot be made in time."""
        booked = dict(state.booked)
        place, at_h = state.free[vehicle]
        approach = None
        if place not in (None, pattern.nodes[0]):
            link = place + pattern.nodes[0]
            if link not in self.event.links:
                return None
            approach = {"links": [link], "leave_h": self.enter_h(link, at_h, booked)}
            if approach["leave_h"] == math.inf:
                return None
            at_h = self.drive(link, approach["leave_h"], booked)
        at_h = max(at_h + hold_h, last_boarding_h(state))
        links = [start + end for start, end in pairwise(pattern.nodes)]
        left = dict(state.left)
        sheltered = state.sheltered.copy()
        calls = []
        for number, (node, link) in enumerate(zip(pattern.nodes, [*links, None], strict=True)):
            call = {
                "node": node,
                "on": {ride.crowd: n for ride, n in loads.items() if ride.on == number},
                "off": {ride.crowd: n for ride, n in loads.items() if ride.off == number},
            }
            left |= {crowd: left[crowd] - n for crowd, n in call["on"].items()}
            sheltered[node] += sum(call["off"].values())
            call |= self.call_times(self.buses[vehicle], call, at_h, link, left, booked)
            if call["end_h"] == math.inf or self.is_too_late(call, left):
                return None
            calls.append(call)
            at_h = self.drive(link, call["end_h"], booked) if link else call["end_h"]
        trip = {
            "destination": next(iter(calls[0]["on"])),
            "path": " ".join(links),
            "line": pattern.line,
            "passengers": sum(loads.values()),
            "approach": approach,
            "board_h": calls[0]["start_h"],
            "depart_h": calls[0]["end_h"],
            "arrive_h": calls[-1]["start_h"],
            "calls": calls,
        }
        free = (*state.free[:vehicle], (pattern.nodes[-1], at_h), *state.free[vehicle + 1 :])
        return State(free, left, booked, sheltered, (*state.trips, (vehicle, trip)))

    def call_times(self, bus, call, reach_h, onward_link, left, booked):
        """Book a call's bay as early as its riders, the bays and the road onward allow."""
        event = self.event
        dwell_h = event.dwell_h(bus, call["off"], "alighting_h")
        dwell_h += event.dwell_h(bus, call["on"], "boarding_h")
        start_h = reach_h
        for crowd in call["on"]:
            last_came_h = event.kerb_h(crowd, event.people[crowd] - left[crowd])
            start_h = max(start_h, event.curve(crowd)[0][0], last_came_h - dwell_h)
        bay = (call["node"], "bays" if call["on"] else "alighting_bays")
        may_queue = call["on"] or "alighting_bays" in event.nodes[call["node"]]
        while True:
            start_h = self.bay_h(bay, start_h, dwell_h, booked)
            end_h = start_h + dwell_h
            if onward_link:
                end_h = self.enter_h(onward_link, end_h, booked)
            if not may_queue or end_h == math.inf or end_h - dwell_h < start_h + ROUNDING_H:
                break
            start_h = end_h - dwell_h
        booked[bay] = (*booked.get(bay, ()), (start_h, end_h, 1))
        return {"start_h": start_h, "end_h": end_h}

    def is_too_late(self, call, left):
        """Return whether a call plainly breaks a promise, which spares the checker some work."""
        event = self.event
        latest_end_h = math.inf
        for crowd, people in call["on"].items():
            promised = event.crowds[crowd]
            first_came_h = event.kerb_h(crowd, event.people[crowd] - left[crowd] - people + 1)
            patience_h = first_came_h + promised.get("max_wait_h", math.inf)
            latest_end_h = min(latest_end_h, patience_h, promised.get("leave_by_h", math.inf))
        deadlines_h = (event.crowds[crowd].get("arrive_by_h", math.inf) for crowd in call["off"])
        latest_start_h = min(deadlines_h, default=math.inf)
        return max(call["end_h"] - latest_end_h, call["start_h"] - latest_start_h) > ROUNDING_H

    def enter_h(self, link, from_h, booked):
        """Return the first moment at which a link is open and has room."""
        event = self.event
        spans = booked.get(link, ())
        room = event.links[link]["room"]
        closed = [(a, b) for a, b, change in event.changes(link) if change.get("closed")]
        for h in sorted({from_h, *(b for _, b, *_ in (*spans, *closed) if from_h < b < math.inf)}):
            is_open = all(h >= b or event.exit_h(link, h) <= a for a, b in closed)
            if is_open and (
                len(spans) + 1 <= room or busiest([*spans, (h, h + event.window_h, 1)]) <= room
            ):
                return h
        return math.inf

    def drive(self, link, leave_h, booked):
        """Book a link's room, and return when the vehicle leaves it."""
        booked[link] = (*booked.get(link, ()), (leave_h, leave_h + self.event.window_h, 1))
        return self.event.exit_h(link, leave_h)

    def bay_h(self, bay, from_h, lasting_h, booked):
        """Return the first moment from which a bay is free for long enough."""
        node, field = bay
        if (count := self.event.nodes[node].get(field)) is None:
            return from_h
        spans = booked.get(bay, ())
        moments = sorted({from_h, *(until_h for _, until_h, _ in spans if until_h > from_h)})
        return next(h for h in moments if busiest([*spans, (h, h + lasting_h, 1)]) <= count)

    def checked_h(self, state):
        """Return a finished timetable's objective, or infinity if the checker refuses it."""
        vehicles = []
        for number in {vehicle for vehicle, _ in state.trips}:
            bus = self.buses[number]
            place, free_h = state.free[number]
            home = {"links": [place + bus["depot"]], "leave_h": free_h} if "depot" in bus else None
            vehicles.append(
                {
                    "id": number,
                    "vehicle_type": bus["id"],
                    "group": self.groups[number],
                    "home": home,
                    "trips": [trip for vehicle, trip in state.trips if vehicle == number],
                }
            )
        paths = [
            {"destination": trip["destination"], "id": trip["path"], "links": trip["path"].split()}
            for _, trip in state.trips
        ]
        timetable = {"vehicles": vehicles, "paths": paths}
        if check(self.request, timetable):
            return math.inf
        return Night(self.request, timetable).figures()[f"{self.event.objective}_h"]


def last_boarding_h(state):
    return state.trips[-1][1]["board_h"] if state.trips else 0
