"""The cheapest way to give some of a crowd a ride: on a trip that there is, or on a new one.

Costs are estimated from the drives and calls that a ride adds, and from each call's slack. They
only choose what to try: the simulation judges the routes that result.
"""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.multi_stop.duties import (
    Duties,
    earliest_reach_ms,
    node_before,
    update_duty,
    weighs_delays,
)
from tisem.shuttles.engine.multi_stop.routes import Area, Routes, ends_a_trip, insert_call
from tisem.shuttles.engine.simulation.cost import Weights
from tisem.shuttles.engine.tables.arrays import Ints, Table
from tisem.shuttles.engine.tables.randomness import uniform
from tisem.shuttles.units import NEVER

_NO_OPTION = NEVER / 2  # as a cost
_FILLED_WAIT_WEIGHT = 0.1  # Work that fills a wait delays nothing, but should still be short.


class Option:
    """A way to give a ride. Rows are as the route stands, and a new call goes ahead of its row."""

    vehicle: int
    on: int
    off: int
    is_new_on: bool
    is_new_off: bool
    on_ms: int  # what the boarding adds to the route
    drop_off: int
    people: int
    cost: float


class Need:
    """The people who are being given rides."""

    crowd: int
    people: int
    split_ms: float  # charged for leaving some of them for another ride
    overlook_chance: float  # that an option is passed over, which varies what is built


class Inserter(NamedTuple):
    area: Area
    routes: Routes
    duties: Duties
    weights: Table[Weights]  # These four have one row each.
    need: Table[Need]
    best: Table[Option]
    trial: Table[Option]
    room: Ints  # by node: how many more people it can shelter
    trial_nodes: Ints  # of the trip that is being tried
    rng: Ints


@compiled
def insert_ride(inserter: Inserter) -> bool:
    """Give some of the people in need the cheapest ride, and say whether there was any."""
    routes = inserter.routes
    inserter.best[0].cost = _NO_OPTION
    for vehicle in range(len(routes.vehicles)):
        route = routes.vehicles[vehicle]
        has_rows = max(route.calls + 2, route.rides + 1) <= routes.size
        if has_rows and inserter.area.places[route.bus, inserter.need[0].crowd]:
            inserter.trial[0].vehicle = vehicle
            _try_larger_rides(inserter, vehicle)
            _try_new_rides(inserter, vehicle)
    if inserter.best[0].cost >= _NO_OPTION:
        return False
    _take_best(inserter)
    return True


@compiled
def _free_places(inserter: Inserter, bus: int, row: int) -> int:
    """Return the places for the crowd in need that are free after the call in that row."""
    crowd = inserter.need[0].crowd
    call = inserter.routes.calls[row]
    taken = call.wheelchairs if inserter.area.pickups[crowd].uses_wheelchair else call.seated
    return inserter.area.places[bus, crowd] - taken


@compiled
def _try_larger_rides(inserter: Inserter, vehicle: int) -> None:
    """Try more people on the crowd's own rides, and mark their trips: those take it on no other."""
    routes = inserter.routes
    route = routes.vehicles[vehicle]
    option = inserter.trial[0]
    base = vehicle * routes.size
    for row in range(base, base + route.calls):
        routes.calls[row].mark = 0
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        if ride.crowd != inserter.need[0].crowd:
            continue
        routes.calls[routes.calls[ride.on].first].mark = 1
        if not _try_boarding(inserter, ride.on, False):
            continue
        option.off = ride.off
        option.drop_off = ride.drop_off
        option.is_new_off = False
        places = NEVER
        for row in range(ride.on, ride.off):
            places = min(places, _free_places(inserter, route.bus, row))
        _consider(inserter, places, 0, 0)


@compiled
def _try_new_rides(inserter: Inserter, vehicle: int) -> None:
    """Try a trip of its own in each gap between trips, and a ride on each trip."""
    routes = inserter.routes
    route = routes.vehicles[vehicle]
    option = inserter.trial[0]
    crowd = inserter.need[0].crowd
    pickup = inserter.area.pickups[crowd]
    base = vehicle * routes.size
    for row in range(base, base + route.calls + 1):
        if row > base and not ends_a_trip(routes.calls[row - 1]):
            continue
        if _try_boarding(inserter, row, True):
            option.off = row
            option.is_new_off = True
            for drop_off in range(pickup.first_drop_off, pickup.end_drop_off):
                option.drop_off = drop_off
                _consider(inserter, inserter.area.places[route.bus, crowd], 0, 0)
        if row > base and not routes.calls[routes.calls[row - 1].first].mark:
            _try_joining(inserter, route.bus, routes.calls[row - 1].first, row)


