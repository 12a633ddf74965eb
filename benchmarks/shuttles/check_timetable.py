"""Check a timetable against the rules in docs/timetables.md, and list what is wrong with it.

Usage: check_timetable.py REQUEST.json TIMETABLE.json

It reads demand given as levels, and does not read `places`,
`network` or `closures`. Standard library only.
"""

import heapq
import json
import math
import sys
from collections import Counter, defaultdict
from pathlib import Path

SLACK_H = 1e-4  # times may be rounded to a third of a second


def at(value, end):
    return value[end] if isinstance(value, list) else value


class Event:
    """A request with every interval resolved to the end that it asks for."""

    def __init__(self, request):
        scenario = request["scenario"]
        self.bad = bad = int(request.get("end", "upper") == "upper")
        self.objective = request.get("objective", "last_departure")
        self.window_h = scenario.get("window_h", 1)
        self.nodes = {node["id"]: node for node in scenario.get("nodes", [])}
        self.crowds = {crowd["id"]: crowd for crowd in scenario["destinations"]}
        self.types = {
            bus["id"]: {
                "seats": math.floor(at(bus["passengers"], 1 - bad)),
                "boarding_h": at(bus.get("boarding_h", 0), bad),
                "alighting_h": at(bus.get("alighting_h", 0), bad),
                "pce": bus.get("pce", 1),
            }
            for bus in scenario["vehicle_types"]
        }
        self.fleet = request.get("fleet") or [
            {"vehicle_type": bus["id"], "count": bus["available"]}
            for bus in scenario["vehicle_types"]
        ]
        levels = defaultdict(dict)
        for crowd in scenario["destinations"]:
            for level in crowd["demand"]:
                levels[level["level"]][crowd["id"]] = math.ceil(at(level["people"], bad))
        largest = max(levels, key=lambda level: sum(levels[level].values()))
        self.people = request.get("people") or levels[request.get("level", largest)]
        self.banned = set(map(tuple, scenario.get("banned_turns", [])))
        self.links, self.leaving = {}, defaultdict(list)
        for given in scenario["links"]:
            link = given | request.get("links", {}).get(given["id"], {})
            delay_h = at(link.get("signal_delay_h", 0), bad) + at(link.get("toll_delay_h", 0), bad)
            link["hours"] = link["length_km"] / at(link["speed_kmh"], 1 - bad) + delay_h
            capacity = 0 if link.get("closed") else link.get("capacity")
            link["room"] = (
                math.inf
                if capacity is None
                else capacity - at(link.get("background_traffic", 0), bad)
            )
            self.links[link["id"]] = link
            self.leaving[link.get("from_node")].append(link)

    def ends(self, crowd):
        return self.crowds[crowd].get("to_nodes") or [self.crowds[crowd].get("to_node")]

    def hours(self, links):
        return sum(self.links[link]["hours"] for link in links)

    def fastest(self, start, *, open_only=True):
        """The links of the fastest way from `start` to each node that it reaches."""
        found, queue = {}, [(0.0, start, ())]
        while queue:
            hours, node, links = heapq.heappop(queue)
            if node in found:
                continue
            found[node] = links
            if node == start or self.nodes.get(node, {}).get("through", True):
                for link in self.leaving[node]:
                    is_open = link["room"] >= 1 or not open_only
                    if is_open and link.get("to_node") is not None and link["to_node"] not in found:
                        heapq.heappush(
                            queue, (hours + link["hours"], link["to_node"], (*links, link["id"]))
                        )
        return found


def drive(event, links, start, leave_h, pce, entries, faults):
    """Follow links from a node, noting when each is entered. Gives the last node and time."""
    for step, link in enumerate(map(event.links.get, links)):
        if start is not None and link.get("from_node") not in (None, start):
            faults.append(f"link {link['id']} does not start at {start}")
        if step and not event.nodes.get(start, {}).get("through", True):
            faults.append(f"a vehicle drives through {start}")
        if step and (links[step - 1], link["id"]) in event.banned:
            faults.append(f"a vehicle makes the banned turn into {link['id']}")
        entries[link["id"]].append((leave_h, pce))
        start, leave_h = link.get("to_node"), leave_h + link["hours"]
    return start, leave_h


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


