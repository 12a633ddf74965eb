"""Print a synthetic request with the rules of a real operation. No duration is a round number.

Usage: make_operation.py {match,day,county} SEED [SCALE] > request.json

match   12,000 leave a stadium on 60 buses in slow traffic. Each crowd sees a bus every 15 minutes
day     9,000 come from four car parks, and go back at night: depots, breaks, shifts, hourly prices
county  60 care homes, some with wheelchairs, go to three shelters in vehicles that stop on the way

SCALE multiplies the people, vehicles and bays, or in a county the homes and vehicles.
"""

import json
import random
import sys

LEVELS = [("low", 0.6, 0.3), ("medium", 0.8, 0.5), ("high", 1.0, 0.2)]


def town(rng, side, km, speed_kmh):
    """The nodes by id, and the links, of a grid of two-way streets."""
    nodes = {
        f"{r}-{c}": {"id": f"{r}-{c}", "lon": 10 + c / 100, "lat": 50 + r / 150}
        for r in range(side)
        for c in range(side)
    }
    links = []
    for r in range(side):
        for c in range(side):
            for other in filter(nodes.get, (f"{r + 1}-{c}", f"{r}-{c + 1}")):
                road = {"length_km": round(rng.uniform(*km), 3), "speed_kmh": speed_kmh}
                road |= {"signal_delay_h": [0.002, 0.011]} if rng.random() < 0.3 else {}
                for a, b in (f"{r}-{c}", other), (other, f"{r}-{c}"):
                    links.append({"id": f"L{len(links)}", "from_node": a, "to_node": b} | road)
    return nodes, links


def shares(rng, people, count):
    weights = [rng.uniform(1, 3) for _ in range(count)]
    return [round(people * weight / sum(weights)) for weight in weights]


def levels(top):
    return [
        {"level": name, "people": round(top * share), "probability": chance}
        for name, share, chance in LEVELS
    ]


def buses(count, **terms):
    """Two thirds are ordinary buses, and the rest articulated."""
    return [
        {
            "id": "bus",
            "available": count - count // 3,
            "passengers": [52, 58],
            "boarding_h": [0.05, 0.062],
            "alighting_h": [0.025, 0.031],
            "hire_cost_per_h": 125,
            "min_hire_h": 4,
        }
        | terms,
        {
            "id": "artic",
            "available": count // 3,
            "passengers": [86, 95],
            "boarding_h": [0.07, 0.088],
            "alighting_h": [0.035, 0.043],
            "hire_cost_per_h": 180,
            "min_hire_h": 4,
        }
        | terms,
    ]


def match(rng, scale):
    nodes, links = town(rng, 14, (0.4, 1.6), [29, 38])
    venue, *ends = rng.sample(sorted(nodes), 6)
    nodes[venue]["bays"] = rng.randint(8, 11) * scale
    for end in ends:
        nodes[end]["alighting_bays"] = 3 * scale
    crowds = [
        {
            "id": f"C{number}",
            "from_node": venue,
            "to_node": end,
            "demand": levels(people),
            "max_headway_h": 0.25,
            "arrivals": [[0, 0], [0.25, 0.55], [0.6, 0.9], [1, 1]],
        }
        for number, (end, people) in enumerate(
            zip(ends, shares(rng, 12_000 * scale, 5), strict=True)
        )
    ]
    scenario = {
        "vehicle_types": buses(60 * scale, extra_cost=150, extra_time_h=0.5),
        "destinations": crowds,
    }
    scenario["road_changes"] = [{"from_h": 0, "until_h": 0.8, "speed_factor": 0.6}]
    return nodes, links, scenario, "last_departure"


def day(rng, scale):
    nodes, links = town(rng, 12, (0.4, 1.6), [29, 38])
    venue, depot, *parks = rng.sample(sorted(nodes), 6)
    nodes[venue] |= {"bays": 8 * scale, "alighting_bays": 4 * scale}
    crowds = []
    for number, (park, people) in enumerate(zip(parks, shares(rng, 9_000 * scale, 4), strict=True)):
        nodes[park]["bays"] = 3 * scale
        crowds += [
            {
                "id": f"in{number}",
                "from_node": park,
                "to_node": venue,
                "demand": levels(people),
                "arrivals": [[1, 0], [3, 0.25], [5, 0.8], [6, 1]],
                "max_wait_h": 0.5,
                "arrive_by_h": 7.2,
            },
            {
                "id": f"out{number}",
                "from_node": venue,
                "to_node": park,
                "demand": levels(people),
                "arrivals": [[7.5, 0], [9, 0.3], [9.75, 0.85], [10.5, 1]],
                "max_wait_h": 1.5,
            },
        ]
    terms = {
        "depot": depot,
        "shift_h": 12,
        "max_driving_h": 4.5,
        "break_h": 0.75,
        "hire_cost_per_km": 0.8,
    }
    return (
        nodes,
        links,
        {
            "vehicle_types": buses(42 * scale, extra_cost=150, extra_time_h=2, **terms),
            "destinations": crowds,
        },
        "mean_wait",
    )


def county(rng, scale):
    nodes, links = town(rng, 26, (0.6, 2.4), [44, 55])
    garage, hospital, *places = rng.sample(sorted(nodes), 5 + 60 * scale)
    shelters, crowds = places[:3], []
    for number, home in enumerate(places[3:]):
        walking, seated = (
            rng.choice([rng.randint(2, 8), rng.randint(2, 8), rng.randint(12, 40)]),
            rng.choice([0, 0, 1, 2, 3, 7]),
        )
        for name, people, kind in (
            (f"home{number}", walking, {}),
            (f"home{number}-w", seated, {"wheelchair": True}),
        ):
            demand = [{"level": "high", "people": people, "probability": 1}]
            crowds += [
                {"id": name, "from_node": home, "to_nodes": shelters, "demand": demand} | kind
            ] * (people > 0)
    times = {"boarding_h": 0.13, "alighting_h": 0.17}
    types = [
        {
            "id": "coach",
            "available": 6 * scale,
            "passengers": 44,
            "wheelchair_places": 2,
            "depot": garage,
            "ready_h": 1.5,
        }
        | times,
        {
            "id": "van",
            "available": 8 * scale,
            "passengers": 8,
            "wheelchair_places": 4,
            "depot": hospital,
            "ready_h": 0.75,
        }
        | times,
    ]
    return (
        nodes,
        links,
        {"vehicle_types": types, "destinations": crowds, "options": {"max_stops": 5}},
        "last_arrival",
    )


KINDS = {"match": match, "day": day, "county": county}


def make_operation(kind, seed, scale=1):
    nodes, links, scenario, objective = KINDS[kind](random.Random(f"{kind}-{seed}"), scale)
    scenario = {"name": f"{kind}-{seed}", **scenario, "nodes": list(nodes.values()), "links": links}
    return {"scenario": scenario, "level": "high", "objective": objective}


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4) or sys.argv[1] not in KINDS:
        sys.exit(f"usage: make_operation.py {{{','.join(KINDS)}}} SEED [SCALE]")
    json.dump(make_operation(sys.argv[1], *map(int, sys.argv[2:])), sys.stdout)
