"""Print a small request that mixes the shuttle rules at random.

Usage: make_mixed.py SEED [timetable|sizing] > request.json

The map is connected, and every road has a road back. Standard library only. A seed fixes the
output, so changing the order of the random draws changes every request.
"""

import json
import random
import sys

PROMISES = ("leave_by_h", "arrive_by_h", "max_wait_h", "max_headway_h")
OBJECTIVES = ["last_departure", "last_departure", "last_arrival", "mean_wait"]
NEWS = [
    "none",
    "none",
    "delay",
    "delay",
    "out",
    "remaining",
    "remaining",
    "fleet",
    "slow",
    "closed",
]


class Dice(random.Random):
    """Random draws for one request, which has its own density of rules and precision of times."""

    def __init__(self, seed):
        super().__init__(f"mixed-{seed}")
        self.density = self.choice([0.6, 1, 1, 1.5])
        self.decimals = self.choice([2, 2, 3])

    def maybe(self, chance):
        return self.random() < chance * self.density

    def hours(self, low, high):
        return round(self.uniform(low, high), self.decimals)


def make_timetable(seed, time_limit_s=2):
    """Return the timetable request of a seed."""
    dice = Dice(seed)
    names = [f"n{number}" for number in range(dice.randint(2, 6))]
    nodes = {name: _node(dice, name) for name in names}
    links = _links(dice, names)
    for node in nodes.values():
        if dice.maybe(0.3):
            node["bays"] = dice.randint(1, 2)
        if dice.maybe(0.2):
            node["alighting_bays"] = dice.randint(1, 2)
    type_names = ["bus", "van"][: dice.choice([1, 1, 2])]
    scenario = {
        "name": f"mixed-{seed}",
        "vehicle_types": [_vehicle_type(dice, name, names) for name in type_names],
        "nodes": list(nodes.values()),
        "links": links,
    }
    if len(names) > 2 and dice.maybe(0.3):
        scenario["lines"] = [
            {"id": f"line{number}", "stops": dice.sample(names, dice.randint(3, len(names)))}
            for number in range(dice.randint(1, 2))
        ]
    options = {"time_limit_s": time_limit_s}
    if dice.maybe(0.2):
        options["max_stops"] = dice.randint(2, 5)
    if dice.maybe(0.12):
        options["keep_to_line"] = True
    scenario["destinations"] = []
    for _ in range(dice.choice([1, 2, 2, 3, 3, 4])):
        scenario["destinations"].append(_next_crowd(dice, scenario, nodes))
    scenario["options"] = options
    if changes := _road_changes(dice, links):
        scenario["road_changes"] = changes
    return {"scenario": scenario, "objective": dice.choice(OBJECTIVES)}


def _node(dice, name):
    lon = round(10 + dice.random() / 10, 4)
    lat = round(50 + dice.random() / 10, 4)
    return {"id": name, "lon": lon, "lat": lat}


def _links(dice, names):
    """Return a random tree of two-way roads, and up to three more."""
    pairs = {(dice.choice(names[:number]), names[number]) for number in range(1, len(names))}
    pairs |= {tuple(sorted(dice.sample(names, 2))) for _ in range(dice.randint(0, 3))}
    links = []
    for pair in sorted(pairs):
        road = {
            "length_km": round(dice.uniform(1, 9), 1),
            "speed_kmh": dice.choice([30, 40, [25, 35]]),
        }
        if dice.maybe(0.1):
            road["signal_delay_h"] = 0.01
        if dice.maybe(0.06):
            road["capacity"] = dice.randint(2, 6)
        for start, end in (pair, pair[::-1]):
            links.append({"id": f"{start}-{end}", "from_node": start, "to_node": end} | road)
    return links


