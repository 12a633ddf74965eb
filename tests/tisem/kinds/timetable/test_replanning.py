"""Planning again: one piece of news at a time."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner

import tisem
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from tests.scenarios import changed, road
from tests.shuttles import shuttle, trips_of
from tisem.cli import main
from tisem.jobs.submission import NORMAL, URGENT
from tisem.kinds.timetable.audit import breaches
from tisem.schemas.kinds.table import KINDS

START = datetime(2026, 5, 30, 22, tzinfo=UTC)
REQUEST = shuttle(start_time=START.isoformat())
OUT = {"out": True}


@pytest.fixture(scope="module")
def first():
    return tisem.timetable(REQUEST)


def again(previous, now_h=0.5, request=REQUEST, **news):
    return tisem.timetable({**request, "previous": tisem.dump(previous), "now_h": now_h, **news})


def codes(timetable):
    return {warning.code for warning in timetable.warnings}


@pytest.mark.parametrize(
    ("news", "ends_h"),
    [
        ({"vehicles": {"bus-1": OUT, "bus-2": OUT}}, 2.45),
        ({"remaining": {"station": 2000}}, 2.45),
        ({"vehicles": {"bus-3": {"delay_h": 0.2}}}, 2.05),
        ({"remaining": {"station": 0}}, 0.05),
        ({"more_fleet": [{"vehicle_type": "bus", "count": 5, "ready_h": 0.6}]}, 1.25),
    ],
)
def test_worked_cases_are_exact(first, news, ends_h):
    timetable = again(first, **news)
    assert (timetable.last_departure_h, timetable.status) == (pytest.approx(ends_h), "optimal")
    assert timetable.before.last_departure_h == first.last_departure_h


def test_a_late_bus_changes_its_own_card_alone(first):
    timetable = again(first, vehicles={"bus-3": {"delay_h": 0.2}})
    assert timetable.changed_vehicles == list(timetable.radio) == ["bus-3"]
    assert "22:48" in timetable.radio["bus-3"]
    assert check(REQUEST, tisem.dump(timetable)) == []


def test_cards_are_kept_only_within_the_gap(first):
    news = {"more_fleet": [{"vehicle_type": "bus", "count": 5, "ready_h": 0.6}]}
    content = again(first, request=changed(REQUEST, {"/scenario/options/gap": 0.6}), **news)
    assert (content.changed_vehicles, content.last_departure_h) == ([], first.last_departure_h)
    assert {vehicle.group for vehicle in again(first, **news).vehicles} == {0, 1}


@pytest.mark.long
@pytest.mark.parametrize(
    "request_", [make_event("stadium", 4), make_operation("match", 4), make_operation("county", 4)]
)
def test_no_news_changes_nothing_at_any_moment(request_):
    request = changed(
        request_,
        {"/scenario/options": {**request_["scenario"].get("options", {}), "time_limit_s": 1}},
    )
    before = tisem.timetable(request)
    trip = trips_of(before)[7]
    for now_h in (0, trip.board_h, trip.depart_h, trip.arrive_h + 0.01, 30):
        after = again(before, now_h, request)
        assert (after.vehicles, after.changed_vehicles) == (before.vehicles, [])


def test_people_aboard_a_bus_that_is_out_are_counted_and_placed(first):
    timetable = again(first, 0.2, vehicles={"bus-4": OUT})
    (stranded,) = timetable.stranded
    assert (stranded.vehicle, stranded.people, stranded.link) == ("bus-4", 50, "out")
    assert "people_stranded" in codes(timetable)
    assert again(first, 0.4, vehicles={"bus-4": OUT}).stranded == []


def test_a_closed_road_holds_from_now_and_names_the_trips_that_are_on_it():
    links = [*REQUEST["scenario"]["links"], road("gate", "station", 12, speed_kmh=30, id="hill")]
    request = changed(REQUEST, {"/scenario/links": links})
    timetable = again(tisem.timetable(request), 0.2, request, links={"out": {"closed": True}})
    assert "kept_trip_affected" in codes(timetable) and "hill" in timetable.radio["bus-1"]
    later = again(timetable, 1, request, vehicles={"bus-1": OUT})
    routes = {route.id: route.links for route in later.paths}
    assert {(t.board_h > 0.2, *routes[t.path]) for t in trips_of(later)} == {
        (False, "out"),
        (True, "hill"),
    }


@pytest.mark.parametrize(
    ("news", "pointer", "words"),
    [
        ({"vehicles": {"bus-77": OUT}}, "/vehicles/bus-77", "bus-77"),
        ({"remaining": {"statoin": 5}}, "/remaining/statoin", "station"),
        ({"vehicles": {"bus-1": {"lon": 1}}}, "/vehicles/bus-1", "lon and lat"),
        ({"now_h": 0.4}, "/now_h", "last news"),
        ({"now_h": None}, "/now_h", "either"),
        ({"now_h": None, "now": (START - timedelta(hours=1)).isoformat()}, "/now", "before"),
        ({"start_time": "2026-05-30T23:00:00Z"}, "/start_time", "stays"),
    ],
)
def test_news_that_makes_no_sense_is_named(first, news, pointer, words):
    with pytest.raises(tisem.InvalidInputError) as refusal:
        again(again(first), **news)
    (fault,) = refusal.value.faults
    assert fault.pointer == pointer and words in fault.detail


def test_news_needs_a_timetable_to_be_news_of():
    with pytest.raises(tisem.InvalidInputError, match="timetable_job"):
        tisem.timetable(shuttle(now_h=0.5))


def test_with_every_bus_out_the_reason_is_given(first):
    timetable = again(first, vehicles={vehicle.id: OUT for vehicle in first.vehicles})
    assert timetable.status == "infeasible" and timetable.reason


def test_the_audit_holds_a_timetable_to_the_one_before(first):
    task, after = KINDS["timetable"].load(REQUEST).task, again(first, vehicles={"bus-1": OUT})
    assert list(breaches(task, after, first)) == []
    undone = replace(after, vehicles=[replace(after.vehicles[0], trips=[]), *after.vehicles[1:]])
    assert "the_past_is_kept" in dict(breaches(task, undone, first))
    assert "changed_cards_are_told" in dict(breaches(task, replace(after, radio={}), first))


def test_the_command_takes_a_time_of_day_and_says_first_what_changed(first, tmp_path):
    (tmp_path / "first.json").write_text(json.dumps(tisem.dump(first)))
    words = ["--previous", str(tmp_path / "first.json"), "--now", "22:30", "--late", "bus-3=12"]
    result = CliRunner().invoke(main, ["timetable", "-", *words], json.dumps(REQUEST))
    assert result.exit_code == 0, result.output
    assert result.output.index("1 card changes") < result.output.index("bus-3, in place of")


def test_a_job_is_planned_again_after_the_first_has_gone(service):
    client = service.client
    first = client.wait(client.submit("timetable", REQUEST).id, 60)
    news = {"timetable_job": first.id, "now": "2026-05-30T22:30:00Z", "vehicles": {"bus-1": OUT}}
    second = client.wait(client.submit("timetable", news).id, 60)
    classes = [service.redis.hget(f"tisem:job:{job.id}", "class") for job in (second, first)]
    assert list(map(int, classes)) == [URGENT, NORMAL]
    service.redis.delete(f"tisem:job:{first.id}")
    third = client.plan_again(second.id, {"now_h": 0.55, "vehicles": {"bus-2": OUT}})
    assert third.last_departure_h == pytest.approx(2.45)
    assert [vehicle.out_h for vehicle in third.vehicles[:3]] == [0.5, 0.55, None]
