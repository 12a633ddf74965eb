"""Vehicles against clearance time for one crowd, with the types in fixed proportions."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from tisem.schemas import limits
from tisem.schemas.kinds.sizing import FrontierPoint
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.carrying_over import carried_over
from tisem.shuttles.crowd_case import Counts, CrowdCase, Fleet
from tisem.shuttles.operation import Operation
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.time_flows import ROUGH_COLUMNS
from tisem.shuttles.ways import hours

# Up to this many vehicles every number is tried. Beyond it, these multiples of the fleet in hand.
_MOST_TRIED_ONE_BY_ONE = 60
_MULTIPLES = (0.4, 0.55, 0.75, 1, 1.25, 1.6, 2, 3, 5, 8, 13)
_LEAST_GAIN = 0.01
_ROUGH_GAP = 0.03
_MOVES_PER_TRIP = 200


def frontier(
    case: CrowdCase, mix: Counts, known: Best | None, budget: SearchBudget
) -> list[FrontierPoint]:
    """Only the numbers that gain time are kept. `known` is a schedule for the vehicles of `mix`."""
    if not any(mix) or not any(case.task.people.values()):
        return []
    everything = case.operation(Fleet(_scaled(mix, limits.VEHICLES), (0,) * len(mix)))
    most = min(len(everything.bus_of), _loads(everything))
    counts = sorted({max(1, min(round(sum(mix) * multiple), most)) for multiple in _MULTIPLES})
    is_complete = most <= _MOST_TRIED_ONE_BY_ONE
    if is_complete:
        counts = list(range(1, most + 1))
    types, points = [bus.id for bus in case.task.scenario.vehicle_types], list[FrontierPoint]()
    budget, fewer = replace(budget, on_progress=None, gap=max(budget.gap, _ROUGH_GAP)), None
    for done, count in enumerate(counts):
        fleet = _scaled(mix, count)
        search = ShuttleSearch(
            case.operation(Fleet(fleet, (0,) * len(mix))), budget.share(1 / (len(counts) - done))
        )
        best = _quickly(search, filter(None, (known, fewer)), is_small=is_complete)
        if best.schedule is None:
            continue
        gain = 1 - best.objective_ms / max(fewer.objective_ms, 1) if fewer else 1
        if gain > 0:
            points.append(
                FrontierPoint(count, hours(best.objective_ms), dict(zip(types, fleet, strict=True)))
            )
            fewer = best
        if not is_complete and count > sum(mix) and (gain < _LEAST_GAIN or budget.deadline.passed):
            break
    return points


def _loads(operation: Operation) -> int:
    """Enough trips for everyone, even in the smallest vehicles."""
    seats = min(bus.seats for bus in operation.bus_of)
    return sum(-(-people // seats) for people in operation.people) + len(operation.shelters)


def _scaled(mix: Counts, count: int) -> Counts:
    """So many vehicles, shared among the types by largest remainder."""
    exact = np.array(mix) * count / sum(mix)
    whole = exact.astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: count - whole.sum()]] += 1
    return tuple(whole.tolist())


def _quickly(search: ShuttleSearch, earlier: Iterable[Best], *, is_small: bool) -> Best:
    for best in earlier:
        for roster in carried_over(best, search.operation):
            search.best.offer(roster)
    search.start()
    if not is_small:
        search.take(search.mix_trips, 0.3)
        search.take(partial(search.follow_flows, most_columns=ROUGH_COLUMNS), 0.7)
    search.take(partial(search.improver.cool, int(_MOVES_PER_TRIP * search.improver.variety)), 1)
    return search.best