def check(request, timetable):
    event, faults = Event(request), []
    paths = {(path["destination"], path["id"]): path["links"] for path in timetable["paths"]}
    returns = {
        (crowd["id"], path["id"]): at(path["return_h"], event.bad)
        for crowd in event.crowds.values()
        for path in crowd.get("paths", [])
        if "return_h" in path
    }
    entries, boardings, departures = defaultdict(list), defaultdict(list), defaultdict(list)
    sheltered, last = Counter(), {"last_departure": 0.0, "last_arrival": 0.0}

    for group, used in Counter(vehicle["group"] for vehicle in timetable["vehicles"]).items():
        if used > event.fleet[group]["count"]:
            faults.append(
                f"group {group} has {event.fleet[group]['count']} vehicles, and {used} are used"
            )
    for vehicle in timetable["vehicles"]:
        group = event.fleet[vehicle["group"]]
        bus, place, free_h, before = (
            event.types[group["vehicle_type"]],
            group.get("node"),
            group.get("ready_h", 0),
            None,
        )
        for trip in vehicle["trips"]:
            name, key = f"{vehicle['id']} at {trip['board_h']}", (trip["destination"], trip["path"])
            crowd, links = event.crowds[key[0]], paths[key]
            venue = crowd.get("from_node") or event.links[links[0]].get("from_node")
            if approach := trip.get("approach"):
                if approach["leave_h"] < free_h - SLACK_H:
                    faults.append(f"{name} sets off before it is free")
                place, free_h = drive(
                    event,
                    approach["links"],
                    place,
                    approach["leave_h"],
                    bus["pce"],
                    entries,
                    faults,
                )
            elif before and (place != venue or venue is None):
                if (
                    before[0] not in returns
                    and place is not None
                    and before[1] in event.fastest(place, open_only=False)
                ):
                    faults.append(
                        f"{name} returns with no approach, though the network has a way back"
                    )
                place, free_h = (
                    before[1],
                    free_h + returns.get(before[0], event.hours(paths[before[0]])),
                )
            if place not in (None, venue):
                faults.append(f"{name} is at {place}, not at {venue}")
            if trip["board_h"] < free_h - SLACK_H:
                faults.append(f"{name} boards before it can be there, at {free_h:.4f}")
            if trip["depart_h"] < trip["board_h"] + bus["boarding_h"] - SLACK_H:
                faults.append(f"{name} boards too fast")
            if trip["passengers"] % 1 or not 0 < trip["passengers"] <= bus["seats"]:
                faults.append(f"{name} carries {trip['passengers']} on {bus['seats']} seats")
            place, arrive_h = drive(
                event, links, venue, trip["depart_h"], bus["pce"], entries, faults
            )
            if abs(arrive_h - trip["arrive_h"]) > 10 * SLACK_H:
                faults.append(f"{name} arrives at {arrive_h:.4f}, not {trip['arrive_h']}")
            if event.ends(key[0]) != [None] and place not in event.ends(key[0]):
                faults.append(f"{name} ends at {place}")
            boardings[venue].append((trip["board_h"], trip["depart_h"], 1))
            departures[key[0]].append((trip["depart_h"], trip["passengers"]))
            sheltered[place] += trip["passengers"]
            last["last_departure"] = max(last["last_departure"], trip["depart_h"])
            last["last_arrival"] = max(last["last_arrival"], arrive_h)
            free_h, before = arrive_h + bus["alighting_h"], (key, venue)

    for crowd, people in event.people.items():
        gone, egress_h = 0, at(event.crowds[crowd].get("egress_h", 0), event.bad)
        for depart_h, passengers in sorted(departures[crowd]):
            gone += passengers
            if depart_h < egress_h * gone / max(people, 1) - SLACK_H:
                faults.append(
                    f"{crowd}: {gone} people have left by {depart_h}, before they reach the kerb"
                )
        if gone != people:
            faults.append(f"{crowd}: {gone} of {people} people are carried")
    for node, spans in boardings.items():
        if (most := busiest(spans)) > event.nodes.get(node, {}).get("bays", math.inf):
            faults.append(f"{most} vehicles board at once at {node}")
    for node, people in sheltered.items():
        if people > event.nodes.get(node, {}).get("shelter_capacity", math.inf):
            faults.append(f"{people} people are taken to {node}")
    for link, entered in entries.items():
        most = busiest((time_h, time_h + event.window_h, pce) for time_h, pce in entered)
        if most > event.links[link]["room"] + 1e-6:
            faults.append(
                f"link {link} takes {most:g} in a window, over {event.links[link]['room']:g}"
            )
    for name, hours in last.items():
        if abs(hours - timetable[f"{name}_h"]) > 10 * SLACK_H:
            faults.append(f"{name}_h is {hours:.4f}, not {timetable[f'{name}_h']}")
    if timetable.get("bound_h", 0) > last[event.objective] + 10 * SLACK_H:
        faults.append("the bound is above the timetable's own time")
    return faults


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: check_timetable.py REQUEST.json TIMETABLE.json")
    documents = []
    for file_name in sys.argv[1:]:
        with Path(file_name).open(encoding="utf-8") as file:
            documents.append(json.load(file))
    found = check(*documents)
    print(*found[:50], f"{len(found)} faults", sep="\n")
    sys.exit(bool(found))
