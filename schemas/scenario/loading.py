"""From a JSON document to a checked Scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, from_marshmallow, refuse_any
from tisem.schemas.documents.fields import Fields, load_partly, loaded_members
from tisem.schemas.scenario.checks import scenario_faults
from tisem.schemas.scenario.connectivity import goals_of
from tisem.schemas.scenario.joining import ROAD_FIELDS, roads_of
from tisem.schemas.scenario.records import (
    Agency,
    DemandLevel,
    Destination,
    Line,
    Notice,
    Options,
    Path,
    Scenario,
    VehicleType,
)
from tisem.schemas.scenario.road_changes import road_changes_in
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.scenario.schema import ScenarioSchema, WithLinksSchema

_EXACT_SUM = 1e-9
_FEW_PEOPLE = 100
_MANY_LINKS = 5_000  # With more, it pays to check them as tables.


def load_scenario(document: Any) -> Scenario:
    """Validate a scenario. Raises InvalidInputError with every fault found."""
    names_network = isinstance(document, Mapping) and document.get("network") is not None
    loaded, messages = load_partly(
        ScenarioSchema() if names_network else WithLinksSchema(), document
    )
    faults, roads = list(from_marshmallow(messages)), None
    is_large = len(loaded.get("links") or ()) > _MANY_LINKS and not messages.keys() & ROAD_FIELDS
    if "network" in loaded or loaded.get("places") or is_large:
        # Where routes can go depends on all of these, so nothing more can be checked without them.
        refuse_any(faults if messages.keys() & {"network", *ROAD_FIELDS} else ())
        try:
            roads = roads_of(loaded, document.get("network"))
        except InvalidInputError as error:
            raise InvalidInputError([*faults, *error.faults]) from None
    refuse_any(chain(faults, _size_faults(loaded), scenario_faults(loaded, document, roads)))
    roads = roads or Roads().changed_by(loaded)
    _follow_cuts(loaded, roads)
    level_order = [level["level"] for level in loaded["destinations"][0]["demand"]]
    scenario = Scenario(
        name=loaded.get("name"),
        vehicle_types=tuple(map(_vehicle_type, loaded["vehicle_types"])),
        links=roads.links,
        banned_turns=roads.banned_turns,
        nodes=roads.nodes,
        landmarks=roads.landmarks,
        destinations=tuple(_destination(each, level_order) for each in loaded["destinations"]),
        emission_cap_g=loaded.get("emission_cap_g"),
        window_h=roads.window_h or Scenario.window_h,
        options=Options(**loaded.get("options", {})),
        attribution=roads.attribution,
        agency=Agency(**loaded["agency"]) if "agency" in loaded else None,
        lines=tuple(
            Line(**each | {"stops": tuple(each["stops"])}) for each in loaded.get("lines", ())
        ),
        road_changes=road_changes_in(loaded, roads.links),
        given_ids={
            name: tuple(part["id"] for part in loaded[name])
            for name in ("links", "nodes", "places")
            if name in loaded
        },
    )
    return replace(
        scenario, warnings=(*_warnings(loaded, roads), *_banned_turn_warnings(scenario, roads))
    )


def _follow_cuts(loaded: Fields, roads: Roads) -> None:
    """A given path that names a link which a place has cut drives all of its parts."""
    parts_of = roads.links.parts_of
    for destination in loaded["destinations"] if parts_of else ():
        for path in destination.get("paths", ()):
            path["links"] = [part for m in path["links"] for part in parts_of.get(m, [m])]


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


def _vehicle_type(loaded: Fields) -> VehicleType:
    has_rate = "hire_cost_per_h" in loaded or "hire_cost_per_km" in loaded
    return VehicleType(**{"hire_cost": 0 if has_rate else VehicleType.hire_cost, **loaded})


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
        "arrivals": tuple(map(tuple, loaded.get("arrivals", ()))),
        "vehicle_types": tuple(loaded.get("vehicle_types", ())),
    }
    fields.pop("to_node", None)
    return Destination(**fields, finds_paths=not paths)


def _lacks_thousands(people: float) -> bool:
    """As 1.400 does, once it has been read as a number."""
    return 1 < people < _FEW_PEOPLE and people % 1 > 0 and round(people, 3) == people


def _warnings(scenario: Fields, roads: Roads) -> Iterator[Notice]:
    for destination in scenario["destinations"]:
        if odd := [
            n for level in destination["demand"] for n in level["people"] if _lacks_thousands(n)
        ]:
            yield Notice(
                "people_not_whole",
                f"Destination {destination['id']!r} has {odd[0]:g} people. If {1000 * odd[0]:.0f} "
                "is meant, write it without the point.",
            )
        total = _total_probability(destination)
        if abs(total - 1) > _EXACT_SUM:
            yield Notice(
                "probabilities_normalised",
                f"The probabilities of destination {destination['id']!r} sum to {total:.6g}. "
                "They were scaled to sum to 1.",
            )
    yield from roads.warnings
    if roads.nodes and (unlisted := roads.unlisted_nodes):
        yield Notice(
            "unlisted_nodes",
            f"Links name {len(unlisted)} node(s) that are not in nodes, such as "
            f"{unlisted[0]!r}. They have no coordinates, and paths may pass through them.",
        )


def _banned_turn_warnings(scenario: Scenario, roads: Roads) -> Iterator[Notice]:
    """Whoever gives a path may have the police's leave, so it is driven as given."""
    for destination in scenario.destinations if scenario.banned_turns else ():
        for path in destination.paths:
            for before, after in scenario.banned_turns.made_on(path.links):
                yield Notice(
                    "banned_turn",
                    f"Path {path.id!r} to {destination.id!r} makes the banned turn from "
                    f"{roads.links.by_id[before].label} into {roads.links.by_id[after].label}.",
                )
