"""Check a timetable against the rules of the manual, and list what is wrong with it.

Usage: python -m benchmarks.shuttles.check_timetable REQUEST.json TIMETABLE.json

It drives every vehicle through its night, and then tries each rule on what it saw.
"""

import json
import math
import sys
from collections import Counter, defaultdict
from pathlib import Path

from benchmarks.shuttles.event import Event, at

SLACK_H = 1e-4  # times may be rounded to a third of a second
FIGURE_SLACK_H = 1e-3


class Night:
    """What happens when a timetable is driven. Faults of a single vehicle are noted on the way."""

    def __init__(self, request, timetable):
        self.event, self.timetable, self.faults = Event(request), timetable, []
        self.paths = {
            (path["destination"], path["id"]): path["links"] for path in timetable["paths"]
        }
        self.entries = defaultdict(list)  # link: (hours, pce)
        self.bay_use = defaultdict(list)  # (node, "bays" or "alighting_bays"): (from, until, 1)
        self.departures = defaultdict(list)  # crowd: (hours, people)
        self.arrivals = defaultdict(list)  # crowd: hours
        self.sheltered, self.cost = Counter(), 0.0
        for vehicle in timetable["vehicles"]:
            Run(self, vehicle).follow()

    def queue(self, crowd):
        """Each departure, the one before, and when its first and last riders reached the kerb."""
        gone, before_h = 0, -math.inf
        for depart_h, people in sorted(self.departures[crowd]):
            yield (
                depart_h,
                before_h,
                self.event.kerb_h(crowd, gone + 1),
                self.event.kerb_h(crowd, gone + people),
            )
            gone, before_h = gone + people, depart_h

    def service(self, crowd):
        """What a crowd gets, under the names of the promises."""
        queue = list(self.queue(crowd))
        return {
            "leave_by_h": max((depart_h for depart_h, *_ in queue), default=0),
            "arrive_by_h": max(self.arrivals[crowd], default=0),
            "max_wait_h": max((depart_h - first_h for depart_h, _, first_h, _ in queue), default=0),
            "max_headway_h": max(
                (depart_h - max(before_h, first_h) for depart_h, before_h, first_h, _ in queue),
                default=0,
            ),
        }

    def broken(self):
        """By how many hours each (crowd, promise) is broken."""
        return {
            (crowd, promise): hours - given[promise]
            for crowd, given in self.event.crowds.items()
            for promise, hours in self.service(crowd).items()
            if hours > given.get(promise, math.inf) + SLACK_H
        }

    def figures(self):
        people, services = self.event.people, [self.service(crowd) for crowd in self.event.people]
        left_h = sum(
            depart_h * count for crowd in people for depart_h, count in self.departures[crowd]
        )
        came_h = sum(count * self.event.mean_kerb_h(crowd) for crowd, count in people.items())
        return {
            "last_departure_h": max(service["leave_by_h"] for service in services),
            "last_arrival_h": max(service["arrive_by_h"] for service in services),
            "mean_wait_h": (left_h - came_h) / max(sum(people.values()), 1),
        }


