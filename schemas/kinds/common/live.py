"""What is known on the day: the counted crowds, and the state of the roads."""

from collections import ChainMap, defaultdict
from collections.abc import Collection, Iterator, Mapping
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
    given, links, said = request.get("links") or {}, scenario.links, defaultdict(list)
    for link_id in sorted(given, key=links.parts_of.__contains__):  # A part's own news comes first.
        for meant in links.meant_by(link_id) if link_id in link_ids(scenario) else ():
            said[meant].append(given[link_id])
    return {
        link_id: replace(LinkNews(**ChainMap(*news)), closed=any(n.get("closed") for n in news))
        for link_id, news in sorted(said.items(), key=lambda pair: links.row_of[pair[0]])
    }


def link_ids(scenario: Scenario) -> Collection[str]:
    """With those that places have cut."""
    return ChainMap[str, Any](scenario.links.row_of, scenario.links.parts_of)


def live_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    destinations = {each.id for each in scenario.destinations}
    yield from unknown_keys("/people", "destination", request.get("people"), destinations)
    yield from unknown_keys("/links", "link", request.get("links"), link_ids(scenario))
    if "people" in request:
        for each in scenario.destinations:
            if each.id not in request["people"]:
                yield Fault(pointer("people", each.id), "Give a count, or 0 if nobody is there.")


def with_live_links(scenario: Scenario, live: Mapping[str, LinkNews]) -> Scenario:
    """The scenario with its roads as they are now. A closed link has no capacity."""
    figures = {
        link_id: {name: value for name, value in vars(now).items() if value and name != "closed"}
        | ({"capacity": 0} if now.closed else {})
        for link_id, now in live.items()
    }
    return replace(scenario, links=scenario.links.with_figures(figures)) if live else scenario
