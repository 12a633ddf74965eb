import jsonpatch
import pytest
from pytest import approx

import tisem
from tests.maps import lon_lat, on_map, place
from tests.scenarios import changed, road

# A two-way street from a to b, a one-way loop from b back to b, and a lane that joins nothing.
NODES = {"a": (0, 0), "b": (10, 0), "c": (12, 0), "d": (12, 2), "x": (0, 0.3), "y": (10, 0.3)}
ROADS = {
    "nodes": [place(name, *at) for name, at in NODES.items()],
    "links": [
        *(road(*ends, 10) for ends in ("ab", "ba", "xy", "yx")),
        *(road(*ends, 2) for ends in ("bc", "cd")),
        road("d", "b", 4, geometry=[lon_lat(10, 2)]),
    ],
}


def between(start, goal, roads=ROADS):
    return on_map(roads, [place("venue", *start), place("station", *goal)])


@pytest.mark.parametrize(
    ("start", "goal", "km"),
    [
        ((2, 0.1), (7, -0.4), 5),
        ((7, 0.1), (2, -0.4), 5),
        ((2, 0.29), (7, 0), 5),  # not the nearer lane, which no bus can reach
        ((11, 0), (11.5, 0), 0.5),
        ((11.5, 0), (11, 0), 7.5),  # all the way round
        ((11, 2.1), (9, 0), 4),
        ((10, 0), (9, 0), 1),  # at a junction, which gives it every road there
        ((10, 0), (12, 0), 2),
    ],
)
def test_a_route_counts_only_what_it_drives(start, goal, km):
    assert tisem.solve(between(start, goal)).paths[0].length_km == approx(km, abs=1e-3)


def test_a_bus_that_passes_a_place_does_not_turn_there():
    roads = {**ROADS, "links": [*ROADS["links"], road("b", "d", 3)], "banned_turns": [["db", "bc"]]}
    scenario = between((11, 2), (11, 0), roads)
    scenario["places"].append(place("kiosk", 9.5, 0))
    assert tisem.solve(scenario).paths[0].length_km == approx(3 + 20 + 1, abs=1e-3)


def test_bays_shelters_and_the_way_back_work_on_places():
    scenario = changed(
        between((2, 0), (7, 0)), {"/places/0/bays": 1, "/vehicle_types/0/available": 1}
    )
    assert tisem.timetable({"scenario": scenario}).last_departure_h == approx(3, abs=1e-3)
    plan = tisem.solve(
        small := changed(between((2, 0), (7, 0)), {"/places/1/shelter_capacity": 150})
    )
    (patch,) = (remedy.patch for remedy in plan.remedies if remedy.limit == "shelter")
    assert jsonpatch.apply_patch(small, patch)["places"][1]["shelter_capacity"] == 200


def test_a_cut_link_still_answers_to_its_id():
    narrow = changed(between((2, 0), (11, 0)), {"/links/0/capacity": 3})
    (patch,) = (remedy.patch for remedy in tisem.solve(narrow).remedies if remedy.limit == "link")
    assert patch == [{"op": "add", "path": "/links/0/capacity", "value": 4}]
    request = {"scenario": between((2, 0), (11, 0)), "links": {"ab": {"closed": True}}}
    assert tisem.timetable(request).status == "infeasible"
    given = {
        "id": "all",
        "demand": narrow["destinations"][0]["demand"],
        "paths": [{"id": "p", "links": ["ab"]}],
    }
    assert tisem.solve(between((2, 0), (7, 0)) | {"destinations": [given]}).paths[0].length_km == 10


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"/places/1": place("station", 5, -0.6)}, "/places/1", "is 600 m from the nearest road"),
        ({"/places/1/id": "a"}, "/places/1/id", "A node has the id 'a' too."),
        ({"/places/1/id": "venue"}, "/places/1/id", "is repeated"),
        ({"/places/1/lat": None}, "/places/1/lat", "Missing"),
        ({"/nodes": []}, "/places", "with lon and lat at its nodes"),
    ],
)
def test_a_place_that_cannot_join_is_refused(changes, pointer, cause):
    with pytest.raises(tisem.InvalidInputError) as refusal:
        tisem.solve(changed(between((2, 0), (7, 0)), changes))
    (fault,) = refusal.value.faults
    assert fault.pointer == pointer and cause in fault.detail


def test_a_link_may_join_places():
    roads = {**ROADS, "links": [*ROADS["links"], road("venue", "station", 1)]}
    assert tisem.solve(between((2, 0), (7, 0), roads)).paths[0].length_km == 1


def test_a_place_on_a_road_that_is_cut_off_is_told_where_it_was_moved():
    (warning,) = tisem.solve(between((2, 0.29), (7, 0))).warnings
    assert warning.code == "place_moved"
    assert "290 m" in warning.message and "cut off" in warning.message


def water(kind, *lines):
    return {"landmarks": [{"kind": kind, "lines": [[lon_lat(*p) for p in line] for line in lines]}]}


@pytest.mark.parametrize(
    ("landmarks", "km"),
    [
        ({}, 3.85),
        (water("river", [(10.5, 0.05), (11.95, 0.05)]), 4.1),
        (water("water", [(11, 0.02), (11.95, 0.02), (11.95, 0.05), (11, 0.05), (11, 0.02)]), 4.1),
        (water("water", [(11, 0.02), (11.95, 0.02), (11.95, 0.5), (11, 0.5), (11, 0.02)]), 3.85),
    ],
)
def test_a_place_joins_a_road_on_its_own_bank(landmarks, km):
    route = tisem.solve(between((8, 0), (11.85, 0.1), ROADS | landmarks)).paths[0]
    assert route.length_km == approx(km, abs=1e-3)


def test_a_place_with_water_between_it_and_every_road_is_refused():
    river = water("river", [(0, -0.1), (9, -0.1)])
    with pytest.raises(tisem.InvalidInputError, match="across water"):
        tisem.solve(between((2, -0.2), (7, 0), ROADS | river))


def test_a_fault_in_a_path_over_a_cut_link_points_at_its_own_entry():
    scenario = between((2, 0), (11, 0))
    scenario["destinations"][0] |= {"paths": [{"id": "p", "links": ["ab", "cd"]}], "from_node": "a"}
    with pytest.raises(tisem.InvalidInputError) as refusal:
        tisem.solve(scenario)
    assert {fault.pointer for fault in refusal.value.faults} == {"/destinations/0/paths/0/links/1"}
