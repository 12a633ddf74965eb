"""What vehicles would do on a network if its rows had prices, and no limits.

At a temperature of 0 each takes its cheapest path. Above that they spread over all paths that are
nearly as cheap, so that the cost is a smooth function of the prices.
"""

import math
from typing import NamedTuple

from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.lagrangian.network import SINK, Network
from tisem.shuttles.engine.tables.arrays import Floats, Ints, Table
from tisem.shuttles.engine.tables.randomness import uniform

# A path that is dearer than the best by this many temperatures takes no vehicles.
_OUT_OF_REACH = 16.0
_FEWEST_VEHICLES = 1e-7


class NodeValue:
    cost: float  # of the cheapest path from here
    soft_cost: float  # less what the choice among many is worth
    vehicles: float


class Pricing(NamedTuple):
    prices: Floats  # by row
    use: Floats  # by row
    nodes: Table[NodeValue]
    arc_shares: Floats  # of the vehicles at its tail


@compiled
def spread_vehicles(network: Network, pricing: Pricing, temperature: float) -> None:
    """Fill in the nodes' costs and vehicles, and the rows' use."""
    nodes = pricing.nodes
    for node in range(len(nodes) - 1, SINK, -1):
        _value_node(network, pricing, node, temperature)
    for row in range(len(pricing.use)):
        pricing.use[row] = 0.0
    for group in range(len(network.sources)):
        nodes[network.sources[group].node].vehicles = network.sources[group].vehicles
    for node in range(SINK + 1, len(nodes)):
        at_node = nodes[node].vehicles
        if at_node < _FEWEST_VEHICLES:
            continue
        for number in range(network.first_arc[node], network.first_arc[node + 1]):
            vehicles = at_node * pricing.arc_shares[number]
            if vehicles > 0:
                arc = network.arcs[number]
                nodes[arc.head].vehicles += vehicles
                for index in range(arc.first_entry, arc.end_entry):
                    entry = network.entries[index]
                    pricing.use[entry.row] += vehicles * entry.amount


@compiled
def _value_node(network: Network, pricing: Pricing, node: int, temperature: float) -> None:
    """Work out a node's costs, and each arc's share of its vehicles, from those of later nodes."""
    shares = pricing.arc_shares  # which first holds each arc's soft cost
    first = network.first_arc[node]
    end = network.first_arc[node + 1]
    least = softest = math.inf
    for number in range(first, end):
        arc = network.arcs[number]
        cost = 0.0
        for index in range(arc.first_entry, arc.end_entry):
            entry = network.entries[index]
            cost += entry.amount * pricing.prices[entry.row]
        head = pricing.nodes[arc.head]
        shares[number] = soft_cost = cost + head.soft_cost
        least = min(least, cost + head.cost)
        softest = min(softest, soft_cost)
    weights = 0.0
    out_of_reach = _OUT_OF_REACH * temperature
    for number in range(first, end):
        excess = shares[number] - softest
        weight = 0.0
        if excess < out_of_reach:
            weight = math.exp(-excess / temperature) if excess else 1.0
        shares[number] = weight
        weights += weight
    if weights > 1:
        softest -= temperature * math.log(weights)
        scale = 1 / weights
        for number in range(first, end):
            shares[number] *= scale
    value = pricing.nodes[node]
    value.cost = least
    value.soft_cost = softest
    value.vehicles = 0.0


@compiled
def draw_paths(network: Network, pricing: Pricing, rng: Ints, each: int, is_drawn: Ints) -> None:
    """Mark the arcs of so many paths for each vehicle, as `spread_vehicles` last spread them."""
    for group in range(len(network.sources)):
        for _ in range(each * network.sources[group].vehicles):
            node = network.sources[group].node
            while node != SINK:
                arc = network.first_arc[node]
                left = uniform(rng)
                while left > pricing.arc_shares[arc] and arc + 1 < network.first_arc[node + 1]:
                    left -= pricing.arc_shares[arc]
                    arc += 1
                is_drawn[arc] = 1
                node = network.arcs[arc].head
