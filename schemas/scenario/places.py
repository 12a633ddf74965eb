"""Join places to the roads: each cuts the nearest road in two, or lies at one of its junctions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, refuse_any
from tisem.schemas.documents.fields import Fields
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.kerbs import SAME_SPOT_M, Kerbs
from tisem.schemas.scenario.link_table import Links
from tisem.schemas.scenario.parts import Link
from tisem.schemas.scenario.records import Notice
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.scenario.segments import Spot

_NO_ROADS = (
    "There is no road that a bus can both reach and leave, and stop on, with lon and lat at its "
    "nodes, so a place has nothing to join."
)


@dataclass(frozen=True)
class _Cut:
    spot: Spot
    node: str


def with_places(roads: Roads, places: Sequence[Fields]) -> Roads:
    """Raises InvalidInputError for each place that has no road in reach."""
    kerbs = Kerbs(roads)
    if not kerbs.exist:
        raise InvalidInputError([Fault("/places", _NO_ROADS)])
    spots = list(map(kerbs.nearest, places))
    refuse_any(
        Fault(pointer("places", index), detail)
        for index, (place, near) in enumerate(zip(places, spots, strict=True))
        if (detail := _why_out_of_reach(place, near[0], kerbs))
    )
    nodes, added, cuts, warnings = [], list[Link](), defaultdict(list), list[Notice]()
    for place, (nearest, *others) in zip(places, spots, strict=True):
        nodes.append({**place, "lon": nearest.lon, "lat": nearest.lat})
        warnings += kerbs.warnings(place, nearest)
        if junction := _junction_at(nearest):
            nodes[-1]["through"] = False
            added += _kerbs(place["id"], junction, nearest.link, roads)
        else:
            for spot in (nearest, *(s for s in others if _is_same_street(s.link, nearest.link))):
                cuts[spot.link.id].append(_Cut(spot, place["id"]))
    parts = [list(_parts(roads, own[0].spot.link, own)) for own in cuts.values()]
    new = [*added, *(part for own in parts for part in own)]
    links, in_place_of = roads.links.with_links(
        Links.of(map(vars, new)), [(link.part_of or link).id for link in new]
    )
    return replace(
        roads,
        links=links,
        nodes=roads.nodes.with_nodes(nodes),
        banned_turns=roads.banned_turns.carried_over(links, in_place_of).with_more(
            _turns_at(parts)
        ),
        known_round_trip_links=None,
        warnings=warnings,
    )


def _why_out_of_reach(place: Fields, spot: Spot, kerbs: Kerbs) -> str | None:
    name, limit = f"Place {place['id']!r}", f"{limits.PLACE_TO_ROAD_M} m"
    if spot.distance_m > limits.PLACE_TO_ROAD_M:
        return (
            f"{name} is {spot.distance_m:,.0f} m from the nearest road that a bus can both reach "
            f"and leave, and stop on; the limit is {limit}."
        )
    if kerbs.is_across_water(place, spot):
        return f"{name} is across water from every road within {limit} where a bus can stop."
    return None


def _junction_at(spot: Spot) -> str | None:
    if spot.along_m <= SAME_SPOT_M:
        return spot.link.from_node
    return spot.link.to_node if spot.line_m - spot.along_m <= SAME_SPOT_M else None


def _is_same_street(one: Link, other: Link) -> bool:
    return {one.from_node, one.to_node} == {other.from_node, other.to_node}


def _free_id(wanted: str, roads: Roads) -> str:
    while wanted in roads.links.row_of:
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
        *((cut.node, cut.spot.along_m / cut.spot.line_m, cut.spot.segment) for cut in cuts),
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


def _turns_at(parts: list[list[Link]]) -> Iterator[tuple[str, str]]:
    """They are banned, so that a bus that only passes a place does not turn there."""
    passing = defaultdict(list)
    for own in parts:
        for before, after in pairwise(own):
            passing[before.to_node].append((before.id, after.id))
    for turns in passing.values():
        yield from ((one[0], other[1]) for one, other in product(turns, turns) if one != other)
