"""On tiny requests the search must do as well as trying everything, and claim nothing false."""

import math
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.scenarios import changed, level, road
from tests.shuttle_brute_force import best_by_brute_force_h
from tests.shuttles import (
    checked,
    checked_if_any,
    tiny_multi_stop_request,
    tiny_operations,
    tiny_requests,
)

# The search is a heuristic, so its objective may be this share above the brute force's best.
TOLERANCE = 0.01
ROUNDING_H = 1e-5
TIME_LIMIT_S = 4
# The requests come from a random seed, which cannot be shrunk, and each try takes seconds.
UNSHRUNK = settings(phases=[Phase.generate])


def assert_matches_brute_force(request):
    request["scenario"]["options"]["time_limit_s"] = TIME_LIMIT_S
    timetable = checked_if_any(request)
    if timetable.status not in ("optimal", "feasible"):
        best_h = best_by_brute_force_h(request)
        assert best_h == math.inf, f"{timetable.status}, though all can be kept in {best_h} h"
        return
    found_h = getattr(timetable, f"{request['objective']}_h")
    best_h = best_by_brute_force_h(request, below_h=found_h)
    assert timetable.bound_h <= best_h + ROUNDING_H
    assert (timetable.status == "optimal") == (timetable.gap == 0)
    assert found_h <= best_h * (1 + TOLERANCE) + ROUNDING_H


@pytest.mark.long
@settings(UNSHRUNK, max_examples=60)
@given(tiny_requests())
def test_plain_trips_match_the_brute_force(request):
    assert_matches_brute_force(request)


@settings(UNSHRUNK, max_examples=60)
@given(tiny_requests(), st.sampled_from([0.001, 0.01, 0.05]))
def test_a_search_that_is_cut_short_claims_nothing_false(request, time_limit_s):
    request["scenario"]["options"]["time_limit_s"] = time_limit_s
    assert checked(request).bound_h <= best_by_brute_force_h(request) + ROUNDING_H


@pytest.mark.long
@settings(UNSHRUNK, max_examples=20)
@given(tiny_operations(with_vehicle_rules=False))
def test_promises_and_changing_roads_match_the_brute_force(request):
    assert_matches_brute_force(request)


@pytest.mark.long
@settings(UNSHRUNK, max_examples=50)
@given(tiny_operations())
def test_every_rule_together_matches_the_brute_force(request):
    assert_matches_brute_force(request)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_trips_with_several_stops_match_the_brute_force(seed):
    assert_matches_brute_force(tiny_multi_stop_request(random.Random(seed)))


# One bus takes two crowds from v and w to s. Calls take no time, and each km takes 0.1 h.
TWO_VENUES = {
    "scenario": {
        "vehicle_types": [{"id": "bus", "available": 1, "passengers": 10}],
        "nodes": [{"id": node} for node in "vws"],
        "links": [
            road(*ends, km)
            for ends, km in {"vw": 1, "wv": 2, "vs": 10, "ws": 10, "sv": 10, "sw": 10}.items()
        ],
        "destinations": [
            {"id": venue, "from_node": venue, "to_node": "s", "demand": [level(5)]}
            for venue in "vw"
        ],
        "options": {},
    },
    "objective": "last_arrival",
}


@pytest.mark.parametrize(
    ("changes", "best_h"),
    [
        ({}, 3),
        ({"/options/max_stops": 2}, 3),
        ({"/options/max_stops": 3}, 1.1),
        ({"/lines": [{"id": "red", "stops": ["w", "v", "s"]}]}, 1.2),
        ({"/options/max_stops": 3, "/vehicle_types/0/passengers": 9}, 3),
        ({"/options/max_stops": 3, "/destinations/1/max_wait_h": 0.05}, 1.2),
        ({"/options/max_stops": 3, "/destinations/1/arrive_by_h": 1.05}, 3),
        ({"/options/max_stops": 3, "/destinations/1/arrive_by_h": 0.9}, math.inf),
    ],
)
def test_the_brute_force_finds_what_was_worked_out_by_hand(changes, best_h):
    request = TWO_VENUES | {"scenario": changed(TWO_VENUES["scenario"], changes)}
    assert best_by_brute_force_h(request) == pytest.approx(best_h)
