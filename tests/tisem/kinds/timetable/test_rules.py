"""Each rule on a case that can be worked by hand. The independent checker sees every timetable."""

import pytest
from pytest import approx

import tisem
from benchmarks.shuttles.make_event import make_event
from tests.scenarios import changed, codes, level, road
from tests.shuttles import checked, shuttle, trips_of

BUSES, BAYS = "/vehicle_types/0/available", "/nodes/0/bays"
OUT, BACK = tisem.example("shuttle")["links"]


@pytest.mark.parametrize(
    ("changes", "hours", "bottleneck"),
    [
        ({}, 1.85, "fleet"),
        ({BAYS: 2}, 2.05, "bays"),
        ({BAYS: 1, BUSES: 60}, 2.0, "bays"),
        ({BUSES: 60, "/links/0/capacity": 15}, 2.05, "link"),
        ({"/destinations/0/egress_h": 3}, 3.0, "egress"),
        ({"/links/1/capacity": 10}, 2.65, "link"),
    ],
)
def test_the_hand_worked_values(changes, hours, bottleneck):
    timetable = checked(shuttle(changes))
    assert (timetable.status, timetable.last_departure_h, timetable.bound_h) == (
        "optimal",
        hours,
        hours,
    )
    assert (timetable.bottleneck.limit, set(codes(timetable)) - {"long_headway"}) == (
        bottleneck,
        set(),
    )
    assert timetable.bottleneck.saving_h > 0


def test_the_figures_of_a_timetable_and_what_its_bottleneck_is_worth():
    timetable = checked(shuttle({BAYS: 2}))
    assert (timetable.last_arrival_h, timetable.departed_90_h, timetable.mean_wait_h) == (
        2.3,
        1.95,
        1.05,
    )
    assert timetable.driven_km == 70 * 7.5
    assert timetable.bottleneck.message == "1 more bay at 'gate' would save 3 minutes."
    assert checked(shuttle({BAYS: 3})).last_departure_h == 2.0


@pytest.mark.parametrize(
    ("request_", "hours"),
    [
        (shuttle(level="low"), 0.65),
        (shuttle(people={"station": 501}), 0.65),
        (shuttle(people={"station": 0}), 0),
        (shuttle(objective="last_arrival"), 1.85),
        (shuttle({"/vehicle_types/0/passengers": [49.9, 100]}), 2.45),
        (shuttle({"/vehicle_types/0/passengers": [49.9, 100]}, end="lower"), 0.65),
        (shuttle(links={"back": {"speed_kmh": 15}}), 2.6),
        (shuttle({BUSES: 60, "/links/0/capacity": 15, "/window_h": 0.5}), 1.05),
        (shuttle({BUSES: 60, "/links/0/capacity": 31, "/vehicle_types/0/pce": 2}), 2.05),
        (
            shuttle(
                fleet=[{"vehicle_type": "bus", "count": 20, "node": "station", "ready_h": 0.1}]
            ),
            1.0,
        ),
        (
            shuttle(
                fleet=[
                    {"vehicle_type": "bus", "count": 10},
                    {"vehicle_type": "bus", "count": 30, "ready_h": 1},
                ]
            ),
            1.05,
        ),
    ],
    ids=range(11),
)
def test_what_a_request_may_change(request_, hours):
    assert checked(request_).last_departure_h == hours


def test_with_no_way_back_the_return_takes_as_long_as_the_trip():
    timetable = checked(shuttle({"/links": [OUT]}))
    assert (timetable.last_departure_h, codes(timetable)) == (
        1.85,
        ["return_assumed", "long_headway"],
    )
    assert {trip.approach for trip in trips_of(timetable)} == {None}


def test_a_given_return_time_stands_in_for_the_way_back():
    path = {"id": "own", "links": ["out"], "return_h": 0.15}
    assert checked(shuttle({"/destinations/0/paths": [path]})).last_departure_h == 1.55


def test_a_vehicle_runs_empty_to_another_venue_and_makes_no_banned_turn():
    links = [road("gate", "station", 1), road("station", "cross", 1), road("cross", "hall", 1)]
    links += [road("cross", "mill", 1), road("mill", "hall", 1), road("hall", "park", 1)]
    crowds = [
        {"id": "first", "from_node": "gate", "to_node": "station", "demand": [level(50)]},
        {"id": "second", "from_node": "hall", "to_node": "park", "demand": [level(50)]},
    ]
    banned = [["stationcross", "crosshall"]]
    timetable = checked(
        shuttle({BUSES: 1, "/links": links, "/destinations": crowds, "/banned_turns": banned})
    )
    assert trips_of(timetable)[1].approach == tisem.Approach(
        ["stationcross", "crossmill", "millhall"], 0.2
    )


TWO_SHELTERS = {
    "/links": [
        OUT,
        BACK,
        road("gate", "school", 10, speed_kmh=20),
        road("school", "gate", 10, speed_kmh=20),
    ],
    "/nodes": [
        {"id": "station", "shelter_capacity": 430},
        {"id": "school", "shelter_capacity": 1600},
    ],
    "/destinations/0/to_node": None,
    "/destinations/0/to_nodes": ["station", "school"],
}


def test_a_crowd_is_split_among_shelters_that_have_room():
    request = shuttle(TWO_SHELTERS, level="low", objective="last_arrival")
    del request["scenario"]["destinations"][0]["to_node"]
    timetable = checked(request)
    assert sum(trip.passengers for trip in trips_of(timetable) if trip.path == "route-1") <= 430
    assert timetable.last_arrival_h == 1.65


