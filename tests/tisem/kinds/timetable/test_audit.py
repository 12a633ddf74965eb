"""A good timetable must fail the audit when it meets another task, or when a figure is changed."""

from dataclasses import replace

import pytest

import tisem
from tests.scenarios import changed, road
from tests.shuttles import shuttle
from tisem.core.errors import AuditError
from tisem.kinds.timetable.audit import RULES, breaches
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.table import KINDS
from tisem.shuttles.problem.operation import Operation

BUS, CROWD, TRIP = "/scenario/vehicle_types/0", "/scenario/destinations/0", "/vehicles/0/trips/1"
REQUEST = shuttle(
    {
        "/links": [
            road("gate", "cross", 5, speed_kmh=30, id="out"),
            road("station", "gate", 7.5, speed_kmh=30, id="back"),
            road("cross", "station", 2.5, speed_kmh=30, id="on"),
            road("gate", "station", 20, id="slow"),
        ],
        "/nodes": [{"id": node} for node in ("gate", "station", "cross")],
        "/vehicle_types/0/emission_g_per_km": 2,
        "/destinations/0/fares/bus": 1,
    }
)
# The rule, and a change to the request that breaks it.
OTHER_TASKS = [
    ("vehicles_exist", f"{BUS}/available", 9),
    ("everybody_is_carried", "/people", {"station": 2001}),
    ("loads_fit", f"{BUS}/passengers", 49),
    ("people_ride_where_they_wish", "/scenario/destinations/0/to_node", "cross"),
    ("people_ride_where_they_wish", "/scenario/destinations/0/from_node", "cross"),
    ("trips_take_their_time", f"{BUS}/boarding_h", 0.06),
    ("trips_take_their_time", "/scenario/links/0/speed_kmh", 29),
    ("vehicles_reach_their_venues", "/scenario/links/1/speed_kmh", 29),
    ("vehicles_reach_their_venues", "/fleet", [{"vehicle_type": "bus", "count": 10, "ready_h": 1}]),
    ("routes_can_be_driven", "/scenario/nodes/2/through", False),
    ("no_turn_is_banned", "/scenario/banned_turns", [["out", "on"]]),
    ("nobody_leaves_before_the_kerb", "/scenario/destinations/0/egress_h", 0.3),
    ("bays_suffice", "/scenario/nodes/0/bays", 9),
    ("shelters_suffice", "/scenario/nodes/1/shelter_capacity", 1999),
    ("roads_have_room", "/scenario/links/1/capacity", 19),
    ("roads_have_room", "/links", {"out": {"closed": True}}),
    ("loads_fit", f"{CROWD}/wheelchair", True),
    ("trips_take_their_time", "/road_changes", [{"until_h": 0.1, "speed_factor": 0.9}]),
    ("trips_take_their_time", f"{BUS}/alighting_h", 0.06),
    (
        "closed_roads_are_empty",
        "/road_changes",
        [{"links": ["on"], "from_h": 0.25, "until_h": 0.26, "closed": True}],
    ),
    ("vehicles_go_home", f"{BUS}/depot", "gate"),
    ("shifts_are_kept", f"{BUS}/shift_h", 2.1),
    (
        "drivers_rest",
        BUS,
        REQUEST["scenario"]["vehicle_types"][0] | {"max_driving_h": 1.7, "break_h": 0.1},
    ),
    ("nobody_boards_before_their_crowd_is_ready", f"{CROWD}/ready_h", 0.01),
    ("bays_suffice", "/scenario/nodes/1/alighting_bays", 9),
    ("broken_promises_are_told", f"{CROWD}/max_headway_h", 0.5),
    ("bills_are_true", f"{BUS}/hire_cost_per_km", 1),
    ("the_request_is_told_back", "/objective", "last_arrival"),
]
# The rule, and a change to the result that breaks it.
OTHER_RESULTS = [
    ("vehicles_exist", "/vehicles/0/vehicle_type", "tram"),
    ("vehicles_exist", "/vehicles/0/id", "bus-2"),
    ("returns_are_assumed_only_with_no_way_back", f"{TRIP}/approach", None),
    *(
        ("times_are_true", f"/{name}_h", 1.9)
        for name in ("last_departure", "last_arrival", "departed_90", "mean_wait")
    ),
    ("the_proof_is_sound", "/bound_h", 1.9),
    ("the_proof_is_sound", "/bound_h", 1.5),
    ("calls_agree_with_their_trips", f"{TRIP}/passengers", 49),
    ("loads_fit", f"{TRIP}/calls/1/off/station", 49),
    ("vehicles_go_home", "/vehicles/0/home", {"links": ["back"], "leave_h": 1}),
    ("calls_are_allowed", f"{TRIP}/line", "red"),
    ("broken_promises_are_told", "/status", "late"),
    ("news_of_vehicles_is_heeded", "/vehicles/0/out_h", 1),
    *(
        ("each_crowds_service_is_true", f"/crowds/0/{name}", 7)
        for name in vars(tisem.CrowdService("", 0, 0))
        if name not in ("destination", "name")
    ),
    *(
        ("bills_are_true", f"/{name}", 7)
        for name in ("cost", "vehicles/0/cost", "vehicles/0/end_h")
    ),
    ("road_use_is_true", "/links/0/used", [19, 19]),
    *(("costs_are_true", f"/{name}", 1) for name in ("driven_km", "emission_g", "profit")),
]


