"""Why there can be no timetable at all, however long it may take."""

import math

from tisem.schemas.kinds.common.live import LiveLink
from tisem.schemas.wording import counted, listed, number
from tisem.search.budget import SearchBudget
from tisem.shuttles.operation import Operation
from tisem.shuttles.seating import nearest_shelters
from tisem.shuttles.trip_mix import TripMix
from tisem.shuttles.ways import A_YEAR_MS


def evident_obstacle(operation: Operation) -> str | None:
    served = {operation.routes[route].crowd for _, route in operation.usable}
    causes = [
        _why_unserved(operation, crowd)
        for crowd, people in enumerate(operation.people)
        if people and crowd not in served
    ]
    if causes:
        return " ".join(list(dict.fromkeys(causes))[:3])
    passengers = nearest_shelters(operation)
    if short := sum(operation.people) - sum(passengers):
        lanes = {operation.lane_of[route] for _, route in operation.usable}
        left = list(operation.people)
        for (crowd, _), count in zip(operation.lanes, passengers, strict=True):
            left[crowd] -= count
        full = {
            shelter for crowd, shelter in map(operation.lanes.__getitem__, lanes) if left[crowd]
        }
        names = listed([repr(operation.shelters[shelter].id) for shelter in sorted(full)])
        people = counted(short, "person", "people")
        return f"There are too few shelter places: {people} would be left once {names} had filled."
    return None


def _why_unserved(operation: Operation, crowd: int) -> str:
    scenario, links = operation.task.scenario, operation.ways.links
    name = repr(scenario.destinations[crowd].id)
    buses = [operation.buses[group.bus] for group in operation.groups if group.count]
    if not any(bus.seats for bus in buses):
        return "The fleet has no vehicle with a seat."
    routes = [n for n, route in enumerate(operation.routes) if route.crowd == crowd]
    routes = [n for n in routes if operation.places[operation.lanes[operation.lane_of[n]][1]]]
    if not routes:
        return f"There are too few shelter places: the shelters of {name} have none."
    narrowest = [
        min((operation.room.get(m, math.inf), m) for m in operation.routes[n].way.links)
        for n in routes
    ]
    room, link_id = max(narrowest)
    if room <= 0:
        state = "closed" if operation.task.links.get(link_id, LiveLink()).closed else "full"
        return (
            f"There is no way to {name}: {links[link_id].label} is {state}, and no route avoids it."
        )
    if room < (pce := min(bus.pce for bus in buses if bus.seats)):
        return (
            f"No vehicle fits the road to {name}: {links[link_id].label} has room for "
            f"{number(room)}, and the smallest vehicle takes {number(pce)}."
        )
    return f"No vehicle that fits the road to {name} has a way to its venue."


def stranding_obstacle(operation: Operation, budget: SearchBudget) -> str | None:
    """For when no schedule was found. Raises OutOfTimeError."""
    cleared = TripMix(operation, A_YEAR_MS).solve(budget)
    if cleared.is_everyone:
        return None
    return (
        "The fleet cannot carry everyone, as vehicles have no open way back to the venues that "
        "need them. Open a road back, or add vehicles."
    )