def test_a_near_shelter_that_is_too_small_is_the_bottleneck():
    request = shuttle(
        {**TWO_SHELTERS, BUSES: 60}, people={"station": 440}, objective="last_arrival"
    )
    assert (
        tisem.timetable(request).bottleneck.message
        == "50 more places at 'station' would save 15 minutes."
    )


def test_a_full_road_sends_some_by_a_slower_one():
    bypass = road("gate", "station", 10, speed_kmh=30)
    timetable = checked(shuttle({BUSES: 40, "/links": [{**OUT, "capacity": 15}, BACK, bypass]}))
    assert timetable.last_departure_h == 0.05


def test_no_bus_stands_idle_beside_a_crowd_that_does_not_make_the_time():
    late = {
        "id": "late",
        "from_node": "gate",
        "to_node": "station",
        "egress_h": 3,
        "demand": [level(10)],
    }
    early = {**late, "id": "early", "egress_h": 0, "demand": [level(450)]}
    timetable = checked(shuttle({"/destinations": [late, early]}))
    assert {trip.depart_h for trip in trips_of(timetable) if trip.destination == "early"} == {0.05}


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (shuttle(links={"out": {"closed": True}}), "no way to 'station': link 'out' is closed"),
        (shuttle({"/links/0/capacity": 2, "/vehicle_types/0/pce": 3}), "No vehicle fits the road"),
        (shuttle({"/nodes/1/shelter_capacity": 1900}), "too few shelter places: 100 people"),
        (shuttle({BUSES: 0}), "no vehicle with a seat"),
        (shuttle(links={"back": {"closed": True}}), "no open way back"),
    ],
    ids=range(5),
)
def test_an_infeasible_result_says_why(request_, reason):
    timetable = tisem.timetable(request_)
    assert (timetable.status, timetable.vehicles) == ("infeasible", [])
    assert reason in timetable.reason


def test_emissions_and_profit_count_the_empty_runs():
    costly = {"/vehicle_types/0/emission_g_per_km": 2, "/vehicle_types/0/cost_per_km": 4}
    timetable = checked(
        shuttle({**costly, "/emission_cap_g": 1000, "/destinations/0/fares/bus": 1})
    )
    assert (timetable.emission_g, timetable.profit) == (1050, -100)
    assert codes(timetable) == ["long_headway", "profit_limit_given_up", "emission_limit_given_up"]


@pytest.mark.long
def test_wuhan_with_40_large_buses(wuhan):
    scenario = changed(wuhan, {"/options/time_limit_s": 3})
    timetable = checked({"scenario": scenario, "fleet": [{"vehicle_type": "large", "count": 40}]})
    assert {"no_boarding_time", "return_assumed"} <= set(codes(timetable))


@pytest.mark.long
def test_a_mixed_fleet_at_a_gate_reaches_the_best_known_time():
    request = make_event("gate", 1)
    request["scenario"]["options"] = {"gap": 0.05}
    assert checked(request).last_departure_h == approx(49 / 60, abs=1e-6)


@pytest.mark.long
def test_with_no_time_there_is_still_a_timetable_and_progress_only_improves():
    request, seen = make_event("stadium", 1), []
    assert checked(changed(request, {"/scenario/options/time_limit_s": 0.001})).status == "feasible"
    tisem.timetable(changed(request, {"/scenario/options/gap": 0.05}), seen.append)
    values_h = [step.best_h for step in seen if step.best_h]
    assert values_h == sorted(values_h, reverse=True)
    assert values_h[-1] < values_h[0]


@pytest.mark.parametrize(
    ("request_", "fault"),
    [
        (shuttle(level="hihg"), "/level: Unknown level 'hihg'. Did you mean 'high'"),
        (shuttle(level="low", people={"station": 1}), "/level: Give either"),
        (shuttle(people={}), "/people/station: Give a count"),
        (
            shuttle(fleet=[{"vehicle_type": "bus", "count": 1, "node": "yard"}]),
            "/fleet/0/node: Unknown",
        ),
        (shuttle(fleet=[{"vehicle_type": "tram", "count": 1}]), "/fleet/0/vehicle_type: Unknown"),
        (shuttle(start_time="2026-05-30 22:45"), "/start_time: Expected a time with its offset"),
        (shuttle({BAYS: 0}), "/scenario/nodes/0/bays: Must be at least 1"),
        (shuttle({"/destinations/0/to_nodes": ["station"]}), "to_nodes: Give either"),
        (shuttle(people={"station": 5_000_000}), "100,000 trips in vehicles of 50 seats"),
    ],
    ids=range(9),
)
def test_a_fault_has_its_pointer(request_, fault):
    with pytest.raises(tisem.InvalidInputError, match=fault):
        tisem.timetable(request_)


def test_planning_again_after_a_road_closes_half_an_hour_in():
    hill = road("gate", "station", 12, speed_kmh=30, id="hill")
    before, now_h = shuttle({"/links": [OUT, BACK, hill], BAYS: 2}), 0.5
    started = [
        [trip for trip in vehicle.trips if trip.board_h < now_h]
        for vehicle in checked(before).vehicles
    ]
    left = 2_000 - sum(trip.passengers for trips in started for trip in trips)
    fleet = [
        {
            "vehicle_type": "bus",
            "count": 1,
            "node": "gate",
            "ready_h": trips[-1].board_h + 0.6 - now_h,
        }
        for trips in started
    ]
    closure = {"links": {OUT["id"]: {"closed": True}}}
    after = checked(before | closure | {"people": {"station": left}, "fleet": fleet})
    assert sum(trip.passengers for trip in trips_of(after)) == left == 1_500
    assert [path.links for path in after.paths] == [["hill"]]
