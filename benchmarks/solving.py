"""Whole `tisem` processes against the textbook baseline, and against one another."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from math import inf
from pathlib import Path
from statistics import mean

from benchmarks.make_scenario import SIZES, make_scenario
from benchmarks.make_tight_scenario import make_tight_scenario
from benchmarks.measuring import compared, in_turns, run, saved, solve
from tisem.examples import EXAMPLE_FILES, example
from tools.rig import TISEM

SEEDS = range(1, 6)


def textbook(file, gap):
    script = Path(__file__).with_name("textbook.py")
    return run(sys.executable, script, file, "--solver", "highs", "--gap", gap)


def files(folder, size, seeds=SEEDS, make=make_scenario):
    return [saved(make(size, seed), folder / f"{make.__name__}-{size}-{seed}") for seed in seeds]


def mean_s(runs):
    return mean(each.seconds for each in runs)


def row(case, runs, baseline):
    gap = max(max(each.output["gap"]) for each in runs)
    case, times, ratio = compared(case, mean_s(runs), mean_s(baseline))
    return case, f"{times}; gap ≤ {gap:.2%}", ratio


def speed(folder):
    wuhan = in_turns(
        5, lambda: solve(EXAMPLE_FILES["wuhan"]), lambda: textbook(EXAMPLE_FILES["wuhan"], 0)
    )
    yield compared("Wuhan / textbook", *wuhan)
    with_highs = partial(solve, EXAMPLE_FILES["wuhan"], "--set=/options/solver=highs")
    yield compared(
        "Wuhan, HiGHS / CBC", *in_turns(3, with_highs, partial(solve, EXAMPLE_FILES["wuhan"]))
    )
    cities, metros, regions = (
        files(folder, "city"),
        files(folder, "metro"),
        files(folder, "region", [1]),
    )
    baseline = [textbook(file, 0.01) for file in cities]
    best = {}
    for size, each in {"city": cities, "metro": metros, "region": regions}.items():
        best[size] = list(map(solve, each))
        yield row(f"{size} / T", best[size], baseline)
    # A process inherits this one's peak, so only the largest case can be told from it.
    peak_mb = best["region"][0].peak_mb
    yield "region's memory / 500 MB", f"{peak_mb:.0f} MB", f"{peak_mb / 500:.2f}"
    for size, each, part in (("metro", metros, 8), ("region", regions, 3)):
        limit = f"--set=/options/time_limit_s={mean_s(baseline) / part}"
        plans = [solve(file, limit, "--set=/options/gap=0").output["total_time_h"] for file in each]
        worst = max(
            ours / known
            for plan, unhurried in zip(plans, best[size], strict=True)
            for ours, known in zip(
                plan or [inf, inf], unhurried.output["total_time_h"], strict=True
            )
        )
        yield f"{size}, plan at a limit of T/{part} / with none", "the worst end", f"{worst:.3f}"
    tight = files(folder, "city", make=make_tight_scenario)
    for levels in ("joint", "independent"):
        edits = (f"--set=/options/demand_levels={levels}", "--set=/options/time_limit_s=60")
        yield row(f"tight city, {levels} / T", [solve(file, *edits) for file in tight], baseline)
    exact = ("--set=/options/gap=0", f"--set=/options/time_limit_s={mean_s(baseline)}")
    runs = [solve(EXAMPLE_FILES["wuhan"], *exact, edit) for edit in changes_of_seats()]
    proved = sum(each.output["status"] in ("optimal", "infeasible") for each in runs)
    yield (
        "Wuhan with other seats, proved within T / all",
        f"{proved} of {len(runs)}",
        f"{proved / len(runs):.2f}",
    )


def changes_of_seats():
    """Each end of each bus's seats, moved by up to a tenth, four times."""
    rng = random.Random(1)
    for number, bus in enumerate(example()["vehicle_types"]):
        for end in (0, 1) * 4:
            seats = round(bus["passengers"][end] * rng.uniform(0.9, 1.1), 1)
            yield f"--set=/vehicle_types/{number}/passengers/{end}={seats}"


def variants(folder):
    cities = files(folder, "city")
    city = list(map(solve, cities))
    for option in ("method=robust", "demand_levels=independent"):
        edits = ["--set", f"/options/{option}", "--set", "/options/gap=0.02"]
        yield row(f"{option} / default", [solve(file, *edits) for file in cities], city)
    dispatches = []
    for file, plan in zip(cities, city, strict=True):
        crowds = (
            f"--people={d['destination']}={d['levels'][2]['people'][1]}"
            for d in plan.output["demand"]
        )
        plan_file = saved(plan.output, folder / "plan")
        dispatches.append(run(TISEM, "dispatch", file, "--json", "--plan", plan_file, *crowds))
    yield compared("dispatch / plan", mean_s(dispatches), mean_s(city))


def time_limits(folder):
    """With a gap of 0, so that the search would go on. Two run at once, each on its own core."""
    by_size = {size: files(folder, size, [1])[0] for size in SIZES}

    def on_core(core):
        return {
            (size, limit_s): solve(
                by_size[size],
                "--set=/options/gap=0",
                f"--set=/options/time_limit_s={limit_s}",
                core=core,
            )
            for size in list(SIZES)[core::2]
            for limit_s in (2, 10, 60)
        }

    with ThreadPoolExecutor(2) as pool:
        runs = {case: each for part in pool.map(on_core, range(2)) for case, each in part.items()}
    for size in SIZES:
        own = {limit_s: each for (name, limit_s), each in runs.items() if name == size}
        measured = ", ".join(
            f"{each.seconds:.1f} s {each.output['status']}" for each in own.values()
        )
        worst = max(each.seconds / (1.1 * limit_s + 2) for limit_s, each in own.items())
        yield f"{size} / allowed", measured, f"{worst:.2f}"
