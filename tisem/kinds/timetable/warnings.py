"""What a timetable assumed, and the limits that it does not try to keep."""

from collections.abc import Iterator

import numpy as np

from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable
from tisem.schemas.scenario.records import Notice, Scenario
from tisem.schemas.wording import listed, number
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.units import NEVER

_LONG_HEADWAY_H, _WIDE_GAP = 0.5, 0.1


def assumptions(schedule: Schedule, timetable: Timetable) -> Iterator[Notice]:
    operation, scenario = schedule.operation, schedule.operation.task.scenario
    buses = [scenario.vehicle_types[number] for number in np.unique(schedule.buses)]
    for name, verb in (("boarding_h", "fill"), ("alighting_h", "empty")):
        is_needed = not all(getattr(each, name) for each in scenario.destinations)
        if instant := [repr(bus.id) for bus in buses if is_needed and not getattr(bus, name)]:
            yield Notice(
                "no_boarding_time" if name == "boarding_h" else "no_alighting_time",
                f"Vehicles of type {listed(instant)} are taken to {verb} in no time, which makes "
                f"the timetable too tight to keep. Give them {name}.",
            )
    yield from _unmapped_returns(schedule)
    if operation.may_mix and (timetable.gap or 0) > max(scenario.options.gap, _WIDE_GAP):
        yield Notice(
            "no_useful_bound",
            "No useful bound is known where trips mix crowds, so the gap says little of how good "
            "this timetable is.",
        )
    is_stuck = (operation.group_count > 0) & (operation.arrival_ms.min(axis=1) >= NEVER)
    if stuck := list(map(str, np.flatnonzero(is_stuck))):
        yield Notice(
            "group_cut_off", f"No open road leads to a venue from fleet group {listed(stuck)}."
        )


def shortcomings(task: ShuttleTask, timetable: Timetable) -> Iterator[Notice]:
    scenario = task.scenario
    yield from _long_headways(scenario, timetable)
    least = {bus.id: task.cost_end(bus.min_profit) for bus in scenario.vehicle_types}
    required = sum(least[each.vehicle_type] * len(each.trips) for each in timetable.vehicles)
    if timetable.profit is not None and timetable.profit < required - 1e-6:
        short = number(required - timetable.profit)
        yield Notice(
            "profit_limit_given_up", f"The profit limit is given up: profit is {short} short."
        )
    if (
        scenario.emission_cap_g
        and (over_g := (timetable.emission_g or 0) - task.supply_end(scenario.emission_cap_g)) > 0
    ):
        message = f"The emission limit is given up: {number(over_g, 0)} g over the cap."
        yield Notice("emission_limit_given_up", message)


def _long_headways(scenario: Scenario, timetable: Timetable) -> Iterator[Notice]:
    hours = {
        crowd.called: service.against("max_headway_h")
        for crowd, service in zip(scenario.destinations, timetable.crowds, strict=True)
        if not crowd.max_headway_h and service.against("max_headway_h") > _LONG_HEADWAY_H
    }
    if longest := sorted(hours, key=hours.__getitem__, reverse=True):
        waits = listed([f"{name!r} for {number(60 * hours[name], 0)} minutes" for name in longest])
        yield Notice(
            "long_headway",
            f"A queue stands with no bus leaving: {waits}. To have one every 15 minutes, give the "
            "crowd a max_headway_h of 0.25.",
        )


def _unmapped_returns(schedule: Schedule) -> Iterator[Notice]:
    operation, before = schedule.operation, np.flatnonzero(schedule.returns_off_the_map) - 1
    returned_from = [operation.patterns[number] for number in np.unique(schedule.patterns[before])]
    for is_given in (False, True):
        crowds = {
            r.crowd for r in returned_from if operation.ways.stands[r.stand].is_given == is_given
        }
        names = [repr(operation.task.scenario.destinations[n].called) for n in sorted(crowds)]
        if names and is_given:
            yield Notice(
                "return_unmapped",
                f"Vehicles return from {listed(names)} in return_h, on no road of the scenario, "
                "so no road room is counted for it.",
            )
        elif names:
            yield Notice(
                "return_assumed",
                f"The scenario has no way back from {listed(names)}, so the return is taken to "
                "last as long as the trip. Add the roads back, or give return_h.",
            )
