"""What a shuttle operation is asked to do, in the terms that the kinds of job share."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal, NamedTuple

from tisem.schemas import limits
from tisem.schemas.documents.faults import Fault
from tisem.schemas.documents.fields import Moment, Number, Zone, described, one_of
from tisem.schemas.documents.intervals import ZERO, Interval
from tisem.schemas.kinds.common.live import LinkNews
from tisem.schemas.kinds.common.past import Curve, Past
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.scenario.records import PROMISES, Destination, RoadChange, Scenario, VehicleType

Objective = Literal["last_departure", "last_arrival", "mean_wait"]

# They keep the first answer, and the result, within seconds and megabytes.
MOST_TRIPS = 50_000
MOST_VENUES = 1_000
MOST_CROWD_GOAL_PAIRS = 10_000
MOST_GROUPS = 2_000

NO_DEADLINE = "Give within_h, or give the crowds promises, such as leave_by_h or max_wait_h."


@dataclass(frozen=True)
class FleetGroup:
    """Vehicles of one type that are ready at one place and time."""

    vehicle_type: str
    count: int
    node: Annotated[str | None, "With none, each starts at whichever venue needs it."] = None
    ready_h: float = 0


class RoadState(NamedTuple):
    """What was known of the roads, for whatever begins from then on."""

    from_h: float
    links: Mapping[str, LinkNews]
    changes: Sequence[RoadChange]


@dataclass(frozen=True)
class ShuttleTask:
    """Everything that a schedule of trips must satisfy."""

    scenario: Scenario
    people: Mapping[str, int]
    fleet: Sequence[FleetGroup]
    end: EndName = "upper"
    objective: Objective = "last_departure"
    links: Mapping[str, LinkNews] = field(default_factory=dict)
    road_changes: Sequence[RoadChange] = ()  # beyond the scenario's
    later_roads: Sequence[RoadState] = ()  # where a night has been planned again
    curves: Mapping[str, Curve] = field(default_factory=dict)  # in place of the scenario's
    past: Past | None = None  # with one, this is the rest of a night

    @property
    def all_road_changes(self) -> list[RoadChange]:
        return [*self.scenario.road_changes, *self.road_changes]

    @property
    def road_states(self) -> list[RoadState]:
        return [RoadState(0, self.links, list(self.road_changes)), *self.later_roads]

    def on_roads(self, first: RoadState, *later: RoadState) -> "ShuttleTask":
        return replace(self, links=first.links, road_changes=first.changes, later_roads=later)

    def without_promises(self) -> "ShuttleTask":
        none: dict[str, Any] = dict.fromkeys(PROMISES)
        crowds = tuple(replace(each, **none) for each in self.scenario.destinations)
        return replace(self, scenario=replace(self.scenario, destinations=crowds))

    def curve(self, crowd: Destination) -> Curve:
        """It rises to 1. Where some have gone already, it starts below 0."""
        if crowd.id in self.curves:
            return self.curves[crowd.id]
        points = crowd.arrivals or [(crowd.ready_h + self.cost_end(crowd.egress_h), 1)]
        return [
            (points[0][0] if crowd.arrivals else crowd.ready_h, 0),
            *points[:-1],
            (points[-1][0], 1),
        ]

    def places(self, bus: VehicleType, crowd: Destination) -> int:
        """How many of a crowd one vehicle can take."""
        if crowd.vehicle_types and bus.id not in crowd.vehicle_types:
            return 0
        return bus.wheelchair_places if crowd.wheelchair else int(self.supply_end(bus.passengers))

    def boarding_h(self, bus: VehicleType, crowds: Iterable[Destination]) -> float:
        return max((self.cost_end(c.boarding_h or bus.boarding_h) for c in crowds), default=0)

    def alighting_h(self, bus: VehicleType, crowds: Iterable[Destination]) -> float:
        return max((self.cost_end(c.alighting_h or bus.alighting_h) for c in crowds), default=0)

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
    return [
        FleetGroup(bus.id, bus.available, bus.depot, bus.ready_h) for bus in scenario.vehicle_types
    ]


def deadline_figure(objective: Objective) -> Objective:
    """What `within_h` limits. A mean wait is no deadline."""
    return "last_arrival" if objective == "last_arrival" else "last_departure"


def objective_field() -> Any:
    return one_of(Objective, "What to make least. Default last_departure.")


def size_faults(task: ShuttleTask) -> Iterator[Fault]:
    scenario, at = task.scenario, "/scenario/destinations"
    in_fleet = {group.vehicle_type for group in task.fleet if group.count}
    buses = [bus for bus in scenario.vehicle_types if bus.id in in_fleet]
    fewest = {
        each.id: min(
            filter(None, (task.places(bus, each) for bus in buses)), default=limits.PASSENGERS
        )
        for each in scenario.destinations
    }
    trips = sum(math.ceil(people / fewest[crowd]) for crowd, people in task.people.items())
    pairs = sum(len(each.paths) or len(each.to_nodes) for each in scenario.destinations)
    venues = len({each.from_node for each in scenario.destinations})
    for count, most, what in (
        (trips, MOST_TRIPS, f"trips in vehicles of {min(fewest.values())} seats"),
        (pairs, MOST_CROWD_GOAL_PAIRS, "given paths and nodes to go to"),
        (venues, MOST_VENUES, "venues"),
    ):
        if count > most:
            yield Fault(at, f"They come to {count:,} {what}; the limit for shuttles is {most:,}.")


def start_time_field() -> Moment:
    return Moment(**described("When hour 0 is. Reports and exports then show clock times."))


def time_zone_field() -> Zone:
    return Zone(**described("An IANA name, for clock times across a change, and for GTFS."))


def deadline_field(**kwargs: Any) -> Number:
    return Number(
        0.001,
        limits.DELAY_H,
        **described("The deadline, in hours from the start. Promises may stand in for it."),
        **kwargs,
    )
