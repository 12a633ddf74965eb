"""Warnings of fields that were given and will have no effect.

One scenario serves every kind of job, so such a field is no fault.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from tisem.schemas.scenario.records import Notice, Scenario
from tisem.schemas.wording import listed

# Of the paper's model, in which each vehicle makes one trip and there is no clock.
UNUSED_BY_SINGLE_TRIPS = ("boarding_h", "alighting_h", "hire_cost", "bays", "egress_h", "return_h")
UNUSED_BY_SHUTTLES = ("preallocated", "method", "demand_levels", "fractional_preallocation")
_NEED_FARES = ("cost_per_km", "min_profit", "tolls")


def given_fields(scenario: Scenario, names: Collection[str]) -> list[str]:
    """Those that are set to other than their defaults, in any part of the scenario."""
    paths = [path for each in scenario.destinations for path in each.paths]
    lists = (scenario.vehicle_types, scenario.links, scenario.nodes, scenario.destinations, paths)
    return [
        name
        for name in names
        if any(
            _is_set(part, name)
            for parts in (*lists, [scenario.options])
            if parts and hasattr(parts[0], name)
            for part in parts
        )
    ]


def _is_set(part: object, name: str) -> bool:
    return getattr(part, name) != getattr(type(part), name, {})


def unused(names: Iterable[str], why: str) -> Iterator[Notice]:
    if names := list(names):
        verb = "has" if len(names) == 1 else "have"
        yield Notice("field_unused", f"{listed(names, most=20)} {verb} no effect {why}.")


def warned(scenario: Scenario, notices: Iterable[Notice]) -> Scenario:
    """With these, and with the warnings that hold for any kind of job."""
    return replace(scenario, warnings=(*scenario.warnings, *notices, *_unused_anywhere(scenario)))


def for_single_trips(scenario: Scenario, also_unused: Collection[str] = ()) -> Scenario:
    def notices() -> Iterator[Notice]:
        why = "in this kind of job, in which each vehicle makes one trip"
        yield from unused(given_fields(scenario, UNUSED_BY_SINGLE_TRIPS), why)
        yield from unused(given_fields(scenario, also_unused), "in this kind of job")
        yield from unused_without_fares(scenario, (*_NEED_FARES, "extra_cost"))

    return warned(scenario, notices())


def unused_without_fares(
    scenario: Scenario, names: Collection[str] = _NEED_FARES
) -> Iterator[Notice]:
    if not scenario.has_fares:
        yield from unused(given_fields(scenario, names), "without fares, as no profit is counted")


def unused_by_shuttles(scenario: Scenario) -> Iterator[Notice]:
    yield from unused(given_fields(scenario, UNUSED_BY_SHUTTLES), "on shuttles")
    starts, _ = _ends(scenario)
    idle = [repr(node.id) for node in scenario.nodes if node.bays and node.id not in starts]
    yield from unused([f"bays on {listed(idle)}"] * bool(idle), "as nobody boards there")


def _unused_anywhere(scenario: Scenario) -> Iterator[Notice]:
    if not scenario.has_emission_rates:
        names = given_fields(scenario, ("emission_g_per_km", "idle_emission_g_per_h"))
        yield from unused(names, "unless every vehicle type has emission_g_per_km")
    if not any(each.finds_paths for each in scenario.destinations):
        names = given_fields(scenario, ["paths_per_destination"])
        yield from unused(names, "as every destination has its own paths")
    if not any(link.capacity is not None for link in scenario.links):
        names = given_fields(scenario, ["background_traffic"])
        yield from unused(names, "on a link with no capacity")
    _, goals = _ends(scenario)
    shelters = (node.id for node in scenario.nodes if node.shelter_capacity is not None)
    if idle := [repr(node) for node in shelters if node not in goals]:
        yield from unused([f"shelter_capacity on {listed(idle)}"], "as nobody is taken there")


def _ends(scenario: Scenario) -> tuple[set[str | None], set[str | None]]:
    """The nodes at which crowds board, and those at which they may alight."""
    crowds = scenario.destinations
    starts = {each.from_node for each in crowds}
    goals: set[str | None] = {node for each in crowds for node in each.to_nodes}
    firsts = {path.links[0] for each in crowds for path in each.paths}
    lasts = {path.links[-1] for each in crowds for path in each.paths}
    for link in scenario.links if firsts else ():
        starts.update([link.from_node] * (link.id in firsts))
        goals.update([link.to_node] * (link.id in lasts))
    return starts, goals
