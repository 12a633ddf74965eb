"""For a timetable that is late: why, and changes that are shown to help."""

import math
from collections.abc import Iterator
from dataclasses import replace

from tisem.core.budget import SearchBudget
from tisem.kinds.timetable.audit import certify
from tisem.kinds.timetable.easings import easing_remedies
from tisem.schemas.documents.faults import pointer
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import BrokenPromise, Timetable, TimetableRequest
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.wording import counted, listed, number
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.solve import without_promises
from tisem.shuttles.units import A_YEAR_MS, NEVER, hours


def how_broken(broken: list[BrokenPromise], scenario: Scenario) -> str:
    worst = max(broken, key=lambda each: each.by_h)
    minutes = counted(math.ceil(600 * worst.by_h - 1e-3) / 10, "minute")
    most = f"breaks {len(broken)}, and most of all" if broken[1:] else "breaks only"
    return f"{most} {worst.promise} of {scenario.crowd_name(worst.destination)!r}, by {minutes}"


def why_late(best: Best, broken: list[BrokenPromise]) -> str:
    verdict = (
        "It is proved impossible to keep every promise on these routes."
        if best.bound_ms == NEVER
        else "No timetable was found that keeps every promise, though one may exist."
    )
    return f"{verdict} This one {how_broken(broken, best.operation.task.scenario)}."


def late_remedies(
    best: Best, timetable: Timetable, budget: SearchBudget, request: TimetableRequest
) -> Iterator[Remedy]:
    yield looser_promises([best.operation.task], [timetable])
    if not request.hired:  # Its vehicles are called already, as far as there are any.
        yield from easing_remedies(
            [best.operation], A_YEAR_MS, budget, has_own_fleet=request.has_own_fleet
        )


def looser_promises(tasks: list[ShuttleTask], timetables: list[Timetable]) -> Remedy:
    """To what these very timetables give, in whole minutes. Only their crowds' sizes differ."""
    crowds, steps, patch = list(tasks[0].scenario.destinations), [], []
    numbers = {crowd.id: index for index, crowd in enumerate(crowds)}
    for name, promise in dict.fromkeys(
        (b.destination, b.promise) for t in timetables for b in t.broken
    ):
        index = numbers[name]
        minutes = math.ceil(60 * max(t.crowds[index].against(promise) for t in timetables) - 1e-4)
        new_h = math.ceil(minutes / 60 * 1e6 - 1e-3) / 1e6
        crowds[index] = replace(crowds[index], **{promise: new_h})  # type: ignore[arg-type]
        patch.append(
            {
                "op": "add",
                "path": pointer("scenario", "destinations", index, promise),
                "value": new_h,
            }
        )
        steps.append(f"{promise} of {crowds[index].called!r} to {number(new_h, 3)} ({minutes} min)")
    for task, timetable in zip(tasks, timetables, strict=True):
        looser = replace(task, scenario=replace(task.scenario, destinations=tuple(crowds)))
        certify(looser, replace(timetable, status="feasible", broken=[]))
    return Remedy("promise", f"Raise {listed(steps)}.", patch, smallest=False)


def cost_of_promises_h(best: Best, budget: SearchBudget) -> float | None:
    """What a brief search gains without them. None if there are none, or they are broken."""
    if not (best.schedule and best.operation.crowds.has_promises) or best.score.fault_ms:
        return None
    budget.report("finding what the promises cost")
    free = without_promises(best, budget)
    return hours(max(0, best.objective_ms - free.objective_ms))
