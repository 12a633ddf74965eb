"""Ruin and recreate: take away the rides of some neighbouring crowds, and insert them again.

Each result is simulated, so it is judged by every rule: promises, breaks, bays and road changes.
"""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.multi_stop.duties import update_duty
from tisem.shuttles.engine.multi_stop.insertion import Inserter, insert_ride
from tisem.shuttles.engine.multi_stop.routes import Routes, copy_route
from tisem.shuttles.engine.simulation.cost import shared_cost
from tisem.shuttles.engine.simulation.simulate import simulate
from tisem.shuttles.engine.simulation.state import Simulation, fault_ms
from tisem.shuttles.engine.tables.arrays import NONE, Floats, Ints, Table
from tisem.shuttles.engine.tables.problem import Objective
from tisem.shuttles.engine.tables.randomness import below, tolerated, uniform
from tisem.shuttles.engine.tables.roster import copy_numbers
from tisem.shuttles.units import NEVER

_IMPOSSIBLE = 1e300  # as the cost of routes that cannot be driven
_USUAL_OVERLOOK_CHANCE = 0.02
# Where vehicles wait, the estimates of insertions can mislead, so at times they count for less.
_WIDE_OVERLOOK_CHANCE = 0.4
_WIDE_SHARE = 0.2
_ORDERS = 4  # in which crowds are inserted


class Settings:
    """The caller sets these, and may change them between calls."""

    temperature_ms: float
    most_ruined: int  # crowds
    whole_trip_chance: float  # that the other rides of a trip go with one that is taken away
    split_ms: float  # the usual charge for leaving some of a crowd for another ride
    limit_below_best: float  # as a share of the best objective


class Status:
    cost: float  # of the routes that are kept
    best_fault_ms: int
    best_ms: int
    gains: int  # how often `best` has been written


class RouteSearch(NamedTuple):
    settings: Table[Settings]  # These two have one row each.
    status: Table[Status]
    inserter: Inserter  # which has the routes that are being changed
    simulation: Simulation
    kept: Routes
    kept_room: Ints
    best: Routes
    is_touched: Ints  # by vehicle
    is_ruined: Ints  # by crowd
    stranded: Ints  # by crowd: its people with no ride
    waiting_crowds: Ints  # those that have such people
    priorities: Floats  # of those, in the same order


@compiled
def ruin_and_recreate(search: RouteSearch, times: int) -> None:
    """Rebuild a part of the routes so many times, and keep each result by Metropolis's rule."""
    inserter = search.inserter
    status = search.status[0]
    for vehicle in range(len(search.is_touched)):
        update_duty(inserter.area, inserter.routes, inserter.duties, vehicle)
        copy_route(inserter.routes, search.kept, vehicle)
    status.cost = _judge(search)
    for _ in range(times):
        copy_numbers(inserter.room, search.kept_room)
        cost = _judge(search) if _recreate(search, _ruin(search)) else 2 * _IMPOSSIBLE
        allowed = tolerated(inserter.rng, search.settings[0].temperature_ms)
        if cost - status.cost <= allowed:
            _keep(search, cost)
        else:
            _take_back(search)


@compiled
def _judge(search: RouteSearch) -> float:
    """Simulate the routes and return their cost. If they are the best so far, note that."""
    routes = search.inserter.routes
    problem = search.inserter.duties.problem
    roster = search.inserter.duties.roster
    for flow in range(len(roster.passengers)):
        roster.passengers[flow] = 0
    for vehicle in range(len(routes.vehicles)):
        base = vehicle * routes.size
        for row in range(base, base + routes.vehicles[vehicle].rides):
            ride = routes.rides[row]
            roster.passengers[search.inserter.area.drop_offs[ride.drop_off].flow] += ride.people
    objective_ms = simulate(problem, roster, search.simulation)
    if objective_ms >= NEVER:
        return _IMPOSSIBLE
    status = search.status[0]
    fault = fault_ms(search.simulation)
    is_earlier = fault == status.best_fault_ms and objective_ms < status.best_ms
    if is_earlier or fault < status.best_fault_ms:
        _note_best(search, fault, objective_ms)
    weights = search.inserter.weights[0]
    cost = shared_cost(weights, search.simulation)
    for vehicle in range(len(routes.vehicles)):
        if routes.vehicles[vehicle].calls:
            finish_ms = search.simulation.progress[vehicle].finish_ms
            cost += finish_ms - problem.vehicles[vehicle].ready_ms
            cost += weights.overrun * max(0, finish_ms - weights.limit_ms)
    return cost


@compiled
def _note_best(search: RouteSearch, fault: int, objective_ms: int) -> None:
    """Copy the routes as the best, lower the limit, and see to it that they are kept."""
    status = search.status[0]
    status.best_fault_ms = fault
    status.best_ms = objective_ms
    status.gains += 1
    status.cost = _IMPOSSIBLE
    for vehicle in range(len(search.is_touched)):
        copy_route(search.inserter.routes, search.best, vehicle)
    if not fault and search.inserter.duties.problem.objective != Objective.MEAN_WAIT:
        share = 1 - search.settings[0].limit_below_best
        search.inserter.weights[0].limit_ms = int(objective_ms * share)


