"""Warnings of fields that were given and will have no effect.

One scenario serves every kind of job, so such a field is no fault.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from tisem.schemas.scenario.records import PROMISES, Line, Notice, Scenario
from tisem.schemas.wording import listed

# Of the paper's model, in which each vehicle makes one trip and there is no clock.
UNUSED_BY_SINGLE_TRIPS = (
    *("boarding_h", "alighting_h", "bays", "alighting_bays", "return_h", "road_changes"),
    *("egress_h", "ready_h", "arrivals", *PROMISES),
    *("hire_cost", "hire_cost_per_h", "min_hire_h", "hire_cost_per_km"),
    *("depot", "shift_h", "max_driving_h", "break_h"),
    *("wheelchair", "wheelchair_places", "vehicle_types", "lines", "keep_to_line", "max_stops"),
    "agency",
)
UNUSED_BY_SHUTTLES = ("preallocated", "method", "demand_levels", "fractional_preallocation")
_NEED_FARES = ("cost_per_km", "min_profit", "tolls")


def given_fields(scenario: Scenario, names: Collection[str]) -> list[str]:
    """Those that are set to other than their defaults, in any part of the scenario."""
    paths = [path for each in scenario.destinations for path in each.paths]
    roads = scenario.links.examples, scenario.nodes.marked
    lists = (scenario.vehicle_types, *roads, scenario.destinations, paths)
    return [
        name
        for name in names
        if any(
            _is_set(part, name)
            for parts in (*lists, [scenario.options], [scenario] * hasattr(Scenario, name))
            if parts and hasattr(parts[0], name)
            for part in parts
        )
    ]


def _is_set(part: object, name: str) -> bool:
    return getattr(part, name) != getattr(type(part), name, {})


def unused(names: Iterable[str], why: str) -> Iterator[Notice]:
    if names := list(names):
        verb = "has" if len(names) == 1 else "have"
        yield Notice("field_unused", f"{listed(names, most=len(names))} {verb} no effect {why}.")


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
    starts, goals = _ends(scenario)
    idle = [repr(node.id) for node in scenario.nodes.marked if node.bays and node.id not in starts]
    yield from unused([f"bays on {listed(idle)}"] * bool(idle), "as nobody boards there")
    idle = [repr(n.id) for n in scenario.nodes.marked if n.alighting_bays and n.id not in goals]
    yield from unused([f"alighting_bays on {listed(idle)}"] * bool(idle), "as nobody alights there")
    idle = [repr(b.id) for b in scenario.vehicle_types if b.min_hire_h and not b.hire_cost_per_h]
    yield from unused([f"min_hire_h of {listed(idle)}"] * bool(idle), "without hire_cost_per_h")
    if not any(each.wheelchair for each in scenario.destinations):
        yield from unused(given_fields(scenario, ["wheelchair_places"]), "as no crowd needs one")
    idle = [repr(line.id) for line in scenario.lines if not _serves_anyone(line, scenario)]
    yield from unused([f"Line {listed(idle)}"] * bool(idle), "as no crowd travels along it")
    if scenario.lines or scenario.options.max_stops:
        idle = [repr(each.id) for each in scenario.destinations if not each.finds_paths]
        why = f"on {listed(idle)}: a crowd with paths of its own shares no trip"
        yield from unused(["Calling at several stops"] * bool(idle), why)


def _serves_anyone(line: Line, scenario: Scenario) -> bool:
    return any(line.runs(d.from_node, goal) for d in scenario.destinations for goal in d.to_nodes)


def _unused_anywhere(scenario: Scenario) -> Iterator[Notice]:
    if not scenario.has_emission_rates:
        names = given_fields(scenario, ("emission_g_per_km", "idle_emission_g_per_h"))
        yield from unused(names, "unless every vehicle type has emission_g_per_km")
    if not any(each.finds_paths for each in scenario.destinations):
        names = given_fields(scenario, ["paths_per_destination"])
        yield from unused(names, "as every destination has its own paths")
    if not any(link.capacity is not None for link in scenario.links.examples):
        names = given_fields(scenario, ["background_traffic"])
        yield from unused(names, "on a link with no capacity")
    _, goals = _ends(scenario)
    shelters = (node.id for node in scenario.nodes.marked if node.shelter_capacity is not None)
    if idle := [repr(node) for node in shelters if node not in goals]:
        yield from unused([f"shelter_capacity on {listed(idle)}"], "as nobody is taken there")


def _ends(scenario: Scenario) -> tuple[set[str | None], set[str | None]]:
    """The nodes at which crowds board, and those at which they may alight."""
    crowds = scenario.destinations
    starts = {each.from_node for each in crowds}
    goals: set[str | None] = {node for each in crowds for node in each.to_nodes}
    for path in (path for each in crowds for path in each.paths):
        starts.add(scenario.links.by_id[path.links[0]].from_node)
        goals.add(scenario.links.by_id[path.links[-1]].to_node)
    return starts, goals
