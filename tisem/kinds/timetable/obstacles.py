"""Why there can be no timetable at all, however long it may take."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tisem.core.budget import SearchBudget
from tisem.kinds.timetable.easings import easing_remedies
from tisem.kinds.timetable.records import audited_timetable
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.results import Remedy
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.wording import counted, listed, number
from tisem.shuttles.bounds.lines import has_too_few_vehicles_for_lines
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.schedules.rosters import nearest_shelters
from tisem.shuttles.search.readiness import with_engine
from tisem.shuttles.search.solve import ShuttleSearch
from tisem.shuttles.units import A_YEAR_MS, NEVER, hours

_TOO_FEW_FOR_LINES = (
    "There are too few vehicles for every crowd's line to have one: with keep_to_line, one vehicle "
    "cannot serve two lines."
)
_TIME_FOR_LINES = 0.2  # of what is left


def evident_obstacle(operation: Operation, budget: SearchBudget) -> str | None:
    """Return why there can be no timetable, if that can be seen with no search."""
    is_usable = operation.is_usable.any(axis=0)
    if causes := [_why_unserved(operation, crowd) for crowd in operation.unserved_crowds]:
        return " ".join(list(dict.fromkeys(causes))[:3])
    left = operation.people.copy()
    np.subtract.at(left, operation.flow_crowd, nearest_shelters(operation))
    if left.any():
        full = np.unique(operation.shelter_of[is_usable & (left[operation.crowd_of] > 0)])
        names = listed([repr(operation.shelters[shelter].called) for shelter in full])
        people = counted(int(left.sum()), "person", "people")
        return f"There are too few shelter places: {people} would be left once {names} had filled."
    if has_too_few_vehicles_for_lines(operation, budget.share(_TIME_FOR_LINES)):
        return _TOO_FEW_FOR_LINES
    return None


def possible_obstacles(operation: Operation) -> str:
    """Return a sentence on what may have kept a search from any timetable, of this one's rules."""
    scenario = operation.task.scenario
    causes = []
    if scenario.options.keep_to_line:
        causes.append("each vehicle keeps to one line (keep_to_line)")
    if operation.has_hours:
        causes.append("drivers run out of hours")
    has_dead_ends = not scenario.options.keep_to_line and (operation.ways.run_ms >= NEVER).any()
    if has_dead_ends or operation.has_changes or not causes:
        causes.append("vehicles are stranded with no open way on")
    return f"The cause may be that {', or that '.join(causes)}."


def _why_unserved(operation: Operation, crowd: int) -> str:
    scenario, links = operation.task.scenario, operation.ways.links
    name, buses = (
        repr(scenario.destinations[crowd].called),
        operation.group_bus[operation.group_count > 0],
    )
    if not len(buses := buses[operation.places[buses, crowd] > 0]):
        place = "a wheelchair place" if scenario.destinations[crowd].wheelchair else "a seat"
        if not (types := scenario.destinations[crowd].vehicle_types):
            return f"The fleet has no vehicle with {place}."
        return f"The vehicle_types of {name} are {listed(types)}. The fleet has none with {place}."
    has_room = operation.shelter_room[operation.shelter_of] > 0
    if not len(patterns := np.flatnonzero((operation.crowd_of == crowd) & has_room)):
        return f"There are too few shelter places: the shelters of {name} have none."
    room, link_id = max(
        min((operation.road_room.get(m, math.inf), m) for m in operation.patterns[n].links)
        for n in patterns
    )
    if room <= 0:
        state = "closed" if operation.task.links.get(link_id, LinkNews()).closed else "full"
        return (
            f"There is no way to {name}: {links[link_id].label} is {state}, and no route avoids it."
        )
    if room < (pce := operation.pce[buses].min()):
        return (
            f"No vehicle fits the road to {name}: {links[link_id].label} has room for "
            f"{number(room)}, and the smallest vehicle takes {number(pce)}."
        )
    shortest_h = hours(operation.drive_ms[patterns].min())
    if (operation.most_driving_ms[buses] < operation.drive_ms[patterns].min()).all():
        return (
            f"The drive to {name} takes {number(shortest_h)} h, which is more than max_driving_h."
        )
    if (operation.shift_ms[buses] < NEVER).all() and (operation.earliest_ms[buses] < NEVER).any():
        return f"No shift is long enough for one trip to {name}: shift_h is too short."
    return f"No vehicle that fits the road to {name} has a way to its venue."


