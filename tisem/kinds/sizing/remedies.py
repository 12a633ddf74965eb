"""For a deadline that is missed: the earliest time found, and changes that are shown to work."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from tisem.kinds.common.figures import rounded
from tisem.kinds.sizing.frontier import frontier
from tisem.kinds.sizing.levels import Levels
from tisem.kinds.timetable import audited_timetable
from tisem.schemas import limits
from tisem.schemas.documents.faults import pointer
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.common.shuttles import whole_fleet
from tisem.schemas.kinds.sizing import Sizing
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.road_edits import RoadEdits
from tisem.schemas.wording import counted, listed, number
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.hiring.crowd_case import CrowdCase
from tisem.shuttles.hiring.fleets import Fleet
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.solve import ShuttleSearch
from tisem.shuttles.units import hours

# Limits are multiplied by at most this, which is as good as lifting them.
_MOST_FACTOR = 64
_BISECTIONS = 9
_EASED: tuple[Literal["bays", "fleet", "link"], ...] = ("bays", "fleet", "link")


def missed_deadline(
    outline: Sizing, levels: Levels, earliest: dict[CrowdCase, Best], budget: SearchBudget
) -> Sizing:
    """`earliest` has the searches with every vehicle, of which at least one ended too late."""
    cases, schedules = list(earliest), list(earliest.values())
    everything = Fleet.all_committed(
        tuple(bus.available for bus in cases[0].task.scenario.vehicle_types)
    )
    earliest_ms = max(best.objective_ms for best in schedules)
    bound_ms = max(best.proved_ms for best in schedules)
    is_proved = bound_ms > cases[0].deadline_ms or any(
        case.failed.get(everything) for case in cases
    )
    outline = replace(outline, status="infeasible" if is_proved else "no_plan_found")
    if not all(best.schedule for best in schedules):
        return replace(outline, reason="The vehicles have no open way back for more.")
    for best in schedules:
        audited_timetable(best, 0)
    later_h = math.ceil(earliest_ms / 60_000) / 60
    minutes = math.ceil(600 * (later_h - outline.within_h) - 1e-6) / 10
    later = Remedy(
        "deadline",
        f"Allow {counted(minutes, 'more minute')}.",
        [{"op": "add", "path": "/within_h", "value": math.ceil(later_h * 1e6 - 1e-3) / 1e6}],
        smallest=bound_ms >= earliest_ms and earliest_ms % 60_000 == 0,
    )
    # With no time to narrow them down, easings would ask for far more than is needed.
    remedies = [later] if budget.deadline.passed else [later, *_easings(cases, budget.share(0.7))]
    budget.report("drawing the frontier")
    largest = levels.upper[levels.largest]
    known = earliest[largest].schedule if largest in earliest else None
    verdict = "cannot be met" if is_proved else "was not met, though that is not proved impossible"
    advice = "" if is_proved else " A longer time limit may find an earlier one."
    return replace(
        outline,
        reason=f"The deadline {verdict}. With every vehicle hired now, the earliest time found is "
        f"{number(hours(earliest_ms), 4)} h.{advice}",
        earliest_h=hours(earliest_ms),
        remedies=remedies,
        frontier=frontier(largest, everything.committed, known, budget.share(0.9)),
    )


def _easings(cases: list[CrowdCase], budget: SearchBudget) -> Iterator[Remedy]:
    """Each kind of limit alone, and all together if none is enough alone."""
    found = False
    for done, limit in enumerate(_EASED):
        budget.report(f"looking for a remedy: {limit}")
        if remedy := _least_easing(cases, [limit], budget.share(1 / (len(_EASED) - done + 0.5))):
            found = True
            yield remedy
    if not found and (remedy := _least_easing(cases, _EASED, budget)):
        yield remedy


def _least_easing(
    cases: list[CrowdCase], eased: Sequence[Literal["bays", "fleet", "link"]], budget: SearchBudget
) -> Remedy | None:
    """Bisects on a factor by which all such limits grow, then asks only for what was used."""
    too_small, enough, best = 1.0, float(_MOST_FACTOR), None
    factor = enough
    seen: dict[object, list[Best] | None] = {_sizes(cases[0].task.scenario): None}
    for _ in range(_BISECTIONS + 1):
        scenario = _eased(cases[0].task.scenario, eased, factor)
        if _sizes(scenario) not in seen:
            seen[_sizes(scenario)] = _in_time(cases, scenario, budget.share(0.3))
        if found := seen[_sizes(scenario)]:
            enough, best = factor, found
        elif best is None:
            return None
        else:
            too_small = factor
        if budget.deadline.passed:
            break
        factor = math.sqrt(too_small * enough)
    if not best:
        return None
    patch: list[dict[str, Any]] = []
    if not (steps := list(_steps(cases[0].task.scenario, best, patch))):
        return None
    message = listed(steps)
    return Remedy(
        eased[0] if len(eased) == 1 else "combined",
        f"{message[0].upper()}{message[1:]}.",
        patch,
        smallest=False,
    )


def _sizes(scenario: Scenario) -> tuple[float | None, ...]:
    return (
        *(node.bays for node in scenario.nodes),
        *(bus.available for bus in scenario.vehicle_types),
        *(link.capacity for link in scenario.links),
    )


def _eased(scenario: Scenario, eased: Collection[str], factor: float) -> Scenario:
    def grown(size: float, most: float) -> int:
        return int(min(size * factor, most))

    nodes, types, links = scenario.nodes, scenario.vehicle_types, scenario.links
    if "bays" in eased:
        nodes = tuple(replace(n, bays=grown(n.bays, limits.BAYS)) if n.bays else n for n in nodes)
    if "fleet" in eased:
        types = tuple(
            replace(bus, available=grown(bus.available, limits.VEHICLES)) for bus in types
        )
    if "link" in eased:
        links = tuple(
            replace(m, capacity=m.capacity + int(m.room.low * (factor - 1))) if m.capacity else m
            for m in links
        )
    return replace(scenario, nodes=nodes, vehicle_types=types, links=links)


def _in_time(cases: list[CrowdCase], scenario: Scenario, budget: SearchBudget) -> list[Best] | None:
    schedules = []
    for case in cases:
        task = replace(case.task, scenario=scenario, fleet=whole_fleet(scenario))
        search = ShuttleSearch(Operation(task, case.ways), budget.quiet(), case.deadline_ms)
        best = search.run(rounds=1)
        if best.objective_ms > case.deadline_ms:
            return None
        schedules.append(best)
    return schedules


def _steps(scenario: Scenario, schedules: list[Best], patch: list[dict[str, Any]]) -> Iterator[str]:
    """Each change in words. It is added to `patch` as well."""
    eased, edits = (
        schedules[0].operation.task.scenario,
        RoadEdits(scenario, patch, "/scenario"),
    )
    timetables = [audited_timetable(each, 0) for each in schedules]
    for node, wider in zip(scenario.nodes, eased.nodes, strict=True):
        if node.bays and wider.bays and wider.bays > node.bays:
            edits.set_node(node, "bays", wider.bays)
            more = counted(wider.bays - node.bays, "bay")
            yield f"add {more} at {node.id!r} ({wider.bays} in all)"
    for index, bus in enumerate(scenario.vehicle_types):
        used = max(sum(v.vehicle_type == bus.id for v in each.vehicles) for each in timetables)
        if used > bus.available:
            path = pointer("scenario", "vehicle_types", index, "available")
            patch.append({"op": "add", "path": path, "value": used})
            yield f"add {counted(used - bus.available, f'{bus.id!r} vehicle')} ({used} in all)"
    use = dict(
        sorted(
            ((u.id, u.used.high) for each in timetables for u in each.links),
            key=lambda pair: pair[1],
        )
    )
    for link in scenario.links:
        if link.capacity is not None and (short := use.get(link.id, 0) - link.room.low) > 0:
            capacity = rounded(link.capacity + short)
            sizes = f"from {number(link.capacity)} to {number(capacity)}"
            edits.raise_capacity(link, capacity)
            yield f"raise the capacity of {link.label} {sizes}"
