"""Timing, of calls and of whole processes."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from statistics import median

from tools.rig import TISEM


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    output: dict


def seconds(call):
    started_s = time.perf_counter()
    call()
    return time.perf_counter() - started_s


def in_turns(rounds, *calls):
    """Each call's median time. Taking turns spreads the machine's noise over all of them."""
    times = [[seconds(call) for call in calls] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def run(*command, core=0):
    """A process and its children on one core. The peak is that of the largest of them."""
    cores, started_s = sorted(os.sched_getaffinity(0)), time.perf_counter()
    pinned = ["taskset", "-c", cores[core % len(cores)], *command]
    with subprocess.Popen(list(map(str, pinned)), stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        *_, usage = os.wait4(process.pid, 0)
    return Run(time.perf_counter() - started_s, usage.ru_maxrss / 1024, json.loads(output))


def solve(file, *words, core=0):
    return run(TISEM, "solve", file, "--json", *words, core=core)


def saved(document, file):
    file.write_text(json.dumps(document))
    return file


def compared(case, ours_s, baseline_s):
    return case, f"{ours_s:.3g} s against {baseline_s:.3g} s", f"{ours_s / baseline_s:.2f}"