class Run:
    """One vehicle's night."""

    def __init__(self, night, vehicle):
        self.night, self.event, self.vehicle = night, night.event, vehicle
        group = self.event.fleet[vehicle["group"]]
        self.bus, self.node, self.time_h = (
            self.event.types[group["vehicle_type"]],
            group["node"],
            group["ready_h"],
        )
        self.out_h, self.driven_h, self.km, self.aboard, self.before = (
            None,
            0.0,
            0.0,
            Counter(),
            None,
        )

    def require(self, holds, fault):
        if not holds:
            self.night.faults.append(f"{self.vehicle['id']} at {self.time_h:.4f} {fault}")

    def follow(self):
        self.require(self.vehicle["vehicle_type"] == self.bus["id"], "is not of its group's type")
        lines = set()
        for trip in self.vehicle["trips"]:
            links = list(self.night.paths[trip["destination"], trip["path"]])
            calls = trip.get("calls") or self.plain_calls(trip, links)
            self.approach(trip, calls[0]["node"])
            self.before = trip["destination"], trip["path"], calls[0]["node"]
            self.check_shape(trip, calls)
            self.call(calls[0])
            for call in calls[1:]:
                nodes = [self.event.links[link].get("to_node") for link in links]
                steps = (
                    len(links)
                    if call is calls[-1] or call["node"] not in nodes
                    else nodes.index(call["node"]) + 1
                )
                self.drive(links[:steps])
                del links[:steps]
                queues = "alighting_bays" in self.event.nodes.get(self.node, {}) or call.get("on")
                self.require(
                    queues or call["start_h"] < self.time_h + FIGURE_SLACK_H,
                    f"arrives, not at {call['start_h']}",
                )
                self.call(call)
            self.require(not +self.aboard, "ends a trip with people aboard")
            lines.add(trip.get("line") or frozenset(call["node"] for call in calls))
        self.require(
            len(lines) <= 1 or not self.event.options.get("keep_to_line"),
            "does not keep to one line",
        )
        if self.vehicle["trips"]:
            self.go_home()

    def plain_calls(self, trip, links):
        """The two calls of a trip that lists none."""
        crowd, load = trip["destination"], {trip["destination"]: trip["passengers"]}
        venue = self.event.crowds[crowd].get("from_node") or self.event.links[links[0]].get(
            "from_node"
        )
        free_h = trip["arrive_h"] + self.event.dwell_h(self.bus, load, "alighting_h")
        return [
            {"node": venue, "start_h": trip["board_h"], "end_h": trip["depart_h"], "on": load},
            {
                "node": self.event.links[links[-1]].get("to_node"),
                "start_h": trip["arrive_h"],
                "end_h": free_h,
                "off": load,
            },
        ]

    def check_shape(self, trip, calls):
        boarded = sum((Counter(call.get("on", {})) for call in calls), Counter())
        told = trip["board_h"], trip["depart_h"], trip["arrive_h"], trip["passengers"]
        seen = calls[0]["start_h"], calls[0]["end_h"], calls[-1]["start_h"], boarded.total()
        self.require(
            all(abs(a - b) <= SLACK_H for a, b in zip(told, seen, strict=True)),
            "has a trip that disagrees with its calls",
        )
        self.require(
            trip["destination"] in calls[0].get("on", {}),
            "names a crowd that does not board at its first call",
        )
        if trip.get("line"):
            stops = iter(self.event.lines[trip["line"]])
            self.require(
                all(call["node"] in stops for call in calls), f"does not follow line {trip['line']}"
            )
        else:
            self.require(
                len(calls) <= self.event.options.get("max_stops", 2), f"makes {len(calls)} calls"
            )
            self.require(len(boarded) == 1 or "max_stops" in self.event.options, "mixes crowds")

    def approach(self, trip, venue):
        if approach := trip.get("approach"):
            self.stand_until(approach["leave_h"])
            self.drive(approach["links"])
        elif self.before and (self.node != venue or venue is None):
            crowd, path, start = self.before
            given = next(
                (
                    path_
                    for path_ in self.event.crowds[crowd].get("paths", [])
                    if path_["id"] == path
                ),
                {},
            )
            way_back = self.node is not None and start in self.event.fastest(
                self.node, open_only=False
            )
            self.require(
                "return_h" in given or not way_back,
                "returns with no approach, though there is a way back",
            )
            links = self.night.paths[crowd, path]
            self.km += sum(self.event.links[link]["length_km"] for link in links)
            self.spend_driving(at(given.get("return_h", self.event.hours(links)), self.event.bad))
            self.node = start

    def stand_until(self, time_h):
        self.require(time_h >= self.time_h - 2 * SLACK_H, f"is not yet free at {time_h}")
        if (
            not +self.aboard
            and time_h - self.time_h >= self.bus.get("break_h", math.inf) - 2 * SLACK_H
        ):
            self.driven_h = 0.0
        self.time_h, self.out_h = time_h, time_h if self.out_h is None else self.out_h

    def spend_driving(self, hours):
        self.time_h, self.driven_h = self.time_h + hours, self.driven_h + hours
        self.require(
            self.driven_h <= self.bus.get("max_driving_h", math.inf) + SLACK_H,
            "has driven too long with no break",
        )

    def drive(self, links):
        for step, link in enumerate(map(self.event.links.get, links)):
            self.require(
                self.node is None or link.get("from_node") in (None, self.node),
                f"is not at link {link['id']}",
            )
            self.require(
                not step or self.event.nodes.get(self.node, {}).get("through", True),
                f"drives through {self.node}",
            )
            self.require(
                not step or (links[step - 1], link["id"]) not in self.event.banned,
                f"makes a banned turn into {link['id']}",
            )
            exit_h = self.event.exit_h(link["id"], self.time_h)
            for from_h, until_h, change in self.event.changes(link["id"]):
                clear = exit_h <= from_h + SLACK_H or self.time_h >= until_h - SLACK_H
                self.require(
                    clear or not change.get("closed"), f"is on link {link['id']} while it is closed"
                )
            self.night.entries[link["id"]].append((self.time_h, self.bus["pce"]))
            self.spend_driving(exit_h - self.time_h)
            self.node, self.km = link.get("to_node"), self.km + link["length_km"]

    def call(self, call):
        event, node, on, off = self.event, call["node"], call.get("on", {}), call.get("off", {})
        self.require(self.node in (None, node), f"is at {self.node}, not at {node}")
        self.require(on or off, "makes a call for nobody")
        self.require(
            all(count > 0 and count % 1 == 0 for count in [*on.values(), *off.values()]),
            "has a load that is not a count",
        )
        self.stand_until(call["start_h"])
        boarding_h = event.dwell_h(self.bus, on, "boarding_h")
        dwell_h = event.dwell_h(self.bus, off, "alighting_h") + boarding_h
        self.require(call["end_h"] >= call["start_h"] + dwell_h - SLACK_H, "has too short a call")
        self.night.bay_use[node, "bays" if on else "alighting_bays"].append(
            (call["start_h"], call["end_h"], 1)
        )
        for crowd, count in off.items():
            self.require(
                event.ends(crowd) == [None] or node in event.ends(crowd),
                f"sets {crowd} down at {node}",
            )
            self.require(count <= self.aboard[crowd], f"sets down more of {crowd} than it carries")
            self.aboard[crowd] -= count
            self.night.sheltered[node] += count
            self.night.arrivals[crowd].append(call["start_h"])
        for crowd, count in on.items():
            self.require(
                event.crowds[crowd].get("from_node") in (None, node), f"picks {crowd} up at {node}"
            )
            self.require(event.may_ride(crowd, self.bus["id"]), f"may not carry {crowd}")
            self.require(
                call["end_h"] >= event.curve(crowd)[0][0] + boarding_h - SLACK_H,
                f"boards {crowd} before it is ready",
            )
            self.aboard[crowd] += count
            self.night.departures[crowd].append((call["end_h"], count))
        for kind in "seats", "wheelchair_places":
            taken = sum(
                count for crowd, count in self.aboard.items() if event.room_kind(crowd) == kind
            )
            self.require(taken <= self.bus[kind], f"carries {taken} on {self.bus[kind]} {kind}")
        self.node, self.time_h = node, call["end_h"]

    def go_home(self):
        bus = self.bus
        if home := self.vehicle.get("home"):
            self.stand_until(home["leave_h"])
            self.drive(home["links"])
        self.require(bus.get("depot") in (None, self.node), "does not end at its depot")
        hours = self.time_h - self.out_h
        self.require(
            hours <= bus.get("shift_h", math.inf) + 2 * SLACK_H, f"ends a shift of {hours:.4f} h"
        )
        self.night.cost += bus.get(
            "hire_cost", int("hire_cost_per_h" not in bus and "hire_cost_per_km" not in bus)
        )
        self.night.cost += bus.get("hire_cost_per_h", 0) * max(hours, bus.get("min_hire_h", 0))
        self.night.cost += bus.get("hire_cost_per_km", 0) * self.km