def _vehicle_type(dice, name, node_names):
    bus = {
        "id": name,
        "available": dice.randint(1, 4),
        "passengers": dice.choice([30, 50] if name == "bus" else [12, 20]),
        "boarding_h": dice.hours(0.02, 0.12),
        "alighting_h": dice.hours(0.02, 0.08),
    }
    if dice.maybe(0.35):
        bus["depot"] = dice.choice(node_names)
    if dice.maybe(0.2):
        bus["ready_h"] = dice.hours(0, 0.8)
    if dice.maybe(0.25):
        bus["shift_h"] = dice.hours(1.5, 6)
    if dice.maybe(0.25):
        bus["max_driving_h"] = dice.hours(0.6, 2)
        bus["break_h"] = dice.hours(0.1, 0.6)
    if dice.maybe(0.35):
        bus["hire_cost_per_h"] = dice.choice([60, 100])
        if dice.maybe(0.5):
            bus["min_hire_h"] = dice.choice([1, 2, 4])
    if dice.maybe(0.2):
        bus["hire_cost_per_km"] = 1.5
    if dice.maybe(0.6):
        bus["hire_cost"] = dice.choice([50, 100, 300])
    if dice.maybe(0.3):
        bus["wheelchair_places"] = dice.randint(1, 4)
    return bus


def _next_crowd(dice, scenario, nodes):
    """Return one more crowd for the scenario. It may make the node that it goes to a shelter."""
    types = scenario["vehicle_types"]
    start, goal = _ends(dice, scenario, list(nodes))
    crowd = {"id": f"c{len(scenario['destinations'])}", "from_node": start}
    people = dice.choice([dice.randint(1, 30), dice.randint(20, 160)])
    if len(nodes) > 2 and dice.maybe(0.12):
        others = [name for name in nodes if name not in (start, goal)]
        crowd["to_nodes"] = [goal, dice.choice(others)]
        if dice.maybe(0.5):
            nodes[goal]["shelter_capacity"] = dice.randint(40, 300)
    else:
        crowd["to_node"] = goal
    if any("wheelchair_places" in bus for bus in types) and dice.maybe(0.4):
        crowd["wheelchair"] = True
        people = dice.randint(1, 7)
    elif len(types) > 1 and dice.maybe(0.2):
        crowd["vehicle_types"] = [dice.choice(types)["id"]]
    arrival, all_there_h = _arrival(dice)
    crowd |= arrival
    crowd |= _promises(dice, all_there_h)
    for field in ("boarding_h", "alighting_h"):
        if dice.maybe(0.12):
            crowd[field] = dice.hours(0.01, 0.2)
    crowd["demand"] = [{"level": "high", "people": people, "probability": 1}]
    return crowd


def _ends(dice, scenario, names):
    """Return where a crowd starts and ends: often along a line, or at the first crowd's venue."""
    crowds = scenario["destinations"]
    start, goal = dice.sample(names, 2)
    if "lines" in scenario and dice.random() < 0.7:
        stops = dice.choice(scenario["lines"])["stops"]
        on, off = sorted(dice.sample(range(len(stops)), 2))
        return stops[on], stops[off]
    if crowds and dice.random() < 0.4 and crowds[0]["from_node"] != goal:
        return crowds[0]["from_node"], goal
    return start, goal


def _arrival(dice):
    """Return the fields that say how a crowd reaches the kerb, and when all of it is there."""
    if dice.maybe(0.3):
        times_h = sorted({dice.hours(0, 2) for _ in range(dice.randint(1, 4))})
        shares = sorted(dice.choice([0, 0.5, round(dice.random(), 2)]) for _ in times_h[1:])
        points = [list(point) for point in zip(times_h, [*shares, 1], strict=True)]
        return {"arrivals": points}, times_h[-1]
    fields = {}
    if dice.maybe(0.3):
        fields["ready_h"] = dice.hours(0, 1.5)
    if dice.maybe(0.25):
        fields["egress_h"] = dice.hours(0.1, 1)
    return fields, fields.get("ready_h", 0) + fields.get("egress_h", 0)


