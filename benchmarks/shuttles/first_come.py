"""The baseline timetable: what a marshal at the kerb would do.

Usage: python -m benchmarks.shuttles.first_come REQUEST.json > timetable.json

The next free vehicle goes to the crowd with the most driving left, takes the first free bay, and
drives to the nearest end with room. It knows nothing of road room or `egress_h`, and needs a way
back by road.
"""

import functools
import heapq
import json
import math
import sys
from pathlib import Path

from benchmarks.shuttles.event import Event


def first_come(request):
    event = Event(request)
    fastest = functools.cache(event.fastest)
    hours = functools.cache(lambda start, end: event.hours(fastest(start)[end]))
    left = dict(event.people)
    places = {
        end: event.nodes.get(end, {}).get("shelter_capacity", math.inf)
        for crowd in left
        for end in event.ends(crowd)
    }
    vehicles = [
        {
            "id": f"{group['vehicle_type']}-{number}-{count}",
            "vehicle_type": group["vehicle_type"],
            "group": number,
            "trips": [],
        }
        for number, group in enumerate(event.fleet)
        for count in range(group["count"])
    ]
    free = [
        (
            event.fleet[vehicle["group"]].get("ready_h", 0),
            number,
            event.fleet[vehicle["group"]].get("node"),
        )
        for number, vehicle in enumerate(vehicles)
    ]
    heapq.heapify(free)
    venue_of = {crowd: event.crowds[crowd]["from_node"] for crowd in left}
    bays = {
        venue: [0.0] * event.nodes.get(venue, {}).get("bays", len(vehicles))
        for venue in venue_of.values()
    }
    paths = {}

    def nearest(crowd):
        return min(
            (end for end in event.ends(crowd) if places[end]),
            key=lambda end: hours(venue_of[crowd], end),
        )

    while any(left.values()):
        free_h, number, place = heapq.heappop(free)
        bus = event.types[vehicles[number]["vehicle_type"]]
        crowd = max(
            (c for c in left if left[c]), key=lambda c: left[c] * hours(venue_of[c], nearest(c))
        )
        venue, end, approach = venue_of[crowd], nearest(crowd), None
        if place not in (None, venue):
            approach = {"links": fastest(place)[venue], "leave_h": free_h}
            free_h += hours(place, venue)
        board_h = max(free_h, heapq.heappop(bays[venue]))
        depart_h = board_h + bus["boarding_h"]
        heapq.heappush(bays[venue], depart_h)
        passengers = min(bus["seats"], left[crowd], places[end])
        left[crowd] -= passengers
        places[end] -= passengers
        paths[crowd, end] = {"destination": crowd, "id": end, "links": fastest(venue)[end]}
        arrive_h = depart_h + hours(venue, end)
        vehicles[number]["trips"].append(
            {
                "destination": crowd,
                "path": end,
                "passengers": passengers,
                "approach": approach,
                "board_h": board_h,
                "depart_h": depart_h,
                "arrive_h": arrive_h,
            }
        )
        heapq.heappush(free, (arrive_h + bus["alighting_h"], number, end))

    trips = [trip for vehicle in vehicles for trip in vehicle["trips"]]
    return {
        "last_departure_h": max(trip["depart_h"] for trip in trips),
        "last_arrival_h": max(trip["arrive_h"] for trip in trips),
        "vehicles": [vehicle for vehicle in vehicles if vehicle["trips"]],
        "paths": list(paths.values()),
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: first_come.py REQUEST.json")
    with Path(sys.argv[1]).open(encoding="utf-8") as file:
        json.dump(first_come(json.load(file)), sys.stdout)
