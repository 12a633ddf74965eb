"""What to ease first. Each limit that held a vehicle up is eased in turn, and tried."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.kinds.timetable.records import audited_timetable
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Bottleneck, BottleneckLimit
from tisem.schemas.wording import counted, number, percent
from tisem.shuttles.engine.tables.arrays import columns
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.schedules.best import Best
from tisem.shuttles.schedules.road_use import road_use
from tisem.shuttles.schedules.schedule import Schedule
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.units import hours

# Vehicles come in waves, so a small easing can be worth nothing. Larger ones are tried only then.
_EASINGS = (0.1, 0.25, 0.5, 1)
_LEAST_SAVING_MS = 3_000  # which reads as 0.1 minutes


@dataclass(frozen=True)
class _Easing:
    limit: BottleneckLimit
    id: str | None
    change: str  # the subject of a sentence
    task: ShuttleTask


def find_bottleneck(best: Best, budget: SearchBudget) -> Bottleneck | None:
    """None if no easing was found to save time."""
    if not (best.schedule and best.trip_count) or best.score.fault_ms:
        return None
    budget.report("looking for the bottleneck", hours(best.objective_ms), hours(best.proved_ms))
    for share in _EASINGS:
        easings, tried = list(_easings(best.schedule, share)), []
        for done, easing in enumerate(easings):
            if not budget.deadline.passed:
                own = budget.quiet().share(0.7 / (len(easings) - done))
                tried.append((_eased(best, easing.task, own), easing))
        if not tried:
            break
        eased, easing = min(tried, key=lambda pair: pair[0].objective_ms)
        if (saving_ms := best.objective_ms - eased.objective_ms) > _LEAST_SAVING_MS:
            audited_timetable(eased, 0)
            minutes = counted(round(60 * hours(saving_ms), 1), "minute")
            message = f"{easing.change} would save {minutes}."
            return Bottleneck(easing.limit, easing.id, message, hours(saving_ms))
    return None


def _eased(best: Best, task: ShuttleTask, budget: SearchBudget) -> Best:
    search = ShuttleSearch(
        Operation(task, best.schedule.operation.ways if best.schedule else best.operation.ways),
        budget,
        None,
        best.scheduler.watched,
    )
    search.start_from([best.schedule])
    return search.run_briefly()


def _easings(schedule: Schedule, share: float) -> Iterator[_Easing]:
    """Those of the limits that caused delay come first, the longest delay leading."""
    operation = schedule.operation
    simulation = schedule.simulation
    delays_ms = {
        _more_bays: columns(simulation.stops).delay_ms,
        _more_room: columns(simulation.traffic.ledgers).delay_ms,
        _quicker_egress: columns(simulation.queues).delay_ms,
    }
    for ease in sorted(delays_ms, key=lambda ease: -delays_ms[ease].max(initial=0)):
        # Those who came sooner would only wait longer.
        if delays_ms[ease].any() and not (ease is _quicker_egress and operation.counts_waiting):
            yield ease(schedule, int(delays_ms[ease].argmax()), share)
    yield _more_vehicles(schedule, share)
    sheltered = np.bincount(
        operation.flow_shelter, schedule.roster.passengers, len(operation.shelter_room)
    )
    seats = int(operation.seats[operation.bus_of].max())
    if len(full := np.flatnonzero((sheltered > operation.shelter_room - seats)[:-1])):
        nearest = min(full, key=lambda n: operation.drive_ms[operation.shelter_of == n].mean())
        yield _more_places(operation, int(nearest), share, seats)


def _with_scenario(
    task: ShuttleTask, part: str, changed: Mapping[Any, dict[str, Any]]
) -> ShuttleTask:
    """The task with some fields of some of its scenario's nodes, links or destinations changed."""
    old = getattr(task.scenario, part)
    if part == "destinations":
        new = tuple(replace(each, **changed.get(each.id, {})) for each in old)
    else:
        new = old.with_figures(changed)
    changes: dict[str, Any] = {part: new}
    return replace(task, scenario=replace(task.scenario, **changes))


def _more_vehicles(schedule: Schedule, share: float) -> _Easing:
    """Of the type that carries most, and from the group of it that does."""
    operation, trips = schedule.operation, schedule.trips
    busiest = int(np.bincount(operation.group_of[trips.vehicle], trips.passengers).argmax())
    fleet = list(operation.task.fleet)
    more, bus = math.ceil(share * len(np.unique(trips.vehicle))), fleet[busiest].vehicle_type
    fleet[busiest] = replace(fleet[busiest], count=fleet[busiest].count + more)
    return _Easing(
        "fleet", bus, counted(more, f"more {bus!r} vehicle"), replace(operation.task, fleet=fleet)
    )


def _more_bays(schedule: Schedule, stop: int, share: float) -> _Easing:
    operation = schedule.operation
    (node, field), bays = operation.stops[stop], int(operation.bays[stop])
    more, noun = math.ceil(share * bays), field.replace("_", " ").removesuffix("s")
    task = _with_scenario(operation.task, "nodes", {node.id: {field: bays + more}})
    return _Easing("bays", node.id, f"{counted(more, f'more {noun}')} at {node.called!r}", task)


def _more_room(schedule: Schedule, road: int, share: float) -> _Easing:
    """With the links that are as narrow on the same drives, as one alone would gain nothing."""
    operation, link_id = schedule.operation, schedule.packed.watched[road]
    use, room = road_use(schedule.drives, operation), operation.road_room
    more = math.ceil(max(share * room[link_id], operation.pce[operation.bus_of].max()))
    wanted, ways = room[link_id] + more, {way.roads for way in schedule.drives.ways}
    alongside = {link_id, *(other for links in ways if link_id in links for other in links)}
    narrow = {
        other: {"capacity": (operation.ways.links[other].capacity or 0) + wanted - room[other]}
        for other in alongside
        if other == link_id
        or (room.get(other, math.inf) < wanted and use[other].entries >= use[link_id].entries)
    }
    change = f"Room for {number(more)} more on {operation.ways.links[link_id].label}"
    if len(narrow) > 1:
        change += f", and as much room on {counted(len(narrow) - 1, 'link')} in line with it,"
    return _Easing("link", link_id, change, _with_scenario(operation.task, "links", narrow))


def _quicker_egress(schedule: Schedule, crowd: int, share: float) -> _Easing:
    """For every crowd, as they usually leave by the same gates."""
    task, kept = schedule.operation.task, 1 - min(share, 0.5)
    quicker = {
        each.id: {
            "egress_h": Interval(each.egress_h.low * kept, each.egress_h.high * kept),
            "arrivals": tuple(
                (h - (h - each.arrivals[0][0]) * (1 - kept), n) for h, n in each.arrivals
            ),
        }
        for each in task.scenario.destinations
    }
    change = f"Getting people to the kerb in {percent(1 - kept, 0)} less time"
    return _Easing(
        "egress",
        task.scenario.destinations[crowd].id,
        change,
        _with_scenario(task, "destinations", quicker),
    )


def _more_places(operation: Operation, shelter: int, share: float, seats: int) -> _Easing:
    node, places = operation.shelters[shelter].id, int(operation.shelter_room[shelter])
    more = max(seats, math.ceil(share * places))
    task = _with_scenario(operation.task, "nodes", {node: {"shelter_capacity": places + more}})
    return _Easing(
        "shelter",
        node,
        f"{counted(more, 'more place')} at {operation.shelters[shelter].called!r}",
        task,
    )
