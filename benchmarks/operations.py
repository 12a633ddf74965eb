"""Real operations: promises, slow roads, drivers and stops, against the best known and PyVRP."""

import sys
from itertools import pairwise

from benchmarks.measuring import run, saved
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from benchmarks.sizings import checked_sizing
from benchmarks.timetables import checked_run, described

# The time limit in seconds, and the best known before, in minutes, for seeds 1 to 3.
BEST_KNOWN = {"match": (10, 133.9, 90.0, 134.8), "day": (20, 3.88, 4.04, 4.86)}


def best_known(folder):
    for name, (time_limit_s, *known_min) in BEST_KNOWN.items():
        for seed, baseline_min in enumerate(known_min, 1):
            ours, minutes = checked_run(make_operation(name, seed), folder, time_limit_s)
            if ours.output["broken"]:
                raise AssertionError(ours.output["broken"])
            measured = described(ours, minutes, baseline_min)
            yield f"{name} {seed} / best known", measured, f"{minutes / baseline_min:.3f}"


def line_changes(timetable):
    pairs = [pair for vehicle in timetable["vehicles"] for pair in pairwise(vehicle["trips"])]
    return f"{sum(a['destination'] != b['destination'] for a, b in pairs)} of {len(pairs)}"


def headways(folder):
    for size in ("stadium", "festival"):
        for seed in (1, 2, 3):
            free, free_min = checked_run(request := make_event(size, seed), folder, 10)
            for crowd in request["scenario"]["destinations"]:
                crowd["max_headway_h"] = 0.25
            ours, minutes = checked_run(request, folder, 10)
            changes = (
                f"{line_changes(ours.output)} change line, against {line_changes(free.output)}"
            )
            measured = (
                f"{minutes:.0f} min against {free_min:.0f}; {ours.output['status']}; {changes}"
            )
            yield f"{size} {seed}, a bus every 15 min / none", measured, f"{minutes / free_min:.3f}"


def county(folder):
    """PyVRP is no dependency: install it beside TISEM to run this."""
    for seed in (1, 2, 3):
        file = saved(request := make_operation("county", seed), folder / "baseline.json")
        baseline_min = run(sys.executable, "-m", "benchmarks.shuttles.with_pyvrp", file, 60).output
        ours, minutes = checked_run(request, folder, 30)
        measured = described(ours, minutes, baseline_min)
        yield f"county {seed}, 30 s / PyVRP, 60 s", measured, f"{minutes / baseline_min:.3f}"


def tenfold(folder):
    for name in ("county", "day"):
        ours, minutes = checked_run(make_operation(name, 1, 10), folder, 60)
        measured = f"{minutes:.1f} min; {ours.output['status']}; {ours.seconds:.0f} s"
        yield f"{name} × 10, memory / 1 GB", measured, f"{ours.peak_mb / 1024:.2f}"


def day_sizing(folder):
    request = make_operation("day", 1)
    everyone = checked_run(request, folder, 10)[0].output["cost"]
    ours = checked_sizing({"scenario": request["scenario"]}, folder, 60)
    cost = ours.output["expected_cost"][1]
    measured = f"{cost:,.0f} against {everyone:,.0f}; {ours.seconds:.0f} s"
    yield "day 1, sized / all vehicles", measured, f"{cost / everyone:.2f}"
