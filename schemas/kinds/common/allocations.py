"""Requests that bring a plan's allocations, or someone's own."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from marshmallow import fields

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, unknown, unknown_keys
from tisem.schemas.documents.fields import (
    ById,
    Fields,
    InputSchema,
    Items,
    Number,
    Range,
    Text,
    described,
    loaded_members,
)
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.requests import OnScenarioSchema, load_on_scenario
from tisem.schemas.scenario.loading import load_scenario
from tisem.schemas.scenario.records import Scenario

EXAMPLE_ALLOCATIONS = [
    {"destination": "wuchang", "path": "31", "vehicle_type": "large", "preallocated": 40}
]


@dataclass(frozen=True)
class GivenAllocation:
    destination: str
    path: str
    vehicle_type: str
    preallocated: float = 0
    extra: Mapping[str, Interval] = field(default_factory=dict)


def _ignored() -> fields.Raw:
    return fields.Raw(**described("Not read."))


class GivenAllocationSchema(InputSchema):
    """One row of a plan's `allocations`. A count that is left out is 0."""

    destination = Text(required=True)
    path = Text(required=True)
    vehicle_type = Text(required=True)
    preallocated = Number(0, limits.VEHICLES)
    extra = ById(Range(0, limits.VEHICLES, whole=True), **described("By level."))
    y = _ignored()
    total = _ignored()


class GivenRouteSchema(InputSchema):
    """One row of a plan's `paths`."""

    destination = Text(required=True)
    id = Text(required=True)
    links = Items(Text(), limits.LINKS_PER_PATH, required=True)
    length_km = _ignored()
    trip_h = _ignored()


class OnAllocationsSchema(OnScenarioSchema):
    allocations = Items(
        fields.Nested(GivenAllocationSchema), limits.VARIABLES_PER_SUBMODEL, least=0
    )
    paths = Items(
        fields.Nested(GivenRouteSchema),
        limits.VARIABLES_PER_SUBMODEL,
        least=0,
        **described("The plan's `paths`, for destinations whose paths were found."),
    )


def load_on_allocations(
    schema: OnAllocationsSchema, document: Any
) -> tuple[Scenario, dict[str, Any], list[Fault]]:
    """As `load_on_scenario`. If there are no faults, `allocations` holds records."""
    scenario, loaded, faults = load_on_scenario(schema, document, ["allocations"])
    if not faults:
        scenario = _with_given_paths(scenario, loaded)
    faults += _allocation_faults(scenario, loaded)
    if not faults:
        loaded["allocations"] = [
            GivenAllocation(**{name: row[name] for name in row.keys() - {"y", "total"}})
            for row in loaded["allocations"]
        ]
    return scenario, loaded, faults


def _with_given_paths(scenario: Scenario, request: Fields) -> Scenario:
    """Put a plan's found paths into its scenario, so that its allocations mean the same again."""
    given = defaultdict(list)
    for _, route in loaded_members(request, "paths"):
        given[route["destination"]].append({"id": route["id"], "links": route["links"]})
    if not any(each.finds_paths and each.id in given for each in scenario.destinations):
        return scenario
    documents = [
        {**document, "paths": given[each.id]} if each.finds_paths else document
        for each, document in zip(
            scenario.destinations, request["scenario"]["destinations"], strict=True
        )
    ]
    try:
        routed = load_scenario({**request["scenario"], "destinations": documents})
    except InvalidInputError as error:
        raise InvalidInputError(Fault("/paths", fault.detail) for fault in error.faults) from None
    destinations = (
        replace(each, paths=other.paths)
        for each, other in zip(scenario.destinations, routed.destinations, strict=True)
    )
    return replace(scenario, destinations=tuple(destinations))


def _allocation_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    paths = {each.id: [path.id for path in each.paths] for each in scenario.destinations}
    types, levels = [bus.id for bus in scenario.vehicle_types], scenario.levels
    first_seen: dict[tuple[Any, ...], int] = {}
    for index, row in loaded_members(request, "allocations"):
        at = pointer("allocations", index)
        known = {
            "destination": paths,
            "path": paths.get(row.get("destination", "")),
            "vehicle_type": types,
        }
        for name, ids in known.items():
            if ids and name in row and row[name] not in ids:
                yield Fault(f"{at}/{name}", unknown(name.replace("_", " "), row[name], ids))
        first = first_seen.setdefault(tuple(row.get(name, index) for name in known), index)
        if first != index:
            yield Fault(at, f"The same three ids are at /allocations/{first}.")
        yield from unknown_keys(f"{at}/extra", "level", row.get("extra"), levels)
        if row.get("preallocated", 0) % 1 and not scenario.options.fractional_preallocation:
            yield Fault(
                f"{at}/preallocated",
                f"Expected a whole number, not {row['preallocated']}: "
                "the scenario does not set fractional_preallocation.",
            )
