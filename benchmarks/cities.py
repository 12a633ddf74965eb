"""Whole cities: driving times against real runs, timetables on Porto, and the growth of routing."""

import csv
import random
import time
from dataclasses import replace
from functools import partial

import numpy as np
import requests

from benchmarks.maps import imported, panning, random_places
from benchmarks.measuring import compared, in_turns, run, saved
from tests.maps import grid_xml
from tests.scenarios import level
from tisem.core.deadline import Deadline
from tisem.network.importing.timed_drives import Drive, routes_of
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.roads import Roads, with_roads
from tisem.shuttles.problem.ways import Ways
from tools.rig import TISEM, Rig

STOP_MIN = 0.4  # taken off a timetabled run for each stop that it makes


def driving_times(_folder, data):
    """Every third row was kept aside when the delays were fitted."""
    with (data / "driving-times/stretches.csv").open() as file:
        rows = list(enumerate(csv.DictReader(file)))
    pooled = []
    for city in dict.fromkeys(row["map"] for _, row in rows):
        own = [(number, row) for number, row in rows if row["map"] == city]
        ends = [
            [float(row[f"{e}_{c}"]) for e in ("from", "to") for c in ("lon", "lat")]
            for _, row in own
        ]
        roads = Roads().changed_by(imported(data / f"networks/osm/{city}.osm.pbf"))
        roads, routes = routes_of(roads, [Drive(tuple(e[:2]), tuple(e[2:])) for e in ends])
        groups = {}
        for (number, row), route in zip(own, routes, strict=True):
            stops, use = int(row["stops_between"] or 0), "fitted" if number % 3 else "kept aside"
            minutes = float(row["minutes"]) - STOP_MIN * stops
            shares = minutes / 60 / roads.links.trip_h[route].sum(axis=0)
            groups.setdefault("less its stops" if stops else use, []).append(shares)
        pooled += groups.get("kept aside", [])
        yield from (_spread(f"{city}, {name}", groups[name]) for name in sorted(groups))
    yield _spread("all kept aside", pooled)


def _spread(case, shares):
    fast, slow = np.transpose(shares)
    measured = f"{len(slow)} runs; {np.mean(slow > 1):.0%} slower, {np.mean(fast < 1):.0%} faster"
    return (
        f"{case}: median run / slow end",
        f"{measured} than the interval",
        f"{np.median(slow):.3f}",
    )


def _buses(count):
    return [
        {"id": "bus", "available": count, "passengers": 50, "boarding_h": 0.05, "alighting_h": 0.03}
    ]


def stadium(places, limit_s):
    venue, *stations = places[:6]
    return {
        "places": [venue | {"bays": 10}, *stations],
        "vehicle_types": _buses(60),
        "destinations": [
            {"id": s["id"], "from_node": venue["id"], "to_node": s["id"], "demand": [level(people)]}
            for s, people in zip(stations, (4000, 3000, 2500, 1500, 1000), strict=True)
        ],
        "options": {"time_limit_s": limit_s},
    }


def evacuation(places, limit_s):
    shelters, homes, rng = places[:3], places[3:], random.Random(1)
    goals = [shelter["id"] for shelter in shelters]
    return {
        "places": [*(each | {"shelter_capacity": 20 * len(homes)} for each in shelters), *homes],
        "vehicle_types": _buses(40),
        "destinations": [
            {
                "id": h["id"],
                "from_node": h["id"],
                "to_nodes": goals,
                "demand": [level(rng.randint(5, 80))],
            }
            for h in homes
        ],
        "options": {"time_limit_s": limit_s},
    }


def porto(folder, data):
    file = data / "networks/osm/porto.osm.pbf"
    with Rig(folder / "rig", api_processes=1) as rig:
        client, headers = rig.start_all().client, {"Content-Type": "application/octet-stream"}
        started_s = time.perf_counter()
        reply = requests.put(f"{rig.url}/v1/networks/porto", file.read_bytes(), headers=headers)
        stored_s, network = time.perf_counter() - started_s, client.network("porto")
        kept_mb = max(map(rig.redis.memory_usage, rig.redis.keys("tisem:network:*"))) / 2**20
        measured = f"{reply.json()['links']:,} links in {stored_s:.0f} s; {kept_mb:.0f} MB"
        yield "stored / its .pbf file", measured, f"{kept_mb * 2**20 / file.stat().st_size:.1f}"
        places = list(random_places(network, 303))

        def timed(scenario):
            started_s = time.perf_counter()
            found = client.timetable({"scenario": scenario | {"network": "porto"}})
            return 60 * found.last_departure_h, time.perf_counter() - started_s

        for first in (0, 6, 12):
            (quick_min, seconds), (slow_min, _) = (
                timed(stadium(places[first:], s)) for s in (5, 45)
            )
            measured = f"{quick_min:.1f} min against {slow_min:.1f}; {seconds:.1f} s at the client"
            yield "12,000 people, 5 s / 45 s", measured, f"{quick_min / slow_min:.3f}"
        minutes, seconds = timed(evacuation(places, 30))
        yield "300 origins, time / its limit of 30 s", f"{minutes:.0f} min", f"{seconds / 30:.2f}"
        yield panning(rig, "porto")
    inline = saved(network | evacuation(places, 30), folder / "inline.json")
    ours = run(TISEM, "timetable", inline, "--json")
    measured = f"{ours.output['status']}; {ours.seconds:.0f} s, {ours.peak_mb:.0f} MB"
    yield "300 origins, roads inline, memory / 1.5 GB", measured, f"{ours.peak_mb / 1536:.2f}"


def _prepare_routes(roads, places):
    scenario = evacuation(places, 60) | {"network": "grid"}
    task = KINDS["timetable"].load(with_roads({"scenario": scenario}, replace(roads))).task
    return Ways(task, Deadline.after(60)).run_ms


def route_growth(folder):
    """From a stored network to each route, and each empty run's time."""
    cases = {}
    for side in (79, 250):
        (file := folder / f"{side}.osm").write_text(grid_xml(side))
        roads = Roads().changed_by(network := imported(file))
        for origins in (30, 300):
            places = list(random_places(network, origins + 3))
            cases[len(roads.links), origins] = partial(_prepare_routes, roads, places)
    times_s = dict(zip(cases, in_turns(3, *cases.values()), strict=True))
    (few, _), *_, (many, _) = cases
    yield compared(f"30 origins, {many:,} links / {few:,}", times_s[many, 30], times_s[few, 30])
    yield compared(f"{many:,} links, 300 origins / 30", times_s[many, 300], times_s[many, 30])
