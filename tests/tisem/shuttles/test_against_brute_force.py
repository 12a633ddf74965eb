from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shuttles import best_by_brute_force_h, checked, tiny_requests


@settings(max_examples=60)
@given(tiny_requests())
def test_no_invalid_timetable_no_false_bound_and_no_false_optimal(request):
    timetable, best_h = checked(request), best_by_brute_force_h(request)
    value_h = getattr(timetable, f"{request['objective']}_h")
    assert timetable.bound_h <= best_h + 1e-5
    assert value_h <= best_h + 1e-5 or timetable.status == "feasible"
    assert (timetable.status == "optimal") == (timetable.gap == 0)


@settings(max_examples=60)
@given(tiny_requests(), st.sampled_from([0.001, 0.01, 0.05]))
def test_a_search_that_is_cut_short_claims_nothing_false(request, time_limit_s):
    request["scenario"]["options"]["time_limit_s"] = time_limit_s
    assert checked(request).bound_h <= best_by_brute_force_h(request) + 1e-5
