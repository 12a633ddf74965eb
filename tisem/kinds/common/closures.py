"""What a request's closures do to its links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from tisem.schemas import limits
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.closures import Closure
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.scenario.records import Link, Notice, RoadChange, Scenario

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
        self._closed_from_h: dict[str, float] = {}
        for closure in closures:
            starts_h, ends_h = self._hours(closure.starts, 0), self._hours(closure.ends, math.inf)
            reach_h = _LONGEST_OPERATION_H if is_timed else scenario.window_h
            if not max(0, starts_h) < min(ends_h, reach_h) or not (
                closure.closes or closure.most_kmh
            ):
                continue
            holds = not is_timed or (starts_h <= 0 and ends_h > reach_h)
            when = None if holds else RoadChange(from_h=max(0, starts_h), until_h=ends_h)
            (self._close if closure.closes else self._slow_down)(closure, when)

    def closed_before(self, until_h: float) -> list[str]:
        """The links that the closures have closed at some time by then."""
        links = self._scenario.links if self._closed_from_h else ()
        return [link.id for link in links if self._closed_from_h.get(link.id, math.inf) <= until_h]

    def _hours(self, moment: datetime | None, if_open_h: float) -> float:
        return (moment - self._start) / timedelta(hours=1) if moment else if_open_h

    def _close(self, closure: Closure, when: RoadChange | None) -> None:
        matches, from_h = sorted(self._matches(closure)), when.from_h if when else 0
        for link_id in matches:
            self._closed_from_h[link_id] = min(from_h, self._closed_from_h.get(link_id, from_h))
            if not when:
                self.links[link_id] = replace(self.links.get(link_id, LinkNews()), closed=True)
        if matches and when:
            self.changes.append(replace(when, links=tuple(matches), closed=True))
        if not matches and from_h < self._scenario.window_h:
            message = f"{closure.label} of the closures matches no link, so it closes nothing."
            self.warnings.append(Notice("closure_unmatched", message))

    def _slow_down(self, closure: Closure, when: RoadChange | None) -> None:
        most_kmh = max(closure.most_kmh or 0, limits.LEAST_SPEED_KMH)
        for link_id in sorted(self._matches(closure)):
            now, link = self.links.get(link_id, LinkNews()), self._links[link_id]
            link = replace(link, speed_kmh=now.speed_kmh or link.speed_kmh)
            capped = replace(
                link, speed_kmh=Interval(*(min(kmh, most_kmh) for kmh in link.speed_kmh))
            )
            if not when:
                self.links[link_id] = replace(now, speed_kmh=capped.speed_kmh)
            elif capped.trip_h[self._is_slow_end] > link.trip_h[self._is_slow_end]:
                factor = link.trip_h[self._is_slow_end] / capped.trip_h[self._is_slow_end]
                self.changes.append(replace(when, links=(link_id,), speed_factor=factor))

    def _matches(self, closure: Closure) -> set[str]:
        by_shape = (self._matcher.links(s, one_way=closure.is_road_event) for s in closure.shapes)
        return set().union(*by_shape)

    @cached_property
    def _matcher(self) -> "Matcher":
        from tisem.network.matching import Matcher  # Shapely and SciPy are slow to import.

        return Matcher(self._scenario)

    @cached_property
    def _links(self) -> dict[str, Link]:
        return {link.id: link for link in self._scenario.links}
