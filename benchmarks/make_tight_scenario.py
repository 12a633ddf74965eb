"""Print a scenario of the second family: one venue by a river, with almost no slack anywhere.

Usage: python -m benchmarks.make_tight_scenario SIZE SEED > scenario.json

Every station has a quick path over one shared toll bridge, a quick and dirty motorway, and a slow
street. Commitments have ranges, seat counts are fractional, and buses differ in road space. Fleets,
bridge, fares and emission cap are set within 2% of what one known plan needs, so a plan exists.
"""

import json
import math
import random
import sys
from collections import Counter

from benchmarks.textbook import HIGH, LOW, per_vehicle

# size: (destinations, demand levels)
SIZES = {"tiny": (3, 2), "town": (10, 3), "city": (40, 5), "metro": (150, 5)}
SLACK = 1.02
# id: (passengers, road space, cost per km, grams of CO per km at a standstill)
BUSES = {
    "mini": ([14.5, 16], 1, 0.9, 70),
    "city": ([36, 41], 1.5, 1.9, 190),
    "coach": ([47, 50], 2, 2.2, 150),
    "bendy": ([88.5, 99], 3, 4.6, 560),
}


def vehicle_type(name):
    passengers, pce, cost_per_km, grams = BUSES[name]
    return {
        "id": name,
        "passengers": passengers,
        "pce": pce,
        "cost_per_km": [cost_per_km, round(cost_per_km * 1.15, 3)],
        "min_profit": [2 * pce, 3 * pce],
        "extra_cost": [9 * pce, 11 * pce],
        "extra_time_h": [0.03, 0.05],
        "emission_g_per_km": {"alpha": grams, "beta": -grams * 0.028, "gamma": grams * 0.0003},
        "idle_emission_g_per_h": [400 * pce, 440 * pce],
    }


def link(name, length_km, speed_kmh):
    return {
        "id": name,
        "length_km": round(length_km, 2),
        "speed_kmh": [speed_kmh * 0.85, speed_kmh],
    }


def station(rng, number, level_count, links):
    km = rng.uniform(4, 14)
    roads = {"bridge": (km, 45), "motorway": (km * 1.9 + 2, 90), "street": (km * 1.1 + 2, 36)}
    paths = []
    for road, (length_km, speed_kmh) in roads.items():
        name = f"{road}-{number}"
        links[name] = link(name, length_km * rng.uniform(0.9, 1.1), speed_kmh)
        paths.append({"id": road, "links": ["bridge", name] if road == "bridge" else [name]})
    crowd, weights = rng.randint(500, 2000), [rng.randint(1, 9) for _ in range(level_count)]
    steps = [round(crowd * (1 + 0.7 * step / level_count)) for step in range(level_count + 1)]
    demand = [
        {"level": f"level{n + 1}", "people": steps[n : n + 2], "probability": weight / sum(weights)}
        for n, weight in enumerate(weights)
    ]
    return {"id": f"S{number}", "demand": demand, "paths": paths, "fares": dict.fromkeys(BUSES, 0)}


def known_plan(rng, destination, types):
    """Yield (level, bus, path, is it extra?) for a plan with upper counts on both sides."""
    sent, seats = [], 0
    for level, demand in enumerate(destination["demand"]):
        while seats < demand["people"][HIGH]:
            bus, path = rng.choice(types), rng.choice(destination["paths"])
            sent.append((bus, path, level > 0))
            seats += bus["passengers"][LOW]
        yield from ((level, *vehicle) for vehicle in sent)
    committed = Counter((bus["id"], path["id"]) for bus, path, extra in sent if not extra)
    for path in destination["paths"]:
        counts = {bus["id"]: committed[bus["id"], path["id"]] for bus in types}
        path["preallocated"] = {name: [n // 3, n + rng.randint(0, 4)] for name, n in counts.items()}


def make_tight_scenario(size, seed):
    destination_count, level_count = SIZES[size]
    rng = random.Random(f"tight-{size}-{seed}")
    types = [vehicle_type(name) for name in BUSES]
    tolls = {bus["id"]: 5 * bus["pce"] for bus in types}
    links = {"bridge": {**link("bridge", 1.5, 50), "tolls": tolls}}
    destinations = [station(rng, n, level_count, links) for n in range(destination_count)]

    need = [Counter() for _ in range(level_count)]
    for destination in destinations:
        for level, bus, path, extra in known_plan(rng, destination, types):
            roads = [links[name] for name in path["links"]]
            lower, upper = (per_vehicle(destination, roads, bus, side) for side in (LOW, HIGH))
            need[level].update(
                {bus["id"]: 1, path["id"]: bus["pce"], "seats": upper["seats"]},
                cost=upper["loss"] + extra * upper["extra_cost"],
                grams=lower["grams"],
            )

    def most(name):
        return max(level[name] for level in need) * SLACK

    for bus in types:
        bus["available"] = math.ceil(most(bus["id"]))
    for road in links.values():
        road.update(capacity=100_000, background_traffic=[300, 400])
    links["bridge"]["capacity"] = 400 + math.ceil(most("bridge"))
    fare = math.ceil(max(level["cost"] / level["seats"] for level in need) * SLACK * 1e4) / 1e4
    for destination in destinations:
        destination["fares"] = dict.fromkeys(BUSES, fare)
    return {
        "name": f"tight-{size}-{seed}",
        "vehicle_types": types,
        "links": list(links.values()),
        "destinations": destinations,
        "emission_cap_g": math.ceil(most("grams")),
    }


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in SIZES:
        sys.exit(f"usage: make_tight_scenario {{{','.join(SIZES)}}} SEED")
    json.dump(make_tight_scenario(sys.argv[1], int(sys.argv[2])), sys.stdout)
