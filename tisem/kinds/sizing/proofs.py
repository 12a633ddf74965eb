"""The timetables that show that a sizing's vehicles are enough."""

from collections.abc import Mapping
from dataclasses import replace

from tisem.core.budget import SearchBudget
from tisem.kinds.common.figures import rounded
from tisem.kinds.sizing.levels import Levels
from tisem.kinds.timetable import audited_timetable
from tisem.schemas.kinds.sizing import BillLine, SizedLevel, SizingRequest
from tisem.schemas.kinds.timetable import Timetable
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Market
from tisem.shuttles.sizing.search import Hire


def polished(levels: Levels, hire: Hire, budget: SearchBudget) -> dict[CrowdCase, int]:
    """A little work on each level's time and its waits, if that is free. Returns their bounds."""
    bounds_ms, has_running_costs = {}, Market.of(levels.upper[0].task).has_running_costs
    for done, (case, fleet) in enumerate(
        () if has_running_costs else zip(levels.upper, hire.fleets, strict=True)
    ):
        own, known = budget.share(1 / (len(hire.fleets) - done)), case.confirmed[fleet]
        search = ShuttleSearch(known.operation, own.share(0.7).quiet(), None, case.busy_links)
        search.start_from([known])
        search.run_briefly()
        search.polish(own)
        case.learn(fleet, search.best)
        if case.task.objective == case.asked_task.objective:
            bounds_ms[case] = search.best.proved_ms
    return bounds_ms


def sized_levels(
    request: SizingRequest,
    levels: Levels,
    hire: Hire,
    budget: SearchBudget,
    bounds_ms: Mapping[CrowdCase, int] | None = None,
) -> list[SizedLevel]:
    """A bound holds for a fleet that has since lost its idle vehicles."""
    sized, start_time = [], request.start_time.isoformat() if request.start_time else None
    for name, probability, case, fleet in zip(
        levels.names, levels.probabilities, levels.upper, hire.fleets, strict=True
    ):
        best = case.resumed(fleet, budget.quiet()).best
        best.prove((bounds_ms or {}).get(case, 0))
        timetable = replace(
            audited_timetable(best, budget.gap),
            level=name,
            start_time=start_time,
            time_zone=request.time_zone,
        )
        sized.append(
            SizedLevel(
                name, round(probability, 9), timetable.fleet, timetable, _bill(request, timetable)
            )
        )
    return sized


def _bill(request: SizingRequest, timetable: Timetable) -> list[BillLine]:
    lines, types = [], request.scenario.vehicle_types
    for index, bus in enumerate(types):
        committed, extras = (timetable.fleet[n].count for n in (index, len(types) + index))
        used = [vehicle for vehicle in timetable.vehicles if vehicle.vehicle_type == bus.id]
        out_h, idle = (
            [(v.end_h or 0) - (v.start_h or 0) for v in used],
            committed + extras - len(used),
        )
        billed_h = sum(max(hours, bus.min_hire_h) for hours in out_h) + idle * bus.min_hire_h
        cost = sum(v.cost or 0 for v in used) + idle * bus.cost(0, 0) + extras * bus.extra_cost.high
        figures = sum(out_h), billed_h, sum(vehicle.driven_km or 0 for vehicle in used), cost
        lines.append(BillLine(bus.id, committed + extras, *map(rounded, figures)))
    return lines
