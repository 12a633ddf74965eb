"""Whole vehicles on a network. In turn, each takes the duty that best suits all the others'.

A row charges its price, and more the fuller it is. Prices follow what is over or short, and a row
that stays overfull gains a toll as well. This is the method of multipliers, with shortest paths.
"""

import math
from typing import NamedTuple

from tisem.shuttles.engine.arrays import NONE, Ints, Table
from tisem.shuttles.engine.chance import below, tolerated, uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.network import SINK, Network, Source

_ROUNDING = 1e-6


class Pressure:
    """On a row."""

    excess: float  # of its use over its limit
    price: float
    firmness: float  # how fast its charge grows with the excess
    give: float  # 1 / (2·firmness), to save a division
    toll: float
    severity: float  # what any excess at all adds to the sum by which rosters are compared


class Manner:
    """Amounts are in the unit of the prices, in which a usual load is worth about 1."""

    price_step: float
    toll_step: float
    toll_decay: float
    noise: float  # on each arc, to choose among duties that are nearly as good
    temperature: float
    trip_cost: float  # so that no trip is made for nothing
    turns_per_review: int  # of the prices


class Outcome:
    least_excess: float  # of all rows together, when `best_vehicles` was written
    turns: int


class Label:
    """The best path to a node."""

    cost: float
    arc: int
    trip: int  # the last arc that is one


class Negotiation(NamedTuple):
    manner: Table[Manner]
    outcome: Table[Outcome]
    pressures: Table[Pressure]
    labels: Table[Label]
    vehicles: Ints  # by arc
    best_vehicles: Ints
    old_path: Ints
    new_path: Ints
    group_of: Ints  # by vehicle
    rng: Ints


@compiled
def negotiate(network: Network, talks: Negotiation, turns: int) -> None:
    """It stops early once no row is overfull."""
    manner, outcome, rng = talks.manner[0], talks.outcome[0], talks.rng
    for _ in range(turns):
        source = network.sources[talks.group_of[below(rng, len(talks.group_of))]]
        old = _some_path(network, talks, source.node)
        change = _shift(network, talks, talks.old_path, old, -1)
        new = _best_path(network, talks, source)
        change += _shift(network, talks, talks.new_path, new, 1)
        if change > tolerated(rng, manner.temperature):
            _shift(network, talks, talks.new_path, new, -1)
            _shift(network, talks, talks.old_path, old, 1)
        outcome.turns += 1
        if _note_excess(talks) == 0:
            return
        # Prices stay as they are until most vehicles have had a turn.
        if outcome.turns > 2 * len(talks.group_of) and outcome.turns % manner.turns_per_review == 0:
            _review_prices(talks.pressures, manner)


@compiled
def _charge(row: Pressure, excess: float) -> float:
    pressure = max(0.0, row.price + row.firmness * excess)
    return pressure * pressure * row.give + row.toll * (excess + 0.5) * (excess > _ROUNDING)


@compiled
def _note_excess(talks: Negotiation) -> float:
    excess = 0.0
    for row in range(len(talks.pressures)):
        if talks.pressures[row].excess > _ROUNDING:
            excess += talks.pressures[row].excess + talks.pressures[row].severity
    if excess < talks.outcome[0].least_excess:
        talks.outcome[0].least_excess = excess
        for arc in range(len(talks.vehicles)):
            talks.best_vehicles[arc] = talks.vehicles[arc]
    return excess


@compiled
def _review_prices(pressures: Table[Pressure], manner: Manner) -> None:
    for number in range(len(pressures)):
        row = pressures[number]
        row.price = max(0.0, row.price + manner.price_step * row.firmness * row.excess)
        is_over = row.excess > _ROUNDING
        row.toll = row.toll + manner.toll_step if is_over else row.toll * manner.toll_decay


@compiled
def _shift(network: Network, talks: Negotiation, path: Ints, length: int, vehicles: int) -> float:
    """Put vehicles on a path, or take them off. Returns the change in all charges."""
    change = 0.0
    for index in range(length):
        arc = network.arcs[path[index]]
        talks.vehicles[path[index]] += vehicles
        change += vehicles * arc.is_trip * talks.manner[0].trip_cost
        for number in range(arc.first_entry, arc.end_entry):
            entry = network.entries[number]
            row = talks.pressures[entry.row]
            change -= _charge(row, row.excess)
            row.excess += vehicles * entry.amount
            change += _charge(row, row.excess)
    return change


@compiled
def _some_path(network: Network, talks: Negotiation, node: int) -> int:
    """Vehicles of a type that meet at a node are alike, so it goes on with any one of them."""
    length = 0
    while node != SINK:
        first, leaving = network.first_arc[node], 0
        for arc in range(first, network.first_arc[node + 1]):
            leaving += talks.vehicles[arc]
        arc, pick = first, below(talks.rng, leaving)
        while pick >= talks.vehicles[arc]:
            arc, pick = arc + 1, pick - talks.vehicles[arc]
        talks.old_path[length], length, node = arc, length + 1, int(network.arcs[arc].head)
    return length


@compiled
def _count_own_trips(network: Network, talks: Negotiation, trip: int, sign: float) -> None:
    """A path's earlier trips lower what one more for the same crowd is worth."""
    while trip != NONE:
        arc = network.arcs[trip]
        for number in range(arc.first_entry, arc.end_entry):
            entry = network.entries[number]
            talks.pressures[entry.row].excess += sign * entry.amount
        trip = talks.labels[arc.tail].trip


@compiled
def _best_path(network: Network, talks: Negotiation, source: Source) -> int:
    """Writes `new_path`, from its end, and returns its length."""
    arcs, labels, manner = network.arcs, talks.labels, talks.manner[0]
    for node in range(source.first_node, source.end_node):
        labels[node].cost = math.inf
    labels[SINK].cost, labels[source.node].cost, labels[source.node].trip = math.inf, 0.0, NONE
    for node in range(source.node, source.end_node):
        here, first = labels[node], network.first_arc[node]
        if here.cost == math.inf:
            continue
        is_trip = arcs[first].is_trip  # if one is, all from this node are
        _count_own_trips(network, talks, here.trip if is_trip else NONE, 1.0)
        for number in range(first, network.first_arc[node + 1]):
            arc, cost = arcs[number], here.cost
            if is_trip:
                cost += manner.trip_cost + manner.noise * (uniform(talks.rng) - 0.5)
            for index in range(arc.first_entry, arc.end_entry):
                entry = network.entries[index]
                row = talks.pressures[entry.row]
                cost += _charge(row, row.excess + entry.amount) - _charge(row, row.excess)
            there = labels[arc.head]
            if cost < there.cost:
                there.cost, there.arc, there.trip = cost, number, number if is_trip else here.trip
        _count_own_trips(network, talks, here.trip if is_trip else NONE, -1.0)
    node, length = SINK, 0
    while node != source.node:
        talks.new_path[length], length = labels[node].arc, length + 1
        node = int(arcs[labels[node].arc].tail)
    return length
