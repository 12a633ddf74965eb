"""The figures that people read, each worked out again from the trips."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from tisem.kinds.timetable.audit.night import SLACK_H, Night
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


def times_are_true(night: Night) -> Iterator[str]:
    task, loads = night.task, sorted(load for each in night.departures.values() for load in each)
    people, gone = sum(task.people.values()), accumulate(count for _, count in loads)
    nine_in_ten_h = (h for (h, _), n in zip(loads, gone, strict=True) if 10 * n >= 9 * people)
    came_h = sum(n * task.cost_end(night.crowds[c].egress_h) / 2 for c, n in task.people.items())
    yield from _differences(
        night.timetable,
        SLACK_H,
        last_departure_h=loads[-1][0] if loads else 0,
        last_arrival_h=max((each.trip.arrive_h for each in night.journeys), default=0),
        departed_90_h=next(nine_in_ten_h, 0),
        mean_wait_h=(sum(h * count for h, count in loads) - came_h) / max(people, 1),
    )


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
        least, used = night.busiest_window(link_id), told.get(link_id, 0)
        if used < least - 1e-4 or (
            used > least + 1e-4 and used > night.busiest_window(link_id, 2 * SLACK_H) + 1e-4
        ):
            yield f"link {link_id!r} takes {least:g} in its busiest window"


def costs_are_true(night: Night) -> Iterator[str]:
    """A return that the map does not show is the trip's own road again."""
    task, scenario = night.task, night.task.scenario
    passes = Counter((drive.bus.id, drive.links) for drive in night.drives)
    for each in night.journeys:
        if (before := each.before) and each.returns_off_the_map:
            passes[each.bus.id, before.path.links] += 1
    by_link = Counter[tuple[str, str]]()
    for (bus_id, link_ids), count in passes.items():
        for link_id in link_ids:
            by_link[bus_id, link_id] += count
    km = grams = 0.0
    profit = sum(j.trip.passengers * j.crowd.fares.get(j.bus.id, 0) for j in night.journeys)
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
    the_proof_is_sound,
    road_use_is_true,
    costs_are_true,
)
