"""Requests that hold a scenario, and say what to do with it."""

from collections.abc import Iterator, Sequence
from typing import Any

from marshmallow import fields

from tisem.schemas.documents.faults import Fault, InvalidInputError, from_marshmallow, pointer
from tisem.schemas.documents.fields import InputSchema, Text, described, load_partly
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.schema import ScenarioSchema


class _Embedded(fields.Nested):
    """Documented as its schema, but loaded separately, with the checks of meaning."""

    def _deserialize(
        self, value: Any, attr: Any, data: Any, partial: Any = None, **kwargs: Any
    ) -> Any:
        return value


class OnScenarioSchema(InputSchema):
    scenario = _Embedded(ScenarioSchema)
    plan_job = Text(**described("A finished plan's id, in place of what that plan holds."))


def load_on_scenario(
    schema: OnScenarioSchema, document: Any, also_needed: Sequence[str] = ()
) -> tuple[Scenario, dict[str, Any], list[Fault]]:
    """The scenario, the other fields as far as they load, and their faults.

    Raises InvalidInputError if the scenario itself cannot be had.
    """
    loaded, messages = load_partly(schema, document)
    faults = [*from_marshmallow(messages), *_missing(schema, document, ("scenario", *also_needed))]
    if "scenario" not in loaded:
        raise InvalidInputError(faults)
    try:
        return load_scenario(loaded["scenario"]), loaded, faults
    except InvalidInputError as error:
        raise InvalidInputError([*error.under("/scenario").faults, *faults]) from None


def _missing(schema: OnScenarioSchema, document: Any, needed: Sequence[str]) -> Iterator[Fault]:
    """A server has replaced any earlier job's id by now."""
    if not isinstance(document, dict):
        return
    jobs = [name for name in schema.fields if name.endswith("_job")]
    if named := [name for name in jobs if document.get(name) is not None]:
        detail = f"Only a server can look up a job. Give the {' and '.join(needed)}."
        yield Fault(pointer(named[0]), detail)
        return
    for name in needed:
        if document.get(name) is None:
            yield Fault(pointer(name), f"Give {name}, or {' or '.join(jobs)}.")
