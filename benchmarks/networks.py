"""Finding routes and importing, on street grids."""

import random
from functools import partial

import tisem
from benchmarks.make_scenario import make_scenario, street_grid
from benchmarks.measuring import compared, in_turns, seconds
from schemas.loading import load_scenario
from tisem.analysis.routing import with_routes
from tisem.network.importing.assembly import read_network
from tisem.network.importing.records import ImportOptions, Notes
from tisem.solvers.deadline import Deadline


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

    counts = (len(links), len(links) // 10)
    times_s = in_turns(3, *(importer(folder / str(count), links[:count]) for count in counts))
    per_link = (1000 * time_s / count for time_s, count in zip(times_s, counts, strict=True))
    yield compared("import per 1,000 links, 40,400 / 4,040", *per_link)


def importer(folder, links):
    folder.mkdir()
    nodes = sorted({link[end] for link in links for end in ("from_node", "to_node")})
    rows = (f"{m['id']},{m['from_node']},{m['to_node']},{m['length_km']},50\n" for m in links)
    (folder / "node.csv").write_text("\n".join(["node_id", *nodes, ""]))
    (folder / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,length,free_speed\n" + "".join(rows)
    )
    return lambda: read_network(folder, ImportOptions(length_unit="km"), Notes())
