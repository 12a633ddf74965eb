"""A scenario's roads, where they come from a stored network or have places on them."""

import json
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any

from tisem.schemas.documents.faults import Fault, InvalidInputError, pointer, refuse_any
from tisem.schemas.documents.fields import Fields, loaded_members
from tisem.schemas.scenario.checks import copy_faults, repeated_ids
from tisem.schemas.scenario.places import with_places
from tisem.schemas.scenario.roads import Roads, StoredNetwork

ROAD_FIELDS = ("links", "nodes", "banned_turns", "places", "landmarks", "window_h", "attribution")

_NOT_LOOKED_UP = (
    "Only a server can look up a stored network, and only one for a request. Send this to the "
    "server that holds it, or give the links and nodes."
)


def roads_of(loaded: Fields, network: Any) -> Roads:
    """Raises InvalidInputError."""
    own = {name: loaded[name] for name in ROAD_FIELDS if name in loaded}
    if network is None:
        return _joined(Roads(), own)
    if not isinstance(network, StoredNetwork):
        raise InvalidInputError([Fault("/network", _NOT_LOOKED_UP)])
    return _joined_again(network.roads, json.dumps(own)) if own else network.roads


@lru_cache(maxsize=4)
def _joined_again(stored: Roads, own_json: str) -> Roads:
    """The requests about one event all bring the same places."""
    return _joined(stored, json.loads(own_json))


def _joined(stored: Roads, own: Fields) -> Roads:
    roads = stored.changed_by(own)
    repeats = repeated_ids(own, "links", "nodes", "places")
    refuse_any(
        chain(
            repeats,
            copy_faults(own, roads.links.row_of),
            roads.connectivity.turn_faults(own) if own.get("banned_turns") else (),
            _clashes(roads, own),
        )
    )
    return with_places(roads, own["places"]) if own.get("places") else roads


def _clashes(roads: Roads, own: Fields) -> Iterator[Fault]:
    for index, place in loaded_members(own, "places"):
        if place["id"] in roads.nodes.row_of:
            yield Fault(pointer("places", index, "id"), f"A node has the id {place['id']!r} too.")
