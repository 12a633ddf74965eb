"""A crowd to clear with vehicles that come back for more."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain
from typing import Any

from marshmallow import fields

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault, pointer, refuse_any, unknown, unknown_keys
from tisem.schemas.documents.fields import (
    ById,
    Fields,
    InputSchema,
    Items,
    Moment,
    Number,
    Text,
    described,
    loaded_members,
    one_of,
)
from tisem.schemas.kinds.common.closures import Closure, closures_field
from tisem.schemas.kinds.common.live import (
    link_ids,
    live_faults,
    live_links,
    live_links_field,
    people_field,
)
from tisem.schemas.kinds.common.requests import OnScenarioSchema, load_on_scenario
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.kinds.common.shuttles import (
    MOST_GROUPS,
    NO_DEADLINE,
    FleetGroup,
    ShuttleTask,
    deadline_field,
    largest_level,
    objective_field,
    people_at,
    size_faults,
    start_time_field,
    time_zone_field,
    whole_fleet,
)
from tisem.schemas.kinds.common.unused import unused_by_shuttles, unused_without_fares, warned
from tisem.schemas.kinds.kind import Document
from tisem.schemas.kinds.timetable.news import (
    News,
    VehicleNews,
    VehicleNewsSchema,
    default_limit_s,
    faults_without_previous,
    news_faults,
    now_h_in,
    start_of,
)
from tisem.schemas.kinds.timetable.previous import curves_in, load_previous, with_calls
from tisem.schemas.scenario.records import Notice, Scenario
from tisem.schemas.scenario.road_changes import road_change_faults, road_changes_in
from tisem.schemas.scenario.schema import road_changes_field


@dataclass(frozen=True)
class Hired:
    """Counts are by vehicle type."""

    committed: Mapping[str, int]
    within_h: float | None = None  # with none, the crowds' promises are enough
    on_call: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class TimetableRequest:
    task: ShuttleTask
    level: str | None  # None for counted people
    start_time: datetime | None = None
    hired: Hired | None = None
    closures: Sequence[Closure] = ()
    has_own_fleet: bool = False  # or else all that are available
    news: News | None = None  # with that, its timetable is planned again
    time_zone: str | None = None

    @property
    def scenario(self) -> Scenario:
        return self.task.scenario


class GivenFleetGroupSchema(InputSchema):
    """Vehicles of one type that are ready at one place and time."""

    vehicle_type = Text(required=True)
    count = Number(0, limits.VEHICLES, whole=True, required=True)
    node = Text(**described("Default: their depot, or whichever venue needs them."))
    ready_h = Number(
        0, limits.DELAY_H, **described("When they can set off. Default: their type's.")
    )


class HiredSchema(InputSchema):
    """Vehicles that are hired already. The fewest extras that meet the deadline are added."""

    within_h = deadline_field()
    committed = ById(Number(0, limits.VEHICLES, whole=True), required=True)
    on_call = ById(Number(0, limits.VEHICLES, whole=True), **described("These are called first."))


class TimetableRequestSchema(OnScenarioSchema):
    """A scenario, which crowd to clear, and with which vehicles."""

    sizing_job = Text(**described("A finished sizing's id, in place of `scenario` and `hired`."))
    hired = fields.Nested(HiredSchema)
    people = people_field()
    level = Text(**described("In place of `people`. With neither, the largest level."))
    end = one_of(EndName, "Default upper, which can be kept for every value in every interval.")
    objective = objective_field()
    fleet = Items(
        fields.Nested(GivenFleetGroupSchema),
        MOST_GROUPS,
        **described("Default: all that are available."),
    )
    links = live_links_field()
    road_changes = road_changes_field()
    closures = closures_field()
    start_time = start_time_field()
    time_zone = time_zone_field()
    timetable_job = Text(**described("A finished timetable's id, to plan that again."))
    previous = fields.Dict(**described("In place of that: this request's earlier result."))
    now_h = Number(0, limits.DELAY_H, **described("What has begun before then is kept."))
    now = Moment(**described("In place of `now_h`."))
    remaining = ById(
        Number(0, limits.PEOPLE, whole=True),
        **described(
            "By destination: the people still to be carried, beyond trips that have begun."
        ),
    )
    vehicles = ById(fields.Nested(VehicleNewsSchema), **described("News, by vehicle id."))
    more_fleet = Items(
        fields.Nested(GivenFleetGroupSchema), MOST_GROUPS, least=0, **described("Further groups.")
    )
    time_limit_s = Number(
        0.1,
        limits.TIME_LIMIT_S,
        **described("For planning again. Default: from 3 to 8, by its size."),
    )


def load_request(document: Any) -> TimetableRequest:
    scenario, loaded, faults = load_on_scenario(TimetableRequestSchema(), document)
    refuse_any(
        chain(
            faults,
            live_faults(scenario, loaded),
            road_change_faults(loaded, link_ids(scenario)),
            _level_faults(scenario, loaded),
            _fleet_faults(scenario, loaded, "fleet"),
            _fleet_faults(scenario, loaded, "more_fleet"),
            () if "previous" in loaded else faults_without_previous(loaded),
            _hired_faults(scenario, loaded),
        )
    )
    scenario = warned(scenario, _warnings(scenario, loaded))
    end = loaded.get("end", "upper")
    level = None if "people" in loaded else loaded.get("level") or largest_level(scenario, end)
    task = ShuttleTask(
        scenario,
        people=loaded["people"] if level is None else people_at(scenario, level, end),
        fleet=_groups(scenario, loaded.get("fleet", ())) or whole_fleet(scenario),
        end=end,
        objective=loaded.get("objective", "last_departure"),
        links=live_links(scenario, loaded),
        road_changes=road_changes_in(loaded, scenario.links),
    )
    request = TimetableRequest(
        task,
        level,
        loaded.get("start_time"),
        Hired(**loaded["hired"]) if "hired" in loaded else None,
        loaded.get("closures", ()),
        "fleet" in loaded,
        time_zone=loaded.get("time_zone"),
    )
    if "previous" in loaded:
        return _planned_again(request, loaded)
    refuse_any(size_faults(task))
    return request


def _groups(scenario: Scenario, given: Sequence[Fields]) -> list[FleetGroup]:
    whole = {group.vehicle_type: group for group in whole_fleet(scenario)}
    return [replace(whole[group["vehicle_type"]], **group) for group in given]


def _planned_again(request: TimetableRequest, loaded: Fields) -> TimetableRequest:
    """Its people and its fleet are those of the previous timetable."""
    scenario = request.scenario
    previous = load_previous(loaded["previous"], scenario)
    refuse_any(news_faults(loaded, previous))
    limit_s = min(scenario.options.time_limit_s, default_limit_s(previous))
    options = replace(scenario.options, time_limit_s=loaded.get("time_limit_s", limit_s))
    task = replace(
        request.task,
        scenario=replace(scenario, options=options),
        people=previous.people,
        fleet=previous.fleet,
        end=previous.end,
        objective=loaded.get("objective", previous.objective),
        curves=curves_in(previous),
    )
    start = start_of(previous) or request.start_time
    news = News(
        with_calls(previous, task),
        now_h_in(loaded, start),
        loaded.get("remaining", {}),
        {name: VehicleNews(**own) for name, own in loaded.get("vehicles", {}).items()},
        _groups(scenario, loaded.get("more_fleet", ())),
    )
    fleet = [*task.fleet, *news.more_fleet]
    refuse_any(size_faults(replace(task, people={**task.people, **news.remaining}, fleet=fleet)))
    if len(fleet) > MOST_GROUPS:
        refuse_any([Fault("/more_fleet", f"The limit is {MOST_GROUPS:,} groups in all.")])
    zone = request.time_zone or previous.time_zone
    return replace(
        request, task=task, time_zone=zone, level=previous.level, start_time=start, news=news
    )


def _warnings(scenario: Scenario, request: Fields) -> Iterator[Notice]:
    yield from unused_by_shuttles(scenario)
    yield from unused_without_fares(scenario)
    hired, fleet = request.get("hired", {}), Counter[str]()
    for group in request.get("fleet", ()):
        fleet[group["vehicle_type"]] += group["count"]
    fleet += Counter(hired.get("committed")) + Counter(hired.get("on_call"))
    for bus in scenario.vehicle_types:
        if fleet[bus.id] > bus.available:
            yield Notice(
                "fleet_above_available",
                f"The request has {fleet[bus.id]:,} vehicles of type {bus.id!r}, but only "
                f"{bus.available:,} are available. "
                + ("No more are called." if hired else "The timetable may use them all."),
            )


def _level_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    if "level" in request and "people" in request:
        yield Fault("/level", "Give either people or level, not both.")
    elif "level" in request and request["level"] not in scenario.levels:
        yield Fault("/level", unknown("level", request["level"], scenario.levels))


def _fleet_faults(scenario: Scenario, request: Fields, member: str) -> Iterator[Fault]:
    if member not in request:
        return
    nodes = [*scenario.links.junctions, *(each.from_node for each in scenario.destinations)]
    known = {
        "vehicle_type": {bus.id for bus in scenario.vehicle_types},
        "node": set(filter(None, nodes)),
    }
    for index, group in loaded_members(request, member):
        for name, ids in known.items():
            if name in group and group[name] not in ids:
                detail = unknown(name.replace("_", " "), group[name], sorted(ids))
                yield Fault(pointer(member, index, name), detail)


def _hired_faults(scenario: Scenario, request: Fields) -> Iterator[Fault]:
    hired, available = (
        request.get("hired", {}),
        {bus.id: bus.available for bus in scenario.vehicle_types},
    )
    if hired and "fleet" in request:
        yield Fault("/fleet", "Give either fleet or hired, not both.")
    if hired and "within_h" not in hired and not any(d.promises for d in scenario.destinations):
        yield Fault("/hired/within_h", NO_DEADLINE)
    for name in ("committed", "on_call"):
        yield from unknown_keys(f"/hired/{name}", "vehicle type", hired.get(name), available)
    for bus, count in hired.get("committed", {}).items():
        if (count or 0) > available.get(bus, math.inf):
            yield Fault(
                pointer("hired", "committed", bus), f"Only {available[bus]:,} are available."
            )


def example(scenario: Document) -> Document:
    return {"scenario": scenario, "level": "low", "fleet": [{"vehicle_type": "large", "count": 40}]}
