"""The Lagrangian heuristic: in turn, each vehicle takes the path that best suits all the others'.

A row charges its price, and more the fuller it is. Prices follow what is over or short, and a row
that stays overfull gains a toll as well. This is the method of multipliers, with shortest paths.
"""

import math
from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.lagrangian.network import SINK, Network, Source
from tisem.shuttles.engine.tables.arrays import NONE, Ints, Table
from tisem.shuttles.engine.tables.randomness import below, tolerated, uniform
from tisem.shuttles.engine.tables.roster import copy_numbers

_ROUNDING = 1e-6


class RowState:
    excess: float  # of its use over its limit
    price: float
    penalty: float  # how fast its charge grows with the excess
    half_inverse: float  # 1 / (2·penalty), to save a division
    toll: float
    severity: float  # what any excess at all adds to the sum by which rosters are compared


class Settings:
    """Amounts are in the unit of the prices, in which a usual load is worth about 1."""

    price_step: float
    toll_step: float
    toll_decay: float
    noise: float  # on each arc, to choose among paths that are nearly as good
    temperature: float
    trip_cost: float  # so that no trip is made for nothing
    turns_per_update: int  # of the prices


class Status:
    least_excess: float  # of all rows together, when `best_vehicles` was written
    turns: int


class Label:
    """The best path to a node."""

    cost: float
    arc: int
    trip: int  # its last arc that is a trip, or NONE


class PathSearch(NamedTuple):
    settings: Table[Settings]  # These two have one row each.
    status: Table[Status]
    rows: Table[RowState]
    labels: Table[Label]  # by node
    vehicles: Ints  # by arc
    best_vehicles: Ints
    old_path: Ints
    new_path: Ints
    group_of: Ints  # by vehicle, in the order of their turns
    rng: Ints


@compiled
def reroute_vehicles(network: Network, search: PathSearch, turns: int) -> None:
    """Let so many vehicles take a new path, one after another. Stop once no row is overfull."""
    settings = search.settings[0]
    status = search.status[0]
    vehicle_count = len(search.group_of)
    for _ in range(turns):
        source = network.sources[search.group_of[status.turns % vehicle_count]]
        is_first_lap = status.turns < vehicle_count
        old_length = _draw_used_path(network, search, source.node, is_first_lap)
        change = _move_vehicles(network, search, search.old_path, old_length, -1)
        new_length = _find_best_path(network, search, source)
        change += _move_vehicles(network, search, search.new_path, new_length, 1)
        if change > tolerated(search.rng, settings.temperature):
            _move_vehicles(network, search, search.new_path, new_length, -1)
            _move_vehicles(network, search, search.old_path, old_length, 1)
        status.turns += 1
        excess = _total_excess(search.rows)
        if excess < status.least_excess:
            status.least_excess = excess
            copy_numbers(search.vehicles, search.best_vehicles)
        if not excess:
            return
        if not is_first_lap and status.turns % settings.turns_per_update == 0:
            _update_prices(search.rows, settings)


@compiled
def _charge(row: RowState, excess: float) -> float:
    """Return what a row would charge in all, with so much excess."""
    marginal = max(0.0, row.price + row.penalty * excess)
    return marginal * marginal * row.half_inverse + row.toll * (excess + 0.5) * (excess > _ROUNDING)


@compiled
def _total_excess(rows: Table[RowState]) -> float:
    total = 0.0
    for number in range(len(rows)):
        if rows[number].excess > _ROUNDING:
            total += rows[number].excess + rows[number].severity
    return total


@compiled
def _update_prices(rows: Table[RowState], settings: Settings) -> None:
    for number in range(len(rows)):
        row = rows[number]
        row.price = max(0.0, row.price + settings.price_step * row.penalty * row.excess)
        is_over = row.excess > _ROUNDING
        row.toll = row.toll + settings.toll_step if is_over else row.toll * settings.toll_decay


@compiled
def _move_vehicles(
    network: Network, search: PathSearch, path: Ints, length: int, vehicles: int
) -> float:
    """Put vehicles on a path, or take them off, and return the change in all charges."""
    change = 0.0
    for step in range(length):
        arc = network.arcs[path[step]]
        search.vehicles[path[step]] += vehicles
        if arc.is_trip:
            change += vehicles * search.settings[0].trip_cost
        for index in range(arc.first_entry, arc.end_entry):
            entry = network.entries[index]
            row = search.rows[entry.row]
            change -= _charge(row, row.excess)
            row.excess += vehicles * entry.amount
            change += _charge(row, row.excess)
    return change


@compiled
def _draw_used_path(network: Network, search: PathSearch, node: int, prefers_idle: bool) -> int:
    """Write one vehicle's path to `old_path`, and return its length.

    Vehicles of a type that meet at a node are alike, so the path goes on with any one of them.
    """
    for arc in range(network.first_arc[node], network.first_arc[node + 1]):
        if prefers_idle and network.arcs[arc].head == SINK and search.vehicles[arc]:
            search.old_path[0] = arc
            return 1
    length = 0
    while node != SINK:
        leaving = 0
        for arc in range(network.first_arc[node], network.first_arc[node + 1]):
            leaving += search.vehicles[arc]
        arc = network.first_arc[node]
        rank = below(search.rng, leaving)
        while rank >= search.vehicles[arc]:
            rank -= search.vehicles[arc]
            arc += 1
        search.old_path[length] = arc
        length += 1
        node = int(network.arcs[arc].head)
    return length


@compiled
def _count_own_trips(network: Network, search: PathSearch, trip: int, sign: float) -> None:
    """Add a path's earlier trips to the rows, as they lower what one more for a crowd is worth."""
    while trip != NONE:
        arc = network.arcs[trip]
        for index in range(arc.first_entry, arc.end_entry):
            entry = network.entries[index]
            search.rows[entry.row].excess += sign * entry.amount
        trip = search.labels[arc.tail].trip


@compiled
def _find_best_path(network: Network, search: PathSearch, source: Source) -> int:
    """Write the cheapest path from a source to `new_path`, end first, and return its length."""
    labels = search.labels
    for node in range(source.first_node, source.end_node):
        labels[node].cost = math.inf
    labels[SINK].cost = math.inf
    labels[source.node].cost = 0.0
    labels[source.node].trip = NONE
    for node in range(source.node, source.end_node):
        if labels[node].cost < math.inf:
            _extend_label(network, search, node)
    node = SINK
    length = 0
    while node != source.node:
        search.new_path[length] = labels[node].arc
        length += 1
        node = int(network.arcs[labels[node].arc].tail)
    return length


@compiled
def _extend_label(network: Network, search: PathSearch, node: int) -> None:
    """Offer the best path to a node, with each of its arcs, to the nodes that those lead to."""
    settings = search.settings[0]
    here = search.labels[node]
    first = network.first_arc[node]
    is_trip = network.arcs[first].is_trip  # If one arc from a node is a trip, all are.
    if is_trip:
        _count_own_trips(network, search, here.trip, 1.0)
    for number in range(first, network.first_arc[node + 1]):
        arc = network.arcs[number]
        cost = here.cost
        if is_trip:
            cost += settings.trip_cost + settings.noise * (uniform(search.rng) - 0.5)
        for index in range(arc.first_entry, arc.end_entry):
            entry = network.entries[index]
            row = search.rows[entry.row]
            cost += _charge(row, row.excess + entry.amount) - _charge(row, row.excess)
        there = search.labels[arc.head]
        if cost < there.cost:
            there.cost = cost
            there.arc = number
            there.trip = number if is_trip else here.trip
    if is_trip:
        _count_own_trips(network, search, here.trip, -1.0)
