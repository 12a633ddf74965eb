"""Seeded requests that mix the shuttle rules: none may crash, hang, or fail the checker.

Usage: python -m benchmarks.mixed SEED ..., to repeat some seeds of the benchmark.
"""

import json
import multiprocessing
import os
import random
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from multiprocessing.connection import wait
from typing import NamedTuple

import tisem
from benchmarks.shuttles.check_results import replan_faults, sizing_faults, timetable_faults
from benchmarks.shuttles.make_mixed import make_news, make_sizing, make_timetable
from tisem.shuttles.schedules.best import FalseBoundWarning

SEEDS = 2_000
TIME_LIMIT_S = 1
HUNG_AFTER_S = 60
REPLANS = 2
# Seeds take these in turn.
KINDS = ("timetable", "replan", "timetable", "sizing", "timetable")


class Outcome(NamedTuple):
    """The last result's status, or `crashed` or `hung`, and whatever was wrong."""

    status: str
    faults: list[str]


def kind_of(seed):
    return KINDS[seed % len(KINDS)]


def solve_seed(seed, time_limit_s=TIME_LIMIT_S):
    """Solve a seed's request in this process, and put each result through the checker."""
    warnings.simplefilter("error", FalseBoundWarning)
    if kind_of(seed) == "sizing":
        request = make_sizing(seed, time_limit_s)
        sizing = as_json(tisem.size(request))
        return Outcome(sizing["status"], sizing_faults(request, sizing))
    request = make_timetable(seed, time_limit_s)
    timetable = as_json(tisem.timetable(request))
    faults = timetable_faults(request, timetable)
    rng = random.Random(f"news-{seed}")
    are_roads_as_asked = True
    for _ in range(REPLANS if kind_of(seed) == "replan" else 0):
        if not timetable["vehicles"]:
            break
        news = make_news(timetable, request, rng)
        timetable = as_json(tisem.timetable({**request, "previous": timetable, **news}))
        # The checker knows one state of the roads. After news of roads, only the audit judges.
        are_roads_as_asked &= "road_changes" not in news
        if are_roads_as_asked:
            faults += replan_faults(request, timetable)
    return Outcome(timetable["status"], faults)


def as_json(result):
    return json.loads(json.dumps(tisem.dump(result)))


class _Child:
    """One seed in a process of its own, so that a crash ends nothing else."""

    def __init__(self, seed, solve, hung_after_s):
        self.seed = seed
        self.deadline_s = time.monotonic() + hung_after_s
        self.pipe, child_end = multiprocessing.Pipe(duplex=False)
        context = multiprocessing.get_context("fork")
        self._process = context.Process(target=self._send_outcome, args=(solve, child_end))
        self._process.start()
        child_end.close()

    def _send_outcome(self, solve, pipe):
        try:
            pipe.send(solve(self.seed))
        except Exception as error:
            pipe.send(Outcome("crashed", [traceback.format_exception_only(error)[-1].strip()]))

    def outcome(self):
        """Return what came of the seed, and end the process if it has not answered."""
        if not self.pipe.poll():
            self._process.kill()
            self._process.join()
            return Outcome("hung", ["it gave no answer in time"])
        try:
            outcome = self.pipe.recv()
        except EOFError:
            outcome = None
        self._process.join()
        code = self._process.exitcode
        cause = signal.Signals(-code).name if code < 0 else f"exit code {code}"
        return outcome or Outcome("crashed", [f"the process ended with {cause}"])


def outcomes(seeds, solve=solve_seed, hung_after_s=HUNG_AFTER_S, per_core=1):
    """Yield each seed with its outcome as it ends. So many processes share each core."""
    most_running = per_core * len(os.sched_getaffinity(0))
    waiting = list(reversed(seeds))
    running = []
    while waiting or running:
        while waiting and len(running) < most_running:
            running.append(_Child(waiting.pop(), solve, hung_after_s))
        oldest = running[0]
        ready = wait([child.pipe for child in running], oldest.deadline_s - time.monotonic())
        ended = next((child for child in running if child.pipe in ready), oldest)
        running.remove(ended)
        yield ended.seed, ended.outcome()


def rows(seeds):
    """Yield a row for each seed that fails, and then the totals. Raise if any has failed."""
    # Loading the engine here spares every forked process from doing so.
    tisem.timetable({"scenario": tisem.example("shuttle")})
    statuses = Counter()
    failed = []
    for seed, outcome in outcomes(seeds):
        statuses[outcome.status] += 1
        if outcome.faults:
            failed.append(seed)
            yield f"{kind_of(seed)} {seed}", f"{outcome.status}: {outcome.faults[0]}", ""
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    yield f"{len(seeds):,} seeds / share that fails", counts, f"{len(failed) / len(seeds):.4f}"
    if failed:
        raise AssertionError(f"These seeds failed: {sorted(failed)}")


def all_seeds(folder):
    return rows(range(SEEDS))


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    for row in rows(list(map(int, sys.argv[1:]))):
        print(*row, sep=" | ", flush=True)
