"""Vehicles against clearance time for one crowd, with the types in fixed proportions."""

from dataclasses import replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.schemas import limits
from tisem.schemas.kinds.sizing import FrontierPoint
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Counts, Fleet
from tisem.shuttles.units import hours

# Up to this many vehicles every number is tried. Beyond it, these multiples of the fleet in hand.
_MOST_TRIED_ONE_BY_ONE = 60
_MULTIPLES = (0.4, 0.55, 0.75, 1, 1.25, 1.6, 2, 3, 5, 8, 13)
_LEAST_GAIN = 0.01
_ROUGH_GAP = 0.03


def frontier(
    case: CrowdCase, mix: Counts, known: Schedule | None, budget: SearchBudget
) -> list[FrontierPoint]:
    """Only the numbers that gain time are kept. `known` is a schedule for the vehicles of `mix`."""
    if not any(mix) or not any(case.task.people.values()):
        return []
    everything = case.operation(Fleet.all_committed(_scaled(mix, limits.VEHICLES)))
    most = min(len(everything.bus_of), _loads(everything))
    counts = sorted({max(1, min(round(sum(mix) * multiple), most)) for multiple in _MULTIPLES})
    is_complete = most <= _MOST_TRIED_ONE_BY_ONE
    if is_complete:
        counts = list(range(1, most + 1))
    types, points = [bus.id for bus in case.task.scenario.vehicle_types], list[FrontierPoint]()
    budget, fewer = replace(budget.quiet(), gap=max(budget.gap, _ROUGH_GAP)), None
    for done, count in enumerate(counts):
        fleet = _scaled(mix, count)
        if budget.deadline.passed and count != sum(mix):
            continue
        operation = case.operation(Fleet.all_committed(fleet))
        own = budget.share(1 / (len(counts) - done))
        search = ShuttleSearch(operation, own, None, case.busy_links)
        search.start_from([known, fewer])
        if operation.unserved_crowds:
            continue
        best = search.run_briefly(with_models=not is_complete).schedule
        if best is None or best.score.fault_ms:
            continue
        gain = 1 - best.objective_ms / max(fewer.objective_ms, 1) if fewer else 1
        if gain > 0:
            points.append(
                FrontierPoint(count, hours(best.objective_ms), dict(zip(types, fleet, strict=True)))
            )
            fewer = best
        if not is_complete and count > sum(mix) and gain < _LEAST_GAIN:
            break
    return points


def _loads(operation: Operation) -> int:
    """Enough trips for everyone, even in the smallest vehicles."""
    seats = operation.seats[operation.bus_of].min()
    return int((-(-operation.people // seats)).sum()) + len(operation.shelters)


def _scaled(mix: Counts, count: int) -> Counts:
    """So many vehicles, shared among the types by largest remainder."""
    exact = np.array(mix) * count / sum(mix)
    whole = exact.astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: count - whole.sum()]] += 1
    return tuple(whole.tolist())
