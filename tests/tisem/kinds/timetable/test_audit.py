"""The audit must notice each rule when a good timetable meets a task that it does not satisfy."""

import pytest

import tisem
from tests.scenarios import changed
from tests.shuttles import shuttle
from tisem.kinds.timetable.audit import broken_rules
from tisem.schemas.kinds.table import KINDS


@pytest.fixture(scope="module")
def timetable():
    return tisem.timetable(shuttle())


@pytest.mark.parametrize(
    ("pointer", "value", "complaint"),
    [
        ("/people", {"station": 2001}, "2000 of 2001 people"),
        ("/scenario/vehicle_types/0/passengers", 49, "carries 50"),
        ("/scenario/vehicle_types/0/boarding_h", 0.06, "boards too fast"),
        ("/scenario/vehicle_types/0/alighting_h", 0.06, "cannot make its empty run"),
        ("/scenario/vehicle_types/0/available", 9, "group 0 lacks"),
        ("/scenario/links/0/speed_kmh", 29, "arrives at"),
        ("/scenario/links/1/speed_kmh", 29, "is not at its venue"),
        ("/scenario/links/1/capacity", 19, "link 'back' has too little room"),
        ("/links", {"out": {"closed": True}}, "link 'out' has too little room"),
        ("/scenario/nodes/0/bays", 9, "too few bays"),
        ("/scenario/nodes/1/shelter_capacity", 1999, "too few places"),
        ("/scenario/destinations/0/egress_h", 0.3, "before they reach the kerb"),
        ("/fleet", [{"vehicle_type": "bus", "count": 10, "node": "station"}], "not at its venue"),
        ("/fleet", [{"vehicle_type": "bus", "count": 10, "ready_h": 0.01}], "not at its venue"),
    ],
)
def test_a_broken_rule_is_named(timetable, pointer, value, complaint):
    task = KINDS["timetable"].load(changed(shuttle(), {pointer: value})).task
    assert any(complaint in broken for broken in broken_rules(task, timetable))
