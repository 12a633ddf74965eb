"""Usage: python -m benchmarks [--data FOLDER] [NAME ...]. Prints rows of Markdown tables."""

import argparse
import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from benchmarks import (
    cities,
    maps,
    mixed,
    networks,
    operations,
    reading,
    releases,
    replanning,
    scaling,
    serving,
    sharing,
    sizings,
    soak,
    solving,
    techniques,
    timetables,
)

BENCHMARKS = {
    "speed": solving.speed,
    "variants": solving.variants,
    "limits": solving.time_limits,
    "reading": reading.ratios,
    "service": serving.ratios,
    "sharing": sharing.waits,
    "networks": networks.ratios,
    "maps": maps.ratios,
    "routes": cities.route_growth,
    "events": timetables.events,
    "release": releases.against_release,
    "techniques": techniques.all_cases,
    "compile": releases.compile_time,
    "scale": scaling.scale,
    "operations": operations.best_known,
    "headways": operations.headways,
    "tenfold": operations.tenfold,
    "day-sizing": operations.day_sizing,
    "replanning": replanning.breakdowns,
    "sizings": sizings.events,
    "mixed": mixed.all_seeds,
    "soak": soak.soak,
}
# These read other people's files, from the folder that --data names.
ON_PUBLIC_DATA = {
    "lima": networks.lima,
    "bep": timetables.public_instances,
    "driving-times": cities.driving_times,
    "porto": cities.porto,
    "valhalla": maps.against_valhalla,
}

if find_spec("pyvrp"):
    BENCHMARKS["county"] = operations.county

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=", ".join([*BENCHMARKS, *ON_PUBLIC_DATA]))
parser.add_argument("--data", type=Path, help="the folder of public data")
arguments = parser.parse_args()
if arguments.data:
    BENCHMARKS |= {name: partial(run, data=arguments.data) for name, run in ON_PUBLIC_DATA.items()}
if unknown := set(arguments.names) - BENCHMARKS.keys():
    parser.error(f"Unknown, or in need of --data: {', '.join(unknown)}.")
for name in arguments.names or BENCHMARKS:
    print(f"\n{name}\n\n| Case | Measured | Ratio |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for row in BENCHMARKS[name](Path(folder)):
            print("|", " | ".join(row), "|", flush=True)