def busiest(spans):
    """The greatest weight held at one moment by (from, until, weight) spans."""
    changes = sorted(
        change
        for a, b, weight in spans
        if b - a > SLACK_H
        for change in ((a + SLACK_H, weight), (b, -weight))
    )
    held = most = 0
    for _, weight in changes:
        held += weight
        most = max(most, held)
    return most


def fleet_exists(night):
    for group, used in Counter(vehicle["group"] for vehicle in night.timetable["vehicles"]).items():
        if used > night.event.fleet[group]["count"]:
            yield f"group {group} has fewer than the {used} vehicles that are used"


def everybody_is_carried(night):
    for crowd, people in night.event.people.items():
        if (gone := sum(count for _, count in night.departures[crowd])) != people:
            yield f"{crowd}: {gone} of {people} people are carried"


def nobody_leaves_before_the_kerb(night):
    for crowd in night.event.people:
        for depart_h, _, _, last_h in night.queue(crowd):
            if depart_h < last_h - SLACK_H:
                yield f"{crowd}: somebody leaves at {depart_h}, and comes at {last_h:.4f}"


def bays_suffice(night):
    for (node, field), spans in night.bay_use.items():
        if (most := busiest(spans)) > night.event.nodes.get(node, {}).get(field, math.inf):
            yield f"{most} vehicles use the {field} of {node} at once"


