"""The figures that people read, worked out from the trips. Each is by its name in the records."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from operator import sub
from typing import Any

from tisem.kinds.timetable.audit.night import Night
from tisem.kinds.timetable.audit.roads import Links
from tisem.schemas.scenario.records import EmissionCurve

Figures = dict[str, Any]


def _waiting_h(night: Night, crowd: str) -> float:
    """Of all its people together."""
    curve = pairwise(night.task.curve(night.crowds[crowd]))
    came_h = sum((a + b) / 2 * (after - before) for (a, before), (b, after) in curve)
    return sum((load.depart_h - came_h) * load.people for load in night.loads[crowd])


def times(night: Night) -> Figures:
    loads = sorted(load for each in night.loads.values() for load in each)
    people, gone = sum(night.task.people.values()), accumulate(load.people for load in loads)
    nine_in_ten_h = (
        load.depart_h for load, n in zip(loads, gone, strict=True) if 10 * n >= 9 * people
    )
    return {
        "last_departure_h": loads[-1].depart_h if loads else 0,
        "last_arrival_h": max((each.trip.arrive_h for each in night.journeys), default=0),
        "departed_90_h": next(nine_in_ten_h, 0),
        "mean_wait_h": sum(_waiting_h(night, crowd) for crowd in night.crowds) / max(people, 1),
    }


def services(night: Night) -> Iterator[Figures]:
    """For each crowd."""
    calls = sorted((c for j in night.journeys for c in j.trip.calls), key=lambda call: call.start_h)
    arrived_h = {crowd: call.start_h for call in calls for crowd in call.off}
    for crowd, loads in night.loads.items():
        people, left_h = sum(load.people for load in loads), [load.depart_h for load in loads]
        at_the_head_h = map(max, [0, *left_h], (load.first_came_h for load in loads))
        yield {
            "people": people,
            "trips": len(loads),
            "first_departure_h": min(left_h, default=None),
            "last_departure_h": max(left_h, default=None),
            "last_arrival_h": arrived_h.get(crowd),
            "mean_wait_h": _waiting_h(night, crowd) / people if people else None,
            "longest_wait_h": max((n.depart_h - n.first_came_h for n in loads), default=None),
            "longest_headway_h": max(map(sub, left_h, at_the_head_h), default=None),
        }


def bills(night: Night) -> Iterator[Figures]:
    """For each vehicle."""
    length_km = cache(lambda links: sum(night.links[link_id].length_km for link_id in links))
    for duty in night.duties:
        km = sum(count * length_km(links) for links, count in night.passes(duty).items())
        yield {"driven_km": km, "cost": duty.bus.cost(duty.out_for_h, km) if duty.journeys else 0}


def running_costs(night: Night) -> Figures:
    """Emissions are at the speeds that were last known."""
    task, scenario, passes = night.task, night.task.scenario, Counter[tuple[str, Links]]()
    for duty in night.duties:
        passes.update({(duty.bus.id, links): n for links, n in night.passes(duty).items()})
    by_link = Counter[tuple[str, str]]()
    for (bus_id, link_ids), count in passes.items():
        for link_id in link_ids:
            by_link[bus_id, link_id] += count
    has_emission_rates = scenario.has_emission_rates
    km = grams = 0.0
    profit = sum(
        people * night.crowds[crowd].fares.get(each.bus.id, 0)
        for each in night.journeys
        for call in each.trip.calls
        for crowd, people in call.on.items()
    )
    for (bus_id, link_id), count in by_link.items():
        bus, link = night.buses[bus_id], night.roads[-1].links[link_id]
        km += count * link.length_km
        if has_emission_rates:
            rate = bus.emission_g_per_km
            rate = rate.extremes(link.speed_kmh) if isinstance(rate, EmissionCurve) else rate
            grams += count * link.length_km * task.cost_end(rate)
            grams += count * task.cost_end(link.delay_h) * task.cost_end(bus.idle_emission_g_per_h)
        profit -= count * link.length_km * task.cost_end(bus.cost_per_km)
        profit -= count * link.tolls.get(bus_id, 0)
    return {
        "driven_km": km,
        "emission_g": grams if has_emission_rates else None,
        "profit": profit if scenario.has_fares else None,
    }
