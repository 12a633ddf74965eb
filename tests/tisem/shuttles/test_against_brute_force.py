import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shuttle_brute_force import best_by_brute_force_h
from tests.shuttles import checked, tiny_operations, tiny_requests


@pytest.mark.long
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


def holds_up(request):
    request["scenario"]["options"]["time_limit_s"] = 4
    timetable, best_h = checked(request), best_by_brute_force_h(request)
    if best_h < math.inf:
        value_h = getattr(timetable, f"{request['objective']}_h")
        assert timetable.status in ("optimal", "feasible")
        assert timetable.bound_h <= best_h + 1e-5
        assert value_h <= best_h + 1e-5 or timetable.status == "feasible"


@pytest.mark.long
@settings(max_examples=20)
@given(tiny_operations(with_vehicle_rules=False))
def test_with_promises_and_changing_roads_nothing_is_false_and_nothing_needlessly_late(request):
    holds_up(request)


@pytest.mark.long
@settings(max_examples=50)
@given(tiny_operations())
def test_the_same_with_every_rule(request):
    holds_up(request)
