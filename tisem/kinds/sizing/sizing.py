"""From a deadline to the vehicles to hire, with a timetable for each level that shows it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.kinds.common.figures import rounded
from tisem.kinds.sizing.audit import certify
from tisem.kinds.sizing.frontier import frontier
from tisem.kinds.sizing.hedge import cost_if_crowd_known, sized_for_mean
from tisem.kinds.sizing.levels import Levels
from tisem.kinds.sizing.proofs import polished, sized_levels
from tisem.kinds.sizing.remedies import missed_deadline
from tisem.kinds.timetable import evident_obstacle, obstacle_remedies
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.sizing import SizedLevel, Sizing, SizingRequest
from tisem.schemas.scenario.records import Notice
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.search.readiness import with_engine
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.sizing.crowd_case import CrowdCase
from tisem.shuttles.sizing.fleets import Fleet, Market
from tisem.shuttles.sizing.search import Hire, Hiring, cheapest_from

_WIDE_GAP = 0.1


def compute(request: SizingRequest, budget: SearchBudget) -> Sizing:
    budget.report("finding routes")
    levels = Levels(request, budget.deadline.share(0.1))
    return replace(_answer(request, levels, budget), seconds=budget.elapsed_s)


def _answer(request: SizingRequest, levels: Levels, budget: SearchBudget) -> Sizing:
    market = Market.of(levels.upper[0].task)
    everything = Fleet.all_committed(market.available)
    for case in levels.upper:
        if reason := evident_obstacle(case.operation(everything), budget):
            remedies = obstacle_remedies(Operation(case.task, case.ways), budget)
            return replace(_outline(request), reason=reason, remedies=list(remedies))
    budget = with_engine(levels.upper[levels.largest].largest, budget)
    budget.report("trying the whole fleet")
    if earliest := _too_late_with(everything, levels, budget):
        return missed_deadline(_outline(request), levels, earliest, budget)

    hiring = Hiring(levels.upper, levels.probabilities, market)
    upper = hiring.scaled_down(budget.share(0.1))
    upper = hiring.economised(upper.fleets, budget.share(0.08))
    _answer_early(request, levels, upper, budget)
    upper = hiring.cheapest(upper.fleets, budget.share(0.45).labelled("hiring"))
    if upper.gap > _WIDE_GAP / 2:  # The answer itself matters more than what it is compared with.
        upper = hiring.cheapest(upper.fleets, budget.share(0.6).labelled("hiring"), upper.bound)
    _answer_early(request, levels, upper, budget)
    own = budget.share(0.3).labelled("sizing for the mean")
    if (for_mean := sized_for_mean(levels, market, upper, own)) and for_mean.cost < upper.cost:
        upper = replace(for_mean, bound=upper.bound)
    budget.report("writing timetables")
    bounds_ms = polished(levels, upper, budget.share(0.1))
    upper = hiring.without_idle(upper.fleets, upper.bound)
    sized = sized_levels(request, levels, upper, budget, bounds_ms)
    lower = _at_the_lower_end(levels, upper, budget.share(0.65).labelled("the best case"))
    own = budget.share(0.6).labelled("knowing the crowd")
    known = cost_if_crowd_known(levels, market, upper, own)
    budget.report("drawing the frontier")
    case, fleet = levels.upper[levels.largest], upper.fleets[levels.largest]
    sizing = _sizing(request, sized, lower, upper, budget)
    sizing = replace(
        sizing,
        cost_if_sized_for_mean=rounded(for_mean.cost) if for_mean else None,
        cost_if_crowd_known=rounded(known),
        frontier=frontier(case, fleet.in_all, case.confirmed[fleet], budget.share(0.9)),
        warnings=[*_doubts(levels, upper, for_mean, budget), *sizing.warnings],
    )
    certify(request, sizing)
    return sizing


def _outline(request: SizingRequest) -> Sizing:
    return Sizing(
        name=request.scenario.name,
        status="infeasible",
        within_h=request.within_h,
        objective=request.objective,
        start_time=request.start_time.isoformat() if request.start_time else None,
        time_zone=request.time_zone,
        warnings=list(request.scenario.warnings),
        seconds=0,
    )


def _too_late_with(fleet: Fleet, levels: Levels, budget: SearchBudget) -> dict[CrowdCase, Best]:
    """Nothing if every level meets the deadline. Otherwise, the hardest ones' earliest times."""
    hardest, earliest = levels.hardest(), dict[CrowdCase, Best]()

    def find_earliest(case: CrowdCase) -> bool:
        budget.report("looking for the earliest time")
        own = budget.quiet().share(0.4 / len(hardest))
        earliest[case] = ShuttleSearch(case.operation(fleet), own, None, case.busy_links).run()
        return case.learn(fleet, earliest[case])

    for case in dict.fromkeys([*hardest, *levels.upper]):
        is_late = case.confirm(fleet, budget.share(0.3), thoroughly=True) > case.deadline_ms
        if is_late and not find_earliest(case):
            for other in (other for other in hardest if other not in earliest):
                find_earliest(other)
            return earliest
    return {}


