"""What a shuttle operation is asked to do, in the terms that the kinds of job share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault
from tisem.schemas.documents.fields import Moment, Number, described, one_of
from tisem.schemas.documents.intervals import ZERO, Interval
from tisem.schemas.kinds.common.live import LiveLink
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.scenario.records import Scenario

Objective = Literal["last_departure", "last_arrival"]

# They keep the first answer, and the result, within seconds and megabytes.
MOST_TRIPS = 50_000
MOST_VENUES = 500
MOST_CROWD_GOAL_PAIRS = 10_000
MOST_GROUPS = 2_000


@dataclass(frozen=True)
class FleetGroup:
    """Vehicles of one type that are ready at one place and time."""

    vehicle_type: str
    count: int
    node: Annotated[str | None, "With none, each starts at whichever venue needs it."] = None
    ready_h: float = 0


@dataclass(frozen=True)
class ShuttleTask:
    """Everything that a schedule of trips must satisfy."""

    scenario: Scenario
    people: Mapping[str, int]
    fleet: Sequence[FleetGroup]
    end: EndName = "upper"
    objective: Objective = "last_departure"
    links: Mapping[str, LiveLink] = field(default_factory=dict)

    def cost_end(self, interval: Interval | None) -> float:
        """Of a time, a crowd or a price: the high end in the worst case."""
        return (interval or ZERO)[self.end == "upper"]

    def supply_end(self, interval: Interval) -> float:
        """Of seats, a speed or road room: the low end in the worst case."""
        return interval[self.end != "upper"]


def people_at(scenario: Scenario, level: str, end: EndName) -> dict[str, int]:
    index = scenario.levels.index(level)
    return {d.id: math.ceil(d.demand[index].people[end == "upper"]) for d in scenario.destinations}


def largest_level(scenario: Scenario, end: EndName) -> str:
    return max(scenario.levels, key=lambda level: sum(people_at(scenario, level, end).values()))


def whole_fleet(scenario: Scenario) -> list[FleetGroup]:
    return [FleetGroup(bus.id, bus.available) for bus in scenario.vehicle_types]


def objective_field() -> Any:
    return one_of(Objective, "The time to make least. Default last_departure.")


def size_faults(task: ShuttleTask) -> Iterator[Fault]:
    scenario, at = task.scenario, "/scenario/destinations"
    in_fleet = {group.vehicle_type for group in task.fleet if group.count}
    seats = (
        task.supply_end(bus.passengers) for bus in scenario.vehicle_types if bus.id in in_fleet
    )
    fewest_seats = min((int(count) for count in seats if count >= 1), default=limits.PASSENGERS)
    trips = sum(math.ceil(people / fewest_seats) for people in task.people.values())
    pairs = sum(len(each.paths) or len(each.to_nodes) for each in scenario.destinations)
    venues = len({each.from_node for each in scenario.destinations})
    for count, most, what in (
        (trips, MOST_TRIPS, f"trips in vehicles of {fewest_seats} seats"),
        (pairs, MOST_CROWD_GOAL_PAIRS, "given paths and nodes to go to"),
        (venues, MOST_VENUES, "venues"),
    ):
        if count > most:
            yield Fault(at, f"They come to {count:,} {what}; the limit for shuttles is {most:,}.")


def start_time_field() -> Moment:
    return Moment(**described("When hour 0 is. Reports and exports then show clock times."))


def deadline_field(**kwargs: Any) -> Number:
    return Number(
        0.001, limits.DELAY_H, **described("The deadline, in hours from the start."), **kwargs
    )
