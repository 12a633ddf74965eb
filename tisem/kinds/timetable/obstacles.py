"""Why there can be no timetable at all, however long it may take."""

import math

import numpy as np

from tisem.schemas.kinds.common.live import LiveLink
from tisem.schemas.wording import counted, listed, number
from tisem.search.budget import SearchBudget
from tisem.shuttles.bounds.trip_mix import TripMix
from tisem.shuttles.problem.operation import Operation
from tisem.shuttles.rosters import nearest_shelters
from tisem.shuttles.units import A_YEAR_MS


def evident_obstacle(operation: Operation) -> str | None:
    is_usable = operation.is_usable.any(axis=0)
    unserved = np.setdiff1d(np.flatnonzero(operation.people), operation.crowd_of[is_usable])
    if causes := [_why_unserved(operation, crowd) for crowd in unserved]:
        return " ".join(list(dict.fromkeys(causes))[:3])
    left = operation.people.copy()
    np.subtract.at(left, operation.flow_crowd, nearest_shelters(operation))
    if left.any():
        full = np.unique(operation.shelter_of[is_usable & (left[operation.crowd_of] > 0)])
        names = listed([repr(operation.shelters[shelter].id) for shelter in full])
        people = counted(int(left.sum()), "person", "people")
        return f"There are too few shelter places: {people} would be left once {names} had filled."
    return None


def _why_unserved(operation: Operation, crowd: int) -> str:
    scenario, links = operation.task.scenario, operation.ways.links
    name, buses = (
        repr(scenario.destinations[crowd].id),
        operation.group_bus[operation.group_count > 0],
    )
    if not len(buses := buses[operation.seats[buses] > 0]):
        return "The fleet has no vehicle with a seat."
    has_room = operation.shelter_room[operation.shelter_of] > 0
    if not len(patterns := np.flatnonzero((operation.crowd_of == crowd) & has_room)):
        return f"There are too few shelter places: the shelters of {name} have none."
    room, link_id = max(
        min((operation.road_room.get(m, math.inf), m) for m in operation.patterns[n].way.links)
        for n in patterns
    )
    if room <= 0:
        state = "closed" if operation.task.links.get(link_id, LiveLink()).closed else "full"
        return (
            f"There is no way to {name}: {links[link_id].label} is {state}, and no route avoids it."
        )
    if room < (pce := operation.pce[buses].min()):
        return (
            f"No vehicle fits the road to {name}: {links[link_id].label} has room for "
            f"{number(room)}, and the smallest vehicle takes {number(pce)}."
        )
    return f"No vehicle that fits the road to {name} has a way to its venue."


def stranding_obstacle(operation: Operation, budget: SearchBudget) -> str | None:
    """For when no schedule was found. Raises OutOfTimeError."""
    cleared = TripMix(operation, A_YEAR_MS, budget.deadline).solve(budget)
    if cleared.is_everyone:
        return None
    return (
        "The fleet cannot carry everyone, as vehicles have no open way back to the venues that "
        "need them. Open a road back, or add vehicles."
    )
