"""The shuttle engine beside that of the last release, in the same run."""

import os
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from benchmarks.measuring import compared, objective_minutes, run, saved, seconds
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from tools.rig import TISEM

RELEASE = "4b62c02"
SEEDS = range(101, 107)  # The search was tuned on lower ones.
CASES = {
    "stadium": (make_event, 3),
    "festival": (make_event, 6),
    "coast": (make_event, 6),
    "match": (make_operation, 10),
    "day": (make_operation, 20),
    "county": (make_operation, 20),
}


def released_command(folder):
    """Unpack the release from git's history, and return the words that run its `tisem`."""
    root = Path(__file__).parent.parent
    subprocess.run(["git", "archive", "-o", folder / "release.tar", RELEASE], cwd=root, check=True)
    with tarfile.open(folder / "release.tar") as archive:
        archive.extractall(folder / "release", filter="tar")
    path = str(folder / "release")
    program = f"import sys; sys.path[0] = {path!r}; import tisem.cli as c; c.main()"
    return [sys.executable, "-c", program]


def compile_time(folder):
    def compile_s(name, *command):
        environment = os.environ | {"TISEM_ENGINE_CACHE": str(folder / name)}
        return seconds(lambda: subprocess.run([*command, "compile"], env=environment, check=True))

    released_s = compile_s("released", *released_command(folder))
    yield compared(f"tisem compile / {RELEASE}", compile_s("all", TISEM), released_s)
    pinned = ["taskset", "-c", str(min(os.sched_getaffinity(0))), TISEM]
    yield compared("the same on one core", compile_s("one", *pinned), released_s)


def against_release(folder):
    """Run both with the same limit at the same time, on a core each, which they swap by seed."""
    commands = [[TISEM], released_command(folder)]
    for command in commands:
        subprocess.run([*command, "compile"], check=True)
    for name, (make, time_limit_s) in CASES.items():
        pairs = [_run_both(commands, make(name, n), time_limit_s, n, folder) for n in SEEDS]
        ours, released = zip(*pairs, strict=True)
        ratio = _mean_minutes(ours) / _mean_minutes(released)
        measured = f"{_described(ours)} against {_described(released)}"
        yield f"{name}, {time_limit_s} s / {RELEASE}", measured, f"{ratio:.3f}"


def _run_both(commands, request, time_limit_s, first_core, folder):
    request["scenario"].setdefault("options", {})["time_limit_s"] = time_limit_s
    file = saved(request, folder / "request.json")
    with ThreadPoolExecutor() as pool:
        futures = [
            pool.submit(run, *command, "timetable", file, "--json", core=core)
            for core, command in enumerate(commands, first_core)
        ]
    runs = [future.result() for future in futures]
    if faults := check(request, runs[0].output) or runs[0].output["broken"]:
        raise AssertionError(faults)
    return runs


def _mean_minutes(runs):
    return mean(objective_minutes(one.output) for one in runs)


def _described(runs):
    each = ", ".join(f"{objective_minutes(one.output):.4g}" for one in runs)
    gaps = ", ".join(f"{100 * (one.output['gap'] or 0):.1f}" for one in runs)
    slowest_s = max(one.seconds for one in runs)
    peak_mb = max(one.peak_mb for one in runs)
    minutes = f"{_mean_minutes(runs):.4g} min ({each})"
    return f"{minutes}; gaps {gaps}%; at most {slowest_s:.1f} s and {peak_mb:.0f} MB"
