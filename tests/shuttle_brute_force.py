"""The best timetable for a tiny request, by trying every order of trips. Drives are single links.

A trip is as early as those before it allow, or is held by one of a few times. The independent
checker decides which nights keep the promises and drivers' hours.
"""

import math
from itertools import product

from benchmarks.shuttles.check_timetable import Night, busiest, check
from benchmarks.shuttles.event import Event

PROMISES = {"leave_by_h", "arrive_by_h", "max_wait_h", "max_headway_h"}


def best_by_brute_force_h(request, most_trips=5, below_h=math.inf):
    """Infinite if none is found below that."""
    search = BruteForce(request, most_trips, below_h)
    search.extend(search.starts, dict(search.event.people), {}, (), 0)
    return search.best_h


class BruteForce:
    def __init__(self, request, most_trips, below_h):
        self.request, self.event, self.best_h = request, Event(request), below_h
        event = self.event
        self.groups = [n for n, group in enumerate(event.fleet) for _ in range(group["count"])]
        self.buses = [event.types[event.fleet[n]["vehicle_type"]] for n in self.groups]
        self.starts = [(event.fleet[n]["node"], event.fleet[n]["ready_h"]) for n in self.groups]
        given = {name for part in (*event.crowds.values(), *self.buses) for name in part}
        self.needs_checker = given & {*PROMISES, "shift_h", "break_h", "depot"}
        self.needs_checker |= {event.objective} & {"mean_wait"} | event.options.keys() & {
            "keep_to_line"
        }
        holds = {bus["break_h"] for bus in self.buses if "break_h" in bus}
        self.holds_h = [0, *(holds or [0.1] * bool(given & {"max_wait_h", "max_headway_h"}))]
        self.most_trips = most_trips - bool(self.needs_checker)

    def enter_h(self, link, from_h, used):
        """The first moment at which a link is open and has room."""
        event, spans = self.event, used.get(link["id"], ())
        closed = [(a, b) for a, b, change in event.changes(link["id"]) if change.get("closed")]
        for h in sorted({from_h, *(b for _, b, *_ in (*spans, *closed) if b > from_h)}):
            is_open = h < math.inf and all(
                h >= b or event.exit_h(link["id"], h) <= a for a, b in closed
            )
            if is_open and busiest([*spans, (h, h + event.window_h, 1)]) <= link["room"]:
                return h
        return math.inf

    def drive(self, link, leave_h, used):
        used[link["id"]] = (*used.get(link["id"], ()), (leave_h, leave_h + self.event.window_h, 1))
        return self.event.exit_h(link["id"], leave_h)

    def bay_h(self, node, field, from_h, lasting_h, used):
        spans, most = used.get((node, field), ()), self.event.nodes[node].get(field, math.inf)
        moments = sorted({from_h, *(until_h for _, until_h, _ in spans if until_h > from_h)})
        return next(h for h in moments if busiest([*spans, (h, h + lasting_h, 1)]) <= most)

    def trip(self, bus, free, crowd, goal, last_rider, hold_h, used):
        """Its record and when it ends, or None. It is added to `used`."""
        event, (place, free_h), approach = self.event, free, None
        venue = event.crowds[crowd]["from_node"]
        boarding_h, alighting_h = (
            event.dwell_h(bus, [crowd], f) for f in ("boarding_h", "alighting_h")
        )
        if place not in (None, venue):
            if (
                leave_h := self.enter_h(back := event.links[place + venue], free_h, used)
            ) == math.inf:
                return None
            approach, free_h = (
                {"links": [back["id"]], "leave_h": leave_h},
                self.drive(back, leave_h, used),
            )
        came_h = event.kerb_h(crowd, last_rider) - boarding_h
        board_h = max(free_h + hold_h, used.get("now", 0), event.curve(crowd)[0][0], came_h)
        while True:
            in_bay_h = self.bay_h(venue, "bays", board_h, boarding_h, used)
            depart_h = self.enter_h(out := event.links[venue + goal], in_bay_h + boarding_h, used)
            if depart_h == math.inf:
                return None
            if depart_h - boarding_h < board_h + 1e-9:
                break
            board_h = depart_h - boarding_h
        arrive_h = self.bay_h(
            goal, "alighting_bays", self.drive(out, depart_h, used), alighting_h, used
        )
        for key, span in {
            (venue, "bays"): (board_h, depart_h, 1),
            (goal, "alighting_bays"): (arrive_h, arrive_h + alighting_h, 1),
        }.items():
            used[key] = (*used.get(key, ()), span)
        used["now"], times_h = (
            board_h,
            {"board_h": board_h, "depart_h": depart_h, "arrive_h": arrive_h},
        )
        return {
            "destination": crowd,
            "path": out["id"],
            "approach": approach,
            **times_h,
        }, arrive_h + alighting_h

    def extend(self, free, left, used, made, end_h):
        event = self.event
        if end_h >= self.best_h - 1e-9:
            return
        if not any(left.values()):
            self.best_h = min(
                self.best_h, self.checked_h(made, free) if self.needs_checker else end_h
            )
        alike = {(id(bus), at): n for n, (bus, at) in enumerate(zip(self.buses, free, strict=True))}
        journeys = [(c, goal) for c in left for goal in event.ends(c)] * (
            len(made) < self.most_trips
        )
        for vehicle, (crowd, goal), hold_h in product(alike.values(), journeys, self.holds_h):
            bus, places = self.buses[vehicle], event.nodes[goal].get("shelter_capacity", math.inf)
            seats = bus[event.room_kind(crowd)] * event.may_ride(crowd, bus["id"])
            full = min(seats, left[crowd], places - used.get(goal, 0))
            for load in {full, min(full, left[crowd] % max(seats, 1))} - {0}:
                held = used | {goal: used.get(goal, 0) + load}
                last_rider = event.people[crowd] - left[crowd] + load
                if timed := self.trip(bus, free[vehicle], crowd, goal, last_rider, hold_h, held):
                    trip, free_h = timed
                    counted_h = {
                        "last_departure": trip["depart_h"],
                        "last_arrival": trip["arrive_h"],
                    }
                    self.extend(
                        [*free[:vehicle], (goal, free_h), *free[vehicle + 1 :]],
                        left | {crowd: left[crowd] - load},
                        held,
                        (*made, (vehicle, trip | {"passengers": load})),
                        max(end_h, counted_h.get(event.objective, 0)),
                    )

    def checked_h(self, made, free):
        vehicles = []
        for number in {vehicle for vehicle, _ in made}:
            bus, (place, free_h) = self.buses[number], free[number]
            home = {"links": [place + bus["depot"]], "leave_h": free_h} if "depot" in bus else None
            own = {
                "id": number,
                "vehicle_type": bus["id"],
                "group": self.groups[number],
                "home": home,
            }
            vehicles.append(own | {"trips": [trip for vehicle, trip in made if vehicle == number]})
        paths = [
            {"destination": t["destination"], "id": t["path"], "links": [t["path"]]}
            for _, t in made
        ]
        timetable = {"vehicles": vehicles, "paths": paths}
        if check(self.request, timetable):
            return math.inf
        return Night(self.request, timetable).figures()[f"{self.event.objective}_h"]
