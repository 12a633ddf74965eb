"""The change to a request under which given counts meet one kind of limit."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tisem.core.arrays import Floats
from tisem.kinds.common.figures import rounded
from tisem.model.audit import TOLERANCE, overrun
from tisem.model.problem import Problem
from tisem.schemas.documents.faults import pointer
from tisem.schemas.kinds.plan import PlanRequest
from tisem.schemas.scenario.records import LimitName
from tisem.schemas.scenario.road_edits import RoadEdits
from tisem.schemas.wording import counted, listed, number

FARE_STEP = 0.01
_TO_SPARE = "to spare, so that the plan is found quickly"


@dataclass
class Change:
    """Steps in words, and the same as an RFC 6902 patch."""

    steps: list[str] = field(default_factory=list)
    patch: list[dict[str, Any]] = field(default_factory=list)

    def put(self, value: Any, *steps: str | int) -> None:
        # On an object's member, "add" sets it whether or not it was there.
        self.patch.append({"op": "add", "path": pointer(*steps), "value": value})


@dataclass(frozen=True)
class RequiredCounts:
    """Counts that a request must come to allow, with a share to spare on what is changed."""

    request: PlanRequest
    problem: Problem
    counts: Floats
    headroom: float = 0

    @cached_property
    def _use(self) -> Floats:
        return self.problem.use(self.counts)

    def shortfalls(self, limit: LimitName) -> list[tuple[int, float, float]]:
        """Each overrun row of one kind, worst first: its number, its shortage and its spare."""
        rows = self.problem.layout.rows(limit)
        over = overrun(self._use, self.problem.capacity)[..., rows]
        short = over.max(axis=(0, 1))
        wanted = (over + np.ceil(self.headroom * self._use[..., rows]) * (over > 0)).max(
            axis=(0, 1)
        )
        worst_first = np.argsort(-short, kind="stable")[: np.count_nonzero(short)].tolist()
        return [(row, short[row], wanted[row] - short[row]) for row in worst_first]


def _round_up(amount: float) -> int:
    return math.ceil(amount - TOLERANCE / 2)


def _made_up_of(short: float, spare: float, traffic: float = 0) -> str:
    """Why a change is larger than the shortage that the plan's reason states."""
    parts = [f"{number(traffic)} for other traffic beyond its capacity"] * (traffic > 0)
    parts += [f"{number(spare)} {_TO_SPARE}"] * (rounded(spare) > 0)
    return f" ({listed([f'{number(short)} for the shortage', *parts])})" if parts else ""


def _larger_fleets(change: Change, need: RequiredCounts) -> None:
    for index, short, spare in need.shortfalls("fleet"):
        bus, more = need.problem.layout.types[index], _round_up(short + spare)
        change.steps.append(
            f"add {counted(more, f'{bus.id!r} vehicle')} (from {bus.available} to "
            f"{bus.available + more}){_made_up_of(_round_up(short), more - _round_up(short))}"
        )
        change.put(bus.available + more, "vehicle_types", index, "available")


def _wider_links(change: Change, need: RequiredCounts) -> None:
    edits = RoadEdits(need.request.scenario, change.patch)
    for row, short, spare in need.shortfalls("link"):
        link = need.problem.layout.links[row]
        assert link.capacity is not None
        traffic = max(0, link.background_traffic.high - link.capacity)
        capacity = rounded(link.capacity + traffic + short + spare)
        change.steps.append(
            f"raise the capacity of {link.label} from {number(link.capacity)} "
            f"to {number(capacity)}{_made_up_of(short, spare, traffic)}"
        )
        edits.raise_capacity(link, capacity)


def _larger_shelters(change: Change, need: RequiredCounts) -> None:
    edits = RoadEdits(need.request.scenario, change.patch)
    for row, short, spare in need.shortfalls("shelter"):
        node, more = need.problem.layout.shelters[row], _round_up(short + spare)
        places = (node.shelter_capacity or 0) + more
        change.steps.append(
            f"make {counted(more, 'more place')} at shelter {node.id!r} ({number(places)} in all)"
            + _made_up_of(_round_up(short), more - _round_up(short))
        )
        edits.set_node(node, "shelter_capacity", places)


