"""Tiny shuttle requests, and the best timetable for each by trying every order of trips."""

import math

from hypothesis import strategies as st

import tisem
from benchmarks.shuttles.check_timetable import busiest, check
from benchmarks.shuttles.event import Event
from benchmarks.sizings import request_behind
from tests.scenarios import changed, level, road
from tisem.schemas.kinds.table import KINDS
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.scheduling import Scheduler
from tisem.solvers.deadline import Deadline

MINUTE_H = 1 / 60


def shuttle(changes=None, **request):
    """2,000 people, 10 buses of 50, 3 minutes to board and to alight, 15 minutes each way."""
    return {"scenario": changed(tisem.example("shuttle"), changes or {}), **request}


def checked(request):
    timetable = tisem.timetable(request)
    assert check(request, tisem.dump(timetable)) == []
    return timetable


def sized(request):
    """Each level's timetable must pass the independent checker, with exactly its vehicles."""
    sizing = tisem.size(request)
    for each in sizing.levels:
        assert check(request_behind(request, tisem.dump(each)), tisem.dump(each.timetable)) == []
        assert getattr(each.timetable, f"{sizing.objective}_h") <= sizing.within_h + 1e-6
        extras = (by_level[each.level].high for by_level in sizing.extra.values())
        assert [group.count for group in each.fleet] == [*sizing.committed.values(), *extras]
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


def best_by_brute_force_h(request, most_trips=5, below_h=math.inf):
    """Every order of trips, each as early as those before it allow. Drives are single links."""
    event, best_h = Event(request), below_h
    buses = [event.types[g["vehicle_type"]] for g in event.fleet for _ in range(g["count"])]
    starts = [(g.get("node"), g.get("ready_h", 0)) for g in event.fleet for _ in range(g["count"])]

    def earliest_h(spans, from_h, lasting_h, most):
        moments = sorted({from_h, *(until_h for _, until_h, _ in spans if until_h > from_h)})
        return next(h for h in moments if busiest([*spans, (h, h + lasting_h, 1)]) <= most)

    def trip(vehicle, crowd, goal, load, free, left, used):
        """When it boards, departs and arrives, and what is then held."""
        (place, free_h), bus, venue = (
            free[vehicle],
            buses[vehicle],
            event.crowds[crowd]["from_node"],
        )
        used, road_out = dict(used), event.links[venue + goal]
        if place is not None:
            back = event.links[place + venue]
            free_h = earliest_h(used.get(back["id"], ()), free_h, event.window_h, back["room"])
            used[back["id"]] = (*used.get(back["id"], ()), (free_h, free_h + event.window_h, 1))
            free_h += back["hours"]
        gone = 1 - (left[crowd] - load) / event.people[crowd]
        board_h = max(
            free_h,
            used.get("now", 0),
            event.crowds[crowd].get("egress_h", 0) * gone - bus["boarding_h"],
        )
        while True:
            bays, entries = event.nodes[venue].get("bays", math.inf), used.get(road_out["id"], ())
            in_bay_h = earliest_h(used.get(venue, ()), board_h, bus["boarding_h"], bays)
            depart_h = earliest_h(
                entries, in_bay_h + bus["boarding_h"], event.window_h, road_out["room"]
            )
            if depart_h - bus["boarding_h"] < board_h + 1e-9:
                break
            board_h = depart_h - bus["boarding_h"]
        used[venue], used["now"] = (*used.get(venue, ()), (board_h, depart_h, 1)), board_h
        used[road_out["id"]] = (*entries, (depart_h, depart_h + event.window_h, 1))
        return depart_h, depart_h + road_out["hours"], used

    def extend(free, left, places, used, end_h, trips):
        nonlocal best_h
        if end_h >= best_h - 1e-9:
            return
        if not any(left.values()):
            best_h = end_h
        alike = {(id(bus), at): n for n, (bus, at) in enumerate(zip(buses, free, strict=True))}
        for vehicle in alike.values() if trips < most_trips else ():
            seats = buses[vehicle]["seats"]
            for crowd, goal in ((c, g) for c in left for g in event.ends(c)):
                full = min(seats, left[crowd], places[goal])
                for load in {full, min(full, left[crowd] % seats)} - {0}:
                    depart_h, arrive_h, held = trip(vehicle, crowd, goal, load, free, left, used)
                    after = (goal, arrive_h + buses[vehicle]["alighting_h"])
                    extend(
                        [*free[:vehicle], after, *free[vehicle + 1 :]],
                        left | {crowd: left[crowd] - load},
                        places | {goal: places[goal] - load},
                        held,
                        max(end_h, depart_h if event.objective == "last_departure" else arrive_h),
                        trips + 1,
                    )

    places = {goal: event.nodes[goal].get("shelter_capacity", math.inf) for goal in "st"}
    extend(starts, dict(event.people), places, {}, 0, 0)
    return best_h
