"""Print a synthetic timetable request: far more people than seats, so vehicles must come back.

Usage: make_event.py SIZE SEED > request.json

At the upper end every duration is a whole number of minutes, so a one-minute grid loses nothing.
Standard library only; a seed fixes the output.
"""

import json
import math
import random
import sys

# size: (grid side, venues, crowds, vehicle types, vehicles, people at the top level, shelters)
SIZES = {
    "gate": (6, 1, 3, 2, 7, 1_100, 0),
    "stadium": (14, 1, 5, 2, 60, 12_000, 0),
    "festival": (24, 3, 12, 3, 200, 40_000, 0),
    "coast": (40, 40, 40, 3, 500, 100_000, 8),
}
# seats, and the minutes to board and to alight
TYPES = [((50, 55), 4, 2), ((84, 90), 6, 3), ((28, 30), 3, 1)]
LEVELS = [("low", 0.6, 0.3), ("medium", 0.8, 0.5), ("high", 1.0, 0.2)]


def minutes(count):
    return [count * 0.8 / 60, count / 60]


def street_grid(rng, side):
    steps = ((1, 0), (-1, 0), (0, 1), (0, -1))
    pairs = [
        (f"{row}-{col}", f"{row + down}-{col + right}")
        for row in range(side)
        for col in range(side)
        for down, right in steps
        if 0 <= row + down < side and 0 <= col + right < side
    ]
    return [
        {
            "id": f"L{n}",
            "from_node": a,
            "to_node": b,
            "length_km": rng.randint(1, 4) / 2,
            "speed_kmh": [30, 36],
        }
        for n, (a, b) in enumerate(pairs)
    ]


def make_event(size, seed):
    side, venue_count, crowd_count, type_count, vehicles, people, shelter_count = SIZES[size]
    rng = random.Random(f"{size}-{seed}")
    nodes = {
        f"{row}-{col}": {"id": f"{row}-{col}", "lon": 10 + col / 100, "lat": 50 + row / 150}
        for row in range(side)
        for col in range(side)
    }
    links = street_grid(rng, side)
    places = rng.sample(sorted(nodes), venue_count + (shelter_count or crowd_count))
    venues, ends = places[:venue_count], places[venue_count:]
    weights = [rng.uniform(1, 3) for _ in range(crowd_count)]
    destinations = []
    for number, weight in enumerate(weights):
        top = round(people * weight / sum(weights))
        destinations.append(
            {
                "id": f"C{number}",
                "from_node": venues[number % venue_count],
                **({"to_nodes": ends} if shelter_count else {"to_node": ends[number]}),
                "demand": [
                    {
                        "level": name,
                        "people": [round(top * share * 0.9), round(top * share)],
                        "probability": chance,
                    }
                    for name, share, chance in LEVELS
                ],
            }
        )
    for venue in venues:
        nodes[venue]["bays"] = math.ceil(vehicles / venue_count / rng.uniform(5, 9))
    for shelter in ends[:shelter_count]:
        nodes[shelter]["shelter_capacity"] = round(people / shelter_count * rng.uniform(1.05, 1.4))
    types = [
        {
            "id": f"bus{seats[1]}",
            "available": vehicles // type_count + (rank < vehicles % type_count),
            "passengers": list(seats),
            "boarding_h": minutes(boarding),
            "alighting_h": minutes(alighting),
            "hire_cost": 200 + 4 * seats[1],
            "extra_cost": [60, 90],
            "extra_time_h": minutes(20),
        }
        for rank, (seats, boarding, alighting) in enumerate(TYPES[:type_count])
    ]
    scenario = {
        "name": f"{size}-{seed}",
        "vehicle_types": types,
        "nodes": list(nodes.values()),
        "links": links,
        "destinations": destinations,
    }
    return {
        "scenario": scenario,
        "level": "high",
        "objective": "last_arrival" if shelter_count else "last_departure",
    }


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in SIZES:
        sys.exit(f"usage: make_event.py {{{','.join(SIZES)}}} SEED")
    json.dump(make_event(sys.argv[1], int(sys.argv[2])), sys.stdout)