def _clears_everyone(operation: Operation, budget: SearchBudget) -> bool:
    """In any time, and whatever it has promised."""
    operation = Operation(operation.task.without_promises(), operation.ways)
    return TripMix(operation, A_YEAR_MS, budget.deadline).solve(budget).is_everyone


def stranding_obstacle(operation: Operation, budget: SearchBudget) -> str | None:
    """For when no schedule was found. Raises OutOfTimeError."""
    if operation.may_mix or _clears_everyone(operation, budget):
        return None
    task = operation.task
    untimed = tuple(replace(bus, shift_h=None) for bus in task.scenario.vehicle_types)
    task = replace(task, scenario=replace(task.scenario, vehicle_types=untimed))
    if operation.has_hours and _clears_everyone(Operation(task, operation.ways), budget):
        return "The fleet cannot carry everyone within its drivers' shifts: shift_h is too short."
    if task.scenario.options.keep_to_line:
        return "The fleet cannot carry everyone while each vehicle keeps to one line: keep_to_line."
    return (
        "The fleet cannot carry everyone, as vehicles have no open way back to the venues that "
        "need them. Open a road back, or add vehicles."
    )


def obstacle_remedies(
    operation: Operation, budget: SearchBudget, *, has_own_fleet: bool = False
) -> Iterator[Remedy]:
    """For where the rules of vehicles and drivers are in the way. Promises are left aside."""
    task = operation.task.without_promises()
    yield from _places_for_all(task, operation.ways, budget)
    if operation.has_hours or task.scenario.options.keep_to_line:
        operations = [Operation(task, operation.ways)]
        budget = with_engine(operations[0], budget, is_needed=True)
        yield from easing_remedies(operations, A_YEAR_MS, budget, has_own_fleet=has_own_fleet)


def _places_for_all(task: ShuttleTask, ways: Ways, budget: SearchBudget) -> Iterator[Remedy]:
    """If no vehicle may take some crowd: a wheelchair place in one type, which it may then use."""
    scenario, in_fleet = task.scenario, {group.vehicle_type for group in task.fleet if group.count}
    types, crowds = list(scenario.vehicle_types), list(scenario.destinations)
    index, patch, steps = (
        next((n for n, b in enumerate(types) if b.id in in_fleet), None),
        dict[str, object](),
        [],
    )
    for rank, crowd in enumerate(crowds if index is not None else ()):
        if not task.people[crowd.id] or any(
            task.places(b, crowd) for b in types if b.id in in_fleet
        ):
            continue
        bus = types[index or 0]
        if crowd.wheelchair and not bus.wheelchair_places:
            types[index or 0] = replace(bus, wheelchair_places=1)
            patch[f"vehicle_types/{index}/wheelchair_places"] = 1
            steps.append(f"give each {bus.id!r} a wheelchair place")
        if crowd.vehicle_types and bus.id not in crowd.vehicle_types:
            crowds[rank] = replace(crowd, vehicle_types=(*crowd.vehicle_types, bus.id))
            patch[f"destinations/{rank}/vehicle_types"] = list(crowds[rank].vehicle_types)
            steps.append(f"let {bus.id!r} carry {crowd.called!r}")
    scenario = replace(scenario, vehicle_types=tuple(types), destinations=tuple(crowds))
    if patch and not evident_obstacle(
        operation := Operation(replace(task, scenario=scenario), ways), budget
    ):
        search = ShuttleSearch(operation, with_engine(operation, budget).quiet())
        search.start()
        if search.best.schedule:
            audited_timetable(search.best, 0)
            edits = [
                {"op": "add", "path": f"/scenario/{at}", "value": v} for at, v in patch.items()
            ]
            yield Remedy(
                "fleet", f"{(text := listed(steps))[0].upper()}{text[1:]}.", edits, smallest=False
            )
