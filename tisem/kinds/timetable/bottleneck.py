"""What to ease first. Each limit that held a vehicle up is eased in turn, and tried."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tisem.kinds.timetable.records import audited_timetable
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Bottleneck, BottleneckLimit
from tisem.schemas.wording import counted, number, percent
from tisem.search.budget import SearchBudget
from tisem.shuttles.best import Best
from tisem.shuttles.carrying_over import carried_over
from tisem.shuttles.operation import Operation
from tisem.shuttles.search import ShuttleSearch
from tisem.shuttles.ways import hours

# Vehicles come in waves, so a small easing can be worth nothing. Larger ones are tried only then.
_EASINGS = (0.1, 0.25, 0.5, 1)
_MOVES_PER_TRIP = 150


@dataclass(frozen=True)
class _Easing:
    limit: BottleneckLimit
    id: str | None
    change: str  # the subject of a sentence
    task: ShuttleTask


def find_bottleneck(best: Best, budget: SearchBudget) -> Bottleneck | None:
    if not (best.schedule and best.schedule.boardings):
        return None
    budget.report_hours(
        "looking for the bottleneck", hours(best.objective_ms), hours(best.bound_ms)
    )
    for share in _EASINGS:
        easings, savings_ms = list(_easings(best, share)), []
        for done, easing in enumerate(easings):
            own = replace(budget, on_progress=None).share(0.7 / (len(easings) - done))
            savings_ms.append(best.objective_ms - _eased_ms(best, easing.task, own))
        if (saving_ms := max(savings_ms)) > 0:
            easing = easings[savings_ms.index(saving_ms)]
            minutes = counted(max(0.1, round(60 * hours(saving_ms), 1)), "minute")
            return Bottleneck(
                easing.limit, easing.id, f"{easing.change} would save {minutes}.", hours(saving_ms)
            )
        if budget.deadline.passed:
            break
    easing = easings[0]
    message = f"{easing.change} would save 0 minutes, and no other single change was found to help."
    return Bottleneck(easing.limit, easing.id, message, 0)


def _eased_ms(best: Best, task: ShuttleTask, budget: SearchBudget) -> int:
    """The objective of an audited timetable for the eased task, found from the present one."""
    operation = Operation(task, best.scheduler.operation.ways)
    search = ShuttleSearch(operation, replace(budget, gap=0))
    for roster in carried_over(best, operation):
        search.best.offer(roster)
    search.start()
    search.improver.cool(int(_MOVES_PER_TRIP * search.improver.variety), budget)
    if search.best.objective_ms < best.objective_ms:
        audited_timetable(search.best, 0)
    return search.best.objective_ms


def _easings(best: Best, share: float) -> Iterator[_Easing]:
    """Those of the limits that caused delay come first, the longest delay leading."""
    assert best.schedule is not None
    operation, seen = best.scheduler.operation, set[str]()
    ease: dict[str, Callable[[Best, Any, float], _Easing]] = {
        "bays": _more_bays,
        "link": _more_room,
        "egress": _quicker_egress,
    }
    for (limit, subject), _ in best.schedule.delays_ms.most_common():
        if limit not in seen:
            seen.add(limit)
            yield ease[limit](best, subject, share)
    yield _more_vehicles(best, share)
    sheltered = Counter[int]()
    for (_, shelter), passengers in zip(
        operation.lanes, best.schedule.roster.passengers, strict=True
    ):
        sheltered[shelter] += passengers
    seats = max(bus.seats for bus in operation.bus_of)
    if full := [
        n for n in range(len(operation.shelters)) if sheltered[n] > operation.places[n] - seats
    ]:
        yield _more_places(
            operation, min(full, key=partial(_mean_drive_ms, operation)), share, seats
        )


def _mean_drive_ms(operation: Operation, shelter: int) -> float:
    routes = (r for r in operation.routes if r.goal == operation.shelters[shelter].id)
    return float(np.mean([route.way.duration_ms for route in routes]))


def _with_scenario(
    task: ShuttleTask, part: str, changed: Mapping[Any, dict[str, Any]]
) -> ShuttleTask:
    """The task with some fields of some of its scenario's nodes, links or destinations changed."""
    items = (
        replace(i, **changed[i.id]) if i.id in changed else i for i in getattr(task.scenario, part)
    )
    changes: dict[str, Any] = {part: tuple(items)}
    return replace(task, scenario=replace(task.scenario, **changes))


def _more_vehicles(best: Best, share: float) -> _Easing:
    """Of the type that carries most, and from the group of it that does."""
    assert best.schedule is not None
    operation, carried = best.scheduler.operation, Counter[int]()
    for _, vehicle, _, passengers in best.schedule.boardings:
        carried[operation.group_of[vehicle]] += passengers
    ((busiest, _),), fleet = carried.most_common(1), list(operation.task.fleet)
    more, bus = (
        math.ceil(share * sum(map(bool, best.schedule.roster.duties))),
        fleet[busiest].vehicle_type,
    )
    fleet[busiest] = replace(fleet[busiest], count=fleet[busiest].count + more)
    return _Easing(
        "fleet", bus, counted(more, f"more {bus!r} vehicle"), replace(operation.task, fleet=fleet)
    )


def _more_bays(best: Best, venue: int, share: float) -> _Easing:
    operation = best.scheduler.operation
    node, bays = operation.ways.venues[venue], operation.bays[venue] or 0
    more = math.ceil(share * bays)
    task = _with_scenario(operation.task, "nodes", {node: {"bays": bays + more}})
    return _Easing("bays", node, f"{counted(more, 'more bay')} at {node!r}", task)


def _more_room(best: Best, link_id: str, share: float) -> _Easing:
    """With the links that are as narrow on the same drives, as one alone would gain nothing."""
    assert best.schedule is not None
    operation, entries = best.scheduler.operation, best.scheduler.link_entries(best.schedule)
    more = math.ceil(max(share * operation.room[link_id], *(bus.pce for bus in operation.bus_of)))
    wanted = operation.room[link_id] + more
    ways = [way.links for way in (t.approach for t in best.scheduler.trips(best.schedule))]
    ways += [route.way.links for route in operation.routes]
    alongside = {other for links in set(ways) if link_id in links for other in links}
    narrow = {
        other: {
            "capacity": (operation.ways.links[other].capacity or 0) + wanted - operation.room[other]
        }
        for other in alongside
        if operation.room.get(other, math.inf) < wanted
        and len(entries[other]) >= len(entries[link_id])
    }
    change = f"Room for {number(more)} more on {operation.ways.links[link_id].label}"
    if len(narrow) > 1:
        change += f", and as much room on {counted(len(narrow) - 1, 'link')} in line with it,"
    return _Easing("link", link_id, change, _with_scenario(operation.task, "links", narrow))


def _quicker_egress(best: Best, crowd: int, share: float) -> _Easing:
    """For every crowd, as they usually leave by the same gates."""
    task, kept = best.scheduler.operation.task, 1 - min(share, 0.5)
    quicker = {
        each.id: {"egress_h": Interval(each.egress_h.low * kept, each.egress_h.high * kept)}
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
    node, places = operation.shelters[shelter].id, operation.places[shelter]
    more = max(seats, math.ceil(share * places))
    task = _with_scenario(operation.task, "nodes", {node: {"shelter_capacity": places + more}})
    return _Easing("shelter", node, f"{counted(more, 'more place')} at {node!r}", task)