@compiled
def _try_joining(inserter: Inserter, bus: int, first: int, end: int) -> None:
    """Try every way to board and to alight on the trip whose calls are in these rows."""
    area = inserter.area
    calls = inserter.routes.calls
    option = inserter.trial[0]
    pickup = area.pickups[inserter.need[0].crowd]
    may_grow = end - first < area.most_calls or len(area.line_nodes) > 0
    for on in range(first, end):
        is_there = calls[on].node == pickup.node
        is_new = not is_there or on == end - 1
        was_there = on > first and calls[on - 1].node == pickup.node
        if is_new and (is_there or was_there or not may_grow):
            continue
        if not _try_boarding(inserter, on, is_new):
            continue
        places = area.places[bus, inserter.need[0].crowd]
        for off in range(max(first + 1, on if is_new else on + 1), end + 1):
            places = min(places, _free_places(inserter, bus, off - 1))
            if places <= 0:
                break
            option.off = off
            for drop_off in range(pickup.first_drop_off, pickup.end_drop_off):
                node = area.drop_offs[drop_off].node
                option.drop_off = drop_off
                option.is_new_off = off == end or calls[off].node != node
                if not option.is_new_off or (may_grow and calls[off - 1].node != node):
                    _consider(inserter, places, first, end)


@compiled
def _consider(inserter: Inserter, places: int, first: int, end: int) -> None:
    """Keep the trial option if it is the cheapest. It joins the trip in these rows, if any."""
    area = inserter.area
    need = inserter.need[0]
    option = inserter.trial[0]
    option.people = min(places, need.people, inserter.room[area.drop_offs[option.drop_off].node])
    if option.people <= 0:
        return
    left = need.people - option.people
    option.cost = need.split_ms + left * area.pickups[need.crowd].ms_per_person if left else 0.0
    if option.cost >= inserter.best[0].cost:
        return
    option.cost += _time_cost(inserter)
    if option.cost >= inserter.best[0].cost or uniform(inserter.rng) < need.overlook_chance:
        return
    if first == end or _may_make_calls(inserter, first, end):
        inserter.best[0] = option


@compiled
def _try_boarding(inserter: Inserter, row: int, is_new: bool) -> bool:
    """Let the trial option board at that row, and say whether it could still be the cheapest."""
    area = inserter.area
    routes = inserter.routes
    option = inserter.trial[0]
    crowd = inserter.need[0].crowd
    bus = routes.vehicles[option.vehicle].bus
    option.on = row
    option.is_new_on = is_new
    option.on_ms = area.boarding_ms[bus, crowd]
    if is_new:
        before = node_before(routes, option.vehicle, row)
        option.on_ms += _detour_ms(inserter, bus, before, area.pickups[crowd].node, row)
    else:
        option.on_ms = max(0, option.on_ms - routes.calls[row].boarding_ms)
    if weighs_delays(inserter.duties.problem):
        return True  # A wait might take the detour up.
    return _length_cost(inserter, option.on_ms) < inserter.best[0].cost


@compiled
def _alighting_ms(inserter: Inserter) -> int:
    """Return what the trial option's alighting adds to its route."""
    area = inserter.area
    routes = inserter.routes
    option = inserter.trial[0]
    crowd = inserter.need[0].crowd
    bus = routes.vehicles[option.vehicle].bus
    if not option.is_new_off:
        return max(0, area.alighting_ms[bus, crowd] - routes.calls[option.off].alighting_ms)
    before = node_before(routes, option.vehicle, option.off)
    if option.is_new_on and option.on == option.off:
        before = area.pickups[crowd].node
    goal = area.drop_offs[option.drop_off].node
    return area.alighting_ms[bus, crowd] + _detour_ms(inserter, bus, before, goal, option.off)


@compiled
def _is_past_the_end(routes: Routes, vehicle: int, row: int) -> bool:
    return row == vehicle * routes.size + routes.vehicles[vehicle].calls


@compiled
def _detour_ms(inserter: Inserter, bus: int, before: int, node: int, row: int) -> int:
    """Return the driving that it adds to go by a node, on the way to the call in that row."""
    travel_ms = inserter.area.travel_ms
    routes = inserter.routes
    if _is_past_the_end(routes, inserter.trial[0].vehicle, row):
        return travel_ms[bus, before, node]
    after = routes.calls[row].node
    return (
        travel_ms[bus, before, node] + travel_ms[bus, node, after] - travel_ms[bus, before, after]
    )


@compiled
def _length_cost(inserter: Inserter, longer_ms: int) -> float:
    """Return what it costs for the trial option's route to end so much later."""
    weights = inserter.weights[0]
    over_ms = inserter.routes.vehicles[inserter.trial[0].vehicle].finish_ms - weights.limit_ms
    return longer_ms + weights.overrun * (max(0, over_ms + longer_ms) - max(0, over_ms))


