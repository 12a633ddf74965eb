"""Promises, changing roads, drivers and stops. by_hand.json patches the shuttle for each rule."""

import csv
import io
import json
import re
from pathlib import Path

import jsonpatch
import partridge
import pytest
from pytest import approx

import tisem
from benchmarks.shuttles.make_operation import make_operation
from tests.scenarios import changed, codes, road
from tests.shuttles import checked, checked_if_any, shuttle, sized, trips_of
from tisem.report.formats import FORMATS
from tisem.report.parts import report_of
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.table import KINDS

BY_HAND = json.loads(Path(__file__).with_name("by_hand.json").read_text())
BUS, CROWD = "/vehicle_types/0", "/destinations/0"


def by_hand(name):
    request = jsonpatch.apply_patch(shuttle(), BY_HAND[name]["patch"])
    return changed(request, {"/scenario/options/time_limit_s": 6})


def exported(request, timetable, form):
    kind = KINDS["timetable"]
    return FORMATS[form].export(report_of(kind), timetable, kind.load(request))


@pytest.mark.parametrize("name", BY_HAND)
def test_each_rule_by_hand(name):
    timetable, expected = checked_if_any(by_hand(name)), BY_HAND[name]["expected"]
    assert {member: getattr(timetable, member) for member in expected} == expected


def test_a_late_timetable_says_what_is_broken_and_its_remedies_work():
    timetable = checked(request := by_hand("too-late"))
    assert timetable.broken == [tisem.BrokenPromise("station", "leave_by_h", 0.35)]
    assert "proved impossible to keep" in timetable.reason and timetable.bound_h is None
    assert [remedy.limit for remedy in timetable.remedies] == ["promise", "fleet"]
    for remedy in timetable.remedies:
        assert checked(jsonpatch.apply_patch(request, remedy.patch)).status == "optimal"


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({f"{BUS}/shift_h": 2}, "shift_h"),
        ({f"{BUS}/shift_h": 0.3}, "shift_h"),
        ({f"{BUS}/max_driving_h": 0.2, f"{BUS}/break_h": 0.1}, "max_driving_h"),
        ({f"{CROWD}/wheelchair": True, f"{CROWD}/demand/1/people": 3}, "wheelchair place"),
    ],
)
def test_a_rule_that_makes_it_impossible_is_named_and_has_a_remedy(changes, named):
    timetable = tisem.timetable(
        request := shuttle(changes | {"/options/time_limit_s": 8}, level="high")
    )
    assert timetable.status == "infeasible" and named in timetable.reason
    assert checked(jsonpatch.apply_patch(request, timetable.remedies[0].patch)).vehicles


def test_a_long_headway_draws_a_warning_unless_it_was_promised():
    assert codes(checked(shuttle())) == ["long_headway"]
    kept = checked(shuttle({f"{CROWD}/max_headway_h": 0.6}))
    assert (codes(kept), kept.promises_cost_h) == ([], 0)
    assert kept.crowds == [
        tisem.CrowdService("station", 2000, 40, 0.05, 1.85, 2.1, 0.95, 1.85, 0.6)
    ]


def test_vehicles_go_round_a_closure_only_while_it_lasts():
    links = [*shuttle()["scenario"]["links"], road("gate", "station", 9, speed_kmh=30, id="hill")]
    parade = [{"links": ["out"], "from_h": 0.5, "until_h": 1.2, "closed": True}]
    timetable = checked(shuttle({"/links": links}, road_changes=parade))
    assert (timetable.last_departure_h, len({t.path for t in trips_of(timetable)})) == (1.9, 2)


def test_a_roster_keeps_its_vehicles_when_the_promises_are_left_aside():
    few = {f"{CROWD}/arrivals": [[0, 0.3], [0.5, 1]], f"{CROWD}/max_headway_h": 0.2}
    request = shuttle(few | {"/links/0/capacity": 3}, people={"station": 3})
    assert checked(request).promises_cost_h == 0


def test_vehicles_too_few_for_each_crowds_nearest_line_share_another():
    links = [
        road(*ends, km) for goal, km in (("s", 1), ("t", 2)) for ends in (("g", goal), (goal, "g"))
    ]
    crowd = {"from_node": "g", "demand": shuttle()["scenario"]["destinations"][0]["demand"]}
    crowds = [crowd | {"id": "a", "to_nodes": ["s", "t"]}, crowd | {"id": "b", "to_node": "t"}]
    changes = {"/links": links, "/nodes": [], "/destinations": crowds, f"{BUS}/available": 1}
    request = shuttle(changes | {"/options/keep_to_line": True}, people={"a": 5, "b": 5})
    assert len(trips_of(checked(request))) == 2


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({f"{CROWD}/arrivals": [[0, 0.5], [1, 0.4], [2, 1]]}, "arrivals/1: The share falls"),
        ({f"{CROWD}/arrivals": [[1, 0], [0.5, 1]]}, "arrivals/1: The hours go back"),
        ({f"{CROWD}/arrivals": [[0, 0], [1, 0.9]]}, "arrivals/1: The last share must be 1"),
        ({f"{CROWD}/arrivals": [[0, 0], [1, 100]]}, "arrivals/1: A share is from 0 to 1"),
        ({f"{CROWD}/arrivals": [[0, "x"], 4]}, "arrivals/0/1: Expected a number"),
        ({f"{CROWD}/arrivals": [[1, 1]], f"{CROWD}/ready_h": 1}, "arrivals: Give either"),
        ({f"{CROWD}/ready_h": 2, f"{CROWD}/leave_by_h": 1}, "leave_by_h: 1 h is before"),
        ({f"{CROWD}/max_headway_h": 0}, "max_headway_h: Must be at least"),
        ({f"{CROWD}/vehicle_types": ["tram"]}, "vehicle_types/0: Unknown vehicle type"),
        ({"/road_changes": [{"links": ["in"], "closed": True}]}, "road_changes/0/links/0: Unknown"),
        ({"/road_changes": [{"from_h": 1}]}, "road_changes/0: Give either"),
        (
            {"/road_changes": [{"from_h": 1, "until_h": 1, "closed": True}]},
            "until_h: Must be later",
        ),
        ({f"{BUS}/depot": "yard"}, "depot: Unknown node"),
        ({f"{BUS}/break_h": 1}, "break_h: Give max_driving_h"),
        ({"/lines": [{"id": "red", "stops": ["gate", "yard"]}]}, "stops/1: Unknown node"),
        ({"/options/max_stops": 9}, "max_stops: 9 is above"),
    ],
)
def test_a_fault_has_its_pointer(changes, fault):
    with pytest.raises(tisem.InvalidInputError, match=fault):
        tisem.timetable(shuttle(changes))


