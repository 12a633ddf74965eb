import math
from functools import cache
from itertools import product

import jsonpatch
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import tisem
from tests.scenarios import changed, codes, level
from tests.shuttle_brute_force import best_by_brute_force_h
from tests.shuttles import shuttle, sized, sized_if_any, tiny_requests

TWENTY = {"/vehicle_types/0/available": 20}


def test_the_hand_worked_sizing():
    sizing = sized(shuttle(TWENTY, within_h=1.85))
    assert (sizing.status, sizing.gap, sizing.committed) == ("optimal", (0, 0), {"bus": 7})
    assert sizing.extra == {"bus": {"low": (0, 0), "high": (4, 4)}}
    assert sizing.expected_cost == (980, 980)
    assert (sizing.cost_if_sized_for_mean, sizing.cost_if_crowd_known) == (1010, 750)
    curve = {point.vehicles: point.hours for point in sizing.frontier}
    assert (curve[10], curve[14], max(curve), curve[40]) == (1.85, 1.25, 40, 0.05)


def test_the_lower_end_keeps_the_committed_vehicles_and_calls_fewer():
    sizing = sized(
        shuttle({**TWENTY, "/destinations/0/demand/1/people": [1650, 2000]}, within_h=1.85)
    )
    assert (sizing.extra["bus"]["high"], sizing.expected_cost) == ((2, 4), (840, 980))


def test_a_fleet_sized_for_the_mean_may_be_unable_to_meet_the_deadline():
    sizing = sized(shuttle({**TWENTY, "/vehicle_types/0/extra_time_h": 2}, within_h=1.85))
    assert (sizing.committed, sizing.cost_if_sized_for_mean) == ({"bus": 10}, None)


def test_a_levels_probability_is_weighted_by_expected_crowd():
    small = {
        "id": "few",
        "from_node": "gate",
        "to_node": "station",
        "demand": [level(500, "low", 1), level(500, "high", 0)],
    }
    request = shuttle(TWENTY, within_h=3)
    request["scenario"]["destinations"].append(small)
    assert [each.probability for each in sized(request).levels] == [0.625, 0.375]


@pytest.mark.parametrize(
    ("changes", "earliest_h", "limits"),
    [
        ({}, 1.85, ["deadline", "fleet"]),
        ({**TWENTY, "/nodes/0/bays": 1}, 2.0, ["deadline", "bays"]),
        ({**TWENTY, "/links/0/capacity": 15}, 2.05, ["deadline", "link"]),
        ({"/nodes/0/bays": 1}, 2.3, ["deadline", "combined"]),
    ],
)
@pytest.mark.long
def test_a_deadline_that_cannot_be_met_gets_remedies_that_work(changes, earliest_h, limits):
    request = shuttle(changes, within_h=1.5)
    sizing = tisem.size(request)
    assert (sizing.status, sizing.earliest_h) == ("infeasible", earliest_h)
    assert [remedy.limit for remedy in sizing.remedies] == limits
    for remedy in sizing.remedies:
        patched = jsonpatch.apply_patch(request, remedy.patch)
        timetable = tisem.timetable({"scenario": patched["scenario"]})
        assert timetable.last_departure_h <= patched["within_h"]


@st.composite
def tiny_sizings(draw):
    request, rng = draw(tiny_requests()), draw(st.randoms(use_true_random=True))
    scenario, chance = request["scenario"], rng.choice([0.2, 0.5, 0.8])
    for bus in scenario["vehicle_types"]:
        bus |= {
            "hire_cost": rng.choice([rng.randint(5, 12)] * 3 + [0, 0.001, 1e8]),
            "extra_cost": rng.choice([rng.randint(0, 6)] * 3 + [0.001, 1e8]),
            "extra_time_h": rng.randint(0, 12) / 60,
        }
    for crowd in scenario["destinations"]:
        people = crowd["demand"][0]["people"]
        crowd["demand"] = [
            level(rng.randint(0, people), "low", 1 - chance),
            level(people, "high", chance),
        ]
    return {
        "scenario": scenario,
        "objective": request["objective"],
        "within_h": rng.randint(15, 45) / 60,
    }


def least_cost_by_enumeration(request):
    types = request["scenario"]["vehicle_types"]

    @cache
    def is_enough(name, committed, extra):
        groups = [(bus, n, 0) for bus, n in zip(types, committed, strict=True)]
        groups += [(bus, n, bus["extra_time_h"]) for bus, n in zip(types, extra, strict=True)]
        fleet = [{"vehicle_type": bus["id"], "count": n, "ready_h": h} for bus, n, h in groups]
        best_h = best_by_brute_force_h(
            {**request, "level": name, "fleet": fleet}, below_h=request["within_h"] + 1e-6
        )
        return best_h <= request["within_h"] + 1e-7

    def cost(counts, *prices):
        return sum(n * bus[price] for bus, n in zip(types, counts, strict=True) for price in prices)

    def expected(committed):
        extras = list(
            product(
                *(range(bus["available"] - n + 1) for bus, n in zip(types, committed, strict=True))
            )
        )
        return cost(committed, "hire_cost") + sum(
            each["probability"]
            * min(
                (
                    cost(e, "hire_cost", "extra_cost")
                    for e in extras
                    if is_enough(each["level"], committed, e)
                ),
                default=math.inf,
            )
            for each in request["scenario"]["destinations"][0]["demand"]
        )

    return min(map(expected, product(*(range(bus["available"] + 1) for bus in types))))


