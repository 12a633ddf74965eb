"""Follow each vehicle of a timetable along its roads. Nothing is judged here."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cache, cached_property

from tisem.kinds.timetable.figures.duties import (
    SAME_MOMENT_H,
    Drive,
    DrivenTrip,
    Duty,
    UnmappedReturn,
)
from tisem.kinds.timetable.figures.travel_times import LinkIds, TravelTimes
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Approach, Timetable, Trip, Vehicle
from tisem.schemas.scenario.records import Path

# Down to this share of the usual speed, SAME_MOMENT_H also covers the rounding of a drive's end.
_SLOW_SPEED_FACTOR = 0.2


class Replay:
    """What happens when a timetable is driven as printed. It reads only its paths and vehicles."""

    def __init__(self, task: ShuttleTask, timetable: Timetable) -> None:
        scenario = task.scenario
        self.task = task
        self.timetable = timetable
        self.crowds = {crowd.id: crowd for crowd in scenario.destinations}
        self.nodes = scenario.nodes.by_id
        self._roads = [TravelTimes(task.on_roads(state)) for state in task.road_states]
        self._roads_from_h = [state.from_h for state in task.later_roads]
        self.links = self._roads[0].links
        self.latest_links = self._roads[-1].links
        self._buses = {bus.id: bus for bus in scenario.vehicle_types}
        self._paths = {
            (route.destination, route.id): Path(route.id, tuple(route.links))
            for route in timetable.paths
        }
        for crowd in scenario.destinations:
            self._paths |= {(crowd.id, path.id): path for path in crowd.paths}
        # Empty runs along one route share one tuple, which saves memory in a large timetable.
        self._shared = cache(lambda links: links)
        self.duties = list(map(self._duty, timetable.vehicles))

    @cached_property
    def drive_slack_h(self) -> float:
        """How far rounding can move the end of a drive, which is farther on a very slow road."""
        changes = [change for state in self.task.road_states for change in state.changes]
        factors = (each.speed_factor for each in (*self.task.scenario.road_changes, *changes))
        return SAME_MOMENT_H * max(1, _SLOW_SPEED_FACTOR / min(factors, default=1))

    @cached_property
    def route_counts(self) -> list[Counter[LinkIds]]:
        """Count how often each duty drives each route, including returns off the map."""
        return [Counter(_routes(duty)) for duty in self.duties]

    def unmapped_return_h(self, path: Path) -> float:
        """Return how long the way back from a path takes where the map does not show it."""
        if path.return_h:
            return self.task.cost_end(path.return_h)
        return min(roads.usual_h(path.links) for roads in self._roads)

    def _roads_at(self, at_h: float) -> TravelTimes:
        return self._roads[bisect_right(self._roads_from_h, at_h)]

    def _duty(self, vehicle: Vehicle) -> Duty:
        trips: list[DrivenTrip] = []
        for trip in vehicle.trips:
            path = self._paths[trip.destination, trip.path]
            unmapped = None
            if trips and not trip.approach:
                unmapped = self._unmapped_return(vehicle, trips[-1], trip.calls[0].node)
            approach = self._empty_run(trip.approach)
            trips.append(DrivenTrip(trip, path, approach, unmapped, self._legs(trip, path.links)))
        bus = self._buses[vehicle.vehicle_type]
        return Duty(vehicle, bus, trips, self._empty_run(vehicle.home))

    def _unmapped_return(
        self, vehicle: Vehicle, before: DrivenTrip, venue: str | None
    ) -> UnmappedReturn | None:
        """Return how a vehicle with no empty run gets to a venue, or None if it is there."""
        path = before.path
        if not path.return_h and venue is not None and before.legs[-1].end_node == venue:
            return None
        free_h = before.trip.calls[-1].end_h
        delays = (each for each in vehicle.delays if abs(each.from_h - free_h) < SAME_MOMENT_H)
        leave_h = max((delay.until_h for delay in delays), default=free_h)
        return UnmappedReturn(path.links, leave_h, self.unmapped_return_h(path))

    def _empty_run(self, run: Approach | None) -> tuple[Drive, ...]:
        if run is None:
            return ()
        drives = []
        for part in run.parts if run.pauses else [run]:
            links = self._shared(tuple(part.links))
            roads = self._roads_at(part.leave_h)
            drives.append(Drive(links, part.leave_h, roads.end_h(links, part.leave_h), roads))
        return tuple(drives)

    def _legs(self, trip: Trip, links: LinkIds) -> tuple[Drive, ...]:
        """Cut a trip's path where it first reaches each of the calls between its ends."""
        roads = self._roads_at(trip.board_h)
        leave_h = trip.depart_h
        legs = []
        for call in trip.calls[1:-1]:
            reaching = (
                n for n, link in enumerate(links, 1) if self.links[link].to_node == call.node
            )
            count = next(reaching, len(links))
            leg = self._shared(links[:count])
            legs.append(Drive(leg, leave_h, roads.end_h(leg, leave_h), roads))
            links = links[count:]
            leave_h = call.end_h
        return (*legs, Drive(links, leave_h, roads.end_h(links, leave_h), roads))


def _routes(duty: Duty) -> Iterator[LinkIds]:
    for each in duty.trips:
        if each.unmapped_return:
            yield each.unmapped_return.links
        for run in each.approach:
            yield run.links
        yield each.path.links
    for run in duty.home:
        yield run.links
