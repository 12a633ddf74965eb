"""A committed plan, and what is known on the day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from tisem.schemas import limits
from tisem.schemas.documents.faults import refuse_any, unknown_keys
from tisem.schemas.documents.fields import ById, Moment, Number, described
from tisem.schemas.kinds.common.allocations import (
    EXAMPLE_ALLOCATIONS,
    GivenAllocation,
    OnAllocationsSchema,
    load_on_allocations,
)
from tisem.schemas.kinds.common.closures import Closure, closures_field
from tisem.schemas.kinds.common.live import (
    LinkNews,
    live_faults,
    live_links,
    live_links_field,
    people_field,
)
from tisem.schemas.kinds.common.unused import for_single_trips, unused
from tisem.schemas.kinds.kind import Document
from tisem.schemas.scenario.records import Scenario


@dataclass(frozen=True)
class DispatchRequest:
    scenario: Scenario
    allocations: Sequence[GivenAllocation]
    people: Mapping[str, int]
    links: Mapping[str, LinkNews] = field(default_factory=dict)
    available: Mapping[str, int] = field(default_factory=dict)
    closures: Sequence[Closure] = ()
    start_time: datetime | None = None


class DispatchRequestSchema(OnAllocationsSchema):
    """A committed plan, the counted crowds, and the state of roads and fleets."""

    people = people_field(required=True)
    links = live_links_field()
    closures = closures_field()
    start_time = Moment(**described("From when the closures count. Default: now."))
    available = ById(
        Number(0, limits.VEHICLES, whole=True),
        **described("By vehicle type, committed ones included."),
    )


def load_request(document: Any) -> DispatchRequest:
    scenario, loaded, faults = load_on_allocations(DispatchRequestSchema(), document)
    available, types = loaded.get("available", {}), {bus.id for bus in scenario.vehicle_types}
    faults += live_faults(scenario, loaded)
    faults += unknown_keys("/available", "vehicle type", available, types)
    refuse_any(faults)
    scenario = for_single_trips(scenario, ["demand_levels"])
    if "start_time" in loaded and "closures" not in loaded:
        notices = unused(["start_time"], "without closures")
        scenario = replace(scenario, warnings=(*scenario.warnings, *notices))
    return DispatchRequest(
        scenario,
        loaded["allocations"],
        loaded["people"],
        live_links(scenario, loaded),
        available,
        loaded.get("closures", ()),
        loaded.get("start_time"),
    )


def example(scenario: Document) -> Document:
    people = {"qiaokou": 3200, "hankou": 4300, "wuchang": 2100}
    return {"scenario": scenario, "allocations": EXAMPLE_ALLOCATIONS, "people": people}
