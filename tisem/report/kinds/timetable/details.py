"""What a timetable's ids stand for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tisem.report.charts import BOTTOM_PX, LEFT_PX, RIGHT_PX, TOP_PX, Chart, axis, time_axis
from tisem.schemas.clock import Clock
from tisem.schemas.kinds.common.shuttles import ShuttleTask
from tisem.schemas.kinds.timetable import Timetable, Trip, curves_in, with_calls

Points = list[tuple[float, float]]


def by_route(timetable: Timetable) -> dict[tuple[str, str], list[Trip]]:
    trips = defaultdict(list)
    for trip in sorted((t for v in timetable.vehicles for t in v.trips), key=lambda t: t.depart_h):
        trips[trip.destination, trip.path].append(trip)
    return dict(sorted(trips.items()))


class Details:
    def __init__(self, timetable: Timetable, task: ShuttleTask) -> None:
        self.timetable, scenario = with_calls(timetable, task), task.scenario
        self.task = replace(task, curves=curves_in(timetable))
        self.clock = Clock.of(timetable)
        self.links = scenario.links.by_id
        self.routes = {(route.destination, route.id): route for route in timetable.paths}
        self.crowds = {each.id: each for each in scenario.destinations}
        self.buses = {bus.id: bus for bus in scenario.vehicle_types}
        self.vehicles = [each for each in self.timetable.vehicles if each.trips]
        self.calls = [call for each in self.vehicles for trip in each.trips for call in trip.calls]

    def place(self, node: str | None, otherwise: str = "the venue") -> str:
        return self.task.scenario.place_name(node, otherwise)

    def crowd(self, crowd_id: str) -> str:
        return self.task.scenario.crowd_name(crowd_id)

    def legs(self, trip: Trip) -> Iterator[list[str]]:
        """The links from each call to the next."""
        links = self.routes[trip.destination, trip.path].links
        for call in trip.calls[1:-1]:
            steps = 1 + [self.links[link_id].to_node for link_id in links].index(call.node)
            yield links[:steps]
            links = links[steps:]
        yield links

    def chart(
        self,
        title: str,
        series: Iterable[Points],
        top: float,
        dots: Iterable[tuple[float, float]] = (),
    ) -> Chart:
        """With the whole night across."""
        x, x_ticks = time_axis(
            self.clock, self.timetable.last_arrival_h or 0, LEFT_PX, RIGHT_PX - 12
        )
        y, y_ticks = axis([0, max(top, 5)], BOTTOM_PX, TOP_PX)
        *curves, marks = ([(x(hours), y(value)) for hours, value in own] for own in (*series, dots))
        return Chart(title, self.clock.axis_title, x_ticks, y_ticks, curves=curves, dots=marks)
