import pytest

from tests.scenarios import COUNTED, changed
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.kinds.table import KINDS


def faults_of(kind, document):
    with pytest.raises(InvalidInputError) as refusal:
        KINDS[kind].load(document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


@pytest.mark.parametrize(
    ("pointer", "value", "cause"),
    [
        ("/allocations/0/destination", "qiaoku", "Did you mean 'qiaokou'"),
        ("/allocations/0/path", "31", "Unknown path"),
        ("/allocations/0/preallocated", 2.9, "fractional_preallocation"),
        ("/allocations/0/extra/huge", 1, "Unknown level"),
        ("/allocations/0/extras", {}, "Did you mean 'extra'"),
        (
            "/allocations/1",
            {"destination": "qiaokou", "path": 11, "vehicle_type": "small"},
            "/allocations/0",
        ),
        ("/allocations", None, "or plan_job"),
        ("/scenario/links/0/speed_kmh", 0, "at least"),
        ("/people/wuchang", -1, "at least 0"),
        ("/people/paris", 1, "Unknown destination"),
        ("/links/99", {"closed": True}, "Unknown link"),
        ("/links/1/closed", "yes", "true or false"),
        ("/available/tram", 1, "Unknown vehicle type"),
        ("/plan_job", "abc", "Only a server"),
    ],
)
def test_a_dispatch_is_checked_against_its_scenario(table_4, pointer, value, cause):
    request = changed({**table_4, "people": COUNTED}, {pointer: value})
    assert cause in faults_of("dispatch", request)[pointer]


def test_a_crowd_that_was_not_counted_is_not_taken_for_nobody(table_4):
    faults = faults_of("dispatch", {**table_4, "people": {"qiaokou": 1}})
    assert faults.keys() == {"/people/hankou", "/people/wuchang"}


@pytest.mark.parametrize(
    ("vary", "pointer", "cause"),
    [
        ({"/links/0/length_km": [1, -1], "/name": ["a", "b"]}, "/vary/0/values/1", "at least 0"),
        ({"/links/8/length_km": [1]}, "/vary/0/path", "from 0 to 7"),
        ({"name": [1]}, "/vary/0/path", "JSON Pointer"),
        ({"/links/0/lenght_km": [1]}, "/vary/0/values/0", "Did you mean"),
        ({"/links/0": [{}], "/links/0/id": [1]}, "/vary/1/path", "overlaps"),
        ({"/name": ["a"] * 15, "/emission_cap_g": [1] * 15}, "/vary", "225 points"),
    ],
)
def test_every_point_of_a_sweep_is_checked(wuhan, vary, pointer, cause):
    axes = [{"path": path, "values": values} for path, values in vary.items()]
    faults = faults_of("sweep", {"scenario": wuhan, "vary": axes})
    assert faults.keys() == {pointer}
    assert cause in faults[pointer]
