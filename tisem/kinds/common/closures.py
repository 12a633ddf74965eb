"""What a request's closures do to its links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from tisem.schemas import limits
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.closures import Closure, Shape
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.scenario.records import Notice, RoadChange, Scenario
from tisem.schemas.wording import listed

if TYPE_CHECKING:
    from tisem.network.matching import Matcher


_LONGEST_OPERATION_H = 7 * 24  # Events that begin later are passed over.


class LiveRoads:
    """`links` is what was given by id, with the closures that hold throughout put in."""

    def __init__(
        self,
        scenario: Scenario,
        links: Mapping[str, LinkNews],
        closures: Sequence[Closure],
        start_time: datetime | None,
        *,
        timed_at: EndName | None = None,
    ) -> None:
        """If it is timed at one end of the intervals, an event with dates becomes `changes`.

        If not, an event holds throughout if it begins within the scenario's window.
        """
        is_timed, self._is_slow_end = bool(timed_at), timed_at == "upper"
        self._scenario, self._start = scenario, start_time or datetime.now(UTC)
        self.links, self.warnings, self.changes = dict(links), list[Notice](), list[RoadChange]()
        self.banned_turns: list[tuple[str, str]] = []
        self._closed_from_h: dict[str, float] = {}
        for closure in closures:
            starts_h, ends_h = self._hours(closure.starts, 0), self._hours(closure.ends, math.inf)
            reach_h = _LONGEST_OPERATION_H if is_timed else scenario.window_h
            if max(0, starts_h) < min(ends_h, reach_h):
                holds = not is_timed or (starts_h <= 0 and ends_h > reach_h)
                when = None if holds else RoadChange(from_h=max(0, starts_h), until_h=ends_h)
                self._take(closure, when)

    def _take(self, closure: Closure, when: RoadChange | None) -> None:
        closes = closure.closes or closure.is_local_only
        if not (closes or closure.most_kmh or closure.doubts):
            return
        matches, doubts = self._matches(closure), list(closure.doubts)
        if closure.is_local_only and (stops := self._stops_on(matches)):
            closes = False
            self._ban_passing(stops, matches)
            doubts.append(f"is for local access only, and stays open for {listed(stops)}")
        if closes:
            self._close(closure, matches, when)
        elif closure.most_kmh:
            self._slow_down(closure.most_kmh, matches, when)
        for doubt in doubts if matches else ():
            message = f"{closure.label} of the closures {doubt}."
            self.warnings.append(Notice("closure_assumed", message))

    def _stops_on(self, link_ids: list[str]) -> list[str]:
        scenario, links = self._scenario, self._scenario.links.named(link_ids)
        stops = [n for each in scenario.destinations for n in (each.from_node, *each.to_nodes)]
        stops += [bus.depot for bus in scenario.vehicle_types]
        stops += [stop for line in scenario.lines for stop in line.stops]
        ends = {end for link in links for end in (link.from_node, link.to_node)}
        return [stop for stop in dict.fromkeys(stops) if stop and stop in ends]

    def _ban_passing(self, stops: list[str], link_ids: list[str]) -> None:
        """Only a bus that starts or ends at such a stop may use those links there."""
        links = self._scenario.links
        for junction in map(links.junction_of.__getitem__, stops):
            leaving, entering = (
                [links.ids[n] for n in (own == junction).nonzero()[0]] for own in links.ends
            )
            turns = product(entering, leaving)
            self.banned_turns += [turn for turn in turns if not set(turn).isdisjoint(link_ids)]

    def closed_before(self, until_h: float) -> list[str]:
        """The links that the closures have closed at some time by then."""
        closed = (link_id for link_id, from_h in self._closed_from_h.items() if from_h <= until_h)
        return [link.id for link in self._scenario.links.named(closed)]

    def _hours(self, moment: datetime | None, if_open_h: float) -> float:
        return (moment - self._start) / timedelta(hours=1) if moment else if_open_h

    def _close(self, closure: Closure, matches: list[str], when: RoadChange | None) -> None:
        from_h = when.from_h if when else 0
        for link_id in matches:
            self._closed_from_h[link_id] = min(from_h, self._closed_from_h.get(link_id, from_h))
            if not when:
                self.links[link_id] = replace(self.links.get(link_id, LinkNews()), closed=True)
        if matches and when:
            self.changes.append(replace(when, links=tuple(matches), closed=True))
        if not matches and from_h < self._scenario.window_h:
            message = f"{closure.label} of the closures matches no link, so it closes nothing."
            self.warnings.append(Notice("closure_unmatched", message))

    def _slow_down(self, most_kmh: float, matches: list[str], when: RoadChange | None) -> None:
        most_kmh = max(most_kmh, limits.LEAST_SPEED_KMH)
        for link_id in matches:
            now, link = self.links.get(link_id, LinkNews()), self._scenario.links.by_id[link_id]
            link = replace(link, speed_kmh=now.speed_kmh or link.speed_kmh)
            capped = replace(
                link, speed_kmh=Interval(*(min(kmh, most_kmh) for kmh in link.speed_kmh))
            )
            if not when:
                self.links[link_id] = replace(now, speed_kmh=capped.speed_kmh)
            elif capped.trip_h[self._is_slow_end] > link.trip_h[self._is_slow_end]:
                factor = link.trip_h[self._is_slow_end] / capped.trip_h[self._is_slow_end]
                self.changes.append(replace(when, links=(link_id,), speed_factor=factor))

    def _matches(self, closure: Closure) -> list[str]:
        shapes = list(closure.shapes)
        if closure.is_both_ways:
            shapes += [Shape(s.type, s.coordinates[::-1]) for s in shapes if s.type != "Polygon"]
        by_shape = (self._matcher.links(shape, one_way=closure.is_road_event) for shape in shapes)
        return sorted(set().union(*by_shape))

    @cached_property
    def _matcher(self) -> "Matcher":
        from tisem.network.matching import Matcher  # Shapely and SciPy are slow to import.

        return Matcher(self._scenario)