@compiled
def _keep(search: RouteSearch, cost: float) -> None:
    search.status[0].cost = cost
    for vehicle in range(len(search.is_touched)):
        if search.is_touched[vehicle]:
            copy_route(search.inserter.routes, search.kept, vehicle)
            search.is_touched[vehicle] = 0


@compiled
def _take_back(search: RouteSearch) -> None:
    inserter = search.inserter
    copy_numbers(search.kept_room, inserter.room)
    for vehicle in range(len(search.is_touched)):
        if search.is_touched[vehicle]:
            copy_route(search.kept, inserter.routes, vehicle)
            update_duty(inserter.area, inserter.routes, inserter.duties, vehicle)
            search.is_touched[vehicle] = 0


@compiled
def _first_crowd_to_ruin(search: RouteSearch) -> int:
    """Draw a crowd: half of the time of any vehicle, and otherwise of the latest of several."""
    routes = search.inserter.routes
    rng = search.inserter.rng
    chosen = NONE
    for _ in range(1 + below(rng, 2) * below(rng, len(routes.vehicles))):
        vehicle = below(rng, len(routes.vehicles))
        route = routes.vehicles[vehicle]
        if route.rides and (chosen == NONE or route.finish_ms > routes.vehicles[chosen].finish_ms):
            chosen = vehicle
    if chosen == NONE:
        return below(rng, len(search.stranded))
    return routes.rides[chosen * routes.size + below(rng, routes.vehicles[chosen].rides)].crowd


@compiled
def _ruin(search: RouteSearch) -> int:
    """Take away rides of some neighbouring crowds. Return how many crowds then have no ride."""
    inserter = search.inserter
    area = inserter.area
    routes = inserter.routes
    rng = inserter.rng
    settings = search.settings[0]
    centre = _first_crowd_to_ruin(search)
    ruined = 1 + below(rng, min(settings.most_ruined, len(area.pickups)))
    for rank in range(ruined):
        search.is_ruined[area.neighbours[centre, rank]] = 1
    whole_trip_chance = 2 * settings.whole_trip_chance * uniform(rng)
    count = 0
    for vehicle in range(len(routes.vehicles)):
        row = base = vehicle * routes.size
        while row < base + routes.vehicles[vehicle].rides:
            ride = routes.rides[row]
            if search.is_ruined[ride.crowd] and uniform(rng) < area.pickups[ride.crowd].ruin_chance:
                trip = routes.calls[ride.on].first if uniform(rng) < whole_trip_chance else NONE
                count = _take_away(search, vehicle, row, trip, count)
            else:
                row += 1
        if search.is_touched[vehicle]:
            update_duty(area, routes, inserter.duties, vehicle)
    for rank in range(ruined):
        search.is_ruined[area.neighbours[centre, rank]] = 0
    return count


@compiled
def _take_away(search: RouteSearch, vehicle: int, chosen: int, trip: int, count: int) -> int:
    """Take away one ride, and any others of that trip. Return the new count of waiting crowds."""
    routes = search.inserter.routes
    route = routes.vehicles[vehicle]
    base = vehicle * routes.size
    search.is_touched[vehicle] = 1
    for row in range(base + route.rides - 1, base - 1, -1):
        ride = routes.rides[row]
        if row == chosen or routes.calls[ride.on].first == trip:
            if not search.stranded[ride.crowd]:
                search.waiting_crowds[count] = ride.crowd
                count += 1
            search.stranded[ride.crowd] += ride.people
            search.inserter.room[routes.calls[ride.off].node] += ride.people
            route.rides -= 1
            routes.rides[row] = routes.rides[base + route.rides]
    return count


@compiled
def _draw_priorities(search: RouteSearch, count: int) -> None:
    """Order the waiting crowds loosely: at random, or by their size, their distance, or both."""
    rng = search.inserter.rng
    order = below(rng, _ORDERS)
    for row in range(count):
        crowd = search.waiting_crowds[row]
        size = search.stranded[crowd] if order % 2 else 1
        distance = search.inserter.area.pickups[crowd].ms_per_person if order // 2 else 1.0
        search.priorities[row] = size * distance * uniform(rng)


@compiled
def _recreate(search: RouteSearch, count: int) -> bool:
    """Give the waiting crowds their cheapest rides, and say whether everyone has got one."""
    inserter = search.inserter
    need = inserter.need[0]
    priorities = search.priorities
    _draw_priorities(search, count)
    need.split_ms = 2 * search.settings[0].split_ms * uniform(inserter.rng)
    is_wide = inserter.duties.problem.has_waits and uniform(inserter.rng) < _WIDE_SHARE
    need.overlook_chance = _WIDE_OVERLOOK_CHANCE if is_wide else _USUAL_OVERLOOK_CHANCE
    all_ride = True
    for left in range(count, 0, -1):
        chosen = 0
        for row in range(left):
            if priorities[row] > priorities[chosen]:
                chosen = row
        need.crowd = search.waiting_crowds[chosen]
        need.people = search.stranded[need.crowd]
        search.stranded[need.crowd] = 0
        search.waiting_crowds[chosen] = search.waiting_crowds[left - 1]
        priorities[chosen] = priorities[left - 1]
        while need.people and all_ride:
            all_ride = insert_ride(inserter)
            if all_ride:
                search.is_touched[inserter.best[0].vehicle] = 1
    return all_ride
