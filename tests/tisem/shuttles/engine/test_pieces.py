"""The engine's smallest parts, as plain Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.shuttles import packed_for, shuttle
from tisem.shuttles.engine.tables.arrays import table
from tisem.shuttles.engine.tables.heaps import Due, drop_first, make_heap
from tisem.shuttles.engine.tables.problem import Booking, Crowd, Ledger, Point, Traffic
from tisem.shuttles.engine.tables.randomness import below, seeded
from tisem.shuttles.engine.timing.arrivals import kerb_ms, people_by
from tisem.shuttles.engine.timing.road_room import book_leg, earliest_leave_ms
from tisem.shuttles.schedules.road_use import busiest_windows


@given(st.lists(st.integers(0, 50), max_size=20))
def test_a_heap_gives_the_earliest_first(times_ms):
    heap, size, taken = table(Due, len(times_ms), at_ms=times_ms), len(times_ms), []
    make_heap(heap, size)
    while size:
        taken.append(heap[0].at_ms)
        size = drop_first(heap, size)
    assert taken == sorted(times_ms)


def test_chance_is_even_and_seeded():
    rng, again = seeded(3), seeded(3)
    draws = [below(rng, 4) for _ in range(4000)]
    assert draws[:50] == [below(again, 4) for _ in range(50)]
    assert np.bincount(draws) == pytest.approx([1000] * 4, rel=0.1)


@pytest.mark.parametrize(("person", "at_ms"), [(1, 110), (10, 200), (11, 520), (15, 600)])
def test_people_reach_the_kerb_along_their_curve(person, at_ms):
    points = table(Point, 4, at_ms=[100, 200, 500, 600], people=[0, 10, 10, 15])
    (crowd,) = table(Crowd, 1, people=15, end_point=4)
    assert kerb_ms(points, crowd, person) == at_ms
    assert [people_by(points, crowd, ms) for ms in (at_ms - 1, at_ms)] == [person - 1, person]


def peak(entries):
    at_ms, pce = np.transpose(entries)
    return busiest_windows(np.zeros(len(pce), int), at_ms.astype(int), pce, pce > 0, 10).item()


@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from([1, 1.5, 2])), max_size=14))
def test_a_vehicle_enters_a_link_at_the_first_moment_that_overfills_no_window(wishes):
    roads = packed_for(shuttle({"/links/0/capacity": 4}), ["out"]).problem.roads
    roads, entries = roads._replace(window_ms=10), []
    traffic = Traffic(table(Ledger, 1), table(Booking, len(wishes)))
    for at_ms, pce in wishes:
        first_ms = next(ms for ms in range(at_ms, 999) if peak([*entries, (ms, pce)]) <= 4)
        assert earliest_leave_ms(roads, traffic, 0, pce, at_ms) == first_ms
        book_leg(roads, traffic, 0, pce, first_ms)
        entries.append((first_ms, pce))