def test_a_sizing_keeps_promises_in_place_of_a_deadline():
    sizing = sized(shuttle({f"{BUS}/available": 20, f"{CROWD}/max_wait_h": 1.25}))
    assert (sizing.committed, sizing.extra["bus"]["high"]) == ({"bus": 12}, (2, 2))
    assert (sizing.status, sizing.expected_cost) == ("optimal", (1340, 1340))
    with pytest.raises(tisem.InvalidInputError, match="/within_h: Give within_h, or"):
        tisem.size(shuttle())


def test_a_sizing_whose_promises_cannot_be_kept_has_remedies():
    sizing = tisem.size(shuttle({f"{CROWD}/max_wait_h": 1.25, "/options/time_limit_s": 10}))
    assert sizing.status == "infeasible" and "max_wait_h" in sizing.reason
    assert [remedy.limit for remedy in sizing.remedies] == ["promise", "fleet"]


def test_a_sizing_by_the_hour():
    prices = {"available": 20, "hire_cost": 0, "hire_cost_per_h": 100, "min_hire_h": 2}
    changes = {f"{BUS}/{name}": value for name, value in prices.items()}
    changes[f"{CROWD}/demand"] = [{"level": "all", "people": 2000, "probability": 1}]
    sizing = sized(shuttle(changes | {"/options/time_limit_s": 15}, within_h=1.85))
    assert (sizing.committed, sizing.expected_cost) == ({"bus": 10}, (2150, 2150))
    assert sizing.levels[0].bill == [tisem.BillLine("bus", 10, 21.5, 21.5, 525, 2150)]


def test_a_card_runs_from_pull_out_to_pull_in_with_its_break():
    request = changed(by_hand("break"), {f"/scenario{BUS}/depot": "gate"})
    page = exported(request, checked(request), "html").decode()
    cells = re.findall(
        r"<td[^>]*>([^<]+)", page.split("Run card for bus-1<")[1].split("</section>")[0]
    )
    assert (cells[1], cells[-1]) == ("Pull out from gate", "Pull in at gate")
    assert any(cell.startswith("Break at") for cell in cells)


def test_every_call_is_exported(tmp_path):
    timetable = checked(request := by_hand("line"))
    rows = csv.DictReader(io.StringIO(exported(request, timetable, "calls").decode("utf-8-sig")))
    calls = [(row["node"], row["on"], row["off"]) for row in rows]
    assert calls == [
        ("gate", "20", "0"),
        ("gate", "30", "0"),
        ("park", "0", "20"),
        ("station", "0", "30"),
    ]
    (path := tmp_path / "feed.zip").write_bytes(exported(request, timetable, "gtfs"))
    feed = partridge.load_feed(str(path))
    assert list(feed.routes.route_id) == ["line-red"]
    assert list(feed.stop_times.stop_id) == ["gate", "park", "station"]


@pytest.mark.parametrize("form", FORMATS)
def test_a_result_in_format_2_is_still_exported(form):
    whole = checked(shuttle())
    stored = {
        name: value for name, value in tisem.dump(whole).items() if name not in ("crowds", "cost")
    }
    for vehicle in stored["vehicles"]:
        for name in ("home", "breaks", "start_h", "end_h", "driven_km", "cost"):
            del vehicle[name]
        for trip in vehicle["trips"]:
            del trip["calls"], trip["line"], trip["at_venue_h"]
    again = exported(shuttle(), load(tisem.Timetable, stored), form)
    assert (
        b"Set down at station" in again
        if form == "html"
        else len(again) == approx(len(exported(shuttle(), whole, form)), rel=0.05)
    )


@pytest.mark.long
@pytest.mark.parametrize(("name", "most_min"), [("match", 140), ("day", 5), ("county", 300)])
def test_a_real_operation_keeps_every_promise(name, most_min):
    request = changed(make_operation(name, 1), {"/scenario/options/time_limit_s": 8})
    timetable = checked(request)
    assert not timetable.broken and 60 * getattr(timetable, f"{request['objective']}_h") < most_min
