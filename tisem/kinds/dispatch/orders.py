"""From a committed plan and the live situation to whole-number orders."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tisem.core.arrays import Floats
from tisem.core.budget import SearchBudget
from tisem.kinds.common import allocations, routing
from tisem.kinds.common.closures import LiveRoads
from tisem.kinds.common.figures import rounded, routes_in, uses
from tisem.kinds.dispatch.decision import Decision, decide
from tisem.model import audit
from tisem.model.coefficients import UPPER
from tisem.model.layout import Layout
from tisem.model.problem import Problem
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.live import with_live_links
from tisem.schemas.kinds.dispatch import Dispatch, DispatchRequest, Move, Order
from tisem.schemas.scenario.records import DemandLevel, Notice, Scenario
from tisem.schemas.wording import counted, listed, number


def compute(request: DispatchRequest, budget: SearchBudget) -> Dispatch:
    budget.report("preparing")
    roads = LiveRoads(request.scenario, request.links, request.closures, request.start_time)
    request = replace(request, links=roads.links)
    planned = routing.with_routes(request.scenario, budget.deadline)
    scenario = _live(planned, request)
    if request.links:
        scenario = routing.with_routes(scenario, budget.deadline.share(0.2), again=True)
    problem, decision = _decided(scenario, request, budget.share(0.6))
    if _short(problem, decision.counts).any() and (
        wider := routing.with_detours(scenario, budget.share(0.3))
    ):
        other = _decided(wider, request, budget)
        if _short(other[0], other[1].counts).sum() < _short(problem, decision.counts).sum():
            problem, decision = other

    layout, counts = problem.layout, decision.counts
    short = _short(problem, counts)
    hard = problem.without("profit", "emission").with_limits(people=problem.people - short)
    audit.certify(hard, counts)
    moves = list(_moves(layout, _whole_committed(layout, request), counts[0]))
    fleets, links = uses(problem, problem.use(counts)[:, 0])
    stranded = {
        each.id: int(left) for each, left in zip(layout.destinations, short.ravel(), strict=True)
    }
    return Dispatch(
        name=scenario.name,
        orders=[
            Order(*layout.ids(choice), *map(int, counts[:, choice]))
            for choice in np.flatnonzero(counts.any(axis=0)).tolist()
        ],
        moves=moves,
        people={each.id: request.people[each.id] for each in layout.destinations},
        stranded=stranded,
        time_h=rounded(problem.time_h(counts)),
        gap=round(decision.gap, 9),
        paths=routes_in(layout),
        fleets=fleets,
        links=links,
        warnings=[
            *scenario.warnings,
            *roads.warnings,
            *_warnings(request, problem, decision, stranded, moves),
        ],
        seconds=budget.elapsed_s,
        closed_links=roads.closed_before(0),
    )


def _live(scenario: Scenario, request: DispatchRequest) -> Scenario:
    """One certain level, with roads and fleets as they are now."""
    return replace(
        with_live_links(scenario, request.links),
        vehicle_types=tuple(
            replace(bus, available=request.available.get(bus.id, bus.available))
            for bus in scenario.vehicle_types
        ),
        destinations=tuple(
            replace(each, demand=(DemandLevel("counted", Interval(count, count), 1),))
            for each in scenario.destinations
            for count in [request.people[each.id]]
        ),
        options=replace(scenario.options, demand_levels="joint", fractional_preallocation=False),
    )


def _whole_committed(layout: Layout, request: DispatchRequest) -> Floats:
    return np.floor(allocations.committed(layout, request.allocations) + 0.5)


def _decided(
    scenario: Scenario, request: DispatchRequest, budget: SearchBudget
) -> tuple[Problem, Decision]:
    # The ranges for committing applied before the event.
    problem = Problem.of(scenario).one_submodel(UPPER).with_committed_range(0, np.inf)
    return problem, decide(problem, _whole_committed(problem.layout, request), budget)


def _short(problem: Problem, counts: Floats) -> Floats:
    return (
        np.ceil(audit.overrun(problem.people, problem.seated(counts)) - audit.TOLERANCE / 2) + 0.0
    )


def _moves(layout: Layout, before: Floats, after: Floats) -> Iterator[Move]:
    arrivals = np.maximum(after - before, 0)
    for choice in np.flatnonzero(after < before).tolist():
        destination, path, bus = layout.ids(choice)
        left = before[choice] - after[choice]
        for other in layout.alternatives(choice):
            if moved := min(left, arrivals[other]):
                yield Move(destination, bus, path, layout.ids(other)[1], int(moved))
                arrivals[other] -= moved
                left -= moved
        if left:
            yield Move(destination, bus, path, None, int(left))


def _warnings(
    request: DispatchRequest,
    problem: Problem,
    decision: Decision,
    stranded: dict[str, int],
    moves: list[Move],
) -> Iterator[Notice]:
    if total := sum(stranded.values()):
        places = listed([f"{number(left)} for {name!r}" for name, left in stranded.items() if left])
        fewest = math.ceil(decision.fewest_stranded - 1e-3)
        proof = (
            "No dispatch can carry more."
            if fewest >= total
            else f"Any dispatch leaves at least {fewest:,}."
        )
        yield Notice(
            "stranded",
            f"There is no seat for {counted(total, 'person', 'people')}: {places}. {proof}",
        )
    if stood_down := sum(move.vehicles for move in moves if move.to_path is None):
        message = f"{counted(stood_down, 'committed vehicle')} cannot be sent. See moves."
        yield Notice("committed_not_sent", message)
    for violation in audit.violations(problem, decision.counts):
        if violation.limit == "profit":
            message = f"The profit limit is given up: profit is {number(violation.amount)} short."
            yield Notice("profit_limit_given_up", message)
        if violation.limit == "emission":
            message = (
                f"The emission limit is given up: {number(violation.amount, 0)} g over the cap."
            )
            yield Notice("emission_limit_given_up", message)
    if any(row.preallocated % 1 for row in request.allocations):
        yield Notice(
            "committed_rounded", "Fractional committed counts were rounded to whole vehicles."
        )
