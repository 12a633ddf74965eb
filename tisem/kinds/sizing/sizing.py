"""From a deadline to the vehicles to hire, with a timetable for each level that shows it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tisem.kinds.common.figures import rounded
from tisem.kinds.sizing.frontier import frontier
from tisem.kinds.sizing.hedge import cost_if_crowd_known, sized_for_mean
from tisem.kinds.sizing.levels import Levels
from tisem.kinds.sizing.remedies import missed_deadline
from tisem.kinds.timetable import evident_obstacle, polished_timetable
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.sizing import SizedLevel, Sizing, SizingRequest
from tisem.schemas.scenario.records import Notice
from tisem.search.budget import SearchBudget
from tisem.shuttles.crowd_case import Fleet
from tisem.shuttles.hiring import Hire, Hiring
from tisem.shuttles.hiring_model import Market
from tisem.shuttles.search import ShuttleSearch

_WIDE_GAP = 0.1


def compute(request: SizingRequest, budget: SearchBudget) -> Sizing:
    budget.report("finding routes")
    levels = Levels(request, budget.deadline.share(0.1))
    return replace(_answer(request, levels, budget), seconds=budget.elapsed_s)


def _answer(request: SizingRequest, levels: Levels, budget: SearchBudget) -> Sizing:
    market = Market.of(levels.upper[0].task)
    nobody = (0,) * len(market.available)
    everything = Fleet(market.available, nobody)
    outline = Sizing(
        name=request.scenario.name,
        status="infeasible",
        within_h=request.within_h,
        objective=request.objective,
        start_time=request.start_time.isoformat() if request.start_time else None,
        warnings=list(request.scenario.warnings),
        seconds=0,
    )
    budget.report("trying the whole fleet")
    for case in levels.upper:
        if reason := evident_obstacle(case.operation(everything)):
            return replace(outline, reason=reason)
    for case in dict.fromkeys([*levels.hardest(), *levels.upper]):
        best = case.confirm(everything, budget.share(0.4), thoroughly=True)
        if best.objective_ms > case.deadline_ms:
            return missed_deadline(
                outline, levels, everything, budget, is_proved=case.failed[everything]
            )

    hiring = Hiring(levels.upper, levels.probabilities, market)
    upper = hiring.cheapest([everything] * len(levels.upper), budget.share(0.4).labelled("hiring"))
    if upper.gap > _WIDE_GAP / 2:  # The answer itself matters more than what it is compared with.
        upper = hiring.cheapest(upper.fleets, budget.share(0.5).labelled("hiring"))
    for_mean = sized_for_mean(levels, market, budget.share(0.3).labelled("sizing for the mean"))
    if for_mean and for_mean.cost < upper.cost:
        upper = replace(for_mean, bound=upper.bound)
    lower = _at_the_lower_end(levels, upper, budget.share(0.55).labelled("the best case"))
    known = cost_if_crowd_known(
        levels, market, upper, budget.share(0.25).labelled("knowing the crowd")
    )
    budget.report("writing timetables")
    sized = [
        _sized_level(request, levels, index, fleet, budget.share(0.1))
        for index, fleet in enumerate(upper.fleets)
    ]
    budget.report("drawing the frontier")
    types, largest = [bus.id for bus in request.scenario.vehicle_types], levels.largest
    confirmed = levels.upper[largest].confirmed[upper.fleets[largest]]
    return replace(
        outline,
        status="optimal" if max(lower.gap, upper.gap) <= budget.gap else "feasible",
        committed=dict(zip(types, upper.fleets[0].committed, strict=True)),
        extra={
            bus: {
                level: Interval(low.extra[index], high.extra[index])
                for level, low, high in zip(levels.names, lower.fleets, upper.fleets, strict=True)
            }
            for index, bus in enumerate(types)
        },
        expected_cost=Interval(rounded(lower.cost), rounded(upper.cost)),
        gap=Interval(lower.gap, upper.gap),
        levels=sized,
        cost_if_sized_for_mean=rounded(for_mean.cost) if for_mean else None,
        cost_if_crowd_known=rounded(known),
        frontier=frontier(
            levels.upper[largest], upper.fleets[largest].in_all, confirmed, budget.share(0.75)
        ),
        warnings=[
            *_doubts(upper, for_mean, budget),
            *dict.fromkeys(notice for level in sized for notice in level.timetable.warnings),
        ],
    )


def _doubts(upper: Hire, for_mean: Hire | None, budget: SearchBudget) -> Iterator[Notice]:
    """A search starts from the whole fleet, so one that is cut short overstates its cost."""
    wide_gap = max(_WIDE_GAP, budget.gap)
    if upper.gap > wide_gap:
        yield Notice(
            "sizing_unfinished",
            "These vehicles meet the deadline, but far fewer may do: the search ended with a gap "
            f"of {upper.gap:.0%}. Give it a longer time limit before you hire.",
        )
    elif for_mean and for_mean.gap > wide_gap:
        yield Notice(
            "hedge_unfinished",
            "The search for the mean crowd's fleet ended early, so hedging may save much less "
            "than is shown. A longer time limit would tell.",
        )


def _at_the_lower_end(levels: Levels, upper: Hire, budget: SearchBudget) -> Hire:
    """The same vehicles are committed. The upper extras are known to work, and are the most."""
    cases = levels.cases("lower")
    market, hires = (
        replace(Market.of(cases[0].task), committed=upper.fleets[0].committed),
        list[Hire](),
    )
    for case, known, fleet in zip(cases, levels.upper, upper.fleets, strict=True):
        if _is_certain(case.task, known.task):
            case = known
        hiring = Hiring([case], [1], replace(market, most_extra=fleet.extra))
        hires.append(hiring.cheapest([fleet], budget.share(1 / (len(cases) - len(hires)))))
    fleets = [hire.fleets[0] for hire in hires]
    bound = float(np.dot(levels.probabilities, [hire.bound for hire in hires]))
    return Hire(fleets, market.expected_cost(fleets, levels.probabilities), bound)


def _is_certain(lower: ShuttleTask, upper: ShuttleTask) -> bool:
    """Whether the two ends are one and the same task, so that nothing need be learned twice."""
    scenario = lower.scenario
    paths = (path for each in scenario.destinations for path in each.paths)
    parts = (*scenario.vehicle_types, *scenario.links, *scenario.destinations, *paths)
    intervals = (
        value for part in parts for value in vars(part).values() if isinstance(value, Interval)
    )
    return lower.people == upper.people and all(low == high for low, high in intervals)


def _sized_level(
    request: SizingRequest, levels: Levels, index: int, fleet: Fleet, budget: SearchBudget
) -> SizedLevel:
    case = levels.upper[index]
    search = ShuttleSearch.resuming(case.confirmed[fleet], replace(budget, on_progress=None))
    timetable = replace(
        polished_timetable(search),
        level=levels.names[index],
        start_time=request.start_time.isoformat() if request.start_time else None,
    )
    probability = round(levels.probabilities[index], 9)
    return SizedLevel(
        levels.names[index], probability, list(search.operation.task.fleet), timetable
    )
