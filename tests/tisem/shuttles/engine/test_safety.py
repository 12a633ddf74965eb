"""Compiled code refuses what would let it read or write other memory."""

import sys
from contextlib import suppress
from itertools import count

import numpy as np
import pytest

from tests.shuttles import packed_for, shuttle
from tisem.runtime.garbage import without_garbage_collection
from tisem.shuttles.engine import loading
from tisem.shuttles.engine.entry_points import ENGINE
from tisem.shuttles.schedules.rosters import Trips, make_roster
from tisem.shuttles.schedules.scheduling import new_simulation


@pytest.fixture
def packed():
    loading.load()
    return packed_for(shuttle())


def one_trip(packed, pattern=0):
    trips = Trips(np.array([0]), np.array([pattern]), np.array([0]))
    return make_roster(packed.operation, trips, np.array([50]))


@pytest.mark.parametrize("pattern", [1, -1, 2**40])
def test_a_pattern_that_does_not_exist_raises(packed, pattern):
    roster = one_trip(packed, pattern)
    with pytest.raises(IndexError, match="simulate"):
        ENGINE.simulate(packed.problem, roster, new_simulation(packed, roster))


def test_nothing_is_written_past_the_end_of_a_table(packed):
    whole = np.full(4, 7)
    legs = np.zeros(3, int)
    with pytest.raises(IndexError):
        ENGINE.time_legs(packed.problem.roads, legs, np.zeros(3, int), whole[:2])
    assert whole.tolist() == [900_000, 900_000, 7, 7]


def test_each_axis_of_a_matrix_is_checked(packed):
    roster = one_trip(packed)
    problem = packed.problem._replace(dwell_ms=np.zeros((9, 1), int))
    with pytest.raises(IndexError):
        ENGINE.simulate(problem, roster, new_simulation(packed, roster))


@pytest.mark.parametrize(
    "array",
    [
        np.zeros(2, np.int32),
        np.zeros(4, int)[::2],
        np.zeros((2, 1), int),
        np.broadcast_to(np.zeros(2, int), 2),
    ],
)
def test_an_array_of_another_layout_is_refused(packed, array):
    with pytest.raises(TypeError, match="contiguous"):
        ENGINE.time_legs(packed.problem.roads, np.zeros(2, int), np.zeros(2, int), array)


class InterruptAt:
    """A profile function that raises as Ctrl-C would, as the nth Python function is entered."""

    def __init__(self, number):
        self.calls_left = number

    def __call__(self, frame, event, argument):
        self.calls_left -= event == "call"
        if not self.calls_left:
            raise KeyboardInterrupt


def test_an_interrupt_anywhere_in_a_call_stays_an_interrupt(packed):
    """Each Python function of the call is interrupted in turn, until none is left."""
    arguments = packed.problem.roads, np.zeros(2, int), np.zeros(2, int), np.zeros(2, int)
    for number in count(1):
        interrupt = InterruptAt(number)
        # A collection may run Python code, which would swallow the interrupt.
        with suppress(KeyboardInterrupt), without_garbage_collection():
            sys.setprofile(interrupt)
            ENGINE.time_legs(*arguments)
            sys.setprofile(None)
            break
    assert interrupt.calls_left > 0
    assert number > len(arguments)
