"""The figures that people read, each worked out again from the trips."""

import math
from collections.abc import Iterator
from functools import cache

from tisem.kinds.timetable.audit import reckoning
from tisem.kinds.timetable.audit.night import SLACK_H, Night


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
    yield from _differences(night.timetable, SLACK_H, **reckoning.times(night))


def each_crowds_service_is_true(night: Night) -> Iterator[str]:
    if [each.destination for each in night.timetable.crowds] != list(night.crowds):
        yield "a crowd is left out"
    for told, figures in zip(night.timetable.crowds, reckoning.services(night), strict=False):
        yield from _differences(told, SLACK_H, **figures)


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
    for duty, bill in zip(night.duties, reckoning.bills(night), strict=True):
        yield from _differences(duty.vehicle, night.slack_h, start_h=duty.start_h, end_h=duty.end_h)
        yield from _differences(
            duty.vehicle, 1e-3 + duty.bus.hire_cost_per_h * night.slack_h, **bill
        )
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
    leasts = night.busiest_windows(SLACK_H - night.slack_h)
    # The longer windows are counted only if some figure is above that of the shorter.
    mosts = cache(lambda: night.busiest_windows(2 * night.slack_h))
    for link_id in told.keys() | leasts.keys():
        least = leasts.get(link_id, 0)
        used = told.get(link_id, 0)
        is_right = abs(used - least) <= 1e-4 or least < used <= mosts().get(link_id, 0) + 1e-4
        if not is_right:
            yield f"link {link_id!r} takes {least:g} in its busiest window"


def costs_are_true(night: Night) -> Iterator[str]:
    yield from _differences(night.timetable, 1e-3, **reckoning.running_costs(night))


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
