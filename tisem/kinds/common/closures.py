"""What a request's closures do to its links."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

from tisem.schemas import limits
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.kinds.common.closures import Closure
from tisem.schemas.kinds.common.live import LiveLink
from tisem.schemas.scenario.records import Link, Notice, Scenario
from tisem.schemas.wording import number

if TYPE_CHECKING:
    from tisem.network.matching import Matcher


class LiveRoads:
    """`links` is what was given by id, with the closures that are in force put in."""

    def __init__(
        self,
        scenario: Scenario,
        links: Mapping[str, LiveLink],
        closures: Sequence[Closure],
        start_time: datetime | None,
    ) -> None:
        self._scenario, self._start = scenario, start_time or datetime.now(UTC)
        self.links, self.warnings = dict(links), list[Notice]()
        self._later: list[tuple[float, Closure]] = []
        closed = set()
        for closure in closures:
            starts_h, ends_h = self._hours(closure.starts, 0), self._hours(closure.ends, 1)
            if ends_h <= 0 or not (closure.closes or closure.most_kmh):
                continue
            if starts_h >= scenario.window_h:
                self._later.append((starts_h, closure))
            elif closure.closes:
                closed |= self._close(closure)
            else:
                self._slow_down(closure)
        self.closed_links = [link.id for link in scenario.links if link.id in closed]

    def later_warnings(self, driven: set[str], until_h: float) -> Iterator[Notice]:
        """For events that begin after the window, but while buses still drive their roads."""
        for starts_h, closure in self._later:
            if starts_h < until_h and (met := sorted(self._matches(closure) & driven)):
                yield Notice(
                    "later_closure",
                    f"{closure.label} {'closes' if closure.closes else 'slows'} "
                    f"{self._links[met[0]].label} after {number(starts_h)} h, while buses still "
                    "run. That is beyond window_h, so it was not planned for.",
                )

    def _hours(self, moment: datetime | None, if_open_h: float) -> float:
        return (moment - self._start) / timedelta(hours=1) if moment else if_open_h

    def _close(self, closure: Closure) -> set[str]:
        matches = self._matches(closure)
        for link_id in matches:
            self.links[link_id] = replace(self.links.get(link_id, LiveLink()), closed=True)
        if not matches:
            message = f"{closure.label} of the closures matches no link, so it closes nothing."
            self.warnings.append(Notice("closure_unmatched", message))
        return matches

    def _slow_down(self, closure: Closure) -> None:
        most_kmh = max(closure.most_kmh or 0, limits.LEAST_SPEED_KMH)
        for link_id in self._matches(closure):
            now = self.links.get(link_id, LiveLink())
            ends_kmh = now.speed_kmh or self._links[link_id].speed_kmh
            capped_kmh = Interval(*(min(kmh, most_kmh) for kmh in ends_kmh))
            self.links[link_id] = replace(now, speed_kmh=capped_kmh)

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
