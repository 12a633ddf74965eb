"""Maps: routes against an independent router, the import's growth, and stored networks."""

import json
import os
import random
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import osmium

from benchmarks.measuring import compared, in_turns
from tests.maps import grid_xml, on_map
from tisem.network.graph import RoadGraph
from tisem.network.importing.assembly import read_network
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions
from tisem.report.geojson import Lines
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.roads import Roads
from tools.browser import planner_page
from tools.rig import Rig

PAIRS = 200
BUS = ImportOptions()
# By default Valhalla moves a point to a junction nearby, or to a better-connected road.
_JUST_THERE = {"node_snap_tolerance": 0, "minimum_reachability": 0}


def imported(file):
    return read_network(file, BUS, Notes())


class Valhalla:
    """The programs of an unzipped pyvalhalla wheel, whose folder VALHALLA names."""

    def __init__(self, extract, folder, *, with_tracks):
        self._home = Path(os.environ["VALHALLA"]) / "valhalla"
        folder.mkdir()
        self._config, pbf = folder / "config.json", folder / "map.osm.pbf"
        with osmium.SimpleWriter(pbf) as writer:
            for part in osmium.FileProcessor(extract):
                if with_tracks or part.tags.get("highway") != "track":
                    writer.add(part)
        script = self._home / "valhalla_build_config.py"
        distance = "--service-limits-max-distance-disable-hierarchy-culling=500000"
        make = [sys.executable, "-P", script, f"--mjolnir-tile-dir={folder}/tiles", distance]
        self._config.write_bytes(subprocess.check_output(make))
        self._run("valhalla_build_tiles", "-c", self._config, pbf).check_returncode()

    def _run(self, program, *words):
        return subprocess.run([self._home / "bin" / program, *words], capture_output=True)

    def route(self, *places):
        sizes = {"height": BUS.height_m, "width": BUS.width_m, "length": BUS.length_m}
        options = {"shortest": True, "disable_hierarchy_pruning": True, "weight": BUS.weight_t}
        request = {
            "locations": [{"lon": p["lon"], "lat": p["lat"], **_JUST_THERE} for p in places],
            "costing": "bus",
            "costing_options": {"bus": options | sizes},
        }
        reply = self._run("valhalla_service", self._config, "route", json.dumps(request)).stdout
        return json.loads(reply[reply.rfind(b'{"trip"') :])["trip"] if b'{"trip"' in reply else None


def random_places(network, count):
    """Evenly along the roads that a bus can both reach and leave, and stop on."""
    rng, roads = random.Random(1), Roads().changed_by(network)
    usable = np.flatnonzero(roads.round_trip_links & roads.links.may_stop)
    links = [roads.links[row] for row in usable.tolist()]
    lines = Lines(Scenario((), roads.links, roads.banned_turns, (), nodes=roads.nodes))
    for number, link in enumerate(rng.choices(links, [m.length_km for m in links], k=count)):
        line = lines.along([link.id])
        first, share = rng.randrange(len(line) - 1), rng.uniform(0.2, 0.8)
        lon, lat = np.array(line[first]) * (1 - share) + np.array(line[first + 1]) * share
        yield {"id": f"place {number}", "lon": lon, "lat": lat}


def shortest_routes(network, count):
    """Pairs of places, each with the links of our shortest route."""
    places = list(random_places(network, 2 * count))
    graph = RoadGraph(load_scenario(on_map(network, places)))
    lengths_km = graph.links.column("length_km")
    for start, goal in zip(places[::2], places[1::2], strict=True):
        route = graph.route(graph.tree(lengths_km, start["id"]), goal["id"])
        yield start, goal, [graph.links[number] for number in route]


def against_valhalla(folder, data):
    """Valhalla sends buses down farm tracks and we do not, so it is also given a map with none."""
    for extract in sorted((data / "networks/osm").iterdir()):
        ours = list(shortest_routes(imported(extract), PAIRS))
        shares = []
        for with_tracks in (True, False):
            valhalla = Valhalla(
                extract, folder / f"{extract.name}-{with_tracks}", with_tracks=with_tracks
            )
            errors = [
                sum(link.length_km for link in links) / trip["summary"]["length"] - 1
                if trip
                else -1
                for start, goal, links in ours
                for trip in [valhalla.route(start, goal)]
            ]
            shares.append(sum(abs(error) <= 0.03 for error in errors) / PAIRS)
        longer, shorter = sum(e > 0.03 for e in errors), sum(e < -0.03 for e in errors)
        measured = (
            f"ours is longer on {longer} and shorter on {shorter}; {shares[0]:.2f} with tracks"
        )
        yield f"{extract.name}, within 3% / all {PAIRS}", measured, f"{shares[1]:.2f}"


def ratios(folder):
    files = {side: folder / f"{side}.osm" for side in (71, 101, 224)}
    for side, file in files.items():
        file.write_text(grid_xml(side))
    times_s = in_turns(
        3, partial(imported, files[224]), lambda: [imported(files[71]) and None for _ in range(10)]
    )
    yield compared("import per link, 199,808 / 19,880", *times_s)

    network, timings = imported(files[101]), {}
    places = list(random_places(network, 2))
    inline = on_map(network, places)
    with Rig(folder / "rig", api_processes=1) as rig:
        rig.start_redis(), rig.start_api()
        rig.client.store_network("grid", network)
        for name, scenario in {
            "stored": on_map({"network": "grid"}, places),
            "inline": inline,
        }.items():
            request = {"scenario": scenario, "allocations": [], "people": {"crowd": 500}}
            options = {"data": json.dumps(request), "headers": {"Content-Type": "application/json"}}
            timings[name] = lambda options=options: rig.post(
                "/v1/dispatches", **options
            ).raise_for_status()
        yield compared(
            "accepting a dispatch on 40,400 links, inline / stored",
            *in_turns(7, timings["inline"], timings["stored"]),
        )
        yield panning(rig, "grid")


_WATCH_FRAMES = """() => {
  window.frames_ms = [];
  let last = performance.now();
  const note = (now) => { frames_ms.push(now - last); last = now; requestAnimationFrame(note); };
  requestAnimationFrame(note);
}"""


def panning(rig, network):
    with planner_page(rig.url) as page:
        page.goto(rig.url)
        for name in ("Start from a map", network):
            page.get_by_role("button", name=name).click()
        page.locator("#editor-map canvas").first.hover(force=True)
        page.wait_for_timeout(1_000)
        page.evaluate(_WATCH_FRAMES)
        for way in (1, -1) * 3:
            page.mouse.move(500 - 150 * way, 400)
            page.mouse.down()
            page.mouse.move(500 + 150 * way, 400, steps=40)
            page.mouse.up()
        frames_ms = page.evaluate("frames_ms")
    slow_ms, longest_ms = np.percentile(frames_ms, 95), max(frames_ms)
    measured = f"{slow_ms:.0f} ms; the longest {longest_ms:.0f} ms"
    return "panning on those, 95th percentile of frames / 60 Hz", measured, f"{slow_ms * 0.06:.2f}"
