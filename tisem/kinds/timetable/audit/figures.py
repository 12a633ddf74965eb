"""The figures that people read, each worked out again from the trips."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from operator import sub

from tisem.kinds.timetable.audit.night import SLACK_H, Night
from tisem.kinds.timetable.audit.roads import Links
from tisem.schemas.scenario.records import EmissionCurve


def _differences(told: object, tolerance: float, **worked_out: float | None) -> Iterator[str]:
    for name, value in worked_out.items():
        if (given := getattr(told, name)) is None or value is None:
            agrees = given is value
        else:
            agrees = math.isclose(given, value, rel_tol=1e-9, abs_tol=tolerance)
        if not agrees:
            yield f"{name} is {value}, not {given}"


def the_request_is_told_back(night: Night) -> Iterator[str]:
    for name in ("people", "fleet", "end", "objective"):
        asked = getattr(night.task, name)
        if getattr(night.timetable, name) != (list(asked) if name == "fleet" else asked):
            yield f"{name} is not that of the request"


def _waiting_h(night: Night, crowd: str) -> float:
    """Of all its people together."""
    curve = pairwise(night.task.curve(night.crowds[crowd]))
    came_h = sum((a + b) / 2 * (after - before) for (a, before), (b, after) in curve)
    return sum((load.depart_h - came_h) * load.people for load in night.loads[crowd])


def times_are_true(night: Night) -> Iterator[str]:
    loads = sorted(load for each in night.loads.values() for load in each)
    people, gone = sum(night.task.people.values()), accumulate(load.people for load in loads)
    nine_in_ten_h = (
        load.depart_h for load, n in zip(loads, gone, strict=True) if 10 * n >= 9 * people
    )
    yield from _differences(
        night.timetable,
        SLACK_H,
        last_departure_h=loads[-1].depart_h if loads else 0,
        last_arrival_h=max((each.trip.arrive_h for each in night.journeys), default=0),
        departed_90_h=next(nine_in_ten_h, 0),
        mean_wait_h=sum(_waiting_h(night, crowd) for crowd in night.crowds) / max(people, 1),
    )


def each_crowds_service_is_true(night: Night) -> Iterator[str]:
    calls = sorted((c for j in night.journeys for c in j.trip.calls), key=lambda call: call.start_h)
    arrived_h = {crowd: call.start_h for call in calls for crowd in call.off}
    if [each.destination for each in night.timetable.crowds] != list(night.crowds):
        yield "a crowd is left out"
    for told in night.timetable.crowds:
        loads = night.loads.get(told.destination, [])
        people, before_h = (
            sum(load.people for load in loads),
            [0, *(load.depart_h for load in loads)],
        )
        at_the_head_h = map(max, before_h, (load.first_came_h for load in loads))
        yield from _differences(
            told,
            SLACK_H,
            people=people,
            trips=len(loads),
            first_departure_h=min(before_h[1:], default=None),
            last_departure_h=max(before_h[1:], default=None),
            last_arrival_h=arrived_h.get(told.destination),
            mean_wait_h=_waiting_h(night, told.destination) / people if people else None,
            longest_wait_h=max((each.depart_h - each.first_came_h for each in loads), default=None),
            longest_headway_h=max(map(sub, before_h[1:], at_the_head_h), default=None),
        )


def broken_promises_are_told(night: Night) -> Iterator[str]:
    """From the crowds' figures, which have a rule of their own."""
    timetable = night.timetable
    told = {(each.destination, each.promise): each.by_h for each in timetable.broken}
    for crowd, service in zip(night.crowds.values(), timetable.crowds, strict=False):
        for promise, promised_h in crowd.promises.items():
            by_h = max(0, service.against(promise) - promised_h)
            if abs(by_h - told.pop((crowd.id, promise), 0)) > SLACK_H:
                yield f"{promise} of {crowd.id!r} is broken by {by_h:.4f} h"
    if told or bool(timetable.broken) != (timetable.status == "late"):
        yield f"the status is {timetable.status}, with {len(timetable.broken)} promises broken"


