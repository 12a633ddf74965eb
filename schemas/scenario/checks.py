"""Checks on what a scenario means.

They run on whatever the schema could load, so that one reply lists faults of shape and of meaning
together. A value that failed to load is absent or None, and is passed over: it has its fault.
"""

from collections.abc import Collection, Iterator
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, pointer, unknown, unknown_keys
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.connectivity import DocumentConnectivity
from tisem.schemas.scenario.operation_checks import operation_faults
from tisem.schemas.scenario.records import EmissionCurve
from tisem.schemas.scenario.road_changes import road_change_faults
from tisem.schemas.scenario.roads import Roads


def probability_tolerance(level_count: int) -> float:
    """How far from 1 a sum may be from rounding each probability to two decimals."""
    return min(0.005 * max(level_count, 2), 0.05) + 1e-9


def scenario_faults(scenario: Fields, document: Any, roads: Roads | None) -> Iterator[Fault]:
    """Every fault of meaning. `document` tells a field left out from one that did not load.

    `roads` stands in for the scenario's own, where a stored network or places add to them.
    """
    yield from repeated_ids(scenario, "vehicle_types", "links", "nodes", "destinations", "lines")
    yield from _vehicle_type_references(scenario)
    yield from _levels(scenario)
    yield from _partial_limits(scenario, document)
    network = roads.connectivity if roads else DocumentConnectivity(scenario)
    if not roads:
        yield from network.turn_faults(scenario)
        yield from copy_faults(scenario, network.ends)
    parts_of = roads.links.parts_of if roads else {}
    if scenario.get("road_changes"):
        yield from road_change_faults(scenario, dict.fromkeys([*network.ends, *parts_of]))
    yield from operation_faults(scenario, network)
    for index, destination in loaded_members(scenario, "destinations"):
        at = pointer("destinations", index)
        yield from _repeats(at, destination, "paths", "id")
        yield from _repeats(at, destination, "demand", "level")
        yield from _choice_of_goals(at, destination)
        if not document["destinations"][index].get("paths"):
            yield from network.endpoint_faults(at, destination)
        for rank, path in loaded_members(destination, "paths"):
            at_links = at + pointer("paths", rank, "links")
            yield from network.path_faults(at_links, path.get("links") or (), destination, parts_of)
    yield from _emission_curves(scenario, roads)


def repeated_ids(loaded: Fields, *names: str) -> Iterator[Fault]:
    for name in names:
        yield from _repeats("", loaded, name, "id")


def _repeats(at: str, parent: Fields, name: str, key: str) -> Iterator[Fault]:
    first_seen: dict[str, int] = {}
    for index, item in loaded_members(parent, name):
        if key in item and first_seen.setdefault(item[key], index) != index:
            first = at + pointer(name, first_seen[item[key]])
            yield Fault(at + pointer(name, index, key), f"{item[key]!r} is repeated from {first}.")


def copy_faults(loaded: Fields, link_ids: Collection[str]) -> Iterator[Fault]:
    copies = {
        m.get("id"): (n, m["copy_of"]) for n, m in loaded_members(loaded, "links") if "copy_of" in m
    }
    for index, original in copies.values():
        if original not in link_ids:
            yield Fault(f"/links/{index}/copy_of", unknown("link", original, link_ids))
        elif original in copies:
            yield Fault(f"/links/{index}/copy_of", f"Link {original!r} is a copy itself.")


def _choice_of_goals(at: str, destination: Fields) -> Iterator[Fault]:
    goals = destination.get("to_nodes") or []
    if goals and "to_node" in destination:
        yield Fault(f"{at}/to_nodes", "Give either to_node or to_nodes, not both.")
    for index, node in enumerate(goals):
        if node and goals.index(node) != index:
            yield Fault(f"{at}/to_nodes/{index}", f"Node {node!r} is repeated.")


def _type_ids(scenario: Fields) -> dict[str, None]:
    return {bus["id"]: None for _, bus in loaded_members(scenario, "vehicle_types") if "id" in bus}


