"""Join places to the roads: each cuts the nearest road in two, or lies at one of its junctions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, refuse_any
from tisem.schemas.documents.fields import Fields
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.records import Link, Node
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.scenario.segments import Segments, Spot

# Within this distance, two lines are one street, and a point is at a junction.
_SAME_SPOT_M = 0.5
_NO_ROADS = (
    "There is no road that a bus can both reach and leave, with lon and lat at its nodes, so a "
    "place has nothing to join."
)


@dataclass(frozen=True)
class _Cut:
    spot: Spot
    node: Node


def with_places(roads: Roads, places: Sequence[Fields]) -> Roads:
    """Raises InvalidInputError for each place that is too far from a road."""
    segments = Segments(roads, round_trip_links(roads))
    if not segments.links:
        raise InvalidInputError([Fault("/places", _NO_ROADS)])
    spots = [segments.nearest(place["lon"], place["lat"], _SAME_SPOT_M) for place in places]
    refuse_any(
        Fault(
            pointer("places", index),
            f"Place {place['id']!r} is {near[0].distance_m:,.0f} m from the nearest road that a "
            f"bus can both reach and leave; the limit is {limits.PLACE_TO_ROAD_M} m.",
        )
        for index, (place, near) in enumerate(zip(places, spots, strict=True))
        if near[0].distance_m > limits.PLACE_TO_ROAD_M
    )
    nodes, links, cuts = dict(roads.nodes), dict(roads.links), defaultdict(list)
    for place, (nearest, *others) in zip(places, spots, strict=True):
        node = Node(**{**place, "lon": nearest.lon, "lat": nearest.lat})
        if junction := _junction_at(nearest):
            node = replace(node, through=False)
            links |= {link.id: link for link in _kerbs(node.id, junction, nearest.link, roads)}
        else:
            for spot in (nearest, *(s for s in others if _is_same_street(s.link, nearest.link))):
                cuts[spot.link.id].append(_Cut(spot, node))
        nodes[node.id] = node
    parts = {link_id: list(_parts(roads, links[link_id], own)) for link_id, own in cuts.items()}
    links = {part.id: part for link in links.values() for part in parts.get(link.id, [link])}
    return replace(roads, links=links, nodes=nodes, banned_turns=_banned_turns(roads, parts))


def round_trip_links(roads: Roads) -> list[Link]:
    """Those that a bus can reach from the main body of roads, and leave for it again.

    It may come on one link and go on a copy.
    """
    links, onward = list(roads.links.values()), roads.connectivity.onward
    number = {link.id: n for n, link in enumerate(links)}
    turns = [(n, number[after]) for n, link in enumerate(links) for after, _ in onward(link.id)]
    if not turns:
        return []
    graph = coo_array((np.ones(len(turns)), tuple(np.transpose(turns))), (len(links), len(links)))
    _, group = connected_components(graph, connection="strong")
    largest = np.flatnonzero(group == np.bincount(group).argmax())
    if len(largest) == 1:
        return []
    reached, left = (
        {links[n].copy_of or links[n].id for n in breadth_first_order(way.tocsr(), largest[0])[0]}
        for way in (graph, graph.T)
    )
    both = reached & left
    return [link for link in links if (link.copy_of or link.id) in both]


def _junction_at(spot: Spot) -> str | None:
    if spot.along_m <= _SAME_SPOT_M:
        return spot.link.from_node
    return spot.link.to_node if spot.line_m - spot.along_m <= _SAME_SPOT_M else None


def _is_same_street(one: Link, other: Link) -> bool:
    return {one.from_node, one.to_node} == {other.from_node, other.to_node}


def _free_id(wanted: str, roads: Roads) -> str:
    while wanted in roads.links:
        wanted += "'"
    return wanted


def _kerbs(place: str, junction: str, street: Link, roads: Roads) -> Iterator[Link]:
    """Links of no length, by which a place at a junction has all of its roads."""
    for way, ends in (("out", (place, junction)), ("in", (junction, place))):
        link_id = _free_id(f"{place}:{way}", roads)
        yield Link(link_id, 0, street.speed_kmh, None, *ends, name=street.name)


def _parts(roads: Roads, link: Link, cuts: list[_Cut]) -> Iterator[Link]:
    """Each has the link's whole capacity, and its share of the length, the delays and the tolls."""
    cuts = sorted(cuts, key=lambda cut: cut.spot.along_m)
    stops = [
        (link.from_node, 0.0, 0),
        *((cut.node.id, cut.spot.along_m / cut.spot.line_m, cut.spot.segment) for cut in cuts),
        (link.to_node, 1.0, len(link.geometry)),
    ]
    for number, ((start, begins, first), (end, ends, last)) in enumerate(pairwise(stops), start=1):
        share = ends - begins
        yield replace(
            link,
            id=_free_id(f"{link.id}:{number}", roads),
            from_node=start,
            to_node=end,
            length_km=link.length_km * share,
            signal_delay_h=Interval(*(hours * share for hours in link.signal_delay_h)),
            toll_delay_h=Interval(*(hours * share for hours in link.toll_delay_h)),
            tolls={bus: toll * share for bus, toll in link.tolls.items()},
            geometry=link.geometry[first:last],
            part_of=link,
        )


def _banned_turns(roads: Roads, parts: dict[str, list[Link]]) -> frozenset[tuple[str, str]]:
    """The old bans, and new ones so that a bus that only passes a place does not turn there."""
    first = {link_id: own[0].id for link_id, own in parts.items()}
    last = {link_id: own[-1].id for link_id, own in parts.items()}
    banned = {(last.get(a, a), first.get(b, b)) for a, b in roads.banned_turns}
    passing = defaultdict(list)
    for own in parts.values():
        for before, after in pairwise(own):
            passing[before.to_node].append((before.id, after.id))
    for turns in passing.values():
        banned |= {(one[0], other[1]) for one, other in product(turns, turns) if one != other}
    return frozenset(banned)
