"""What vehicles would do on a network if its rows had prices, and no limits.

At a temperature of 0 each takes its cheapest path. Above that they spread over all paths that are
nearly as cheap, so that the cost is a smooth function of the prices.
"""

import math
from typing import NamedTuple

from tisem.shuttles.engine.arrays import Floats, Ints, Table
from tisem.shuttles.engine.chance import uniform
from tisem.shuttles.engine.compiler.marks import compiled
from tisem.shuttles.engine.network import SINK, Network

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
    """Fills in the nodes' costs and vehicles, and the rows' use."""
    _value_nodes(network, pricing, temperature)
    arcs, entries, nodes = network.arcs, network.entries, pricing.nodes
    for row in range(len(pricing.use)):
        pricing.use[row] = 0.0
    for group in range(len(network.sources)):
        nodes[network.sources[group].node].vehicles = network.sources[group].vehicles
    for node in range(SINK + 1, len(nodes)):
        if nodes[node].vehicles < _FEWEST_VEHICLES:
            continue
        for number in range(network.first_arc[node], network.first_arc[node + 1]):
            vehicles = nodes[node].vehicles * pricing.arc_shares[number]
            if vehicles > 0:
                nodes[arcs[number].head].vehicles += vehicles
                for entry in range(arcs[number].first_entry, arcs[number].end_entry):
                    pricing.use[entries[entry].row] += vehicles * entries[entry].amount


@compiled
def _value_nodes(network: Network, pricing: Pricing, temperature: float) -> None:
    arcs, entries, nodes, shares = network.arcs, network.entries, pricing.nodes, pricing.arc_shares
    for node in range(len(nodes) - 1, SINK, -1):
        first, end = network.first_arc[node], network.first_arc[node + 1]
        least = softest = math.inf
        for number in range(first, end):
            arc, cost = arcs[number], 0.0
            for entry in range(arc.first_entry, arc.end_entry):
                cost += entries[entry].amount * pricing.prices[entries[entry].row]
            shares[number] = cost + nodes[arc.head].soft_cost
            least, softest = min(least, cost + nodes[arc.head].cost), min(softest, shares[number])
        weights = 0.0
        for number in range(first, end):
            excess = (shares[number] - softest) / temperature
            shares[number] = (
                math.exp(-excess) if 0 < excess < _OUT_OF_REACH else 1.0 * (excess == 0)
            )
            weights += shares[number]
        if weights > 1:
            softest -= temperature * math.log(weights)
            for number in range(first, end):
                shares[number] /= weights
        nodes[node].cost, nodes[node].soft_cost, nodes[node].vehicles = least, softest, 0.0


@compiled
def draw_paths(network: Network, pricing: Pricing, rng: Ints, each: int, is_drawn: Ints) -> None:
    """Marks the arcs of so many paths for each vehicle, as `spread_vehicles` last spread them."""
    for group in range(len(network.sources)):
        for _ in range(each * network.sources[group].vehicles):
            node = network.sources[group].node
            while node != SINK:
                arc, left = network.first_arc[node], uniform(rng)
                while left > pricing.arc_shares[arc] and arc + 1 < network.first_arc[node + 1]:
                    arc, left = arc + 1, left - pricing.arc_shares[arc]
                is_drawn[arc], node = 1, network.arcs[arc].head