@pytest.fixture(scope="module")
def timetable():
    return tisem.timetable(REQUEST)


def broken(request, timetable):
    return {rule for rule, _ in breaches(KINDS["timetable"].load(request).task, timetable)}


def test_every_rule_has_a_case_that_breaks_it(timetable):
    named = {rule for rule, *_ in OTHER_TASKS + OTHER_RESULTS}
    assert named | {"vehicles_keep_to_a_line"} == {rule.__name__ for rule in RULES}
    assert broken(REQUEST, timetable) == set()


@pytest.mark.parametrize(("rule", "pointer", "value"), OTHER_TASKS)
def test_a_broken_rule_is_named(timetable, rule, pointer, value):
    assert rule in broken(changed(REQUEST, {pointer: value}), timetable)


@pytest.mark.parametrize(("rule", "pointer", "value"), OTHER_RESULTS)
def test_a_false_figure_is_named(timetable, rule, pointer, value):
    wrong = load(tisem.Timetable, changed(tisem.dump(timetable), {pointer: value}))
    assert rule in broken(REQUEST, wrong)


def test_a_vehicle_that_must_keep_to_a_line_is_seen_to_leave_it(timetable):
    elsewhere = load(tisem.Timetable, changed(tisem.dump(timetable), {f"{TRIP}/line": "red"}))
    kept = changed(REQUEST, {"/scenario/options/keep_to_line": True})
    assert broken(kept, timetable) == set() and "vehicles_keep_to_a_line" in broken(kept, elsewhere)


def test_a_vehicle_takes_its_own_road_space(timetable):
    narrow = changed(REQUEST, {"/scenario/links/1/capacity": 30})
    assert "roads_have_room" not in broken(narrow, timetable)
    assert "roads_have_room" in broken(changed(narrow, {f"{BUS}/pce": 2}), timetable)


def test_optimal_needs_the_gap_that_was_asked_for(timetable):
    assert broken(REQUEST, replace(timetable, bound_h=0.925, gap=0.5)) == {"the_proof_is_sound"}


@pytest.mark.parametrize(("ask", "more"), [(tisem.timetable, {}), (tisem.size, {"within_h": 2})])
def test_nothing_that_fails_the_audit_is_given_out(monkeypatch, ask, more):
    read = Operation._read_vehicle_types

    def with_a_seat_too_many(operation):
        read(operation)
        operation.places += 1

    monkeypatch.setattr(Operation, "_read_vehicle_types", with_a_seat_too_many)
    with pytest.raises(AuditError, match="loads_fit"):
        ask(shuttle(**more))
