"""Compiled code refuses what would let it read or write other memory."""

import numpy as np
import pytest

from tests.shuttles import packed_for, shuttle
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
