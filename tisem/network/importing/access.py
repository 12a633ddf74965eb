"""Whether a bus may drive a link, from who is allowed on it and from what kind of way it is."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from tisem.network.importing.records import BUS_USES
from tisem.network.importing.text import is_blank

_NOT_ROADS = {
    "track": r"rail(way|road)?s?|lightrail|tram(way|line)?s?|streetcar|subway|metro|underground"
    r"|monorail|funicular|lrt|train|narrow gauge|track|cable ?car|aerialway|gondola",
    "a ferry": r"ferry|ferries|boat|ship|waterway",
    "a footway": r"foot(way|path|bridge)?|sidewalk|crosswalk|crossing|pedestrian|steps|stairs"
    r"|walk(way|ing)?|path(way)?|trail|bridleway|platform|elevator|escalator",
    "a cycleway": r"cycle(way|path|track)?|bike(way|path|lane)?|bicycle",
}
_ROAD = re.compile(
    r"\b(bus(way)?|arterial|collector|freeway|motorway|expressway|highway|trunk|primary|secondary"
    r"|tertiary|residential|unclassified|service|ramp)\b"
)
_KIND_HEADING = re.compile(r"type|class|categ|kind|facility|highway|mode|func")
# These describe what runs along a road, or what it is called, and not the road itself.
_OTHER_HEADING = re.compile(
    r"^(ped|bike|bicycle|cycle|side|foot|park|crossing|ctrl|control|allowed|surface|juris|geom)"
    r"|^(?!.*(type|class|facility)).*(name|street|note|comment|desc|label)|(^|_)(id|ref)$"
)
# On track or water, "transit" is the train or the boat.
_VAGUE_USES = frozenset({"transit"})
_NAMES_OF_A_BUS = frozenset({"bus", "coach", "psv"})


@lru_cache(maxsize=4096)
def uses_in(cell: str) -> frozenset[str]:
    text = unicodedata.normalize("NFKC", cell).lower()
    return frozenset(word for word in re.findall(r"[\w+]+", text) if not is_blank(word))


class Access:
    """`groups` are a file's own names for sets of uses, which may hold other groups."""

    def __init__(self, admitted: tuple[str, ...], groups: Mapping[str, frozenset[str]]) -> None:
        self._admitted, self._chosen_by_user = set(admitted), admitted != BUS_USES
        if not self._chosen_by_user and any(_NAMES_OF_A_BUS & uses for uses in groups.values()):
            # A file that says where buses belong overrules our guess at what "auto" holds.
            self._admitted -= groups.keys() - _NAMES_OF_A_BUS - {"all"}
        while more := {g for g, uses in groups.items() if uses & self._admitted} - self._admitted:
            self._admitted |= more

    def admits(self, allowed_uses: str) -> bool:
        """A blank cell admits everyone."""
        uses = uses_in(allowed_uses)
        return not uses or not uses.isdisjoint(self._admitted)

    def refusal(self, allowed_uses: str, not_road: str | None) -> str | None:
        """Why a link is dropped, or None if a bus may drive it."""
        uses = uses_in(allowed_uses)
        if not self.admits(allowed_uses):
            return f"Dropped, as allowed_uses is only for {' or '.join(sorted(uses))} (see --uses)"
        stated = (uses & self._admitted) - (frozenset() if self._chosen_by_user else _VAGUE_USES)
        if not_road and not stated:
            return f"Dropped, as {not_road} is no road, and its allowed_uses names no bus"
        return None


def may_name_the_kind(heading: str) -> bool:
    return not _OTHER_HEADING.search(heading)


def not_a_road(cells: Iterable[tuple[str, str]]) -> str | None:
    """What a link is instead, from the (heading, cell) pairs of any columns that may name it."""
    elsewhere, is_road = None, False
    for heading, cell in cells:
        if not cell or cell[0].isdecimal():
            continue
        if _names_the_kind(heading):
            if kind := _kind_mentioned(cell):
                return kind
            is_road = is_road or bool(_ROAD.search(_spaced(cell)))
        else:
            elsewhere = elsewhere or _kind_named(cell)
    # A street with `railway=tram` has rails in it, and is a street all the same.
    return None if is_road else elsewhere


@cache
def _names_the_kind(heading: str) -> bool:
    return bool(_KIND_HEADING.search(heading))


def _spaced(cell: str) -> str:
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", cell))
    return re.sub(r"[\s_-]+", " ", text).lower()


@lru_cache(maxsize=4096)
def _kind_mentioned(cell: str) -> str | None:
    """A way that was merged from several is no road if any of them is none."""
    for part in re.split(r"[,;|]", _spaced(cell)):
        part = re.split(r" with | w/", part)[0]
        for kind in ("a cycleway", *_NOT_ROADS):  # A cycle track is no track, nor a bike path one.
            if re.search(rf"\b({_NOT_ROADS[kind]})\b", part) and not _ROAD.search(part):
                return kind
    return None


@lru_cache(maxsize=4096)
def _kind_named(cell: str) -> str | None:
    """In a column of unknown meaning, only a cell that says nothing else counts."""
    text = _spaced(cell).removeprefix("light ").removeprefix("heavy ").removeprefix("passenger ")
    return next((kind for kind, names in _NOT_ROADS.items() if re.fullmatch(names, text)), None)
