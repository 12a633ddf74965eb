"""A field that is accepted either acts or draws a warning."""

import pytest

from tests.scenarios import changed, two_roads
from tests.shuttles import shuttle
from tisem.schemas.kinds.table import KINDS
from tisem.schemas.scenario.records import PROMISES

BUS, CROWD = "/vehicle_types/0", "/destinations/0"
ONE_TRIP_KINDS, SHUTTLE_KINDS = ("plan", "evaluation", "dispatch"), ("timetable", "sizing")
REQUESTS = {
    "evaluation": {"allocations": []},
    "dispatch": {"allocations": [], "people": {"town": 1}},
    "timetable": {},
    "sizing": {"within_h": 1},
}
UNUSED = [
    *((ONE_TRIP_KINDS, f"{BUS}/{name}", 2) for name in ("boarding_h", "alighting_h", "hire_cost")),
    *((ONE_TRIP_KINDS, f"{BUS}/{name}", 2) for name in ("shift_h", "hire_cost_per_h", "ready_h")),
    *((ONE_TRIP_KINDS, f"{CROWD}/{name}", 1) for name in ("egress_h", "ready_h", *PROMISES)),
    (ONE_TRIP_KINDS, f"{CROWD}/arrivals", [[1, 1]]),
    (ONE_TRIP_KINDS, f"{CROWD}/vehicle_types", ["bus"]),
    (ONE_TRIP_KINDS, "/road_changes", [{"closed": True}]),
    (ONE_TRIP_KINDS, "/options/max_stops", 3),
    (ONE_TRIP_KINDS, f"{CROWD}/paths/0/return_h", 1),
    (ONE_TRIP_KINDS, f"{BUS}/extra_cost", 1),
    (["evaluation"], "/options/solver", "highs"),
    (["evaluation"], "/options/gap", 0.1),
    (["dispatch", *SHUTTLE_KINDS], "/options/demand_levels", "independent"),
    (SHUTTLE_KINDS, "/options/method", "robust"),
    (SHUTTLE_KINDS, "/options/fractional_preallocation", True),
    (SHUTTLE_KINDS, f"{CROWD}/paths/0/preallocated", {"bus": [0, 5]}),
    (["sizing"], f"{CROWD}/fares", {"bus": 1}),
    *(
        ((*ONE_TRIP_KINDS, *SHUTTLE_KINDS), pointer, value)
        for pointer, value in {
            f"{BUS}/cost_per_km": 1,
            f"{BUS}/min_profit": 1,
            f"{BUS}/min_hire_h": 1,
            f"{BUS}/wheelchair_places": 1,
            f"{BUS}/idle_emission_g_per_h": 1,
            "/links/0/tolls": {"bus": 1},
            "/links/0/background_traffic": 5,
            "/options/paths_per_destination": 2,
        }.items()
    ),
]


def warnings_of(kind, scenario, **more):
    document = scenario if kind == "plan" else {"scenario": scenario, **REQUESTS[kind], **more}
    return " ".join(each.message for each in KINDS[kind].load(document).scenario.warnings)


@pytest.mark.parametrize(("kinds", "pointer", "value"), UNUSED)
def test_a_field_that_will_not_act_is_named(kinds, pointer, value):
    for kind in kinds:
        assert warnings_of(kind, two_roads()) == ""
        assert pointer.rpartition("/")[2] in warnings_of(kind, two_roads(**{pointer: value}))


def test_a_shelter_that_nobody_is_taken_to_is_named():
    scenario = changed(shuttle()["scenario"], {"/nodes/0/shelter_capacity": 5})
    assert "shelter_capacity on 'gate'" in warnings_of("timetable", scenario)


def test_a_start_time_that_no_closure_needs_is_named():
    assert "start_time" in warnings_of("dispatch", two_roads(), start_time="2026-05-30T22:45:00Z")


def test_more_on_call_than_are_available_are_named():
    hired = {"within_h": 1, "committed": {"bus": 40}, "on_call": {"bus": 11}}
    assert "only 50 are available" in warnings_of("timetable", two_roads(), hired=hired)
