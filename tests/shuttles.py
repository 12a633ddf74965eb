"""Small shuttle requests, and results that have passed the independent checker."""

from itertools import permutations

from hypothesis import strategies as st

import tisem
from benchmarks.shuttles.check_results import sizing_faults, timetable_faults
from tests.scenarios import changed, level, road
from tisem.core.deadline import Deadline
from tisem.schemas.kinds.table import KINDS
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.scheduling import Scheduler

MINUTE_H = 1 / 60


def shuttle(changes=None, **request):
    """2,000 people, 10 buses of 50, 3 minutes to board and to alight, 15 minutes each way."""
    return {"scenario": changed(tisem.example("shuttle"), changes or {}), **request}


def checked(request):
    """Return the request's timetable, which must exist and pass the independent checker."""
    timetable = checked_if_any(request)
    assert timetable.last_departure_h is not None, f"{timetable.status}: {timetable.reason}"
    return timetable


def checked_if_any(request):
    """Return the result, which has a timetable that passes the checker, or says why it has none."""
    timetable = tisem.timetable(request)
    assert timetable_faults(request, tisem.dump(timetable)) == []
    return timetable


def sized(request):
    """Return the request's sizing, which must exist and pass the independent checker."""
    sizing = sized_if_any(request)
    assert sizing.levels, f"{sizing.status}: {sizing.reason}"
    return sizing


def sized_if_any(request):
    """Return the result, which has a sizing that passes the checker, or says why it has none."""
    sizing = tisem.size(request)
    assert sizing_faults(request, tisem.dump(sizing)) == []
    return sizing


def packed_for(request, watched=()):
    task = KINDS["timetable"].load(request).task
    return Scheduler(Operation(task, Ways(task, Deadline.after(60))), watched).packed


def trips_of(timetable):
    return [trip for vehicle in timetable.vehicles for trip in vehicle.trips]


@st.composite
def tiny_requests(draw):
    """At most three vehicles and about four loads. Every rule has a chance to bind."""
    rng = draw(st.randoms(use_true_random=True))
    grain = rng.choice([1, 1, 0.37])  # Times that share no grid take another path through the code.

    def minutes(low, high):
        return rng.randint(low, high) * rng.choice([1, grain])

    def sometimes(chance, **members):
        return members if rng.random() < chance else {}

    venues, goals = ["v", "w"][: rng.randint(1, 2)], ["s", "t"]
    ends = [pair for v in venues for g in goals for pair in ((v, g), (g, v))]
    links = [
        road(*pair, minutes(1, 9), speed_kmh=60, **sometimes(0.2, capacity=rng.randint(1, 3)))
        for pair in [*ends, *(("depot", venue) for venue in venues)]
    ]
    nodes = [{"id": venue, **sometimes(0.6, bays=1)} for venue in venues]
    nodes += [{"id": "s", **sometimes(0.4, shelter_capacity=rng.randint(5, 25))}, {"id": "t"}]
    types = [
        {
            "id": f"bus{seats}",
            "available": 2,
            "passengers": seats,
            "boarding_h": minutes(0, 4) * MINUTE_H,
            "alighting_h": minutes(0, 2) * MINUTE_H,
        }
        for seats in rng.choice([[10], [10, 15]])
    ]
    crowds = [
        {
            "id": f"crowd{number}",
            "from_node": rng.choice(venues),
            **rng.choice([{"to_node": "t"}, {"to_nodes": goals}]),
            "demand": [level(people)],
            **sometimes(0.25, egress_h=minutes(5, 30) * MINUTE_H),
        }
        for number, people in enumerate(
            rng.choice([[rng.randint(1, 40)], [rng.randint(1, 20), rng.randint(0, 20)]])
        )
    ]
    fleet = [
        {
            "vehicle_type": rng.choice(types)["id"],
            "count": vehicles,
            **sometimes(0.3, node="depot"),
            **sometimes(0.3, ready_h=minutes(1, 15) * MINUTE_H),
        }
        for vehicles in rng.choice([[1], [2], [1, 1], [2, 1]])
    ]
    scenario = {
        "vehicle_types": types,
        "links": links,
        "nodes": [node | {"through": False} for node in nodes],
        "destinations": crowds,
        "window_h": minutes(10, 30) * MINUTE_H,
        "options": {"gap": 0},
    }
    objective = rng.choice(["last_departure", "last_arrival"])
    return {"scenario": scenario, "fleet": fleet, "objective": objective}