def _promises(dice, all_there_h):
    ranges_h = {
        "leave_by_h": (all_there_h + 0.2, all_there_h + 3),
        "arrive_by_h": (all_there_h + 0.5, all_there_h + 3.5),
        "max_wait_h": (0.2, 2.5),
        "max_headway_h": (0.2, 1.2),
    }
    return {name: dice.hours(*range_h) for name, range_h in ranges_h.items() if dice.maybe(0.14)}


def _road_changes(dice, links):
    changes = []
    while dice.maybe(0.35) and len(changes) < 3:
        from_h = dice.hours(0, 1.5)
        change = {"from_h": from_h, "until_h": round(from_h + dice.hours(0.1, 1), 3)}
        if dice.random() < 0.75:
            change["links"] = [link["id"] for link in dice.sample(links, dice.randint(1, 2))]
        if dice.random() < 0.5:
            change["closed"] = True
        else:
            change["speed_factor"] = dice.choice([0.3, 0.5, 0.8])
        changes.append(change)
    return changes


def make_sizing(seed, time_limit_s=3):
    """Return the sizing request of a seed."""
    request = make_timetable(f"s{seed}", time_limit_s)
    rng = random.Random(f"sizing-{seed}")
    crowds = request["scenario"]["destinations"]
    for bus in request["scenario"]["vehicle_types"]:
        bus["available"] += rng.randint(1, 4)
        bus["extra_cost"] = rng.choice([0, 20, 80])
        bus["extra_time_h"] = rng.choice([0, 0.2, 0.6])
    if rng.random() < 0.7:
        for crowd in crowds:
            most = crowd["demand"][0]["people"]
            crowd["demand"] = [
                {"level": "low", "people": (most + 1) // 2, "probability": 0.6},
                {"level": "high", "people": most, "probability": 0.4},
            ]
    has_promises = any(promise in crowd for crowd in crowds for promise in PROMISES)
    if rng.random() < 0.8 or not has_promises:
        request["within_h"] = round(rng.uniform(1.5, 4), 2)
    return request


def make_news(timetable, request, rng):
    """Return the time, and up to two pieces of news, for a timetable that is being driven."""
    scenario = request["scenario"]
    before_h = timetable.get("now_h") or 0
    left_h = max(timetable["last_departure_h"] - before_h, 0.2)
    now_h = round(before_h + rng.uniform(0, 0.3) * left_h, 3)
    news = {"now_h": max(now_h, before_h)}
    running = [each["id"] for each in timetable["vehicles"] if each.get("out_h") is None]
    for kind in rng.sample(NEWS, rng.choice([1, 1, 1, 2])):
        if kind == "delay" and running:
            delay = {"delay_h": round(rng.uniform(0.02, 0.4), 2)}
            news.setdefault("vehicles", {})[rng.choice(running)] = delay
        elif kind == "out" and len(running) > 1:
            news.setdefault("vehicles", {})[rng.choice(running)] = {"out": True}
        elif kind == "remaining":
            crowd = rng.choice(scenario["destinations"])
            news["remaining"] = {crowd["id"]: rng.randint(0, 4 if crowd.get("wheelchair") else 80)}
        elif kind == "fleet":
            bus = rng.choice(scenario["vehicle_types"])
            news["more_fleet"] = [{"vehicle_type": bus["id"], "count": 1}]
        elif kind in ("slow", "closed"):
            from_h = round(now_h + rng.uniform(0, 0.4), 2)
            change = {"links": [rng.choice(scenario["links"])["id"]], "from_h": from_h}
            change["until_h"] = round(from_h + rng.uniform(0.1, 0.6), 2)
            change |= {"closed": True} if kind == "closed" else {"speed_factor": 0.5}
            news["road_changes"] = [change]
    return news


if __name__ == "__main__":
    makers = {"timetable": make_timetable, "sizing": make_sizing}
    kind = sys.argv[2] if len(sys.argv) == 3 else "timetable"
    if len(sys.argv) not in (2, 3) or kind not in makers:
        sys.exit(__doc__)
    json.dump(makers[kind](int(sys.argv[1])), sys.stdout)