@compiled
def _time_cost(inserter: Inserter) -> float:
    """Estimate what the trial option costs: a longer route, and where they matter, delays."""
    on_ms = inserter.trial[0].on_ms
    off_ms = _alighting_ms(inserter)
    if not weighs_delays(inserter.duties.problem):
        return _length_cost(inserter, on_ms + off_ms)
    longer_ms, cost = _delays(inserter, on_ms, off_ms)
    return cost + _length_cost(inserter, longer_ms)


@compiled
def _delays(inserter: Inserter, on_ms: int, off_ms: int) -> tuple[int, float]:
    """Return how much later the trial option ends its route, and the cost of lateness and waits."""
    area = inserter.area
    routes = inserter.routes
    duties = inserter.duties
    option = inserter.trial[0]
    need = inserter.need[0]
    vehicle = option.vehicle
    bus = routes.vehicles[vehicle].bus
    pickup = area.pickups[need.crowd]
    goal = area.drop_offs[option.drop_off].node
    reach_ms = earliest_reach_ms(area, routes, duties, vehicle, option.on, pickup.node)
    wait_ms = max(0, pickup.ready_ms - reach_ms)
    leave_ms = reach_ms + wait_ms + area.boarding_ms[bus, need.crowd]
    if not option.is_new_on:
        leave_ms = max(leave_ms, duties.visits[option.on].end_ms)
    arrive_ms = leave_ms + area.travel_ms[bus, pickup.node, goal]
    if option.off > option.on:
        by_calls_ms = earliest_reach_ms(area, routes, duties, vehicle, option.off, goal) + on_ms
        arrive_ms = max(arrive_ms, by_calls_ms)
    late_ms = max(0, leave_ms - pickup.leave_by_ms)
    late_ms += max(0, arrive_ms - duties.problem.crowds[need.crowd].arrive_by_ms)
    waiting_ms = float(need.people) * (leave_ms - pickup.ready_ms)
    longer_ms = wait_ms + on_ms + off_ms
    slack_ms = routes.vehicles[vehicle].slack_ms
    taken_up_ms = 0
    if not _is_past_the_end(routes, vehicle, option.on):
        call = routes.calls[option.on]
        taken_up_ms = max(0, min(longer_ms, call.waits_ms))
        waiting_ms += float(call.boarders) * (longer_ms - taken_up_ms)
        late_ms += max(0, wait_ms + on_ms - call.slack_ms)
        # What is late already after the boarding is not counted again after the alighting.
        slack_ms = max(slack_ms, wait_ms + on_ms)
        if not _is_past_the_end(routes, vehicle, option.off):
            slack_ms = max(routes.calls[option.off].slack_ms, call.slack_ms, wait_ms + on_ms)
    late_ms += max(0, longer_ms - slack_ms)
    weights = inserter.weights[0]
    cost = weights.broken_promise * late_ms + weights.waiting * waiting_ms
    return longer_ms - taken_up_ms, cost + _FILLED_WAIT_WEIGHT * taken_up_ms


@compiled
def _may_make_calls(inserter: Inserter, first: int, end: int) -> bool:
    """Say whether the trip in these rows, with the trial option, is short enough or on a line."""
    area = inserter.area
    option = inserter.trial[0]
    if end - first + option.is_new_on + option.is_new_off <= area.most_calls:
        return True
    nodes = inserter.trial_nodes
    count = 0
    for row in range(first, end + 1):
        if option.is_new_on and row == option.on:
            nodes[count] = area.pickups[inserter.need[0].crowd].node
            count += 1
        if option.is_new_off and row == option.off:
            nodes[count] = area.drop_offs[option.drop_off].node
            count += 1
        if row < end:
            nodes[count] = inserter.routes.calls[row].node
            count += 1
    for line in range(len(area.first_line_node) - 1):
        found = 0
        for row in range(area.first_line_node[line], area.first_line_node[line + 1]):
            found += found < count and area.line_nodes[row] == nodes[found]
        if found == count:
            return True
    return False


@compiled
def _take_best(inserter: Inserter) -> None:
    area = inserter.area
    routes = inserter.routes
    option = inserter.best[0]
    need = inserter.need[0]
    route = routes.vehicles[option.vehicle]
    drop_off = area.drop_offs[option.drop_off]
    if option.is_new_off:
        insert_call(routes, option.vehicle, option.off, drop_off.node)
    if option.is_new_on:
        insert_call(routes, option.vehicle, option.on, area.pickups[need.crowd].node)
    row = option.vehicle * routes.size
    end = row + route.rides
    while row < end and (
        routes.rides[row].crowd != need.crowd or routes.rides[row].on != option.on
    ):
        row += 1
    ride = routes.rides[row]
    if row == end:
        ride.crowd = need.crowd
        ride.drop_off = option.drop_off
        ride.on = option.on
        ride.off = option.off + option.is_new_on
        ride.people = 0
        route.rides += 1
    ride.people += option.people
    need.people -= option.people
    inserter.room[drop_off.node] -= option.people
    update_duty(area, routes, inserter.duties, option.vehicle)
