"""Requests that once crashed the search or got a wrong answer, and others of their kinds."""

import json
from pathlib import Path

import pytest

import tisem
from tests.scenarios import changed
from tests.shuttles import checked, packed_for, trips_of
from tisem.core.deadline import Deadline
from tisem.kinds.running import budget_for
from tisem.kinds.timetable import possible_obstacles
from tisem.schemas.scenario.records import Options
from tisem.shuttles.engine import loading
from tisem.shuttles.problem.patterns import Loading
from tisem.shuttles.problem.ways import MultiStopTrip
from tisem.shuttles.search.solve import ShuttleSearch


def fault(name, changes=None):
    request = json.loads((Path(__file__).parent / "faults" / f"{name}.json").read_text())
    return request | {"scenario": changed(request["scenario"], changes or {})}


def calls_of(timetable):
    return ["".join(call.node for call in trip.calls) for trip in trips_of(timetable)]


def test_a_late_timetable_with_several_stops_is_answered():
    assert checked(fault("stops-and-promise-crash")).status == "late"


def test_trips_from_another_search_keep_their_calls_though_their_numbers_differ():
    loading.load()
    operation = packed_for(fault("stops-ignore-promises")).operation
    budget = budget_for(Options(), Deadline.after(0).at_monotonic_s)
    theirs = ShuttleSearch(operation, budget).run().schedule
    ours = ShuttleSearch(operation, budget).best
    other_trip = MultiStopTrip(("C", "B", "S"), (Loading(2, 0, 2, 5), Loading(1, 1, 2, 5)), None, 0)
    ours.add_multi_stop_trips([other_trip])
    assert ours.offer_trips_of(theirs)
    nodes = [ours.operation.patterns[number].nodes for number in ours.schedule.patterns]
    assert nodes == [("A", "B", "S"), ("C", "S")]


def test_stops_are_chosen_so_as_to_keep_promises():
    timetable = checked(fault("stops-ignore-promises"))
    assert not timetable.broken and calls_of(timetable) == ["ABS", "CS"]


NO_PROMISES = {"/destinations/0/arrive_by_h": 9, "/destinations/1/arrive_by_h": 9}


@pytest.mark.parametrize(
    ("changes", "calls"),
    [
        ({}, ["ABCS"]),
        # Calling at all three takes 25 minutes at the wheel, with no break between.
        (
            {"/vehicle_types/0/max_driving_h": 0.4, "/vehicle_types/0/break_h": 0.1},
            ["ABS", "CS"],
        ),
        # With no way through S, the slow road has no detour.
        (
            {
                "/road_changes": [
                    {"links": ["BC"], "from_h": 0, "until_h": 9, "speed_factor": 0.1}
                ],
                "/nodes/3/through": False,
            },
            ["ABS", "CS"],
        ),
    ],
)
def test_stops_are_chosen_with_breaks_and_road_changes_in_mind(changes, calls):
    assert calls_of(checked(fault("stops-ignore-promises", NO_PROMISES | changes))) == calls


def test_promises_that_only_one_order_keeps_are_kept_where_the_objective_is_the_wait():
    assert checked(fault("late-though-keepable")).status == "feasible"


@pytest.mark.parametrize("ask", [tisem.timetable, lambda r: tisem.size(r | {"within_h": 5})])
def test_one_vehicle_cannot_keep_to_two_lines(ask):
    result = ask(fault("keep-to-line-wrong-reason"))
    assert result.status == "infeasible" and "keep_to_line" in result.reason
    assert "add 1 'bus' vehicle" in result.remedies[0].message.lower()


@pytest.mark.parametrize(
    "changes",
    [
        {"/vehicle_types/0/available": 2},
        {"/lines": [{"id": "red", "stops": ["a", "b", "c"]}]},
        {"/destinations/1/from_node": "b", "/destinations/1/to_node": "a"},
    ],
)
def test_vehicles_that_can_cover_the_lines_are_not_said_to_be_too_few(changes):
    timetable = checked(fault("keep-to-line-wrong-reason", changes))
    assert sum(trip.passengers for trip in trips_of(timetable)) == 20


def test_news_that_leaves_a_line_with_no_vehicle_is_explained():
    request = fault(
        "keep-to-line-wrong-reason",
        {"/vehicle_types/0/available": 2, "/vehicle_types/0/passengers": 2},
    )
    news = {
        "previous": tisem.dump(checked(request)),
        "now_h": 0,
        "vehicles": {"bus-1": {"out": True}},
    }
    timetable = tisem.timetable(request | news)
    assert timetable.status == "infeasible" and "keep_to_line" in timetable.reason


@pytest.mark.parametrize(
    ("changes", "named"),
    [({}, {"keep_to_line"}), ({"/vehicle_types/0/shift_h": 1}, {"keep_to_line", "hours"})],
)
def test_a_search_that_finds_nothing_blames_only_rules_that_the_request_has(changes, named):
    operation = packed_for(fault("keep-to-line-wrong-reason", changes)).operation
    sentence = possible_obstacles(operation)
    assert {word for word in ("keep_to_line", "hours", "stranded") if word in sentence} == named


