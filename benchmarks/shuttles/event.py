"""A timetable request, with every interval resolved to the end that it asks for."""

import heapq
import itertools
import math
from collections import defaultdict


def at(value, end):
    return value[end] if isinstance(value, list) else value


class Event:
    """It reads demand given as levels, and does not read `places`, `network` or `closures`."""

    def __init__(self, request):
        scenario = request["scenario"]
        self.bad = bad = int(request.get("end", "upper") == "upper")
        self.objective = request.get("objective", "last_departure")
        self.options = scenario.get("options", {})
        self.window_h = scenario.get("window_h", 1)
        self.nodes = {node["id"]: node for node in scenario.get("nodes", [])}
        self.crowds = {crowd["id"]: crowd for crowd in scenario["destinations"]}
        self.lines = {line["id"]: line["stops"] for line in scenario.get("lines", [])}
        self.road_changes = scenario.get("road_changes", []) + request.get("road_changes", [])
        self.types = {
            bus["id"]: bus
            | {
                "seats": math.floor(at(bus["passengers"], 1 - bad)),
                "wheelchair_places": bus.get("wheelchair_places", 0),
                "boarding_h": at(bus.get("boarding_h", 0), bad),
                "alighting_h": at(bus.get("alighting_h", 0), bad),
                "pce": bus.get("pce", 1),
            }
            for bus in scenario["vehicle_types"]
        }
        groups = request.get("fleet") or [
            {"vehicle_type": name, "count": bus["available"]} for name, bus in self.types.items()
        ]
        self.fleet = [
            {
                "node": self.types[group["vehicle_type"]].get("depot"),
                "ready_h": self.types[group["vehicle_type"]].get("ready_h", 0),
            }
            | {field: value for field, value in group.items() if value is not None}
            for group in groups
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

    def may_ride(self, crowd, vehicle_type):
        return vehicle_type in self.crowds[crowd].get("vehicle_types", self.types)

    def room_kind(self, crowd):
        return "wheelchair_places" if self.crowds[crowd].get("wheelchair") else "seats"

    def dwell_h(self, bus, crowds, field):
        """To board, or to set down, these crowds at one call."""
        return max(
            (at(self.crowds[crowd].get(field, bus[field]), self.bad) for crowd in crowds), default=0
        )

    def curve(self, crowd):
        """The (hours, share at the kerb) points of a crowd, from a share of 0."""
        given = self.crowds[crowd]
        ready_h = given.get("ready_h", 0)
        points = given.get("arrivals") or [(ready_h + at(given.get("egress_h", 0), self.bad), 1)]
        return [(points[0][0] if "arrivals" in given else ready_h, 0), *points]

    def kerb_h(self, crowd, person):
        """When the crowd's `person`th member, counted from 1, reaches the kerb."""
        share = min(person / max(self.people[crowd], 1), 1)
        for (from_h, before), (until_h, after) in itertools.pairwise(self.curve(crowd)):
            if after > before and after >= share - 1e-12:
                return from_h + (until_h - from_h) * (share - before) / (after - before)
        raise ValueError(f"the arrivals of {crowd} do not reach a share of 1")

    def mean_kerb_h(self, crowd):
        return sum(
            (a + b) / 2 * (after - before)
            for (a, before), (b, after) in itertools.pairwise(self.curve(crowd))
        )

    def changes(self, link):
        """(from, until, change) for each road change on a link."""
        return [
            (change.get("from_h", 0), change.get("until_h", math.inf), change)
            for change in self.road_changes
            if link in change.get("links", [link])
        ]

    def exit_h(self, link, time_h):
        """When a vehicle that enters a link leaves it, going at each moment's speed."""
        left_h = self.links[link]["hours"]
        slow = [
            (a, b, change["speed_factor"])
            for a, b, change in self.changes(link)
            if "speed_factor" in change
        ]
        while True:
            factor = min((factor for a, b, factor in slow if a <= time_h < b), default=1)
            until_h = min(
                (edge for a, b, _ in slow for edge in (a, b) if edge > time_h), default=math.inf
            )
            if left_h <= (until_h - time_h) * factor:
                return time_h + left_h / factor
            time_h, left_h = until_h, left_h - (until_h - time_h) * factor

    def hours(self, links):
        return sum(self.links[link]["hours"] for link in links)

    def fastest(self, start, *, open_only=True):
        """The links of the fastest way to each node that is reached, with no road change."""
        found, queue = {}, [(0.0, start, ())]
        while queue:
            hours, node, links = heapq.heappop(queue)
            if node in found:
                continue
            found[node] = links
            if node == start or self.nodes.get(node, {}).get("through", True):
                for link in self.leaving[node]:
                    is_new = link.get("to_node") is not None and link["to_node"] not in found
                    if is_new and (link["room"] >= 1 or not open_only):
                        heapq.heappush(
                            queue,
                            (hours + link["hours"], link["to_node"], (*links, link["id"])),
                        )
        return found
