"""Timing, of calls and of whole processes."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from statistics import median

from tools.rig import TISEM

# Linux counts the memory of the process that starts a command in the command's peak. So this small
# program starts it, and then prints the peak on a last line.
_PRINT_PEAK = """
import os, sys
*_, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{usage.ru_maxrss}", end="")
"""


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
    words = [sys.executable, "-S", "-c", _PRINT_PEAK, *map(str, pinned)]
    output, _, peak_kb = subprocess.run(words, stdout=subprocess.PIPE).stdout.rpartition(b"\n")
    return Run(time.perf_counter() - started_s, int(peak_kb) / 1024, json.loads(output))


def solve(file, *words, core=0):
    return run(TISEM, "solve", file, "--json", *words, core=core)


def saved(document, file):
    file.write_text(json.dumps(document))
    return file


def objective_minutes(timetable):
    return 60 * timetable[f"{timetable['objective']}_h"]


def compared(case, ours_s, baseline_s):
    return case, f"{ours_s:.3g} s against {baseline_s:.3g} s", f"{ours_s / baseline_s:.2f}"
