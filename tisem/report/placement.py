"""Where each link's ends are drawn: at their coordinates, or in a schematic if there are none."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from tisem.core.arrays import Floats
from tisem.schemas.kinds.common.results import Route
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.records import Scenario

_MOST_LINKS_AROUND, _LEAST_REACH_DEGREES = 12_000, 0.01
_PIVOTS = 60
_MOST_NODES_REFINED = 400
_REFINEMENTS = 150


@dataclass(frozen=True)
class Placement:
    ends: dict[str, tuple[str, str]]  # the nodes of each link that can be drawn
    positions: dict[str, complex]  # east and north, in any one unit
    to_scale: bool
    bends: dict[str, list[complex]] = field(default_factory=dict)  # by link

    def line(self, link_id: str) -> list[complex]:
        start, end = self.ends[link_id]
        return [self.positions[start], *self.bends.get(link_id, ()), self.positions[end]]


def place(scenario: Scenario, routes: Sequence[Route], marked: Iterable[str] = ()) -> Placement:
    driven = {link_id for route in routes for link_id in route.links}
    links = _worth_drawing(scenario, {*driven, *map(scenario.links.road_id, driven), *marked})
    ends, (positions, bends) = _link_ends(scenario, links, routes), _coordinates(scenario, links)
    if all(
        node in positions for route in routes for link_id in route.links for node in ends[link_id]
    ):
        drawn = {
            link_id: pair for link_id, pair in ends.items() if all(n in positions for n in pair)
        }
        return Placement(drawn, positions, to_scale=True, bends=bends)
    return Placement(ends, _schematic(ends, ends[routes[0].links[0]][0]), to_scale=False)


def _worth_drawing(scenario: Scenario, needed: set[str]) -> Sequence[Link]:
    """Of a large network, those and the fastest roads around them."""
    links, rows = scenario.links, [scenario.links.row_of[link_id] for link_id in needed]
    if len(links) <= _MOST_LINKS_AROUND:
        return links
    starts = np.append(scenario.nodes.points(links.junctions), np.nan)[links.ends[0]]
    if np.isnan(starts[rows]).any():
        return links
    middle = starts[rows].mean()
    is_near = abs(starts - middle) <= 2 * abs(starts[rows] - middle).max() + _LEAST_REACH_DEGREES
    is_near[[links.row_of[copy] for copy in links.copies]] = False
    near = np.flatnonzero(is_near)
    fastest = near[np.argsort(-links.column("speed_kmh")[near, 1], kind="stable")]
    return [links[row] for row in sorted({*rows, *fastest[:_MOST_LINKS_AROUND].tolist()})]


def _coordinates(
    scenario: Scenario, links: Sequence[Link]
) -> tuple[dict[str, complex], dict[str, list[complex]]]:
    """The nodes' positions, and the points between each link's nodes."""
    ends = dict.fromkeys(end for link in links for end in (link.from_node, link.to_node))
    nodes = list(filter(None, map(scenario.nodes.by_id.get, ends)))
    earthly = {n.id: (n.lon, n.lat) for n in nodes if n.lon is not None and n.lat is not None}
    if not earthly:
        flat = ((n.id, n.x, n.y) for n in nodes)
        return {name: complex(x, y) for name, x, y in flat if x is not None and y is not None}, {}
    from_lon, at_lat = next(iter(earthly.values()))
    squeeze = math.cos(math.radians(at_lat))

    def flattened(lon: float, lat: float) -> complex:
        return complex(((lon - from_lon + 180) % 360) * squeeze, lat)

    return (
        {name: flattened(*point) for name, point in earthly.items()},
        {m.id: [flattened(*point) for point in m.geometry] for m in links if m.geometry},
    )


def _link_ends(
    scenario: Scenario, links: Sequence[Link], routes: Sequence[Route]
) -> dict[str, tuple[str, str]]:
    """Where links name no nodes, the routes show which of them meet."""
    driven = {link_id for route in routes for link_id in route.links}
    # No id holds a NUL, so made-up names cannot clash with the user's.
    ends = {
        link.id: (link.from_node or f"\0from {link.id}", link.to_node or f"\0to {link.id}")
        for link in links
        if link.id in driven or (link.from_node and link.to_node)
    }
    same = DisjointSet(node for pair in ends.values() for node in pair)
    unnamed = {node for node in same if node.startswith("\0")}
    venues = {each.id: each.from_node or "" for each in scenario.destinations}
    for route in routes:
        meetings = [(ends[a][1], ends[b][0]) for a, b in pairwise(route.links)]
        meetings += [(ends[route.links[0]][0], f"\0venue {venues[route.destination]}")]
        meetings += [(ends[route.links[-1]][1], f"\0destination {route.destination}")]
        for first, second in meetings:
            if first in unnamed or second in unnamed:
                same.add(second)
                same.merge(first, second)
    name_of = {node: name for group in same.subsets() for name in [max(group)] for node in group}
    return {link_id: (name_of[start], name_of[end]) for link_id, (start, end) in ends.items()}


def _schematic(ends: dict[str, tuple[str, str]], venue: str) -> dict[str, complex]:
    """Nodes as far apart as the links between them are many, with the venue on the left."""
    number = {
        node: n
        for n, node in enumerate(dict.fromkeys(node for pair in ends.values() for node in pair))
    }
    count = len(number)
    edges = np.array([[number[node] for node in pair] for pair in ends.values()]).T
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), (count, count)).tocsr()
    refined = count <= _MOST_NODES_REFINED
    pivots = (
        np.arange(count)
        if refined
        else np.random.default_rng(0).choice(count, _PIVOTS, replace=False)
    )
    hops = shortest_path(graph, directed=False, unweighted=True, indices=pivots)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    points = _scaled_classically(hops)
    if refined:
        points = _refined(points, hops)
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))  # The long axis lies flat.
    points *= -1 if points[number[venue]].real > 0 else 1
    return dict(zip(number, points.tolist(), strict=True))


def _scaled_classically(hops: Floats) -> np.ndarray:
    """Pivot MDS (Brandes and Pich)."""
    squared = hops**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1, keepdims=True) + squared.mean()
    _, spread, axes = np.linalg.svd(centred, full_matrices=False)
    flat = axes[:2] * np.sqrt(spread[:2, None])
    return flat[0] + 1j * flat[-1]


def _refined(points: np.ndarray, hops: Floats) -> np.ndarray:
    """Stress majorisation: each node moves to where the others would have it."""
    rng = np.random.default_rng(0)
    points = points + 0.01 * (
        rng.random(len(points)) + 1j * rng.random(len(points))
    )  # Parts twins.
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(_REFINEMENTS):
        away = points[:, None] - points
        wished = points + hops * away / np.maximum(np.abs(away), 1e-9)
        points = (
            points + (weights * wished).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-9)
        ) / 2
    return points
