"""The change to a request under which given counts meet one kind of limit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas.faults import pointer
from schemas.requests import PlanRequest
from schemas.scenario import LimitName
from tisem.analysis.summary import tidy
from tisem.model.audit import TOLERANCE, overrun
from tisem.model.layout import Floats
from tisem.model.problem import Problem
from tisem.wording import counted, number

FARE_STEP = 0.01


@dataclass
class Change:
    """Steps in words, and the same as an RFC 6902 patch."""

    steps: list[str] = field(default_factory=list)
    patch: list[dict[str, Any]] = field(default_factory=list)

    def put(self, value: Any, *steps: str | int) -> None:
        # On an object's member, "add" sets it whether or not it was there.
        self.patch.append({"op": "add", "path": pointer(*steps), "value": value})


def _round_up(amount: float) -> int:
    return math.ceil(amount - TOLERANCE / 2)


def _excess(problem: Problem, counts: Floats, limit: LimitName) -> Floats:
    """The largest overrun of each row of one kind."""
    over = overrun(problem.use(counts), problem.capacity)
    return over.max(axis=(0, 1))[problem.layout.rows(limit)]


def _larger_fleets(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    for index, excess in enumerate(_excess(problem, counts, "fleet")):
        if excess:
            bus, more = problem.layout.types[index], _round_up(excess)
            vehicles = counted(more, f"{bus.id!r} vehicle")
            change.steps.append(f"add {vehicles} (from {bus.available} to {bus.available + more})")
            change.put(bus.available + more, "vehicle_types", index, "available")


def _wider_links(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    index_of = {link.id: index for index, link in enumerate(request.scenario.links)}
    for link, excess in zip(problem.layout.links, _excess(problem, counts, "link"), strict=True):
        if excess and link.capacity is not None:
            # Background traffic beyond the capacity must be cleared before any bus fits.
            capacity = tidy(max(link.capacity, link.background_traffic.high) + excess)
            change.steps.append(
                f"raise the capacity of link {link.id!r} from {number(link.capacity)} "
                f"to {number(capacity)}"
            )
            change.put(capacity, "links", index_of[link.id], "capacity")


def _higher_cap(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    (excess,), cap_g = _excess(problem, counts, "emission"), request.scenario.emission_cap_g
    if excess and cap_g:
        low, high = (tidy(end + _round_up(excess)) for end in cap_g)
        change.steps.append(f"raise the emission cap by {number(_round_up(excess))} g")
        change.put(low if low == high else [low, high], "emission_cap_g")


def fare_steps_needed(problem: Problem, counts: Floats) -> int:
    """By how many FARE_STEPs every fare must rise for the counts to keep the profit limit."""
    row = problem.layout.profit_row
    loss = np.stack([use[..., row] for use in problem.use_by_destination(counts)], axis=-1)
    seats, steps = problem.seated(counts), 0
    while np.isfinite(problem.capacity[0, 0, row]):
        # Newton's method on a convex, piecewise linear function: it never overshoots.
        left, riders = loss - steps * FARE_STEP * seats, seats
        if problem.independent:
            worst = left.argmax(axis=1, keepdims=True)
            left, riders = (np.take_along_axis(part, worst, axis=1) for part in (left, seats))
        per_seat = overrun(left.sum(axis=2), np.array(0)) / np.maximum(riders.sum(axis=2), 1e-9)
        if not per_seat.any():
            break
        steps += max(1, math.ceil(per_seat.max() / FARE_STEP - 1e-9))
    return steps


def _higher_fares(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    if rise := fare_steps_needed(problem, counts) * FARE_STEP:
        change.steps.append(f"raise every fare by {number(rise)}")
        for index, each in enumerate(request.scenario.destinations):
            fares = {bus: round(fare + rise, 12) for bus, fare in each.fares.items()}
            change.put(fares, "destinations", index, "fares")


def _wider_ranges(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    layout, least, most = problem.layout, problem.least[0], problem.most[0]
    for choice in np.flatnonzero(overrun(least, counts[0]) + overrun(counts[0], most)).tolist():
        destination, path, bus = layout.ids(choice)
        low = int(min(least[choice], counts[0, choice] + TOLERANCE / 2))
        high = int(max(most[choice], _round_up(counts[0, choice])))
        change.steps.append(
            f"allow {low} to {high} committed {bus!r} vehicles on path {path!r} to {destination!r}"
        )
        index = int(layout.destination_of[choice])
        rank = int(layout.path_of[choice] - layout.first_path[index])
        change.put([low, high], "destinations", index, "paths", rank, "preallocated", bus)


def _smaller_crowds(change: Change, request: PlanRequest, problem: Problem, counts: Floats) -> None:
    seated = problem.seated(counts)
    people = np.where(
        overrun(problem.people, seated), np.floor(seated + TOLERANCE / 2), problem.people
    )
    people[0] = people.min(axis=0)
    fewer = (problem.people - people).max(axis=0)
    for index in np.flatnonzero(fewer.any(axis=0)).tolist():
        each, worst = request.scenario.destinations[index], fewer[:, index].argmax()
        change.steps.append(
            f"carry {number(fewer[worst, index])} fewer people to {each.id!r} "
            f"at level {each.demand[worst].level!r}"
        )
        demand = [
            {"level": old.level, "people": list(map(tidy, ends)), "probability": old.probability}
            for old, ends in zip(each.demand, people[..., index].T, strict=True)
        ]
        change.put(demand, "destinations", index, "demand")


_CHANGES: dict[LimitName, Callable[[Change, PlanRequest, Problem, Floats], None]] = {
    "fleet": _larger_fleets,
    "link": _wider_links,
    "emission": _higher_cap,
    "profit": _higher_fares,
    "preallocation": _wider_ranges,
    "demand": _smaller_crowds,
}


def change_for(request: PlanRequest, problem: Problem, counts: Floats) -> Change:
    """What must change for the counts to be a plan."""
    change = Change()
    for add_to in _CHANGES.values():
        add_to(change, request, problem, counts)
    return change
