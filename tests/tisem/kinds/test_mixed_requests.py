"""Seeded timetables, sizings and replans that mix the rules must pass the independent checker."""

import os
import signal
import time

import pytest

from benchmarks.mixed import Outcome, outcomes, solve_seed
from benchmarks.shuttles.check_results import NO_ANSWER

TIME_LIMIT_S = 0.3
# Three timetables, two replans and two sizings, all of which have an answer.
QUICK_SEEDS = [0, 2, 5, 1, 6, 3, 13]
LONG_SEEDS = [seed for seed in range(160) if seed not in QUICK_SEEDS]


@pytest.mark.parametrize("seed", QUICK_SEEDS)
def test_a_mixed_request_gets_a_valid_answer(seed):
    outcome = solve_seed(seed, TIME_LIMIT_S)
    assert outcome.faults == []
    assert outcome.status not in NO_ANSWER


@pytest.mark.long
@pytest.mark.parametrize("seed", LONG_SEEDS)
def test_a_mixed_request_gets_a_valid_answer_or_a_reason(seed):
    assert solve_seed(seed, TIME_LIMIT_S).faults == []


def test_the_benchmark_reports_a_seed_that_dies_raises_or_hangs_and_goes_on():
    def solve(seed):
        if seed == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        if seed == 1:
            raise IndexError("index is out of bounds")
        if seed == 2:
            time.sleep(30)
        return Outcome("optimal", [])

    assert dict(outcomes(range(4), solve, hung_after_s=2)) == {
        0: Outcome("crashed", ["the process ended with SIGKILL"]),
        1: Outcome("crashed", ["IndexError: index is out of bounds"]),
        2: Outcome("hung", ["it gave no answer in time"]),
        3: Outcome("optimal", []),
    }