def bills_are_true(night: Night) -> Iterator[str]:
    length_km = cache(lambda links: sum(night.links[link_id].length_km for link_id in links))
    for duty in night.duties:
        km = sum(count * length_km(links) for links, count in night.passes(duty).items())
        cost, slack = (
            duty.bus.cost(duty.end_h - duty.start_h, km),
            duty.bus.hire_cost_per_h * night.slack_h,
        )
        yield from _differences(duty.vehicle, night.slack_h, start_h=duty.start_h, end_h=duty.end_h)
        yield from _differences(duty.vehicle, 1e-3 + slack, driven_km=km, cost=cost)
    costs = [duty.vehicle.cost or 0 for duty in night.duties]
    yield from _differences(night.timetable, 1e-3 * (1 + len(costs)), cost=sum(costs))


def the_proof_is_sound(night: Night) -> Iterator[str]:
    timetable = night.timetable
    found_h, bound_h, gap = (
        getattr(timetable, f"{timetable.objective}_h"),
        timetable.bound_h,
        timetable.gap,
    )
    if bound_h is None or gap is None:
        if timetable.status == "optimal" or gap is not None:
            yield "a proof is claimed with no bound"
    elif bound_h > found_h + SLACK_H:
        yield "the bound is above the timetable's own time"
    elif abs(gap * found_h - (found_h - bound_h)) > SLACK_H:
        yield f"the gap is not {gap}"
    elif timetable.status == "optimal" and gap > night.task.scenario.options.gap:
        yield "it is called optimal with a wider gap than was asked for"


def road_use_is_true(night: Night) -> Iterator[str]:
    """Entries that are a window apart to within the rounding may count either way."""
    told = {use.id: use.used.high for use in night.timetable.links}
    for link_id in told.keys() | night.entries.keys():
        least, used = night.busiest_window(link_id, SLACK_H - night.slack_h), told.get(link_id, 0)
        if used < least - 1e-4 or (
            used > least + 1e-4 and used > night.busiest_window(link_id, 2 * night.slack_h) + 1e-4
        ):
            yield f"link {link_id!r} takes {least:g} in its busiest window"


def costs_are_true(night: Night) -> Iterator[str]:
    task, scenario, passes = night.task, night.task.scenario, Counter[tuple[str, Links]]()
    for duty in night.duties:
        passes.update({(duty.bus.id, links): n for links, n in night.passes(duty).items()})
    by_link = Counter[tuple[str, str]]()
    for (bus_id, link_ids), count in passes.items():
        for link_id in link_ids:
            by_link[bus_id, link_id] += count
    km = grams = 0.0
    profit = sum(
        people * night.crowds[crowd].fares.get(each.bus.id, 0)
        for each in night.journeys
        for call in each.trip.calls
        for crowd, people in call.on.items()
    )
    for (bus_id, link_id), count in by_link.items():
        bus, link = night.buses[bus_id], night.links[link_id]
        rate = bus.emission_g_per_km
        rate = rate.extremes(link.speed_kmh) if isinstance(rate, EmissionCurve) else rate
        km += count * link.length_km
        grams += count * link.length_km * task.cost_end(rate)
        grams += count * task.cost_end(link.delay_h) * task.cost_end(bus.idle_emission_g_per_h)
        profit -= count * link.length_km * task.cost_end(bus.cost_per_km)
        profit -= count * link.tolls.get(bus_id, 0)
    yield from _differences(
        night.timetable,
        1e-3,
        driven_km=km,
        emission_g=grams if scenario.has_emission_rates else None,
        profit=profit if scenario.has_fares else None,
    )


FIGURES = (
    the_request_is_told_back,
    times_are_true,
    each_crowds_service_is_true,
    broken_promises_are_told,
    the_proof_is_sound,
    bills_are_true,
    road_use_is_true,
    costs_are_true,
)