@pytest.mark.parametrize(
    "changes",
    [
        # Only the second line serves both crowds.
        {"/lines": [{"id": "red", "stops": list("ab")}, {"id": "blue", "stops": list("abc")}]},
        # One crowd goes back, which the line does not, so the vehicle keeps to two places instead.
        {
            "/lines": [{"id": "red", "stops": list("abc")}],
            "/destinations/1/from_node": "b",
            "/destinations/1/to_node": "a",
        },
    ],
)
def test_a_trip_may_count_as_being_on_any_line_that_runs_it_or_on_none(changes):
    request = fault("keep-to-line-wrong-reason", changes | {"/vehicle_types/0/passengers": 5})
    timetable = checked(request)
    assert len({(path.destination, path.id) for path in timetable.paths}) == len(timetable.paths)
    news = {"previous": tisem.dump(timetable), "now_h": 0.1, "remaining": {"c": 10}}
    assert tisem.timetable(request | news).changed_vehicles == []


def test_a_frontier_passes_over_fleets_that_can_carry_nobody():
    van = {"id": "van", "available": 4, "passengers": 6, "boarding_h": 0.05, "alighting_h": 0.05}
    crowd = {
        "id": "b",
        "from_node": "a",
        "to_node": "b",
        "vehicle_types": ["van"],
        "egress_h": 1,
        "max_wait_h": 2,
        "demand": [{"level": "all", "people": 28, "probability": 1}],
    }
    scenario = fault("keep-to-line-wrong-reason", {"/vehicle_types/0/available": 4})["scenario"]
    scenario |= {"vehicle_types": [*scenario["vehicle_types"], van], "destinations": [crowd]}
    sizing = tisem.size({"scenario": scenario, "within_h": 0.9})
    assert sizing.status == "infeasible"
    assert sizing.frontier
    assert all(point.by_type["van"] for point in sizing.frontier)


CLOSED = {"links": ["B-S"], "from_h": 0.1, "until_h": 3, "closed": True}
SLOWED = {"links": ["B-S"], "from_h": 0.1, "until_h": 3, "speed_factor": 0.2}
ON_A_LINE = {"/options/max_stops": 2, "/lines": [{"id": "red", "stops": list("ABS")}]}


def links_of(timetable):
    links_by_path = {(path.destination, path.id): path.links for path in timetable.paths}
    return [tuple(links_by_path[trip.destination, trip.path]) for trip in trips_of(timetable)]


@pytest.mark.parametrize("change", [CLOSED, SLOWED])
@pytest.mark.parametrize("rules", [{}, ON_A_LINE, ON_A_LINE | {"/options/keep_to_line": True}])
def test_a_trip_with_several_stops_goes_round_a_road_change(change, rules):
    timetable = checked(fault("stops-and-detour", rules | {"/road_changes": [change]}))
    assert not timetable.broken
    assert links_of(timetable) == [("A-B", "B-X", "X-S")]


def test_a_trip_with_several_stops_keeps_the_short_way_once_it_is_open_again():
    change = CLOSED | {"from_h": 0, "until_h": 0.1}
    timetable = checked(fault("stops-and-detour", {"/road_changes": [change]}))
    assert links_of(timetable) == [("A-B", "B-S")]


def test_news_of_a_closure_sends_a_shared_trip_round():
    request = fault("stops-and-detour", {"/vehicle_types/0/ready_h": 0.1})
    news = {"previous": tisem.dump(checked(request)), "now_h": 0.01, "road_changes": [CLOSED]}
    rerouted = tisem.timetable(request | news)
    assert links_of(rerouted) == [("A-B", "B-X", "X-S")]


def test_a_card_with_a_detour_is_kept_though_a_new_one_could_be_a_little_earlier():
    request = fault("stops-and-detour", {"/road_changes": [CLOSED], "/options/gap": 0.5})
    printed = tisem.dump(checked(request))
    (trip,) = printed["vehicles"][0]["trips"]
    for record in (trip, *trip["calls"]):
        record |= {name: hours + 0.1 for name, hours in record.items() if name.endswith("_h")}
    news = {"previous": printed, "now_h": 0, "road_changes": [SLOWED | {"links": ["S-X"]}]}
    later = tisem.timetable(request | news)
    assert later.changed_vehicles == []
    assert later.last_arrival_h == pytest.approx(trip["arrive_h"])


@pytest.mark.parametrize("objective", ["last_arrival", "mean_wait"])
def test_an_arrival_that_is_promised_sooner_than_one_drive_is_proved_late(objective):
    changes = {"/options": {"time_limit_s": 3}}
    changes |= {f"/destinations/{number}/arrive_by_h": 0.01 for number in range(2)}
    timetable = checked(fault("stops-and-detour", changes) | {"objective": objective})
    assert timetable.status == "late"
    assert "though one may exist" not in timetable.reason


@pytest.mark.parametrize(
    ("news", "links"),
    [
        ({"Y-S": {"speed_kmh": 40}}, ("A-B", "B-X", "X-S")),
        ({"X-S": {"closed": True}}, ("A-B", "B-Y", "Y-S")),
    ],
)
def test_a_card_keeps_its_detour_for_as_long_as_that_can_be_driven(news, links):
    request = fault("stops-and-detour", {"/road_changes": [CLOSED], "/options/gap": 0.5})
    request["scenario"]["links"] += [
        {
            "id": f"{start}-{end}",
            "from_node": start,
            "to_node": end,
            "length_km": 4.6,
            "speed_kmh": 30,
        }
        for start, end in ("BY", "YS")
    ]
    previous = tisem.dump(checked(request))
    later = tisem.timetable(request | {"previous": previous, "now_h": 0, "links": news})
    assert links_of(later) == [links]
