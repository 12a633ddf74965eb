"""What a bus loses at signals, crossings and junctions. docs/driving-times.md has the fit."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from tisem.network.importing.osm.extract import Extract, Tags
from tisem.network.importing.osm.turns import DirectedLink
from tisem.schemas.scenario.segments import METRES_PER_DEGREE

# Seconds, at the fast end and at the slow.
DELAYS_S = {
    "signals": (0, 30),
    "signalled_crossing": (0, 10),
    "crossing": (0, 2),
    "give_way": (0, 6),
    "roundabout": (0, 6),
    "junction": (0, 2),
    "calming": (0, 3),
    "level_crossing": (0, 15),
    "barrier": (5, 30),
}
# A junction is drawn with many nodes. Those this near to a signal are one place with it.
_SIGNAL_REACH_M, _ONE_JUNCTION_M = 25, 50
_SIGNALS = ("signals", "signalled_crossing")
_STRAIGHT_ON_DEGREES = 45
_BARRIERS = {"toll_booth", "border_control", "gate", "lift_gate", "swing_gate", "sliding_gate"}


def _cause_at(tags: Tags) -> str | None:
    highway, crossing = tags.get("highway"), tags.get("crossing")
    is_for_walkers = crossing == "traffic_signals" or tags.get("crossing:signals") == "yes"
    if highway == "traffic_signals" or is_for_walkers:
        is_crossing = highway != "traffic_signals" or "cross" in tags.get("traffic_signals", "")
        return "signalled_crossing" if is_crossing else "signals"
    if tags.get("railway") == "level_crossing":
        return "level_crossing"
    if tags.get("barrier") in _BARRIERS:
        return "barrier"
    if tags.get("traffic_calming", "no") not in ("no", "island"):
        return "calming"
    if highway == "crossing" and crossing not in ("no", "unmarked", "informal"):
        return "crossing"
    return {"give_way": "give_way", "stop": "give_way", "mini_roundabout": "roundabout"}.get(
        highway or ""
    )


class Delays:
    """A route's time is the sum of its links', so each delay goes to the link that leads there."""

    def __init__(self, extract: Extract, links: Sequence[DirectedLink]) -> None:
        self._positions, self._links = extract.positions, links
        self._narrowing = math.cos(math.radians(extract.positions[links[0].street.nodes[0]][1]))
        causes = ((node, _cause_at(tags)) for node, tags in extract.node_tags.items())
        self._causes = {node: cause for node, cause in causes if cause}
        self._entering, self._leaving = (defaultdict[int, list[DirectedLink]](list) for _ in "ab")
        for link in links:
            self._leaving[link.street.nodes[0]].append(link)
            self._entering[link.street.nodes[-1]].append(link)
        self._signals = self._nodes_at_signals()

    def _metres(self, node: int) -> complex:
        lon, lat = self._positions[node]
        return complex(lon * self._narrowing, lat) * METRES_PER_DEGREE

    def _nodes_at_signals(self) -> dict[int, str]:
        signals = [
            n for n, cause in self._causes.items() if cause in _SIGNALS and n in self._positions
        ]
        nodes, found = list({*signals, *self._entering, *self._leaving}), dict[int, str]()
        points = np.array(list(map(self._metres, nodes)) if signals else [], complex)
        for cause in reversed(_SIGNALS):
            if own := [self._metres(node) for node in signals if self._causes[node] == cause]:
                tree = KDTree(np.c_[np.real(own), np.imag(own)])
                away_m, _ = tree.query(
                    np.c_[points.real, points.imag], distance_upper_bound=_SIGNAL_REACH_M
                )
                found |= {nodes[n]: cause for n in np.flatnonzero(np.isfinite(away_m))}
        return found

    def on(self, link: DirectedLink) -> Counter[str]:
        nodes = link.street.nodes
        causes = Counter(self._signals_met(nodes))
        tagged = [self._causes[node] for node in nodes[1:] if node in self._causes]
        causes.update(cause for cause in tagged if cause not in (*_SIGNALS, "give_way"))
        if nodes[-1] not in self._signals and (cause := self._at_junction(link)):
            causes[cause] += 1
        return causes

    def hours_on(self, link: DirectedLink) -> list[float]:
        causes = self.on(link).items()
        return [round(sum(DELAYS_S[c][end] * n for c, n in causes) / 3600, 6) for end in (0, 1)]

    def _signals_met(self, nodes: list[int]) -> Iterator[str]:
        last = nodes[0] if nodes[0] in self._signals else None
        for node in filter(self._signals.__contains__, nodes[1:]):
            if last is None or abs(self._metres(node) - self._metres(last)) > _ONE_JUNCTION_M:
                yield self._signals[node]
            last = node

    def _at_junction(self, link: DirectedLink) -> str | None:
        """A bus gives way to a greater road, at a sign, and wherever it has to turn."""
        road, end = link.street.forward, link.street.nodes[-1]
        back = None if link.opposite is None else self._links[link.opposite]
        onward = [each for each in self._leaving[end] if each is not back]
        others = [each.street.forward for each in self._entering[end] if each is not link]
        assert road is not None
        if len(onward) < 2 and len(others) <= (back is not None):
            return None
        if not road.is_roundabout and any(other and other.is_roundabout for other in others):
            return "roundabout"
        if road.is_roundabout or road.no_stopping:
            return None
        must_turn = not any(self._goes_straight(link, each) for each in onward)
        is_lesser = any(other and other.rank > road.rank for other in others)
        return "give_way" if must_turn or is_lesser or self._has_sign(link) else "junction"

    def _goes_straight(self, link: DirectedLink, onward: DirectedLink) -> bool:
        before, here, after = map(self._metres, (*link.street.nodes[-2:], onward.street.nodes[1]))
        turn = (after - here) * (here - before).conjugate()
        return abs(math.degrees(math.atan2(turn.imag, turn.real))) < _STRAIGHT_ON_DEGREES

    def _has_sign(self, link: DirectedLink) -> bool:
        """One that is nearer to this end than to the other."""
        start, *rest = link.street.nodes
        signs = (self._metres(node) for node in rest if self._causes.get(node) == "give_way")
        return any(abs(at - self._metres(rest[-1])) < abs(at - self._metres(start)) for at in signs)