def _sizing(
    request: SizingRequest, sized: list[SizedLevel], lower: Hire, upper: Hire, budget: SearchBudget
) -> Sizing:
    types = [bus.id for bus in request.scenario.vehicle_types]
    return replace(
        _outline(request),
        status="optimal" if max(lower.gap, upper.gap) <= budget.gap else "feasible",
        committed=dict(zip(types, upper.fleets[0].committed, strict=True)),
        extra={
            bus: {
                each.level: Interval(low.extra[index], high.extra[index])
                for each, low, high in zip(sized, lower.fleets, upper.fleets, strict=True)
            }
            for index, bus in enumerate(types)
        },
        expected_cost=Interval(rounded(lower.cost), rounded(upper.cost)),
        gap=Interval(lower.gap, upper.gap),
        levels=sized,
        warnings=_warnings_of(sized),
        seconds=budget.elapsed_s,
    )


def _warnings_of(sized: list[SizedLevel]) -> list[Notice]:
    """Of those that differ only in their figures, the largest crowd's."""
    by_size = sorted(sized, key=lambda level: sum(level.timetable.people.values()))
    notices = (each for level in by_size for each in level.timetable.warnings)
    kept = {
        n.code if n.code == "long_headway" else n: n for n in notices if n.code != "no_useful_bound"
    }
    return list(kept.values())


def _answer_early(
    request: SizingRequest, levels: Levels, upper: Hire, budget: SearchBudget
) -> None:
    """With no comparisons, and the worst case's extras for the best case too."""
    if budget.on_answer:
        market = Market.of(request.task(levels.names[0], "lower"))
        lower = Hire(
            upper.fleets, Hiring(levels.upper, levels.probabilities, market).cost(upper.fleets)
        )
        sizing = _sizing(
            request, sized_levels(request, levels, upper, budget), lower, upper, budget
        )
        certify(request, sizing)
        budget.on_answer(
            replace(sizing, warnings=[*_doubts(levels, upper, None, budget), *sizing.warnings])
        )


def _doubts(
    levels: Levels, upper: Hire, for_mean: Hire | None, budget: SearchBudget
) -> Iterator[Notice]:
    """A search starts from the whole fleet, so one that is cut short overstates its cost."""
    wide_gap = max(_WIDE_GAP, budget.gap)
    largest = levels.upper[levels.largest].largest
    is_hard_to_bound = not largest.is_plain or Market.of(largest.task).has_running_costs
    if upper.gap > wide_gap and is_hard_to_bound:
        yield Notice(
            "no_useful_bound",
            f"The gap of {upper.gap:.0%} says little, as the bound sees only part of what "
            "promises, drivers' hours, stops and hourly prices cost. A longer time limit may find "
            "a lower cost.",
        )
    elif upper.gap > wide_gap:
        yield Notice(
            "sizing_unfinished",
            "These vehicles meet the deadline, but far fewer may do: the search ended with a gap "
            f"of {upper.gap:.0%}. Give it a longer time limit before you hire.",
        )
    elif for_mean and for_mean.gap > wide_gap and not is_hard_to_bound:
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
        own, rules = (
            budget.share(1 / (len(cases) - len(hires))),
            replace(market, most_extra=fleet.extra),
        )
        as_known = Hire([fleet], Hiring([known], [1], rules).cost([fleet]))
        if _is_certain(case.task, known.task):
            case = known
        hire = cheapest_from(case, rules, fleet, own) or as_known
        hires.append(hire if hire.cost <= as_known.cost else replace(as_known, bound=hire.bound))
    fleets = [hire.fleets[0] for hire in hires]
    bound = float(np.dot(levels.probabilities, [hire.bound for hire in hires]))
    return Hire(fleets, float(np.dot(levels.probabilities, [hire.cost for hire in hires])), bound)


def _is_certain(lower: ShuttleTask, upper: ShuttleTask) -> bool:
    """Whether the two ends are one and the same task, so that nothing need be learned twice."""
    scenario = lower.scenario
    paths = (path for each in scenario.destinations for path in each.paths)
    parts = (*scenario.vehicle_types, *scenario.destinations, *paths)
    intervals = (
        value for part in parts for value in vars(part).values() if isinstance(value, Interval)
    )
    is_alike = lower.people == upper.people and scenario.links.are_certain
    return is_alike and all(low == high for low, high in intervals)