def shelters_suffice(night):
    for node, people in night.sheltered.items():
        if people > night.event.nodes.get(node, {}).get("shelter_capacity", math.inf):
            yield f"{people} people are taken to {node}"


def roads_have_room(night):
    for link, entered in night.entries.items():
        most = busiest((time_h, time_h + night.event.window_h, pce) for time_h, pce in entered)
        if most > (room := night.event.links[link]["room"]) + 1e-6:
            yield f"link {link} takes {most:g} in one window, with room for {room:g}"


def broken_promises_are_told(night):
    told = {
        (entry["destination"], entry["promise"]): entry["by_h"]
        for entry in night.timetable.get("broken", [])
    }
    broken = night.broken()
    for key in broken.keys() | told.keys():
        if abs(broken.get(key, 0) - told.get(key, 0)) > FIGURE_SLACK_H:
            yield f"{key} is broken by {broken.get(key, 0):.4f} h, not {told.get(key, 0)}"
    if bool(told) != (night.timetable.get("status") == "late"):
        yield f"the status is {night.timetable.get('status')}, with {len(told)} broken promises"


def figures_are_true(night):
    figures, timetable = night.figures(), night.timetable
    for name, hours in figures.items():
        if abs(hours - timetable.get(name, hours)) > FIGURE_SLACK_H:
            yield f"{name} is {hours:.4f}, not {timetable[name]}"
    if not math.isclose(
        night.cost, timetable.get("cost") or night.cost, rel_tol=1e-3, abs_tol=0.01
    ):
        yield f"the cost is {night.cost:.2f}, not {timetable['cost']}"
    if (
        not night.broken()
        and (timetable.get("bound_h") or 0) > figures[f"{night.event.objective}_h"] + FIGURE_SLACK_H
    ):
        yield "the bound is above the timetable's own time"


RULES = [
    fleet_exists,
    everybody_is_carried,
    nobody_leaves_before_the_kerb,
    bays_suffice,
    shelters_suffice,
    roads_have_room,
    broken_promises_are_told,
    figures_are_true,
]


def check(request, timetable):
    night = Night(request, timetable)
    return night.faults + [fault for rule in RULES for fault in rule(night)]


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: check_timetable.py REQUEST.json TIMETABLE.json")
    found = check(*(json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:]))
    print(*found[:50], f"{len(found)} faults", sep="\n")
    sys.exit(bool(found))
