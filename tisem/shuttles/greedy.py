"""Duties at once, as a marshal would make them: each free vehicle takes the most pressing trip."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush, heapreplace

import numpy as np

from tisem.model.layout import Floats, Ints
from tisem.shuttles.operation import BusType, Duties, Operation
from tisem.shuttles.scheduling import Roster
from tisem.shuttles.ways import NEVER, LoadedRoute

# How much empty running a vehicle will accept to serve a crowd that is all still there, and not one
# that has all but gone, as a share of a typical trip.
_PULL_OF_THE_UNSERVED = 1.0


def greedy_roster(operation: Operation, passengers: Sequence[int]) -> Roster | None:
    """Carries these people down each lane. None if it strands its vehicles first."""
    routes = np.array([r for r, lane in enumerate(operation.lane_of) if passengers[lane]], int)
    duties: Duties = [[] for _ in operation.bus_of]
    if not len(routes):
        return Roster(duties, list(passengers))
    lanes, venues = np.array(operation.lane_of)[routes], np.array(operation.venue_of)[routes]
    left, wanted = np.array(passengers), np.array(passengers)[lanes]
    costs = {id(bus): _route_costs(bus, routes, lanes, venues) for bus in operation.buses}
    pull_ms = _PULL_OF_THE_UNSERVED * np.mean([operation.routes[r].way.duration_ms for r in routes])
    crowd_ms = np.array([operation.egress_ms[operation.routes[r].crowd] for r in routes])
    bays = [[0] * min(count or 0, len(duties)) for count in operation.bays]
    bay_free_ms, road_use = np.zeros(len(bays)), np.zeros(len(routes))
    road_pace_ms = np.array([_pace_ms(operation, operation.routes[r]) for r in routes])

    free = [
        (min(arrival_ms), vehicle, 0) for vehicle, arrival_ms in enumerate(operation.arrival_ms)
    ]
    heapify(free)
    while free and left.any():
        _, vehicle, free_ms = heappop(free)
        bus, duty, share_left = operation.bus_of[vehicle], duties[vehicle], left[lanes] / wanted
        to_venue = bus.onward_ms[duty[-1]] if duty else operation.arrival_ms[vehicle]
        board_ms = np.maximum(free_ms + np.array(to_venue), bay_free_ms)[venues]
        board_ms = np.maximum(board_ms, crowd_ms * (1 - share_left))
        score = (
            np.maximum(board_ms, road_use * road_pace_ms) + costs[id(bus)] - pull_ms * share_left
        )
        pick = int(np.where(share_left > 0, score, np.inf).argmin())
        route, venue, start_ms = int(routes[pick]), venues[pick], int(board_ms[pick])
        if start_ms + bus.trip_ms[route] >= NEVER:
            continue
        duty.append(route)
        left[lanes[pick]] -= min(bus.seats, left[lanes[pick]])
        road_use[pick] += bus.pce
        if bays[venue]:
            heapreplace(bays[venue], start_ms + bus.boarding_ms)
            bay_free_ms[venue] = bays[venue][0]
        free_ms = start_ms + bus.trip_ms[route]
        heappush(free, (free_ms + min(bus.onward_ms[route]), vehicle, free_ms))
    return None if left.any() else Roster(duties, list(passengers))


def _route_costs(bus: BusType, routes: Ints, lanes: Ints, venues: Ints) -> Floats:
    """What a route takes beyond its lane's fastest. One with no way back is left to the last."""
    trip_ms = np.array(bus.trip_ms, float)[routes]
    fastest_ms = np.full(lanes.max() + 1, np.inf)
    np.minimum.at(fastest_ms, lanes, trip_ms)
    back_ms = np.array([bus.onward_ms[r][v] for r, v in zip(routes, venues, strict=True)])
    detour_ms = np.where(trip_ms < NEVER, trip_ms - fastest_ms[lanes], NEVER)
    return detour_ms + (back_ms >= NEVER) * NEVER / 1000


def _pace_ms(operation: Operation, route: LoadedRoute) -> float:
    """The time that a route's narrowest link needs, in the long run, for one unit of road space."""
    room = min(operation.room.get(link_id, np.inf) for link_id in route.way.links)
    return operation.window_ms / max(room, 1e-9)
