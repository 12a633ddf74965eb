import pytest

import tisem
from tests.scenarios import changed
from tests.shuttles import shuttle
from tisem.core.errors import AuditError
from tisem.kinds.sizing.audit import RULES, certify
from tisem.schemas.documents.records import load
from tisem.schemas.kinds.table import KINDS

REQUEST = shuttle({"/vehicle_types/0/available": 20}, within_h=1.85)
BROKEN = {"destination": "station", "promise": "max_wait_h", "by_h": 1}
CHANGES = [
    ("every_level_meets_the_deadline", {"/levels/1/timetable/last_departure_h": 1.86}),
    ("every_level_meets_the_deadline", {"/levels/1/timetable/broken": [BROKEN]}),
    ("timetables_use_what_is_hired", {"/committed/bus": 6}),
    ("timetables_use_what_is_hired", {"/extra/bus/high": [3, 3]}),
    ("no_vehicle_is_hired_for_nothing", {"/extra/bus/low": [0, 1], "/levels/0/fleet/1/count": 1}),
    ("costs_are_true", {"/expected_cost": [979, 980]}),
    ("costs_are_true", {"/gap": [0, 0.5]}),
    ("times_are_true", {"/levels/0/timetable/mean_wait_h": 0}),
]


@pytest.fixture(scope="module")
def sizing():
    return tisem.dump(tisem.size(REQUEST))


def test_every_rule_has_a_case_that_breaks_it():
    assert {rule.__name__ for rule in RULES} <= {rule for rule, _ in CHANGES}


@pytest.mark.parametrize(("rule", "changes"), CHANGES)
def test_a_false_sizing_is_refused(sizing, rule, changes):
    with pytest.raises(AuditError, match=rule):
        certify(KINDS["sizing"].load(REQUEST), load(tisem.Sizing, changed(sizing, changes)))


def test_a_sizing_may_not_take_one_vehicle_more_than_there_are(sizing):
    fewer = KINDS["sizing"].load(changed(REQUEST, {"/scenario/vehicle_types/0/available": 10}))
    with pytest.raises(AuditError, match="than are available"):
        certify(fewer, load(tisem.Sizing, sizing))


def test_a_sizing_is_audited_before_it_is_given_out(monkeypatch):
    monkeypatch.setattr("tisem.shuttles.sizing.fleets.Market.expected_cost", lambda *_: 0.0)
    with pytest.raises(AuditError, match="costs_are_true"):
        tisem.size(REQUEST)
