import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.scenarios import changed, level, on_network, road, two_roads
from tisem import example
from tisem.schemas import limits
from tisem.schemas.documents.decoding import decode_json
from tisem.schemas.documents.faults import InvalidInputError
from tisem.schemas.scenario.loading import load_scenario


def faults_of(document):
    with pytest.raises(InvalidInputError) as refusal:
        load_scenario(document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


@pytest.mark.parametrize(
    ("pointer", "value", "cause"),
    [
        ("/vehicle_types/0/available", 2.9, "whole number"),
        ("/vehicle_types/0/available", True, "not true"),
        ("/vehicle_types/0/available", 10**30, "limit of 1,000,000"),
        ("/links/0/length_km", "2,1", "decimal point"),
        ("/links/0/length_km", float("nan"), "NaN"),
        ("/links/0/length_km", float("inf"), "limit"),
        ("/links/0/speed_kmh", [0, 30], "at least 0.1"),
        ("/links/0/speed_kmh", [40, 30], "upside down"),
        ("/links/0/speed_kmh", [1, 2, 3], "[low, high]"),
        ("/links/0/capcity", 5, "Did you mean 'capacity'"),
        ("/links/0/tolls/larg", 5, "Did you mean 'large'"),
        ("/vehicle_types/0/emission_g_per_km", {"alpha": 1, "beta": -1, "gamma": 0}, "negative"),
        ("/vehicle_types/1/emission_g_per_km", None, "needs an emission rate"),
        ("/destinations/1/id", "qiaokou", "repeated"),
        ("/destinations/0/paths/1/id", "11", "repeated"),
        ("/destinations/0/paths/0/links/1", "99", "Unknown link"),
        ("/destinations/0/paths/0/links/1", "7", "does not connect"),
        ("/destinations/0/paths/0/preallocated/tram", 1, "Unknown vehicle type"),
        (
            "/destinations/0/demand",
            [level(1, "low", 0.5), level(2, "medium", 0.2), level(3, "high", 0.2)],
            "sum to 0.9",
        ),
        ("/destinations/1/demand", [level(1)], "same levels"),
        ("/destinations/1/fares", {"small": 1}, "all fares or none"),
        ("/name", "a\x00b", "control character"),
        ("/options/method", "fast", "two_step"),
    ],
)
def test_a_fault_is_refused_at_its_place_with_its_cause(wuhan, pointer, value, cause):
    assert cause in faults_of(changed(wuhan, {pointer: value}))[pointer]


def test_faults_of_shape_and_of_meaning_are_listed_together(wuhan):
    broken = {"/links/3/speed_kmh": 0, "/destinations/2/paths/0/links/0": "99", "/colour": "red"}
    assert faults_of(changed(wuhan, broken)).keys() == broken.keys()


@pytest.mark.parametrize(
    "document", [None, [], "text", 7, {}, {"links": [None, 3], "destinations": [[]]}]
)
def test_any_json_at_all_is_refused_cleanly(document):
    assert faults_of(document)


def test_what_people_really_send_is_accepted(wuhan):
    loose = {
        "/vehicle_types/0/available": 130.0,
        "/links/0/length_km": "25",
        "/links/0/id": 1,
        "/nodes": None,
    }
    assert load_scenario(changed(wuhan, loose)) == load_scenario(wuhan)


def test_rounded_probabilities_are_normalised_with_a_warning():
    demand = [level(10, name, 0.33) for name in "abc"]
    scenario = load_scenario(two_roads(**{"/destinations/0/demand": demand}))
    assert [each.probability for each in scenario.destinations[0].demand] == approx([1 / 3] * 3)
    assert [warning.code for warning in scenario.warnings] == ["probabilities_normalised"]


def test_levels_may_come_in_another_order(wuhan):
    reordered = changed(wuhan, {"/destinations/1/demand": wuhan["destinations"][1]["demand"][::-1]})
    assert load_scenario(reordered) == load_scenario(wuhan)


def test_an_unreachable_destination_is_named():
    detail = faults_of(on_network([road("a", "b"), road("z", "b")]))["/destinations/0/to_node"]
    assert "'town' is unreachable" in detail


def test_too_many_variables_are_refused_before_anything_is_built():
    destination = on_network([])["destinations"][0] | {
        "demand": {"normal": {"mean": 9, "sd": 1}, "levels": 50}
    }
    scenario = on_network(
        [road("a", "z")],
        destinations=[destination | {"id": n} for n in range(1000)],
        options={"paths_per_destination": 20},
    )
    assert "1,020,000 variables" in faults_of(scenario)["/destinations"]


def test_a_list_that_is_too_long_names_its_limit():
    assert "600,000" in faults_of(two_roads(**{"/links": [{}] * (limits.LINKS + 1)}))["/links"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    document = {"name": "武汉 ملعب"}
    assert decode_json(json.dumps(document, ensure_ascii=False).encode(encoding)) == document


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "empty"),
        (b'{"name":\n "cut', "cut off at line 2, column 2"),
        (b'{"a": 1,}', "line 1"),
        (b'{"links": [{"id": 1, "id": 2}]}', "/links/0/id: The key 'id' is repeated"),
        ('{"name": "é"}'.encode("latin-1"), "Save the document as UTF-8"),
        (b"[" * 40 + b"]" * 40, "limit of 32"),
        (b"[" * 100_000, "limit of 32"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_unreadable_json_names_its_cause(raw, cause):
    with pytest.raises(InvalidInputError, match=cause):
        decode_json(raw)


def _outcome(document):
    try:
        return load_scenario(document)
    except InvalidInputError as error:
        return error.faults


def _pointers(value, at=""):
    members = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for step, member in members:
        yield f"{at}/{step}"
        yield from _pointers(member, f"{at}/{step}")


@settings(max_examples=300)
@given(
    st.dictionaries(
        st.sampled_from(list(_pointers(example("shuttle")))),
        st.sampled_from([None, True, -1, 2, 2.5, "3", "", "a\0", [], [1, 2], [2, 1], {}, {"x": 1}]),
        max_size=1,
    )
)
def test_sound_fields_are_read_directly_just_as_marshmallow_would(changes):
    document = changed(example("shuttle"), changes)
    directly = _outcome(document)
    with patch("tisem.schemas.documents.fields._reader", lambda field: field.deserialize):
        assert _outcome(document) == directly