@st.composite
def tiny_operations(draw, *, with_vehicle_rules=True):
    """A tiny request with the rules of a real operation, mixed at random."""
    request, rng = draw(tiny_requests()), draw(st.randoms(use_true_random=True))
    scenario = request["scenario"]

    def minutes(low, high):
        return rng.randint(low, high) * MINUTE_H

    def sometimes(part, chance, **members):
        part |= members if rng.random() < chance else {}

    for crowd in scenario["destinations"]:
        sometimes(crowd, 0.25, ready_h=minutes(1, 10))
        if not crowd.keys() & {"ready_h", "egress_h"}:
            share = rng.choice([0, 0.3, 0.8])
            sometimes(
                crowd,
                0.4,
                arrivals=[
                    [minutes(0, 5), rng.choice([0, share])],
                    [0.2, share],
                    [minutes(12, 30), 1],
                ],
            )
        sometimes(crowd, 0.15, leave_by_h=minutes(40, 60))
        sometimes(crowd, 0.15, arrive_by_h=minutes(40, 60))
        sometimes(crowd, 0.2, max_wait_h=minutes(10, 40))
        sometimes(crowd, 0.25, max_headway_h=minutes(6, 20))
    for node in scenario["nodes"][-2:]:
        sometimes(node, 0.25, alighting_bays=1)
    for _ in range(rng.choice([0, 0, 1, 2])):
        change = rng.choice([{"closed": True}, {"speed_factor": rng.choice([0.3, 0.6])}])
        change |= {"from_h": (from_h := minutes(0, 20)), "until_h": from_h + minutes(1, 20)}
        sometimes(change, 0.7, links=[link["id"] for link in rng.sample(scenario["links"], 2)])
        rng.choice([scenario, request]).setdefault("road_changes", []).append(change)
    sometimes(request, 0.2, objective="mean_wait")
    if with_vehicle_rules:
        scenario["links"] += [road(goal, "depot", rng.randint(1, 6), speed_kmh=60) for goal in "st"]
        scenario["nodes"].append({"id": "depot", "through": False})
        for bus in scenario["vehicle_types"]:
            bus["wheelchair_places"] = rng.choice([8, 10])
            sometimes(bus, 0.3, depot="depot", ready_h=minutes(0, 5))
            sometimes(bus, 0.25, shift_h=minutes(30, 70))
            sometimes(bus, 0.25, max_driving_h=minutes(15, 30), break_h=minutes(3, 12))
            sometimes(bus, 0.3, hire_cost_per_h=60, min_hire_h=0.5, hire_cost_per_km=1)
        for crowd in scenario["destinations"]:
            sometimes(crowd, 0.15, wheelchair=True)
            sometimes(crowd, 0.15, boarding_h=minutes(0, 6), alighting_h=minutes(0, 3))
            sometimes(crowd, 0.1, vehicle_types=["bus10"])
        sometimes(scenario["options"], 0.15, keep_to_line=True)
        scenario["links"] += [road(*ends, rng.randint(1, 4), speed_kmh=60) for ends in ("st", "ts")]
        if any(node["id"] == "w" for node in scenario["nodes"]):
            scenario["links"] += [
                road(*ends, rng.randint(1, 4), speed_kmh=60) for ends in ("vw", "wv")
            ]
            sometimes(
                scenario,
                0.2,
                lines=[{"id": "red", "stops": rng.choice([list("vwt"), list("wvst")])}],
            )
        sometimes(scenario["options"], 0.25, max_stops=rng.randint(2, 4))
    return request


def tiny_multi_stop_request(rng):
    """Return a request in which two or three small crowds may share one or two buses.

    Promises, breaks, bays and road changes each have a chance to bind.
    """

    def minutes(low, high):
        return rng.randint(low, high) * MINUTE_H

    def sometimes(chance, **members):
        return members if rng.random() < chance else {}

    venues = ["v", "w"]
    goals = ["s", "t"]
    links = []
    for pair in permutations([*venues, *goals], 2):
        # Venues are near each other, and so are goals, so that sharing a bus often pays.
        is_short = set(pair) in (set(venues), set(goals))
        links.append(
            road(*pair, rng.randint(1, 3) if is_short else rng.randint(5, 9), speed_kmh=60)
        )
    nodes = [{"id": venue, **sometimes(0.5, bays=1)} for venue in venues]
    nodes += [{"id": goal, **sometimes(0.3, alighting_bays=1)} for goal in goals]
    bus = {
        "id": "bus10",
        "available": rng.randint(1, 2),
        "passengers": 10,
        "boarding_h": minutes(1, 4),
        "alighting_h": minutes(0, 2),
        **sometimes(0.3, max_driving_h=minutes(15, 25), break_h=minutes(3, 12)),
    }
    crowds = [
        {
            "id": f"crowd{number}",
            "from_node": rng.choice(venues),
            "to_node": rng.choice(goals),
            "demand": [level(rng.choice([rng.randint(1, 5), rng.randint(1, 12)]))],
            **sometimes(0.3, ready_h=minutes(1, 10)),
            **sometimes(0.15, egress_h=minutes(3, 12)),
            **sometimes(0.15, leave_by_h=minutes(25, 40)),
            **sometimes(0.2, arrive_by_h=minutes(25, 45)),
            **sometimes(0.25, max_wait_h=minutes(5, 25)),
            **sometimes(0.1, max_headway_h=minutes(6, 20)),
        }
        for number in range(rng.randint(2, 3))
    ]
    scenario = {
        "vehicle_types": [bus],
        "links": links,
        "nodes": [node | {"through": False} for node in nodes],
        "destinations": crowds,
        "options": {"gap": 0},
    }
    sharing = rng.choice([["max_stops"], ["max_stops"], ["lines"], ["max_stops", "lines"]])
    if "max_stops" in sharing:
        scenario["options"]["max_stops"] = rng.randint(3, 4)
    if "lines" in sharing:
        stops = [*rng.sample(venues, 2), *rng.sample(goals, 2)]
        scenario["lines"] = [{"id": "red", "stops": stops}]
    for _ in range(rng.choice([0, 0, 1, 2])):
        from_h = minutes(0, 20)
        change = {"from_h": from_h, "until_h": from_h + minutes(3, 20)}
        change |= rng.choice([{"closed": True}, {"speed_factor": rng.choice([0.3, 0.6])}])
        change |= sometimes(0.7, links=[link["id"] for link in rng.sample(links, 3)])
        scenario.setdefault("road_changes", []).append(change)
    objective = rng.choice(["last_departure", "last_arrival", "last_arrival", "mean_wait"])
    return {"scenario": scenario, "objective": objective}
