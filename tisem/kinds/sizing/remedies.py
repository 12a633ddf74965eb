"""For a deadline that is missed: the earliest time found, and changes that are shown to work."""

import math
from dataclasses import replace

from tisem.core.budget import SearchBudget
from tisem.kinds.sizing.frontier import frontier
from tisem.kinds.sizing.levels import Levels
from tisem.kinds.timetable import (
    audited_timetable,
    easing_remedies,
    how_broken,
    looser_promises,
    obstacle_remedies,
    possible_obstacles,
)
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.sizing import Sizing
from tisem.schemas.wording import counted, number
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Fleet
from tisem.shuttles.units import hours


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
    whole = [Operation(case.task, case.ways) for case in cases]
    if not all(best.schedule for best in schedules):
        hardest = max(whole, key=lambda operation: operation.people.sum())
        reason = f"No timetable was found. {possible_obstacles(hardest)}"
        return replace(outline, reason=reason, remedies=list(obstacle_remedies(hardest, budget)))
    timetables = [audited_timetable(best, 0) for best in schedules]
    # With no time to narrow them down, easings would ask for far more than is needed, so have none.
    easings = list(easing_remedies(whole, cases[0].deadline_ms, budget.share(0.7)))
    if broken := [each for timetable in timetables for each in timetable.broken]:
        verdict = (
            "cannot all be kept"
            if is_proved
            else "were not all kept, though that is not proved impossible"
        )
        looser = looser_promises([best.operation.task for best in schedules], timetables)
        ends_ms = max(best.score.objective_ms for best in schedules)
        in_time = outline.within_h is None or ends_ms <= cases[0].deadline_ms
        return replace(
            outline,
            reason=f"The promises {verdict}. With every vehicle hired now, the best timetable "
            f"found {how_broken(broken, cases[0].task.scenario)}.",
            remedies=[looser] * in_time + easings,
        )
    assert outline.within_h is not None
    later_h = math.ceil(earliest_ms / 60_000) / 60
    minutes = math.ceil(600 * (later_h - outline.within_h) - 1e-6) / 10
    later = Remedy(
        "deadline",
        f"Allow {counted(minutes, 'more minute')}.",
        [{"op": "add", "path": "/within_h", "value": math.ceil(later_h * 1e6 - 1e-3) / 1e6}],
        smallest=bound_ms >= earliest_ms and earliest_ms % 60_000 == 0,
    )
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
        remedies=[later, *easings],
        frontier=frontier(largest, everything.committed, known, budget.share(0.9)),
    )
