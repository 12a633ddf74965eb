"""Finding routes and importing, on street grids."""

import random
from collections import defaultdict
from dataclasses import replace
from functools import partial

import tisem
from benchmarks.make_scenario import make_scenario, street_grid
from benchmarks.measuring import compared, in_turns, seconds
from tisem.core.deadline import Deadline
from tisem.kinds.common.routing import with_routes
from tisem.network.importing.assembly import read_network
from tisem.network.importing.notes import Notes
from tisem.network.importing.records import ImportOptions
from tisem.schemas.scenario.loading import load_scenario


def ratios(folder):
    rng, scenario = random.Random(1), make_scenario("metro", 1)
    links = [link | {"capacity": 400} for link in street_grid(rng, 101).values()]
    places = rng.sample(sorted({link["from_node"] for link in links}), 108)
    destinations = [
        {
            "id": each["id"],
            "demand": each["demand"],
            "from_node": places[n % 8],
            "to_node": places[n + 8],
        }
        for n, each in enumerate(scenario["destinations"][:100])
    ]
    scenario = {
        "vehicle_types": scenario["vehicle_types"],
        "links": links,
        "destinations": destinations,
    }
    (routes_s,) = in_turns(2, partial(with_routes, load_scenario(scenario), Deadline.after(300)))
    rest_s = seconds(lambda: tisem.solve(scenario)) - routes_s
    yield compared("routes / the rest of the plan, 40,400 links", routes_s, rest_s)

    yield turns(scenario, "the grid")

    counts = (len(links), len(links) // 10)
    large, small = (importer(folder / str(count), links[:count]) for count in counts)
    # Ten small imports take as long as one large one, so the machine's noise falls evenly.
    times_s = in_turns(7, large, lambda: [small() and None for _ in range(10)])
    yield compared("import per link, 40,400 / 4,040", *times_s)


def lima(_folder, data):
    """Needs the GMNS folder of Lima, Ohio, which is not ours to ship."""
    network = read_network(data / "networks/lima", ImportOptions(length_unit="ft"), Notes())
    zones = [node["id"] for node in network["nodes"] if "through" in node]
    demand = [{"level": "all", "people": 100, "probability": 1}]
    destinations = [
        {"id": zone, "from_node": "100002", "to_node": zone, "demand": demand}
        for zone in random.Random(1).sample(zones, 100)
    ]
    buses = [{"id": "bus", "available": 200, "passengers": 50}]
    yield turns({**network, "vehicle_types": buses, "destinations": destinations}, "Lima")


def turns(scenario, name):
    """Routes with 1,000 random turns banned, against routes with none."""
    free, leaving = load_scenario(scenario), defaultdict(list)
    for link in free.links:
        leaving[link.from_node].append(link.id)
    every_turn = [(link.id, after) for link in free.links for after in leaving[link.to_node]]
    banned = replace(free, banned_turns=frozenset(random.Random(1).sample(every_turn, 1000)))
    searches = (partial(with_routes, each, Deadline.after(600)) for each in (banned, free))
    return compared(f"routes on {name}, 1,000 banned turns / none", *in_turns(5, *searches))


def importer(folder, links):
    folder.mkdir()
    nodes = sorted({link[end] for link in links for end in ("from_node", "to_node")})
    rows = (f"{m['id']},{m['from_node']},{m['to_node']},{m['length_km']},50\n" for m in links)
    (folder / "node.csv").write_text("\n".join(["node_id", *nodes, ""]))
    (folder / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,length,free_speed\n" + "".join(rows)
    )
    return lambda: read_network(folder, ImportOptions(length_unit="km"), Notes())
