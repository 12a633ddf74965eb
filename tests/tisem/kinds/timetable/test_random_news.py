"""Random news, played several times in a row through nights that use every rule."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tisem
from benchmarks.shuttles.check_results import replan_faults
from tests.shuttles import MINUTE_H, tiny_operations


def answer(request):
    return json.loads(json.dumps(tisem.dump(tisem.timetable(request))))


def longer(request):
    for crowd in request["scenario"]["destinations"]:
        crowd["demand"][0]["people"] *= 2
    for group in request["fleet"]:
        group["count"] += 1
    request["scenario"]["options"]["time_limit_s"] = 0.3
    return request


def random_news(rng, request, timetable):
    ends_h = timetable["last_arrival_h"]
    now_h = max(timetable["now_h"] or 0, rng.uniform(0, ends_h), 0)
    now_h = rng.choice([now_h, now_h, -(-now_h * 60 // 1) / 60])
    news, scenario = {"now_h": now_h, "vehicles": {}}, request["scenario"]
    for vehicle in timetable["vehicles"]:
        told = [{"out": True}, *[{"delay_h": rng.uniform(1, 15) * MINUTE_H}] * 2, *[None] * 7]
        if own := rng.choice(told):
            news["vehicles"][vehicle["id"]] = own
    if rng.random() < 0.3:
        news["remaining"] = {rng.choice(list(timetable["people"])): rng.randint(0, 40)}
    if rng.random() < 0.3:
        news["more_fleet"] = [{"vehicle_type": "bus10", "count": rng.randint(1, 2)}]
    link = rng.choice(scenario["links"])["id"]
    change = {"links": [link], "from_h": now_h, "until_h": now_h + rng.randint(3, 20) * MINUTE_H}
    return news | rng.choice(
        [
            {"road_changes": [change | {"closed": True}]},
            {"road_changes": [change | {"speed_factor": 0.4}]},
            {"links": {link: rng.choice([{"closed": True}, {"speed_kmh": 30}, {"speed_kmh": 90}])}},
            *[{}] * 6,
        ]
    )


def begun(timetable, now_h):
    trips = ((v["id"], trip) for v in timetable["vehicles"] for trip in v["trips"])
    return [(name, trip) for name, trip in trips if trip["board_h"] < now_h]


def play(request, rng):
    timetable, roads_are_as_asked = answer(request), True
    for _ in range(3):
        if not timetable["vehicles"]:
            return
        quiet = answer(
            {
                **request,
                "previous": timetable,
                "now_h": timetable["last_arrival_h"] * rng.random() + (timetable["now_h"] or 0),
                "links": None,
                "road_changes": None,
            }
        )
        assert (quiet["vehicles"], quiet["changed_vehicles"]) == (timetable["vehicles"], [])

        news, before = random_news(rng, request, timetable), timetable
        timetable = answer({**request, "road_changes": None, "previous": before, **news})
        if timetable["last_departure_h"] is None:
            assert timetable["reason"]
            return
        now_h = timetable["now_h"]
        assert begun(timetable, now_h) == begun(before, now_h)
        for crowd, people in timetable["people"].items():
            calls = [c for v in timetable["vehicles"] for t in v["trips"] for c in t["calls"]]
            kept = [call for _, trip in begun(before, now_h) for call in trip["calls"]]
            left = before["people"][crowd] - (gone := sum(c["on"].get(crowd, 0) for c in kept))
            assert people == gone + news.get("remaining", {}).get(crowd, left)
            assert people == sum(call["on"].get(crowd, 0) for call in calls)
        roads_are_as_asked &= not news.keys() & {"links", "road_changes"}
        if roads_are_as_asked:
            assert replan_faults(request, timetable) == []


@settings(max_examples=8)
@given(tiny_operations().map(longer), st.randoms(use_true_random=True))
def test_the_past_stays_everyone_is_carried_once_and_every_rule_holds_all_night(request, rng):
    play(request, rng)


@pytest.mark.long
@settings(max_examples=50)
@given(tiny_operations().map(longer), st.randoms(use_true_random=True))
def test_the_same_on_more_nights(request, rng):
    play(request, rng)
