from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shuttles import best_by_brute_force_h, checked, tiny_requests
from tisem.shuttles.road_room import LinkEntries, busiest_window


@settings(max_examples=60)
@given(tiny_requests())
def test_no_invalid_timetable_no_false_bound_and_no_false_optimal(request):
    timetable, best_h = checked(request), best_by_brute_force_h(request)
    value_h = getattr(timetable, f"{request['objective']}_h")
    assert timetable.bound_h <= best_h + 1e-5
    assert value_h <= best_h + 1e-5 or timetable.status == "feasible"
    assert (timetable.status == "optimal") == (timetable.gap == 0)


@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from([1, 1.5, 2])), max_size=14))
def test_a_vehicle_enters_a_link_at_the_first_moment_that_overfills_no_window(wishes):
    link, entries = LinkEntries(room=4, window_ms=10), []
    for at_ms, pce in wishes:
        first_ms = next(
            ms for ms in range(at_ms, 999) if busiest_window([*entries, (ms, pce)], 10) <= 4
        )
        assert link.earliest_ms(at_ms, pce) == first_ms
        link.enter(first_ms, pce)
        entries.append((first_ms, pce))
