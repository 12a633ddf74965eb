"""Check what a sizing says against its own timetables, from its records and the request alone."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from tisem.core.errors import AuditError
from tisem.kinds.timetable import certify as certify_timetable
from tisem.schemas.kinds.common.shuttles import FleetGroup, deadline_figure
from tisem.schemas.kinds.sizing import SizedLevel, Sizing, SizingRequest

_SLACK_H = 1e-6


def certify(request: SizingRequest, sizing: Sizing) -> None:
    """The last gate before a sizing leaves the program."""
    if breach := next(breaches(request, sizing), None):
        raise AuditError("The sizing failed its audit, at {}: {}.".format(*breach))
    for level in sizing.levels:
        task = replace(request.task(level.level, "upper"), fleet=level.fleet)
        certify_timetable(task, level.timetable)


def breaches(request: SizingRequest, sizing: Sizing) -> Iterator[tuple[str, str]]:
    for rule in RULES:
        for breach in rule(request, sizing):
            yield rule.__name__, breach


def every_level_meets_the_deadline(request: SizingRequest, sizing: Sizing) -> Iterator[str]:
    if [level.level for level in sizing.levels] != request.scenario.levels:
        yield "a level has no timetable"
    for level in sizing.levels:
        ends_h = getattr(level.timetable, f"{deadline_figure(request.objective)}_h")
        if ends_h > (request.within_h or math.inf) + _SLACK_H:
            yield f"level {level.level!r} ends at {ends_h} h"
        if level.timetable.broken:
            yield f"level {level.level!r} breaks a promise"


def timetables_use_what_is_hired(request: SizingRequest, sizing: Sizing) -> Iterator[str]:
    types = request.scenario.vehicle_types
    for level in sizing.levels:
        extras = [sizing.extra[bus.id][level.level].high for bus in types]
        hired = [
            FleetGroup(bus.id, sizing.committed[bus.id], bus.depot, bus.ready_h) for bus in types
        ] + [
            FleetGroup(bus.id, int(count), bus.depot, bus.ready_h + bus.extra_time_h.high)
            for bus, count in zip(types, extras, strict=True)
        ]
        if level.fleet != hired:
            yield f"level {level.level!r} has another fleet"
        for bus, count in zip(types, extras, strict=True):
            if sizing.committed[bus.id] + count > bus.available:
                yield f"level {level.level!r} has more of {bus.id!r} than are available"


def no_vehicle_is_hired_for_nothing(request: SizingRequest, sizing: Sizing) -> Iterator[str]:
    used = [Counter(each.group for each in level.timetable.vehicles) for level in sizing.levels]
    for group, bus in enumerate(types := request.scenario.vehicle_types):
        if sizing.committed[bus.id] > max(counts[group] for counts in used):
            yield f"a committed {bus.id!r} makes no trip at any level"
        for level, counts in zip(sizing.levels, used, strict=True):
            if sizing.extra[bus.id][level.level].high > counts[len(types) + group]:
                yield f"an extra {bus.id!r} makes no trip at level {level.level!r}"


def _level_cost(request: SizingRequest, sizing: Sizing, level: SizedLevel, end: int) -> float:
    """At the lower end, which has no timetable, it is the least that can be billed."""
    cost, buses = 0.0, {bus.id: bus for bus in request.scenario.vehicle_types}
    for bus in buses.values():
        extras = sizing.extra[bus.id][level.level][end]
        cost += (sizing.committed[bus.id] + extras) * bus.cost(0, 0) + extras * bus.extra_cost[end]
    used = level.timetable.vehicles * end
    return cost + sum((each.cost or 0) - buses[each.vehicle_type].cost(0, 0) for each in used)


def costs_are_true(request: SizingRequest, sizing: Sizing) -> Iterator[str]:
    has_running_costs = any(
        b.hire_cost_per_h or b.hire_cost_per_km for b in request.scenario.vehicle_types
    )
    for end, told in enumerate(sizing.expected_cost or ()):
        costs = [_level_cost(request, sizing, level, end) for level in sizing.levels]
        cost = sum(level.probability * own for level, own in zip(sizing.levels, costs, strict=True))
        # Probabilities are printed to 9 decimals, and each vehicle's cost to 4.
        slack = 1e-9 * sum(costs) + 1e-4 * (
            1 + max(len(each.timetable.vehicles) for each in sizing.levels)
        )
        if told < cost - slack or (told > cost + slack and (end or not has_running_costs)):
            yield f"the expected cost is {cost}, not {told}"
        for level, own in zip(sizing.levels * end, costs, strict=False):
            if abs(sum(line.cost for line in level.bill) - own) > slack + 1e-4 * len(level.bill):
                yield f"the bill of level {level.level!r} comes to {own}"
    if sizing.status == "optimal" and max(sizing.gap or [1]) > request.scenario.options.gap:
        yield "it is called optimal with a wider gap than was asked for"


RULES = (
    every_level_meets_the_deadline,
    timetables_use_what_is_hired,
    no_vehicle_is_hired_for_nothing,
    costs_are_true,
)
