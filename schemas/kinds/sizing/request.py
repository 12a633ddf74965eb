"""A deadline, for which vehicles are to be hired before the crowd is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from tisem.schemas.documents.faults import Fault, InvalidInputError, refuse_any
from tisem.schemas.kinds.common.live import link_ids
from tisem.schemas.kinds.common.requests import OnScenarioSchema, load_on_scenario
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.kinds.common.shuttles import (
    NO_DEADLINE,
    Objective,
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
from tisem.schemas.kinds.common.unused import given_fields, unused, unused_by_shuttles, warned
from tisem.schemas.kinds.kind import Document, EarlierJob
from tisem.schemas.scenario.records import Notice, RoadChange, Scenario
from tisem.schemas.scenario.road_changes import road_change_faults, road_changes_in
from tisem.schemas.scenario.schema import road_changes_field


@dataclass(frozen=True)
class SizingRequest:
    scenario: Scenario
    within_h: float | None = None
    objective: Objective = "last_departure"
    start_time: datetime | None = None
    road_changes: Sequence[RoadChange] = ()
    time_zone: str | None = None

    def task(self, level: str, end: EndName) -> ShuttleTask:
        people = people_at(self.scenario, level, end)
        fleet = whole_fleet(self.scenario)
        return ShuttleTask(self.scenario, people, fleet, end, self.objective, {}, self.road_changes)


class SizingRequestSchema(OnScenarioSchema):
    """A scenario, and the time by which its crowd must be cleared at every level."""

    within_h = deadline_field()
    objective = objective_field()
    start_time = start_time_field()
    time_zone = time_zone_field()
    road_changes = road_changes_field()


def load_request(document: Any) -> SizingRequest:
    scenario, loaded, faults = load_on_scenario(SizingRequestSchema(), document)
    faults += road_change_faults(loaded, link_ids(scenario))
    if document.get("within_h") is None and not any(d.promises for d in scenario.destinations):
        faults.append(Fault("/within_h", NO_DEADLINE))
    refuse_any(faults)
    loaded["road_changes"] = road_changes_in(loaded, scenario.links)
    request = SizingRequest(**{**loaded, "scenario": warned(scenario, _warnings(scenario))})
    refuse_any(size_faults(request.task(largest_level(scenario, "upper"), "upper")))
    return request


def _warnings(scenario: Scenario) -> Iterator[Notice]:
    yield from unused_by_shuttles(scenario)
    yield from unused(
        given_fields(scenario, ("cost_per_km", "tolls", "min_profit", "fares")),
        "on which vehicles are hired: a sizing counts only hire costs, such as hire_cost_per_km",
    )


def example(scenario: Document) -> Document:
    return {"scenario": scenario, "within_h": 3}


def hired_in(sizing: Document) -> dict[str, Any]:
    """What a timetable request takes over from a sizing's JSON."""
    if not sizing.get("expected_cost"):
        detail = f"That sizing has no fleet: its status is {sizing.get('status')}."
        raise InvalidInputError([Fault("/sizing_job", detail)])
    on_call = {
        bus: max(most for _, most in extra.values()) for bus, extra in sizing["extra"].items()
    }
    hired = {"within_h": sizing["within_h"], "committed": sizing["committed"], "on_call": on_call}
    clock = {"start_time": sizing["start_time"], "time_zone": sizing.get("time_zone")}
    return {"hired": hired, "objective": sizing["objective"], **clock}


def _parts(its_request: Document, sizing: Document, request: Document) -> dict[str, Any]:
    """The new request's own objective, start time and road changes stand."""
    parts = {"scenario": its_request["scenario"], **hired_in(sizing)}
    if its_request.get("road_changes"):
        parts["road_changes"] = its_request["road_changes"]
    return {name: part for name, part in parts.items() if request.get(name) is None}


FLEET_OF_SIZING = EarlierJob("sizing", ("scenario", "hired", "fleet"), _parts)