@pytest.mark.long
@settings(max_examples=20)
@given(tiny_sizings())
def test_the_cost_is_that_of_enumeration_and_lies_between_foresight_and_the_mean(request):
    sizing, least = sized_if_any(request), least_cost_by_enumeration(request)
    cost = sizing.expected_cost.high if sizing.expected_cost else math.inf
    assert cost == approx(least, abs=1e-4)
    if sizing.expected_cost:
        assert sizing.cost_if_crowd_known <= cost <= (sizing.cost_if_sized_for_mean or math.inf)


@pytest.mark.long
@settings(max_examples=25)
@given(tiny_sizings(), st.sampled_from([0.001, 0.01, 0.05, 0.2]))
def test_a_sizing_that_is_cut_short_claims_nothing_false(request, time_limit_s):
    request["scenario"]["options"]["time_limit_s"] = time_limit_s
    sizing, least = sized_if_any(request), least_cost_by_enumeration(request)
    if sizing.expected_cost:
        assert sizing.expected_cost.high * (1 - sizing.gap.high) <= least * (1 + 1e-6) + 1e-4
    else:
        assert least == math.inf or sizing.status == "no_plan_found"
        assert (sizing.earliest_h or math.inf) > sizing.within_h


@pytest.fixture(scope="module")
def sizing_job(service):
    job = service.client.submit("sizing", shuttle(TWENTY, within_h=1.85))
    return service.client.wait(job.id, 60).id


@pytest.mark.parametrize(
    ("people", "extras", "warnings"),
    [
        (1400, 0, []),
        (1401, 1, []),
        (2000, 4, []),
        (2300, 6, ["beyond_reserve"]),
        (5000, 13, ["beyond_reserve", "deadline_missed"]),
    ],
)
def test_a_timetable_on_a_sizing_calls_the_fewest_extras(
    service, sizing_job, people, extras, warnings
):
    timetable = service.client.timetable({"sizing_job": sizing_job, "people": {"station": people}})
    assert timetable.extras_called == {"bus": extras}
    assert [code for code in codes(timetable) if code != "long_headway"] == warnings
    assert timetable.fleet == [
        tisem.FleetGroup("bus", 7),
        tisem.FleetGroup("bus", extras, ready_h=0.3),
    ]
    assert (timetable.last_departure_h <= 1.85) == ("deadline_missed" not in warnings)


def test_a_sizing_gives_the_fleet_so_no_other_may_be_given(service, sizing_job):
    with pytest.raises(tisem.InvalidInputError, match="/fleet: Give either sizing_job or fleet"):
        service.client.timetable(
            {"sizing_job": sizing_job, "fleet": [{"vehicle_type": "bus", "count": 1}]}
        )


def test_a_sweep_says_what_one_more_bay_is_worth(service):
    bays = [{"path": "/nodes/0/bays", "values": [1, 2, 3]}]
    sweep = service.client.sweep(shuttle(timetable={}, vary=bays))
    assert [point.figures["last_departure_h"] for point in sweep.points] == [2.3, 2.05, 2.0]
    assert (sweep.kind, service.client.result(sweep.points[1].job).mean_wait_h) == (
        "timetable",
        1.05,
    )


def test_a_sweep_may_vary_a_sizings_own_fields_and_blames_a_bad_one():
    request = shuttle(TWENTY, vary=[{"path": "/sizing/within_h", "values": [1.85, 0.5]}])
    met, missed = tisem.sweep(request).points
    assert (met.figures["expected_cost"], missed.figures["earliest_h"]) == ((980, 980), 0.65)
    with pytest.raises(tisem.InvalidInputError, match="/vary/0/values/1: At /within_h"):
        tisem.sweep(changed(request, {"/vary/0/values/1": -1}))


def test_a_sizing_with_no_time_says_that_it_is_unfinished():
    sizing = sized(shuttle(TWENTY | {"/options": {"time_limit_s": 0.001}}, within_h=2))
    assert sizing.committed["bus"] <= 20 and "sizing_unfinished" in codes(sizing)


def test_a_missed_deadline_with_no_time_asks_only_for_a_later_one():
    changes = {"/options": {"time_limit_s": 0.001}, "/nodes/0/bays": 1}
    sizing = tisem.size(shuttle(changes, within_h=1))
    assert sizing.levels == []
    assert [each.limit for each in sizing.remedies] == ["deadline"]
