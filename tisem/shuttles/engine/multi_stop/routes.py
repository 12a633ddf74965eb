"""Duties as *routes*: calls, and the rides between them, which a search can change one by one.

A trip ends wherever its vehicle drives on empty. Each vehicle has `size` rows of calls and as many
of rides, from `vehicle × size` on.
"""

from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.tables.arrays import IntCube, IntMatrix, Ints, Table


class Node:
    """A place where a route may call."""

    stand: int  # as the start of a drive
    goal: int  # as its end
    boarding_stop: int  # These two are NONE where there is always a bay.
    alighting_stop: int


class Pickup:
    """Where a crowd boards, and where it may be set down."""

    node: int
    first_drop_off: int
    end_drop_off: int
    uses_wheelchair: bool
    ready_ms: int
    leave_by_ms: int  # about when its rides must leave, to keep all its promises
    ms_per_person: float  # about what it takes to move one
    ruin_chance: float  # for each of its rides


class DropOff:
    node: int
    flow: int


class Area(NamedTuple):
    """What the search is told, beside the `Problem`."""

    nodes: Table[Node]
    pickups: Table[Pickup]  # by crowd
    drop_offs: Table[DropOff]
    neighbours: IntMatrix  # [crowd, rank], the nearest crowds, beginning with itself
    travel_ms: IntCube  # [bus, from, to], on unchanged roads. One more node stands for anywhere
    places: IntMatrix  # These three are [bus, crowd].
    boarding_ms: IntMatrix
    alighting_ms: IntMatrix
    first_line_node: Ints  # by line, and one more
    line_nodes: Ints
    most_calls: int  # of a trip on no line. With 0, such a trip has two calls and one crowd


class RouteCall:
    node: int
    seated: int  # These two are aboard as it leaves.
    wheelchairs: int
    boarding_ms: int
    alighting_ms: int
    first: int  # the row of the call at which its trip begins
    leg: int  # by which its trip drives on
    # From this call on, for estimating what a delay before it would cost:
    slack_ms: int  # the longest delay that makes nothing late, or later
    waits_ms: int  # the waits that would take a delay up
    boarders: int  # the people who board
    mark: int  # for one function's own use


class Ride:
    """Some people of a crowd, from the call in one row to that in another."""

    crowd: int
    drop_off: int
    on: int
    off: int
    people: int


class Route:
    bus: int
    start: int  # the node where its vehicle is at first
    calls: int
    rides: int
    finish_ms: int  # as the objective counts it, with nobody in the way
    slack_ms: int  # for more work after its last call


class Routes(NamedTuple):
    vehicles: Table[Route]
    calls: Table[RouteCall]
    rides: Table[Ride]
    size: int


@compiled
def copy_route(source: Routes, target: Routes, vehicle: int) -> None:
    route = source.vehicles[vehicle]
    target.vehicles[vehicle] = route
    base = vehicle * source.size
    for row in range(base, base + route.calls):
        target.calls[row] = source.calls[row]
    for row in range(base, base + route.rides):
        target.rides[row] = source.rides[row]


@compiled
def ends_a_trip(call: RouteCall) -> bool:
    return not (call.seated or call.wheelchairs)


@compiled
def insert_call(routes: Routes, vehicle: int, row: int, node: int) -> None:
    """Put a new call ahead of the one in that row."""
    route = routes.vehicles[vehicle]
    base = vehicle * routes.size
    for later in range(base + route.calls, row, -1):
        routes.calls[later] = routes.calls[later - 1]
    routes.calls[row].node = node
    route.calls += 1
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        ride.on += ride.on >= row
        ride.off += ride.off >= row


@compiled
def drop_needless_calls(routes: Routes, vehicle: int) -> None:
    """Remove calls that serve no ride, and join two in a row at one node on one trip."""
    route = routes.vehicles[vehicle]
    calls = routes.calls
    base = vehicle * routes.size
    # For now, `mark` says that a call is used, and `seated` how the rides aboard change there.
    for row in range(base, base + route.calls):
        calls[row].mark = calls[row].seated = 0
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        calls[ride.on].mark = calls[ride.off].mark = 1
        calls[ride.on].seated += 1
        calls[ride.off].seated -= 1
    end = base
    aboard = 0
    for row in range(base, base + route.calls):
        if calls[row].mark and not (aboard and calls[end - 1].node == calls[row].node):
            calls[end].node = calls[row].node
            end += 1
        aboard += calls[row].seated
        calls[row].mark = end - 1  # its new row
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        ride.on = calls[ride.on].mark
        ride.off = calls[ride.off].mark
    route.calls = end - base


@compiled
def count_riders(area: Area, routes: Routes, vehicle: int) -> None:
    """Work out from a route's rides who is aboard, how long calls take, and where trips begin."""
    route = routes.vehicles[vehicle]
    calls = routes.calls
    base = vehicle * routes.size
    for row in range(base, base + route.calls):
        call = calls[row]
        call.seated = call.wheelchairs = call.boarding_ms = call.alighting_ms = 0
    for number in range(base, base + route.rides):
        ride = routes.rides[number]
        on = calls[ride.on]
        off = calls[ride.off]
        on.boarding_ms = max(on.boarding_ms, area.boarding_ms[route.bus, ride.crowd])
        off.alighting_ms = max(off.alighting_ms, area.alighting_ms[route.bus, ride.crowd])
        for row in range(ride.on, ride.off):
            if area.pickups[ride.crowd].uses_wheelchair:
                calls[row].wheelchairs += ride.people
            else:
                calls[row].seated += ride.people
    first = base
    for row in range(base, base + route.calls):
        calls[row].first = first
        if ends_a_trip(calls[row]):
            first = row + 1
