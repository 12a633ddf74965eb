"""What is known on the day: the counted crowds, and the state of the roads."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from marshmallow import fields

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, pointer, unknown_keys
from tisem.schemas.documents.fields import ById, Fields, Flag, InputSchema, Number, Range, described
from tisem.schemas.documents.intervals import Interval
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.schema import speed_field


@dataclass(frozen=True)
class LinkNews:
    """What is known of a link on the day."""

    closed: bool = False
    speed_kmh: Interval | None = None
    background_traffic: Interval | None = None


class LiveLinkSchema(InputSchema):
    """What is known now about a link."""

    closed = Flag()
    speed_kmh = speed_field()
    background_traffic = Range(0, limits.TRAFFIC)


def people_field(**kwargs: Any) -> ById:
    return ById(Number(0, limits.PEOPLE, whole=True), **described("By destination."), **kwargs)


def live_links_field() -> ById:
    return ById(fields.Nested(LiveLinkSchema), **described("By link."))


def live_links(scenario: Scenario, request: Fields) -> dict[str, LinkNews]:
    """What is said of a link holds for its parts and its copies too."""
    if not (given := request.get("links")):
        return {}
    on_road, on_stretch = defaultdict(list), defaultdict(list)
    for link in scenario.links:
        if link.id in given:
            on_stretch[link.stretch].append(given[link.id])
        if link.part_of and link.part_of.id in given:
            on_road[link.whole_road].append(given[link.part_of.id])
    roads, links = {*on_road, *(road for road, _ in on_stretch)}, {}
    for link in (link for link in scenario.links if link.whole_road in roads):
        if news := [*on_stretch[link.stretch], *on_road[link.whole_road]]:
            closed = any(each.get("closed") for each in news)
            links[link.id] = replace(LinkNews(**ChainMap(*news)), closed=closed)
    return links


def live_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    destinations = {each.id for each in scenario.destinations}
    yield from unknown_keys("/people", "destination", request.get("people"), destinations)
    if request.get("links"):
        known = {link.id for link in scenario.links}
        known.update(link.part_of.id for link in scenario.links if link.part_of)
        yield from unknown_keys("/links", "link", request["links"], known)
    if "people" in request:
        for each in scenario.destinations:
            if each.id not in request["people"]:
                yield Fault(pointer("people", each.id), "Give a count, or 0 if nobody is there.")


def with_live_links(scenario: Scenario, live: Mapping[str, LinkNews]) -> Scenario:
    """The scenario with its roads as they are now. A closed link has no capacity."""
    links = (
        replace(
            link,
            capacity=0 if now.closed else link.capacity,
            speed_kmh=now.speed_kmh or link.speed_kmh,
            background_traffic=now.background_traffic or link.background_traffic,
        )
        if (now := live.get(link.id))
        else link
        for link in scenario.links
    )
    return replace(scenario, links=tuple(links))