def _higher_cap(change: Change, need: RequiredCounts) -> None:
    for _, short, spare in need.shortfalls("emission"):
        more_g = _round_up(short + spare)
        low, high = (rounded(end + more_g) for end in need.request.scenario.emission_cap_g or ())
        change.steps.append(
            f"raise the emission cap by {number(more_g)} g"
            + _made_up_of(_round_up(short), more_g - _round_up(short))
        )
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


def _higher_fares(change: Change, need: RequiredCounts) -> None:
    destinations = need.request.scenario.destinations
    if steps := fare_steps_needed(need.problem, need.counts):
        fare = max(fare for each in destinations for fare in each.fares.values())
        rise = (steps + math.ceil(need.headroom * (steps + fare / FARE_STEP))) * FARE_STEP
        change.steps.append(
            f"raise every fare by {number(rise)}, which makes up the profit"
            + _made_up_of(steps * FARE_STEP, rise - steps * FARE_STEP)
        )
        for index, each in enumerate(destinations):
            fares = {bus: round(fare + rise, 12) for bus, fare in each.fares.items()}
            change.put(fares, "destinations", index, "fares")


def _wider_ranges(change: Change, need: RequiredCounts) -> None:
    layout, least, most = need.problem.layout, need.problem.least[0], need.problem.most[0]
    committed, spare = need.counts[0], math.ceil(need.headroom * need.counts[0].max())
    for choice in np.flatnonzero(overrun(least, committed) + overrun(committed, most)).tolist():
        destination, path, bus = layout.ids(choice)
        low = int(min(least[choice], max(0, committed[choice] - spare) + TOLERANCE / 2))
        high = int(max(most[choice], _round_up(committed[choice]) + spare))
        change.steps.append(
            f"allow {low} to {high} committed {bus!r} vehicles on path {path!r} to {destination!r}"
            + (f" (with {spare} {_TO_SPARE})" if spare else "")
        )
        index = int(layout.destination_of[choice])
        rank = int(layout.path_of[choice] - layout.first_path[index])
        change.put([low, high], "destinations", index, "paths", rank, "preallocated", bus)


def _smaller_crowds(change: Change, need: RequiredCounts) -> None:
    problem = need.problem
    seated = problem.seated(need.counts)
    short = overrun(problem.people, seated) > 0
    # The crowds that are short anyway give the headroom, in proportion to their seats.
    giving = np.maximum((seated * short).sum(axis=2, keepdims=True), 1)
    kept = np.maximum(1 - need.headroom * seated.sum(axis=2, keepdims=True) / giving, 0)
    people = np.where(short, np.floor(seated * kept + TOLERANCE / 2), problem.people)
    people[0] = people.min(axis=0)
    fewer = (problem.people - people).max(axis=0)
    seats_short = np.ceil(overrun(problem.people, seated).max(axis=(0, 1)) - TOLERANCE / 2)
    for index in sorted(np.flatnonzero(fewer.any(axis=0)).tolist(), key=lambda n: -seats_short[n]):
        each, worst = need.request.scenario.destinations[index], fewer[:, index].argmax()
        change.steps.append(
            f"carry {number(fewer[worst, index])} fewer people to {each.id!r} "
            f"at level {each.demand[worst].level!r}"
            + _made_up_of(seats_short[index], fewer[worst, index] - seats_short[index])
        )
        demand = [
            {"level": old.level, "people": list(map(rounded, ends)), "probability": old.probability}
            for old, ends in zip(each.demand, people[..., index].T, strict=True)
        ]
        change.put(demand, "destinations", index, "demand")


def change_for(need: RequiredCounts) -> Change:
    """What must change for the counts to be a plan."""
    change = Change()
    for add_to in (
        _larger_fleets,
        _wider_links,
        _larger_shelters,
        _higher_cap,
        _higher_fares,
        _wider_ranges,
        _smaller_crowds,
    ):
        add_to(change, need)
    return change
