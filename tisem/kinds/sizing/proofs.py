"""The timetables that show that a sizing's vehicles are enough."""

from collections.abc import Mapping
from dataclasses import replace

from tisem.kinds.sizing.levels import Levels
from tisem.kinds.timetable import audited_timetable
from tisem.schemas.kinds.sizing import SizedLevel, SizingRequest
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.bounds.deadlines import evident_bound_ms
from tisem.shuttles.hiring.crowd_case import CrowdCase
from tisem.shuttles.hiring.fleets import Fleet
from tisem.shuttles.hiring.search import Hire
from tisem.shuttles.scheduling import Scheduler
from tisem.shuttles.solve import ShuttleSearch


def _resumed(case: CrowdCase, fleet: Fleet, budget: SearchBudget) -> ShuttleSearch:
    search = ShuttleSearch(case.operation(fleet), budget.quiet(), None, case.busy_links)
    search.start_from([case.confirmed[fleet]])
    return search


def polished(levels: Levels, hire: Hire, budget: SearchBudget) -> dict[CrowdCase, int]:
    """A little more work on each level's time and its waits. Returns their bounds."""
    bounds_ms = {}
    for done, (case, fleet) in enumerate(zip(levels.upper, hire.fleets, strict=True)):
        own = budget.share(1 / (len(hire.fleets) - done))
        search = _resumed(case, fleet, own.share(0.7))
        search.run_briefly()
        search.polish(own)
        case.learn(fleet, search.best)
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
        best = Best(Scheduler(case.operation(fleet)), budget.quiet())
        best.take(case.confirmed[fleet])
        best.prove(max(evident_bound_ms(best.operation), (bounds_ms or {}).get(case, 0)))
        timetable = replace(audited_timetable(best, budget.gap), level=name, start_time=start_time)
        sized.append(SizedLevel(name, round(probability, 9), timetable.fleet, timetable))
    return sized
