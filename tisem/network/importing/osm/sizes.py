"""Whether the bus is within a way's or a node's limits of size and weight."""

import math
from collections.abc import Callable
from typing import NamedTuple

from tisem.network.importing.osm import values
from tisem.network.importing.osm.tagged import Tagged


class Limit(NamedTuple):
    keys: tuple[str, ...]
    read: Callable[[str], float]
    size: str  # of the bus
    flag: str


class Fit(NamedTuple):
    why_not: str = ""
    is_local: bool = False  # It is too large, but may go there for access.


_LIMITS = (
    Limit(
        ("maxheight", "maxheight:physical", "maxheight:legal"),
        values.metres,
        "height_m",
        "height-m",
    ),
    Limit(("maxweight", "maxweightrating", "maxgcweight"), values.tonnes, "weight_t", "weight-t"),
    Limit(
        ("maxaxleload", "maxaxleweight", "maxbogieweight"), values.tonnes, "axle_load_t", "weight-t"
    ),
    Limit(("maxlength",), values.metres, "length_m", "length-m"),
    Limit(("maxwidth", "maxwidth:physical"), values.metres, "width_m", "width-m"),
)
_STARTS = tuple(key for limit in _LIMITS for key in limit.keys)


def fit(part: Tagged, direction: str) -> Fit:
    is_local = False
    for limit in _LIMITS if any(key.startswith(_STARTS) for key in part.tags) else ():
        size = getattr(part.options.bus, limit.size)
        for key in limit.keys:
            for_all, for_access = _most(part, key, direction, limit.read, size)
            if for_access < size:
                return Fit(f"{limit.keys[0]} is below the bus's {size:g} (see --{limit.flag})")
            is_local |= for_all < size
    return Fit(is_local=is_local)


def _most(
    part: Tagged, key: str, direction: str, read: Callable[[str], float], size: float
) -> tuple[float, float]:
    """The limit for any bus, and for one that is bound there."""

    def best_lane(text: str) -> float:
        return max(read(lane) if lane.strip() else math.inf for lane in text.split("|"))

    own = [f"{key}:{mode}{way}" for mode in part.modes[:2] for way in (f":{direction}", "")]
    keys = [*own, f"{key}:{direction}", key]
    most = part.first(keys, read) or math.inf
    most = min(most, part.first([f"{key}:lanes:{direction}", f"{key}:lanes"], best_lane) or most)
    for_access = most
    for limit, when in (rule for each in keys for rule in part.conditional(each, read)):
        users = set(when.replace(";", " ").replace(",", " ").split())
        if not when or users & {*part.modes[:2]}:
            most = for_access = limit
        elif "destination" in users:
            for_access = limit
        elif limit < size and users.isdisjoint(("delivery", "hgv", "trailer", "agricultural")):
            part.note("A limit that holds only at times is kept at all times")
            most = for_access = min(most, limit)
    return most, for_access
