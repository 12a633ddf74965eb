"""Timetables against the first-come baseline, and against the best known on public instances."""

import csv
import sys

from benchmarks.measuring import objective_minutes, run, saved
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.from_bep import from_bep
from benchmarks.shuttles.make_event import make_event
from tools.rig import TISEM

VALPARAISO_MINUTES_PER_METRE = 0.0015


def checked_run(request, folder, time_limit_s, gap=0.01):
    """The run, and its objective in minutes. A fault in the timetable stops the benchmark."""
    request["scenario"].setdefault("options", {}).update(time_limit_s=time_limit_s, gap=gap)
    ours = run(TISEM, "timetable", saved(request, folder / "request.json"), "--json")
    if faults := check(request, ours.output):
        raise AssertionError(faults)
    return ours, objective_minutes(ours.output)


def described(ours, minutes, baseline_min):
    proof = f"gap {ours.output['gap']:.1%}; {ours.seconds:.0f} s, {ours.peak_mb:.0f} MB"
    return f"{minutes:.4g} min against {baseline_min:.4g}; {proof}"


def first_come(request, folder):
    file = saved(request, folder / "baseline.json")
    return run(sys.executable, "-m", "benchmarks.shuttles.first_come", file)


def events(folder, sizes=("stadium", "festival", "coast")):
    for size in sizes:
        for seed in (1, 2, 3):
            request = make_event(size, seed)
            baseline_min = 60 * first_come(request, folder).output[f"{request['objective']}_h"]
            ours, minutes = checked_run(request, folder, 60)
            measured = described(ours, minutes, baseline_min)
            yield f"{size} {seed} / first come", measured, f"{minutes / baseline_min:.2f}"


def public_instances(folder, data):
    """Needs the Bus Evacuation Problem files and best.csv, which are not ours to ship."""
    small = []
    with (data / "bep/best.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        is_valparaiso = row["file"].startswith("BEP-5-")
        scale = VALPARAISO_MINUTES_PER_METRE if is_valparaiso else 1
        request = from_bep((data / "bep" / row["file"]).read_text(), scale)
        ours, minutes = checked_run(request, folder, 10, 0 if is_valparaiso else 0.01)
        value, published = round(minutes / scale), int(row["published_best"])
        if is_valparaiso:
            measured = f"{value:,} m against {published:,}; gap {ours.output['gap']:.1%}"
            yield f"{row['file'][:-4]} / published", measured, f"{value / published:.2f}"
        else:
            small.append((value, published, int(row["our_best"]), ours.output["gap"], ours.seconds))
    values, published, best_known, gaps, seconds = zip(*small, strict=True)
    above = [
        row["file"] for row, (value, best, *_) in zip(rows, small, strict=False) if value > best
    ]
    yield (
        f"{len(small)} small instances / published",
        f"{sum(v < p for v, p in zip(values, published, strict=True))} below, above: {above}; "
        f"{gaps.count(0)} proved optimal, worst gap {max(gaps):.1%}; {max(seconds):.0f} s at most",
        f"{sum(values) / sum(published):.2f}",
    )
    matched = sum(value <= best for value, best in zip(values, best_known, strict=True))
    yield "at the best known or lower / all", str(matched), f"{matched / len(small):.2f}"
