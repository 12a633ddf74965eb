"""From a JSON document to a checked Scenario."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, from_marshmallow, refuse_any
from tisem.schemas.documents.fields import Fields, load_partly, loaded_members
from tisem.schemas.scenario.checks import scenario_faults
from tisem.schemas.scenario.connectivity import goals_of
from tisem.schemas.scenario.records import (
    DemandLevel,
    Destination,
    Link,
    Node,
    Notice,
    Options,
    Path,
    Scenario,
    VehicleType,
)
from tisem.schemas.scenario.schema import ScenarioSchema

_EXACT_SUM = 1e-9


def load_scenario(document: Any) -> Scenario:
    """Validate a scenario. Raises InvalidInputError with every fault found."""
    loaded, messages = load_partly(ScenarioSchema(), document)
    refuse_any(
        chain(from_marshmallow(messages), _size_faults(loaded), scenario_faults(loaded, document))
    )
    level_order = [level["level"] for level in loaded["destinations"][0]["demand"]]
    scenario = Scenario(
        name=loaded.get("name"),
        vehicle_types=tuple(VehicleType(**bus) for bus in loaded["vehicle_types"]),
        links=tuple(map(_link, loaded["links"])),
        banned_turns=frozenset(map(tuple, loaded.get("banned_turns", ()))),
        nodes=tuple(Node(**node) for node in loaded.get("nodes", ())),
        destinations=tuple(_destination(each, level_order) for each in loaded["destinations"]),
        emission_cap_g=loaded.get("emission_cap_g"),
        window_h=loaded.get("window_h", Scenario.window_h),
        options=Options(**loaded.get("options", {})),
    )
    return replace(scenario, warnings=(*_warnings(loaded), *_banned_turn_warnings(scenario)))


def _size_faults(scenario: Fields) -> Iterator[Fault]:
    found = scenario.get("options", {}).get("paths_per_destination", Options.paths_per_destination)
    variables = len(scenario.get("vehicle_types") or ()) * sum(
        (len(destination.get("paths") or ()) or max(found, len(goals_of(destination))))
        * (1 + len(destination.get("demand") or ()))
        for _, destination in loaded_members(scenario, "destinations")
    )
    if variables > limits.VARIABLES_PER_SUBMODEL:
        yield Fault(
            "/destinations",
            f"Paths × vehicle types × (levels + 1) make {variables:,} variables in each submodel; "
            f"the limit is {limits.VARIABLES_PER_SUBMODEL:,}.",
        )


def _link(loaded: dict[str, Any]) -> Link:
    if "geometry" in loaded:
        loaded["geometry"] = tuple(loaded["geometry"])
    return Link(**loaded)


def _total_probability(destination: Fields) -> float:
    return sum(level["probability"] for level in destination["demand"])


def _destination(loaded: Fields, level_order: list[str]) -> Destination:
    total = _total_probability(loaded)
    scale = total if abs(total - 1) > _EXACT_SUM else 1
    by_name = {level["level"]: level for level in loaded["demand"]}
    demand = tuple(
        DemandLevel(name, by_name[name]["people"], by_name[name]["probability"] / scale)
        for name in level_order
    )
    paths = tuple(
        Path(**{**path, "links": tuple(path["links"])}) for path in loaded.get("paths", ())
    )
    fields = {
        **loaded,
        "demand": demand,
        "paths": paths,
        "to_nodes": tuple(goals_of(loaded).values()),
    }
    fields.pop("to_node", None)
    return Destination(**fields, finds_paths=not paths)


def _warnings(scenario: Fields) -> Iterator[Notice]:
    for destination in scenario["destinations"]:
        total = _total_probability(destination)
        if abs(total - 1) > _EXACT_SUM:
            yield Notice(
                "probabilities_normalised",
                f"The probabilities of destination {destination['id']!r} sum to {total:.6g}. "
                "They were scaled to sum to 1.",
            )
    if listed := {node["id"] for node in scenario.get("nodes", ())}:
        named = {link.get(end) for link in scenario["links"] for end in ("from_node", "to_node")}
        if unlisted := sorted(named - listed - {None}):
            yield Notice(
                "unlisted_nodes",
                f"Links name {len(unlisted)} node(s) that are not in nodes, such as "
                f"{unlisted[0]!r}. They have no coordinates, and paths may pass through them.",
            )


def _banned_turn_warnings(scenario: Scenario) -> Iterator[Notice]:
    """Whoever gives a path may have the police's leave, so it is driven as given."""
    links = {link.id: link for link in scenario.links} if scenario.banned_turns else {}
    for destination in scenario.destinations if links else ():
        for path in destination.paths:
            for before, after in filter(scenario.banned_turns.__contains__, pairwise(path.links)):
                yield Notice(
                    "banned_turn",
                    f"Path {path.id!r} to {destination.id!r} makes the banned turn from "
                    f"{links[before].label} into {links[after].label}.",
                )
