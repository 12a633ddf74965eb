"""From a JSON document to a checked request of any kind."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from schemas.faults import Fault, InvalidInputError, from_marshmallow, pointer, refuse_any, unknown
from schemas.fields import Fields, load_partly, members
from schemas.job import Kind
from schemas.loading import load_scenario
from schemas.meaning import unknown_keys
from schemas.request_schemas import REQUEST_SCHEMAS
from schemas.requests import (
    DispatchRequest,
    EvaluationRequest,
    GivenAllocation,
    LiveLink,
    PlanRequest,
    Request,
    SweepRequest,
)
from schemas.scenario import Scenario
from schemas.sweep_checks import sweep_faults


def load_request(kind: Kind, document: Any) -> Request:
    """Raises InvalidInputError with every fault. A server has replaced `plan_job` by now."""
    if kind == "plan":
        return PlanRequest(load_scenario(document), document)
    loaded, messages = load_partly(REQUEST_SCHEMAS[kind](), document)
    faults = list(chain(from_marshmallow(messages), _source_faults(kind, document)))
    if "scenario" not in loaded:
        raise InvalidInputError(faults)
    try:
        scenario = load_scenario(loaded["scenario"])
    except InvalidInputError as error:
        raise InvalidInputError([*error.under("/scenario").faults, *faults]) from None

    if kind == "sweep":
        refuse_any(faults or sweep_faults(loaded["scenario"], loaded["vary"]))
        return SweepRequest(scenario, loaded["scenario"], loaded["vary"])
    if not faults:
        scenario = _with_given_paths(scenario, loaded)
    refuse_any(chain(faults, _allocation_faults(scenario, loaded), _live_faults(scenario, loaded)))
    allocations = [
        GivenAllocation(**{name: row[name] for name in row.keys() - {"y", "total"}})
        for row in loaded["allocations"]
    ]
    if kind == "evaluation":
        given = {name: loaded[name] for name in ("samples", "seed") if name in loaded}
        return EvaluationRequest(scenario, allocations, **given)
    links = {link_id: LiveLink(**live) for link_id, live in loaded.get("links", {}).items()}
    return DispatchRequest(
        scenario, allocations, loaded["people"], links, loaded.get("available", {})
    )


def _source_faults(kind: Kind, document: Any) -> Iterator[Fault]:
    if not isinstance(document, dict):
        return
    if document.get("plan_job") is not None:
        yield Fault("/plan_job", "Only a server knows its jobs. Give the scenario and allocations.")
        return
    for name in ("scenario",) if kind == "sweep" else ("scenario", "allocations"):
        if document.get(name) is None:
            yield Fault(f"/{name}", f"Give {name}, or plan_job.")


def _with_given_paths(scenario: Scenario, request: Fields) -> Scenario:
    """Put a plan's found paths into its scenario, so that its allocations mean the same again."""
    given = defaultdict(list)
    for _, route in members(request, "paths"):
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
    for index, row in members(request, "allocations"):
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


def _live_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    for name, what, parts in (
        ("people", "destination", scenario.destinations),
        ("links", "link", scenario.links),
        ("available", "vehicle type", scenario.vehicle_types),
    ):
        yield from unknown_keys(f"/{name}", what, request.get(name), {part.id for part in parts})
    if "people" in request:
        for each in scenario.destinations:
            if each.id not in request["people"]:
                yield Fault(pointer("people", each.id), "Give a count, or 0 if nobody is there.")
