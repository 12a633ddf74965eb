"""Slow and closed roads, against the independent checker's arithmetic."""

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.shuttles.event import Event
from tests.shuttles import packed_for, shuttle
from tisem.shuttles.engine.timing.road_changes import open_leave_ms, passing_ms
from tisem.shuttles.units import MS_PER_H

SPANS = st.tuples(st.integers(0, 10), st.integers(1, 10), st.sampled_from([0.25, 0.5, 0.9]))


@given(st.lists(SPANS, min_size=1, max_size=3), st.integers(0, 20))
def test_a_leg_passes_at_the_lowest_factor_in_force(spans, tenths):
    changes = [{"from_h": a / 10, "until_h": (a + b) / 10, "speed_factor": f} for a, b, f in spans]
    request = shuttle(road_changes=changes)
    roads = packed_for(request).problem.roads
    end_ms = passing_ms(roads, 0, tenths * MS_PER_H // 10, roads.legs[0].duration_ms)
    assert end_ms == approx(MS_PER_H * Event(request).exit_h("out", tenths / 10), abs=1)


def test_a_vehicle_sets_off_only_if_it_will_be_clear_of_a_closure():
    closure = {"links": ["out"], "from_h": 1, "until_h": 2, "closed": True}
    roads = packed_for(shuttle(road_changes=[closure])).problem.roads
    leave_h = [open_leave_ms(roads, 0, int(h * MS_PER_H)) / MS_PER_H for h in (0.75, 0.76, 2.1)]
    assert leave_h == [0.75, 2, 2.1]