def _vehicle_type_references(scenario: Fields) -> Iterator[Fault]:
    known = _type_ids(scenario)
    for index, link in loaded_members(scenario, "links"):
        if "tolls" in link:
            at = pointer("links", index, "tolls")
            yield from unknown_keys(at, "vehicle type", link["tolls"], known)
    for index, destination in loaded_members(scenario, "destinations"):
        at = pointer("destinations", index)
        yield from unknown_keys(f"{at}/fares", "vehicle type", destination.get("fares"), known)
        for rank, path in loaded_members(destination, "paths"):
            at_range = at + pointer("paths", rank, "preallocated")
            yield from unknown_keys(at_range, "vehicle type", path.get("preallocated"), known)


def _levels(scenario: Fields) -> Iterator[Fault]:
    expected: list[str] = []
    for index, destination in loaded_members(scenario, "destinations"):
        at = pointer("destinations", index, "demand")
        levels = [level or {} for level in destination.get("demand") or ()]
        if levels and all("probability" in level for level in levels):
            total = sum(level["probability"] for level in levels)
            if abs(total - 1) > probability_tolerance(len(levels)):
                yield Fault(at, f"The probabilities sum to {total:.6g}, not 1.")
        if levels and all("level" in level for level in levels):
            names = [level["level"] for level in levels]
            expected = expected or names
            if set(names) != set(expected):
                yield Fault(
                    at, f"Every destination needs the same levels: {expected}, not {names}."
                )


def _partial_limits(scenario: Fields, document: Any) -> Iterator[Fault]:
    if any(destination.get("fares") for _, destination in loaded_members(scenario, "destinations")):
        type_ids = _type_ids(scenario)
        for index, destination in loaded_members(scenario, "destinations"):
            if missing := [name for name in type_ids if name not in destination.get("fares", ())]:
                yield Fault(
                    pointer("destinations", index, "fares"),
                    f"The profit limit needs a fare for {missing}. Give all fares or none.",
                )
    if "emission_cap_g" in scenario:
        for index, _ in loaded_members(scenario, "vehicle_types"):
            if document["vehicle_types"][index].get("emission_g_per_km") is None:
                yield Fault(
                    pointer("vehicle_types", index, "emission_g_per_km"),
                    "emission_cap_g is set, so every vehicle type needs an emission rate.",
                )


def _emission_curves(scenario: Fields, roads: Roads | None) -> Iterator[Fault]:
    rates = (bus.get("emission_g_per_km") for _, bus in loaded_members(scenario, "vehicle_types"))
    if not any(isinstance(rate, EmissionCurve) for rate in rates):
        return
    link_at_speed = (
        roads.link_at_speed
        if roads
        else {
            link["speed_kmh"]: link.get("id")
            for _, link in loaded_members(scenario, "links")
            if "speed_kmh" in link
        }
    )
    speeds_kmh = [end for speed_kmh in link_at_speed for end in speed_kmh] or [0]
    all_speeds_kmh = Interval(min(speeds_kmh), max(speeds_kmh))
    for index, bus in loaded_members(scenario, "vehicle_types"):
        curve = bus.get("emission_g_per_km")
        if isinstance(curve, EmissionCurve) and emission_rate_problem(curve, all_speeds_kmh):
            for speed_kmh, link_id in link_at_speed.items():
                if problem := emission_rate_problem(curve, speed_kmh):
                    at = pointer("vehicle_types", index, "emission_g_per_km")
                    yield Fault(at, f"{problem} at the speeds of link {link_id!r}.")
                    break


def emission_rate_problem(curve: EmissionCurve, speed_kmh: Interval) -> str | None:
    least, greatest = curve.extremes(speed_kmh)
    if least < 0:
        return f"The emission curve goes negative ({least:.4g} g/km)"
    if greatest > limits.EMISSION_RATE_G:
        return f"The emission curve passes the limit of {limits.EMISSION_RATE_G:,.0f} g/km"
    return None
